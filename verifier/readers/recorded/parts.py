"""Variables, constraints and objectives from the floats that the libraries hold.

Users' names need not be distinct, so a variable is known by its position.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Literal

from verifier.model.values import INFINITY, Number, tidy
from verifier.readers.lp_mps.program import as_bound

Entries = Iterable[tuple[int, float]]  # the position of a variable, and its coefficient
Handles = tuple[Hashable, ...]  # by which a part is recognised where the code made it, best first


class Unsupported(TypeError):
    """The model has a construct that cannot be read. The text names it."""

    def __init__(self, message: str, *handles: Hashable) -> None:
        super().__init__(message)
        self.handles = handles


@dataclass(frozen=True, slots=True)
class Variable:
    name: str  # empty if the user gave none
    lower: Number
    upper: Number
    integer: bool
    handles: Handles


@dataclass(frozen=True, slots=True)
class Linear:
    lower: Number
    terms: dict[int, Number]
    upper: Number


@dataclass(frozen=True, slots=True)
class Indicator:
    """If the binary variable `flag` has this value, one of the rows holds."""

    flag: int
    value: int
    rows: tuple[Linear, ...]


@dataclass(frozen=True, slots=True)
class OrderedSet:
    """At most `width` of the members are not 0, and these are neighbours."""

    width: int
    members: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Function:
    result: int
    name: Literal["min", "max", "abs"]
    operands: tuple[int, ...]
    constant: Number | None = None


@dataclass(frozen=True, slots=True)
class Alternatives:
    """One of the rows holds."""

    rows: tuple[Linear, ...]


Form = Linear | Indicator | OrderedSet | Function | Alternatives


@dataclass(frozen=True, slots=True)
class Constraint:
    name: str  # empty if the user gave none
    form: Form
    handles: Handles


@dataclass(frozen=True, slots=True)
class Objective:
    terms: dict[int, Number]
    constant: Number
    maximises: bool
    handles: Handles = ()


@dataclass(frozen=True, slots=True)
class Built:
    variables: list[Variable]
    constraints: list[Constraint]
    objective: Objective
    ignored: list[str] = field(default_factory=list)  # what the library will not do as it was told


def variable(
    name: str, lower: float | None, upper: float | None, integer: bool, *handles: Hashable
) -> Variable:
    return Variable(name, *_sides(lower, upper, f"the variable {name}"), integer, handles)


def or_zero(at: int, bounded: Variable) -> tuple[Variable, Constraint]:
    """A semi-continuous or semi-integer variable: it is 0, or lies within its bounds."""
    low, high = min(bounded.lower, 0), max(bounded.upper, 0)
    form = Alternatives((Linear(0, {at: 1}, 0), Linear(bounded.lower, {at: 1}, bounded.upper)))
    return (
        Variable(bounded.name, low, high, bounded.integer, bounded.handles),
        Constraint("", form, bounded.handles),
    )


def ranged_row(
    name: str, lower: float | None, entries: Entries, constant: float, upper: float | None
) -> Linear:
    owner = f"the constraint {name}"
    shift = exact(constant, owner)
    low, high = (
        side if abs(side) == INFINITY else side - shift for side in _sides(lower, upper, owner)
    )
    return Linear(low, _terms(entries, owner), high)


def row(name: str, entries: Entries, sense: str, side: float) -> Linear:
    if sense not in ("<", ">", "="):
        raise Unsupported(f"the sense {sense!r} of the constraint {name} is not supported")
    lower, upper = None if sense == "<" else side, None if sense == ">" else side
    return ranged_row(name, lower, entries, 0, upper)


def ordered_set(width: int, members: Sequence[int], weights: Sequence[float]) -> OrderedSet:
    if width not in (1, 2) or (width == 2 and len(set(weights)) < len(weights)):
        raise Unsupported(
            "special ordered sets with equal weights or a type past 2 are not supported"
        )
    pairs = sorted(zip(weights, members, strict=True))
    return OrderedSet(width, tuple(member for _, member in pairs))


def objective(entries: Entries, constant: float, maximises: bool, *handles: Hashable) -> Objective:
    owner = "the objective"
    return Objective(_terms(entries, owner), exact(constant, owner), maximises, handles)


def exact(value: float, owner: str) -> Number:
    if not math.isfinite(value):
        raise Unsupported(f"the number {value} in {owner} is not supported")
    return _shortest_decimal(float(value))


@lru_cache(maxsize=4096)
def _shortest_decimal(value: float) -> Number:
    return tidy(Fraction(repr(value)))


def _sides(lower: float | None, upper: float | None, owner: str) -> tuple[Number, Number]:
    low = -INFINITY if lower is None else as_bound(float(lower))
    high = INFINITY if upper is None else as_bound(float(upper))
    return (
        low if low == -INFINITY else exact(float(low), owner),
        high if high == INFINITY else exact(float(high), owner),
    )


def _terms(entries: Entries, owner: str) -> dict[int, Number]:
    terms: dict[int, Number] = {}
    for at, factor in entries:
        terms[at] = terms.get(at, 0) + exact(factor, owner)
    return terms
