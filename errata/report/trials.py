"""Which model a finding is about, and what the whole uncorrected model does on the same data.

One defect can hide another, so an erratum is shown on the corrected model with one statement put
back. That is no model that anybody has printed, and no sentence may call it one.
"""

from dataclasses import dataclass

from errata.report.steps import Step
from verifier import Finding, Model, Solved
from verifier.checks.diagnosis.differences import outcome_text
from verifier.kernel.admit import restricted
from verifier.kernel.replay import infeasibility
from verifier.model.findings import InputError, show_sizes
from verifier.model.nodes import OBJECTIVES, Declaration
from verifier.printing.phrases import equation_label

_OF_THE_WHOLE_MODEL = ("claim-refuted", "infeasible", "redundant")


@dataclass
class Trial:
    """A finding on the variant of `step`.

    `whole` is the result of the uncorrected model on its data, unless that model is `refusing` it.
    """

    finding: Finding
    step: Step
    whole: Solved | None = None
    refusing: Finding | None = None

    @property
    def is_example(self) -> bool:
        """Whether it has data on which the variant gives a wrong result."""
        return self.finding.code in ("optimum-differs", "claim-refuted") and bool(
            self.finding.witness
        )

    @property
    def uncorrected(self) -> Model:
        """The published layer. It has mended the slips of reading, so this one is put back."""
        published = self.step.layers.published
        if self.step.stage == "meaning":
            return published
        return self.step.undone_in(published, self.step.before)

    def statement(self) -> str:
        """What was found, with the name of the model that it was found in."""
        finding, witness = self.finding, self.finding.witness
        corrected, changed = f"{self.step.layers.subject.name} as corrected", change(self.step)
        if finding.code == "optimum-differs" and witness:
            ours, theirs = map(outcome_text, witness.solved)
            sizes = f" with {show_sizes(witness.sizes)}" if witness.sizes else ""
            then = f"{changed[0].upper()}{changed[1:]}, it {ours}."
            return f"On an instance{sizes}, {corrected} {theirs}. {then}"
        if finding.code in _OF_THE_WHOLE_MODEL:
            return f"In {corrected}, but {changed}, {finding.message}"
        return finding.message

    def as_a_whole(self) -> str:
        if not (self.is_example and (witness := self.finding.witness)):
            return ""
        model = "the whole uncorrected model"
        if self.step.stage == "reading":
            model += f", with {mention(self.step.statement)} put back too,"
        if self.refusing and self.refusing.code == "data":
            check = f", by its check {self.refusing.constraint}" * bool(self.refusing.constraint)
            return f"The same data is refused by {model.rstrip(',')}{check}."
        if self.whole is None:
            return f"On the same data, {model} cannot be solved."
        if not self.whole.final:
            return f"On the same data, the result of {model.rstrip(',')} is not known."
        said = f"On the same data, {model} {outcome_text(self.whole)}"
        if witness.kind == "claim" and self._admits_the_solution():
            return f"{said}, and admits this solution too."
        return f"{said}."

    def _admits_the_solution(self) -> bool:
        witness, model = self.finding.witness, self.uncorrected
        assert witness is not None
        try:
            return not infeasibility(model, restricted(model, witness.data), witness.solution or {})
        except InputError:
            return False


def change(step: Step) -> str:
    """What makes the step's variant of the corrected model."""
    if not step.old:
        return f"without {mention(step.statement)}"
    return f"with only {mention(step.old)} put back" + " as we read it" * step.is_read_otherwise


def mention(statement: Declaration) -> str:
    """What a sentence calls it."""
    if statement.kind in OBJECTIVES:
        return "the objective"
    if statement.kind == "check":
        return f"the check {statement.name}".strip()
    if statement.kind == "constraint":
        return equation_label(statement.title)
    return f"the declaration of {statement.name}"
