"""The differences between the layers of a model.

Each is tried alone, put back into the fixed model.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from errata.report.case import Case, Subject
from verifier import Finding, Model
from verifier.analysis.findings import static_findings
from verifier.model.nodes import Declaration
from verifier.model.versions import Difference, differences, slot

Stage = Literal["reading", "meaning"]


@dataclass(frozen=True)
class Layers:
    subject: Subject
    transcribed: Model
    published: Model
    fixed: Model

    @cached_property
    def remaining(self) -> list[Finding]:
        """What lint finds in the fixed model too, and so is no step's doing."""
        return list(static_findings(self.fixed))


@dataclass(frozen=True)
class Step(Difference):
    """`reading` leads from the transcribed to the published model, and `meaning` goes on."""

    layers: Layers
    stage: Stage

    @property
    def identity(self) -> tuple[object, ...]:
        """The same for the models that share this difference."""
        return self.layers.subject.apart, self.stage, self.texts

    @property
    def quoted(self) -> Declaration | None:
        """The old statement as the first layer has it, if it does."""
        if self.stage == "reading" or not self.old:
            return self.old
        first, old = self.layers.transcribed, self.old
        same = (d for d in first.declarations if slot(d) == slot(old) and d.name)
        found = next((d for d in first.declarations if d.span == old.span and d == old), None)
        return found or next(same, None) or renamed(old, self.layers.published, first)

    @property
    def is_read_otherwise(self) -> bool:
        """Whether the old statement is our reading, and not what the first layer has."""
        quoted, old = self.quoted, self.old
        if not (quoted and old) or quoted.span == old.span:
            return False
        return replace(quoted, name=old.name) != old

    def variant(self) -> Model:
        """The fixed model with the old statement."""
        return self.undone_in(self.layers.fixed, self.layers.published)


def renamed(statement: Declaration, own: Model, other: Model) -> Declaration | None:
    """The same statement in the other model, under a name that its own model does not give one."""
    known = {d.name for d in own.of_kind(statement.kind)}
    for each in other.of_kind(statement.kind):
        if statement.body and each.name not in known and replace(statement, name=each.name) == each:
            return each
    return None


def read_layers(case: Case, subject: Subject) -> Layers:
    paths = (subject.transcribed or subject.published, subject.published, subject.fixed)
    return Layers(subject, *(case.load(path) for path in paths))


def steps_of(layers: Layers) -> list[Step]:
    """A statement that the published layer only adds is no slip of the transcribed one."""
    reading = (each for each in differences(layers.transcribed, layers.published) if each.old)
    meaning = differences(layers.published, layers.fixed)
    return [
        *(Step(each.before, each.old, each.new, layers, "reading") for each in reading),
        *(Step(each.before, each.old, each.new, layers, "meaning") for each in meaning),
    ]
