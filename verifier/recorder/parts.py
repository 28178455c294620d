"""A built model, with the floats that its library holds.

Users' names need not be distinct, so a variable is known by its position. A constraint is a tree
of lists, which is JSON as it stands:

    term     ["linear", positions, coefficients, constant]
             ["+" | "min" | "max", term, ...]    ["*" | "/", term, term]    ["-" | "abs", term]
             ["if", formula, term, term]
    formula  ["row", lower, linear term, upper]
             ["=" | "!=" | "<" | "<=" | ">" | ">=", term, term]
             ["and" | "or", formula, ...]    ["not", formula]    ["implies", formula, formula]
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, Literal

Tree = list[Any]
Entries = Iterable[tuple[int, float]]  # the position of a variable, and its coefficient
Handles = tuple[Hashable, ...]  # by which a part is recognised where the code made it, best first
HUGE = 1e20  # solvers take a bound or a right-hand side of this size for infinite


class Unsupported(TypeError):
    """The model has a construct that cannot be read. The text names it."""

    def __init__(self, message: str, *handles: Hashable) -> None:
        super().__init__(message)
        self.handles = handles


class Outside(Unsupported):
    """An expression has a variable that the model has not."""


@dataclass(frozen=True)
class Member:
    """The place of a part in a family that its library knows.

    `key` is None in a mere list. `family` is empty in an array that has no name.
    """

    family: str
    key: tuple[Any, ...] | None


@dataclass
class Variable:
    """`is_folded` says that the variable is fixed, and that a row has its value in its place."""

    name: str  # empty if the user gave none
    lower: float
    upper: float
    integer: bool
    handles: Handles = ()
    member: Member | None = None
    is_folded: bool = False


@dataclass
class Constraint:
    name: str  # empty if the user gave none
    form: Tree
    handles: Handles = ()
    member: Member | None = None


@dataclass
class Objective:
    form: Tree
    maximises: bool
    handles: Handles = ()


@dataclass(frozen=True)
class Remark:
    """| kind | says |
    | --- | --- |
    | `note` | how the model was taken |
    | `ignored` | that the library will not do as it was told |
    | `differs` | that the solver may give another result than the model has |
    | `unseen` | that the solver may get more than was taken |
    """

    kind: Literal["note", "ignored", "differs", "unseen"]
    text: str
    handles: Handles = ()


@dataclass
class Built:
    """`term` gives the tree of one of the library's variables or expressions, or else None."""

    variables: list[Variable]
    constraints: list[Constraint]
    objective: Objective
    term: Callable[[Any], Tree | None] = lambda _: None
    remarks: list[Remark] = field(default_factory=list)

    def relax(self, cause: str) -> None:
        if any(each.integer for each in self.variables):
            text = f"the LP relaxation is checked, since the solver is given that ({cause})"
            self.remarks.append(Remark("note", text))
        for each in self.variables:
            each.integer = False


def number(value: Any) -> float:
    """Python's own integers stay exact."""
    return value if type(value) is int else float(value)


def sides(lower: Any, upper: Any) -> tuple[float, float]:
    low = -math.inf if lower is None else number(lower)
    high = math.inf if upper is None else number(upper)
    return (
        math.copysign(math.inf, low) if abs(low) >= HUGE else low,
        math.copysign(math.inf, high) if abs(high) >= HUGE else high,
    )


def variable(name: str, lower: Any, upper: Any, integer: Any, *handles: Hashable) -> Variable:
    return Variable(name, *sides(lower, upper), bool(integer), handles)


def locator(variables: Sequence[Variable]) -> Callable[[Hashable], int]:
    """From the first handle of a variable to its position."""
    positions = {each.handles[0]: at for at, each in enumerate(variables)}

    def position(handle: Hashable) -> int:
        if handle not in positions:
            raise Outside("it has a variable that is no part of the model")
        return positions[handle]

    return position


def linear(entries: Entries = (), constant: Any = 0) -> Tree:
    positions, factors = [], []
    for at, factor in entries:
        positions.append(int(at))
        factors.append(number(factor))
    return ["linear", positions, factors, number(constant)]


def single(at: int) -> Tree:
    return ["linear", [at], [1], 0]


def scaled(factor: Any, term: Tree) -> Tree:
    return ["*", linear((), factor), term]


def between(lower: Any, term: Tree, upper: Any) -> Tree:
    low, high = sides(lower, upper)
    return ["row", low, term, high]


def row(term: Tree, sense: str, side: Any) -> Tree:
    if sense not in ("<", ">", "="):
        raise Unsupported(f"the sense {sense!r} of a constraint is not supported")
    return between(None if sense == "<" else side, term, None if sense == ">" else side)


def equals(at: int, value: int) -> Tree:
    return row(single(at), "=", value)


def indicator(flag: int, value: int, then: Tree) -> Tree:
    return ["implies", equals(flag, value), then]


def or_zero(at: int, bounded: Variable) -> Constraint:
    """Makes the variable semi-continuous or semi-integer: it is 0, or lies within its bounds."""
    form = ["or", equals(at, 0), between(bounded.lower, single(at), bounded.upper)]
    bounded.lower, bounded.upper = min(bounded.lower, 0), max(bounded.upper, 0)
    return Constraint("", form, bounded.handles)


def ordered_set(width: int, members: Sequence[int], weights: Sequence[float]) -> Tree:
    """At most `width` of the members are not 0, and these are neighbours."""
    if width not in (1, 2) or (width == 2 and len(set(weights)) < len(weights)):
        raise Unsupported(
            "special ordered sets with equal weights or a type past 2 are not supported"
        )
    ordered = [member for _, member in sorted(zip(weights, members))]
    zero, one = linear(), linear((), 1)
    if width == 1 and len(ordered) > 1:
        return ["<=", ["+", *(["if", ["!=", single(at), zero], one, zero] for at in ordered)], one]
    pairs = ((a, b) for a, b in combinations(range(len(ordered)), 2) if b - a >= width)
    return ["and", *(["or", equals(ordered[a], 0), equals(ordered[b], 0)] for a, b in pairs)]
