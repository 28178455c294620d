"""The differences between the layers of a model.

Each is tried alone, put back into the fixed model.
"""

from dataclasses import dataclass
from typing import Literal

from errata.report.case import Case, Subject
from verifier import Model, load
from verifier.model.versions import Difference, differences

Stage = Literal["reading", "meaning"]


@dataclass(frozen=True)
class Layers:
    subject: Subject
    transcribed: Model
    published: Model
    fixed: Model


@dataclass(frozen=True)
class Step(Difference):
    """`reading` leads from the transcribed to the published model, and `meaning` goes on."""

    layers: Layers
    stage: Stage

    @property
    def identity(self) -> tuple[object, ...]:
        """The same for the models that share this difference."""
        return self.layers.subject.apart, self.stage, self.texts

    def variant(self) -> Model:
        """The fixed model with the old statement."""
        return self.undone_in(self.layers.fixed, self.layers.published)


def read_layers(case: Case, subject: Subject) -> Layers:
    paths = (subject.transcribed or subject.published, subject.published, subject.fixed)
    return Layers(subject, *(load(case.folder / path) for path in paths))


def steps_of(layers: Layers) -> list[Step]:
    """A statement that the published layer only adds is no slip of the transcribed one."""
    reading = (each for each in differences(layers.transcribed, layers.published) if each.old)
    meaning = differences(layers.published, layers.fixed)
    return [
        *(Step(each.before, each.old, each.new, layers, "reading") for each in reading),
        *(Step(each.before, each.old, each.new, layers, "meaning") for each in meaning),
    ]
