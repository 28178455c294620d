"""Where a run of indices starts and ends, as sums that can be compared between two models."""

from collections.abc import Iterable
from dataclasses import dataclass

from verifier.model.kinds import Kind
from verifier.model.model import Model
from verifier.model.nodes import ONE, Add, Call, Expr, Neg, Num, Range, Ref


@dataclass(frozen=True)
class Sum:
    """Terms, each perhaps negated, and a whole number."""

    terms: tuple[Expr, ...] = ()
    constant: int = 0

    @classmethod
    def of(cls, expr: Expr, model: Model | None = None) -> "Sum":
        """With a model, its unindexed locals are written out."""
        match model.definition(expr) if model else expr:
            case Num(int() as value):
                return cls((), value)
            case Neg(operand):
                return -cls.of(operand, model)
            case Add(terms):
                return sum((cls.of(term, model) for term in terms), cls())
            case Call("card", (members,)) if model and isinstance(
                run := model.definition(members), Range
            ):
                if run.last and run.step in (None, ONE):
                    return cls.of(run.last, model) - cls.of(run.first, model) + 1
                return cls((expr,))
            case Expr() as term:
                return cls((term,))
        return cls((expr,))

    def __add__(self, other: "Sum | int") -> "Sum":
        if isinstance(other, int):
            return Sum(self.terms, self.constant + other)
        return Sum(self.terms + other.terms, self.constant + other.constant)

    def __neg__(self) -> "Sum":
        terms = (t.operand if isinstance(t, Neg) else Neg(t, span=t.span) for t in self.terms)
        return Sum(tuple(terms), -self.constant)

    def __sub__(self, other: "Sum | int") -> "Sum":
        return self + -other

    def above(self, other: "Sum") -> int | None:
        """By how much this is the larger, if that is constant. Subscripts are not compared."""
        if sorted(map(_outline, self.terms)) != sorted(map(_outline, other.terms)):
            return None
        return self.constant - other.constant

    @property
    def name(self) -> str | None:
        """`n`, if this is `n` plus a constant."""
        match self.terms:
            case (Ref(name, ()),):
                return name
        return None

    @property
    def expr(self) -> Expr:
        parts = list(self.terms)
        if self.constant or not parts:
            number = Num(abs(self.constant))
            parts.append(Neg(number) if self.constant < 0 else number)
        if len(parts) == 2 and isinstance(parts[0], Neg) and self.constant > 0:
            parts.reverse()
        return parts[0] if len(parts) == 1 else Add(tuple(parts))


def _outline(term: Expr) -> str:
    return term.name if isinstance(term, Ref) else repr(term)


@dataclass(frozen=True)
class Extent:
    """The whole numbers from `first` to `last`."""

    first: int
    last: Sum

    @property
    def count(self) -> Sum:
        return self.last - self.first + 1

    @property
    def range(self) -> Range:
        return Range(Sum((), self.first).expr, self.last.expr)

    def moved(self, by: int) -> "Extent":
        return Extent(self.first + by, self.last + by)

    def holds(self, other: "Extent") -> bool:
        surplus = self.last.above(other.last)
        return surplus is not None and surplus >= 0 and self.first <= other.first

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
                if (start := Sum.of(first, model)).terms:
                    return None
                found.append(Extent(start.constant, Sum.of(last, model)))
            case _:
                return None
    if not any(extent.last.terms for extent in found):
        return hull([*found, *(Extent(value, Sum((), value)) for value in singles)])
    runs = hull(found)
    return runs and Extent(min([runs.first, *singles]), runs.last)


def hull(extents: Iterable[Extent]) -> Extent | None:
    """None if there are none, or if their ends cannot be compared."""
    runs = list(extents)
    if not runs or any(run.last.above(runs[0].last) is None for run in runs):
        return None
    last = max((run.last for run in runs), key=lambda end: end.constant)
    return Extent(min(run.first for run in runs), last)
