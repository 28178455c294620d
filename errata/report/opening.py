"""The paragraphs at the top of a report: what to correct first, and what else there is."""

from collections import Counter

from errata.report.erratum import Erratum
from verifier.model.wording import counted, listed

_EFFECTS = {
    "wrong optimum": "can change the optimum or the feasibility",
    "cannot be read": "cannot be read as written",
    "broken guarantee": "can break a guarantee",
    "wrong data check": "can admit or refuse the wrong data",
    "undecided": "could not be decided",
    "harmless": "changed no result in the checks",
}


def leads(errata: list[Erratum], with_effects: bool = False) -> list[str]:
    """A paragraph for each erratum that leads. The case file gives its first sentence."""
    paragraphs = []
    for erratum in (erratum for erratum in errata if erratum.lead):
        said = [erratum.lead]
        trials = [t for t in erratum.trials if t.finding.code == "optimum-differs"]
        for trial in trials[:1] if with_effects else ():
            said += [trial.statement(), trial.as_a_whole(), f"See erratum {erratum.number}."]
        paragraphs.append(" ".join(said))
    if not paragraphs:
        return []
    return [f"We ask first for {counted(len(paragraphs), 'correction')}.", *paragraphs]


def opening(entries: list[Erratum]) -> list[str]:
    """Its paragraphs. Only what was found is said."""
    own = [entry for entry in entries if not entry.apart]
    errata = [entry for entry in own if not entry.is_assumption]
    leading, said = leads(errata, with_effects=True), []
    if rest := [erratum for erratum in errata if not erratum.lead]:
        counts = Counter(erratum.consequence for erratum in rest)
        more = "further " if leading else ""
        total = counted(len(rest), f"{more}erratum", f"{more}errata")
        effects = [f"{count} that {_EFFECTS[name]}" for name, count in counts.items()]
        said.append(f"The report lists {total}: {listed(effects)}.")
    elif not leading:
        said.append("No erratum was found in the paper's own models.")
    if assumed := len(own) - len(errata):
        said.append(f"The equations also rest on {counted(assumed, 'assumption')} on the data.")
    if others := len(entries) - len(own):
        said.append(f"We set apart {counted(others, 'defect')} that we do not lay to the paper.")
    return [*leading, " ".join(said)] if said else leading
