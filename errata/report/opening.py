"""The paragraph at the top of a report: what to correct first, and what else there is."""

from collections import Counter

from errata.report.erratum import Erratum
from errata.report.exhibits import Sides, contrast, sentence
from verifier.model.wording import counted, listed
from verifier.printing.phrases import Notation, Phrase, joined

_EFFECTS = {
    "wrong optimum": "can change the optimum or the feasibility",
    "cannot be read": "cannot be read as written",
    "broken guarantee": "can break a guarantee",
    "wrong data check": "can admit or refuse the wrong data",
    "undecided": "could not be decided",
    "harmless": "changed no result in the checks",
}


def sides_of(erratum: Erratum) -> Sides:
    version = "published" if erratum.stage == "meaning" else "transcribed"
    return Sides(f"the {version} model", "the corrected model", is_correction=True)


def opening(entries: list[Erratum], notation: Notation) -> Phrase:
    """Only what was found is said. The case file gives the words for the errata that lead."""
    own = [entry for entry in entries if not entry.apart]
    errata = [entry for entry in own if not entry.is_assumption]
    leading = [erratum for erratum in errata if erratum.lead]
    said: list[str | Phrase] = []
    if leading:
        said.append(f"We ask first for {counted(len(leading), 'correction')}.")
    for erratum in leading:
        said.append(erratum.lead)
        for finding in erratum.findings:
            if finding.code == "optimum-differs" and finding.witness:
                effect = contrast(finding.witness, sides_of(erratum))
                said.append(notation.typeset(sentence(f"{effect} (erratum {erratum.number})")))
                break
    if rest := [erratum for erratum in errata if not erratum.lead]:
        counts = Counter(erratum.consequence for erratum in rest)
        more = "further " if leading else ""
        total = counted(len(rest), f"{more}erratum", f"{more}errata")
        effects = [f"{count} that {_EFFECTS[name]}" for name, count in counts.items()]
        said.append(f"The report lists {total}: {listed(effects)}.")
    elif not leading:
        said.append("No erratum was found in the paper's own models.")
    if assumed := len(own) - len(errata):
        assumptions = counted(assumed, "assumption")
        said.append(
            f"The equations also rest on {assumptions} on the data, which they do not state."
        )
    if others := len(entries) - len(own):
        said.append(f"Other models, set apart below, have {counted(others, 'defect')}.")
    return joined(said, " ")
