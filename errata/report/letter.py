"""The short form of a report, for the authors: each row, one example, and the correction.

It says what is wrong and never how that was found.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from errata.report.equations import Version, shown_steps, stated
from errata.report.erratum import Erratum, OtherCorrection
from errata.report.exhibits import AUDITED, Exhibit, exhibit, explanation, sentence
from errata.report.opening import leads
from errata.report.view import View
from verifier import Finding
from verifier.model.findings import show_scope
from verifier.model.wording import counted, listed
from verifier.printing.phrases import Phrase, equation_label, joined, phrase

_MOST_TELLING = ("optimum-differs", "claim-refuted", "infeasible", "unbounded")
_GUESS = "this rests on a guess"
_SHORT_CAVEAT = (
    "A program read the rows from the source, and they are quoted here with that reading. "
    "If it has misread one, please disregard the point."
)


@dataclass(frozen=True)
class Item:
    """`rows` end with the correction, and `closing` says what else would do."""

    title: Phrase
    place: str
    text: Phrase
    rows: list[Version]
    examples: list[Exhibit]
    closing: list[tuple[Phrase, list[Version]]]


class Letter:
    """It leaves out the models that are someone else's."""

    def __init__(self, view: View) -> None:
        self.view, self.case, self.errata = view, view.case, view.report.errata
        own = [e for e in self.errata if not (e.apart and self.case.is_corrected)]
        self.unread = [e for e in own if _is_unread(e)]
        own = [e for e in own if e not in self.unread]
        self.assumptions = [e for e in own if e.is_assumption]
        self.questions = [e for e in own if e.consequence == "warning"]
        self.defects = [e for e in own if not e.is_assumption and e.consequence != "warning"]

    @property
    def title(self) -> str:
        return self.case.title if self.case.is_corrected else f"On the models in {self.case.name}"

    @property
    def caveat(self) -> str:
        if self.case.is_corrected:
            return self.case.caveat
        if not (names := [equation_label(name) for e in self.unread for name in e.names]):
            return _SHORT_CAVEAT
        return f"{_SHORT_CAVEAT} It could not read {listed(names)}, so we say nothing of that."

    def opening(self) -> Phrase:
        counts = {"point": len(self.defects), "question": len(self.questions)}
        if not (found := [counted(count, noun) for noun, count in counts.items() if count]):
            return phrase("We have no correction to ask for.")
        said = [f"We write about {listed(found)} concerning your equations.", *leads(self.defects)]
        return self.view.notation.typeset(" ".join(said))

    def terms(self) -> str:
        """What the examples call the models."""
        if not any(trial.is_example for erratum in self.defects for trial in erratum.trials):
            return ""
        said = (
            "One defect can hide another, so each example takes the model with all corrections and "
            "puts one statement back."
        )
        if any(erratum.stage == "reading" for erratum in self.errata):
            said += (
                " The whole uncorrected model has all defects at once, except for the slips in the "
                "notation that had to be mended before it could be solved."
            )
        return said

    def symbols(self) -> Phrase:
        """The data and the variables, as far as the case says what they mean."""
        said = [
            phrase(symbol, ": ", meaning)
            for symbol, meaning in self.view.reference.meanings().values()
        ]
        return (
            phrase("We use the symbols as follows. ", joined(said, ". "), ".") if said else Phrase()
        )

    def sections(self) -> dict[str, list[Item]]:
        groups = {"Corrections": self.defects, "Questions": self.questions}
        return {name: list(map(self._item, errata)) for name, errata in groups.items() if errata}

    def on_the_data(self) -> list[Phrase]:
        return [self.view.notation.typeset(sentence(e.short_title)) for e in self.assumptions]

    def _item(self, erratum: Erratum) -> Item:
        typeset = self.view.notation.typeset
        text = [erratum.prose.text if erratum.prose else ""]
        rows = self.view.versions(erratum)
        if earlier := self._quoted_before(erratum):
            text.append(f"Point {earlier.number} has the row and its correction.")
            rows = []
        if erratum.consequence == "harmless":
            text.append("We know of no result that this changes.")
        closing = [each for other in erratum.alternatives for each in self._alternative(other)]
        if not (erratum.is_corrected or erratum.proposal):
            closing.append((phrase("We cannot tell what was meant, so we propose no change."), []))
        several = self.case.is_corrected and len(self.case.model) > 1
        models = f"{self.view.models(erratum)}. " if several else ""
        return Item(
            typeset(f"{erratum.number}. {erratum.short_title}"),
            (models + self.view.source(erratum)).strip(),
            typeset(" ".join(filter(None, text))),
            rows,
            [] if earlier else self._examples(erratum),
            closing,
        )

    def _alternative(self, other: OtherCorrection) -> Iterator[tuple[Phrase, list[Version]]]:
        """Only one that was proved is offered."""
        for check in other.answer.checks[:1]:
            if check.verdict == "holds":
                extent = "at any size" if check.all_sizes else show_scope(check.scope)
                text = f"{other.answer.statement} This gives the corrected optimum {extent}."
                rows = [stated("Or", row, True) for row in other.rows]
                yield self.view.notation.typeset(text), rows

    def _quoted_before(self, erratum: Erratum) -> Erratum | None:
        names = {step.statement.title for step in shown_steps(erratum, self.errata)}
        for other in self.defects[: self.defects.index(erratum)] if names else ():
            quoted = {step.statement.title for step in shown_steps(other, self.errata)}
            if other.stage == "meaning" and names <= quoted:
                return other
        return None

    def _examples(self, erratum: Erratum) -> list[Exhibit]:
        """The one with most consequence. A slip without an instance is only put in words."""
        if not (shown := sorted((f for f in erratum.findings if f.witness), key=_weight)):
            explained = erratum.prose and erratum.prose.text
            shown = [] if explained else [_plain(finding) for finding in erratum.findings]
            return self.view.exhibits(erratum, shown)
        finding, trial = shown[0], erratum.trial_of(shown[0])
        models = [erratum.layers[0].transcribed, erratum.layers[0].fixed]
        full = exhibit(_plain(finding), models, self.case.pictures, AUDITED, trial=trial)
        return [self._with_meaning(finding, replace(full, pictures=()))]

    def _with_meaning(self, finding: Finding, shown: Exhibit) -> Exhibit:
        """The letter has no list of the claims."""
        witness = finding.witness
        if not (witness and witness.kind == "claim" and witness.row):
            return shown
        name = witness.row[0]
        meaning = self.case.meanings.get(name, "It should hold of every solution.")
        said = self.view.notation.typeset(f"The claim {name} is ours. {meaning}")
        return replace(shown, sentences=[*shown.sentences, said])


def _is_unread(erratum: Erratum) -> bool:
    """What our reader does not understand is no fault of the authors."""
    codes = {finding.code for finding in erratum.findings}
    return erratum.consequence == "warning" and codes <= {"syntax", "unsupported"}


def _weight(finding: Finding) -> int:
    return (*_MOST_TELLING, finding.code).index(finding.code)


def _plain(finding: Finding) -> Finding:
    """Without the advice to the user of the program, and the account of its search."""
    guesses = (note for note in finding.notes if note.startswith(_GUESS))
    return replace(finding, hint="", notes=(*explanation(finding), *guesses))
