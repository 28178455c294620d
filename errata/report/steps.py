"""The differences between the layers of a model.

Each is tried alone, put back into the fixed model.
"""

from dataclasses import dataclass
from typing import Literal

from errata.report.case import Case, Subject
from verifier.api import load
from verifier.printing.source import print_declaration
from verifier.reading.layers import slot
from verifier.tree.model import Model
from verifier.tree.nodes import QUANTITIES, Declaration
from verifier.tree.resolve import resolve
from verifier.tree.walk import free_names

Stage = Literal["reading", "meaning"]


@dataclass(frozen=True)
class Layers:
    subject: Subject
    transcribed: Model
    published: Model
    fixed: Model


@dataclass(frozen=True)
class Step:
    """`reading` leads from the transcribed to the published model, `meaning` on to the fixed
    one.
    """

    layers: Layers
    stage: Stage
    old: Declaration | None
    new: Declaration | None

    @property
    def statement(self) -> Declaration:
        found = self.old or self.new
        assert found is not None
        return found

    @property
    def identity(self) -> tuple[object, ...]:
        """The same for the models that share this difference."""
        return (
            self.layers.subject.apart,
            self.stage,
            *(_text(d, self.layers.fixed) for d in (self.old, self.new)),
        )

    def variant(self) -> Model:
        """The fixed model with the old statement, and what only that statement needs."""
        fixed, earlier = (
            self.layers.fixed,
            self.layers.transcribed if self.stage == "reading" else self.layers.published,
        )
        present = _by_slot(fixed).get(_key(self.statement, fixed))
        model = (
            fixed.replacing(present, self.old)
            if present
            else fixed.adding(*filter(None, [self.old]))
        )
        lost = earlier.reach(self.old, QUANTITIES) - model.quantities.keys() if self.old else set()
        return resolve(
            model.adding(
                *(d for name, d in self.layers.published.quantities.items() if name in lost)
            )
        )


def read_layers(case: Case, subject: Subject) -> Layers:
    paths = (subject.transcribed or subject.published, subject.published, subject.fixed)
    return Layers(subject, *(load(case.folder / path) for path in paths))


def steps_of(layers: Layers) -> list[Step]:
    """Claims are not the paper's, and a helper definition counts with the statements that use
    it.
    """
    found = []
    pairs: tuple[tuple[Stage, Model, Model], ...] = (
        ("reading", layers.transcribed, layers.published),
        ("meaning", layers.published, layers.fixed),
    )
    for stage, before, after in pairs:
        olds, news = _by_slot(before), _by_slot(after)
        used = {name for d in before.declarations for name in free_names(d)}
        for key in dict.fromkeys([*olds, *news]):
            old, new = olds.get(key), news.get(key)
            step = Step(layers, stage, old, new)
            helper = step.statement.kind in (*QUANTITIES, "index") and (
                not old or (not new and old.name in used)
            )
            unread = stage == "reading" and not old
            if step.statement.kind != "claim" and not helper and not unread:
                if (old and old.faults) or _text(old, before) != _text(new, after):
                    found.append(step)
    return found


def _text(statement: Declaration | None, model: Model) -> str | None:
    if statement and statement.broken:
        return statement.span.text if statement.span else ""
    return print_declaration(statement, model) if statement else None


def _key(statement: Declaration, model: Model) -> object:
    return slot(statement) if statement.title != "check" else _text(statement, model)


def _by_slot(model: Model) -> dict[object, Declaration]:
    return {_key(statement, model): statement for statement in model.declarations}
