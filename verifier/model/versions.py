"""The statements in which two versions of one model differ."""

from dataclasses import dataclass

from verifier.model.model import Model
from verifier.model.nodes import OBJECTIVES, QUANTITIES, Declaration
from verifier.model.resolve import resolve
from verifier.model.spelling import print_declaration
from verifier.model.walk import free_names


def slot(declaration: Declaration) -> tuple[str, str]:
    """What a replacement has in common with the declaration that it replaces."""
    if declaration.kind in OBJECTIVES:
        return "objective", ""
    return "quantity" if declaration.kind in QUANTITIES else declaration.kind, declaration.name


@dataclass(frozen=True)
class Difference:
    """One statement of the model `before`, and what became of it. One of the two may be None."""

    before: Model
    old: Declaration | None
    new: Declaration | None

    @property
    def statement(self) -> Declaration:
        found = self.old or self.new
        assert found is not None
        return found

    @property
    def texts(self) -> tuple[str | None, str | None]:
        return _text(self.old, self.before), _text(self.new, self.before)

    def undone_in(self, model: Model, lender: Model) -> Model:
        """The model with the old statement, and with what only that needs taken from `lender`."""
        if present := _by_slot(model).get(_key(self.statement, model)):
            model = model.replacing(present, self.old)
        elif self.old:
            model = model.adding(self.old)
        needed = self.before.reach(self.old, QUANTITIES) if self.old else set()
        lost = needed - model.quantities.keys()
        return resolve(model.adding(*(d for name, d in lender.quantities.items() if name in lost)))


def differences(before: Model, after: Model) -> list[Difference]:
    """Claims do not count, and a helper definition counts with the statements that use it."""
    olds, news, found = _by_slot(before), _by_slot(after), []
    used = {name for d in before.declarations for name in free_names(d)}
    for key in dict.fromkeys([*olds, *news]):
        difference = Difference(before, old := olds.get(key), new := news.get(key))
        kind = difference.statement.kind
        is_helper = kind in (*QUANTITIES, "index") and (not old or (not new and old.name in used))
        differs = bool(old and old.faults) or _text(old, before) != _text(new, after)
        if differs and kind != "claim" and not is_helper:
            found.append(difference)
    return found


def _text(statement: Declaration | None, model: Model) -> str | None:
    if statement and statement.broken:
        return statement.span.text if statement.span else ""
    return print_declaration(statement, model) if statement else None


def _key(statement: Declaration, model: Model) -> object:
    return slot(statement) if statement.title != "check" else _text(statement, model)


def _by_slot(model: Model) -> dict[object, Declaration]:
    return {_key(statement, model): statement for statement in model.declarations}
