"""Where a run of indices starts and ends, in a form that can be compared between two models."""

from collections.abc import Iterable
from dataclasses import dataclass

from verifier.model.kinds import Kind
from verifier.model.model import Model
from verifier.model.nodes import ONE, Add, Call, Expr, Neg, Node, Num, Range, Ref
from verifier.model.normal_form import form_of
from verifier.model.polynomials import Form


def size_form(expr: Expr, model: Model) -> Form:
    """With the unindexed locals written out, and the number of members of a range."""

    def definition(node: Expr) -> Node | None:
        match node:
            case Call("card", (members,)):
                run = model.definition(members)
                if isinstance(run, Range) and run.last and run.step in (None, ONE):
                    return Add((run.last, Neg(run.first), ONE))
        return model.definition(node)

    return form_of(expr, definition, expand=False)


def surplus(ours: Form, theirs: Form) -> int | None:
    """By what whole number the first is the larger, if by one. Subscripts are not compared."""
    difference = (_outline(ours) - _outline(theirs)).number
    return difference if isinstance(difference, int) else None


def _outline(form: Form) -> Form:
    return Form.total(
        form_of(Ref(term.atom.expr.name)) * factor
        if term.atom and isinstance(term.atom.expr, Ref)
        else Form({term: factor})
        for term, factor in form.terms.items()
    )


@dataclass(frozen=True)
class Extent:
    """The whole numbers from `first` to `last`."""

    first: int
    last: Form

    @property
    def count(self) -> Form:
        return self.last - self.first + 1

    @property
    def range(self) -> Range:
        return Range(Form.of(self.first).tree(), self.last.tree())

    def moved(self, by: int) -> "Extent":
        return Extent(self.first + by, self.last + by)

    def holds(self, other: "Extent") -> bool:
        more = surplus(self.last, other.last)
        return more is not None and more >= 0 and self.first <= other.first

    def is_nested_with(self, other: "Extent") -> bool:
        return self.holds(other) or other.holds(self)


def extent_of(kind: Kind, model: Model) -> Extent | None:
    """The least run that holds all members of this kind, if they are ranges and single numbers."""
    found: list[Extent] = []
    singles: list[int] = []
    for origin in kind:
        match origin:
            case Num(int() as value):
                singles.append(value)
            case Range(first, Expr() as last, step) if step in (None, ONE):
                if not isinstance(start := size_form(first, model).number, int):
                    return None
                found.append(Extent(start, size_form(last, model)))
            case _:
                return None
    if not any(extent.last.atoms for extent in found):
        return hull([*found, *(Extent(value, Form.of(value)) for value in singles)])
    runs = hull(found)
    return runs and Extent(min([runs.first, *singles]), runs.last)


def hull(extents: Iterable[Extent]) -> Extent | None:
    """None if there are none, or if their ends cannot be compared."""
    runs = list(extents)
    if not runs or any(surplus(run.last, runs[0].last) is None for run in runs):
        return None
    last = max((run.last for run in runs), key=lambda end: end.constant)
    return Extent(min(run.first for run in runs), last)
