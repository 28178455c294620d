"""From a solver's point to the exact vertex that it stands for.

The rows and bounds that the point touches are taken as equations, and solved in fractions. That is
a guess, which the caller must replay.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction

from verifier.effort.budget import Budget
from verifier.model.findings import Inconclusive
from verifier.model.values import INFINITY, Number, tidy
from verifier.solvers.milp.ground import ExactRow
from verifier.solvers.milp.linear import CONSTANT

_Equation = dict[int, Fraction]  # the terms and the `CONSTANT` add up to 0
_BITS = 13_000  # Python prints no whole number of more than 4,300 digits


class TooManyDigits(Inconclusive):
    """The exact values are too long to be written down."""


def require_printable(number: Number) -> None:
    if not isinstance(number, float):
        if max(number.numerator.bit_length(), number.denominator.bit_length()) > _BITS:
            raise TooManyDigits("the exact values have thousands of digits")


def fraction_near(value: float, denominator: int) -> Number:
    if value.is_integer():
        return int(value)
    return tidy(Fraction(value).limit_denominator(denominator))


def vertex(
    rows: Iterable[ExactRow],
    bounds: Iterable[tuple[Number, Number]],
    integer: Sequence[bool],
    point: Sequence[float],
    budget: Budget,
) -> list[Number]:
    """Integer columns keep their values. Raises `Inconclusive` if it takes too long."""
    known: dict[int, Number] = {CONSTANT: 1}
    for at, (lower, upper) in enumerate(bounds):
        if (bound := _touched(point[at], lower, upper, 1e-11 + 1e-12 * abs(point[at]))) is not None:
            known[at] = bound
        elif integer[at]:
            known[at] = round(point[at])
    equations = []
    for row in rows:
        budget.check()
        if known.keys() >= row.terms.keys() or not all(s.is_on(point) for s in row.switches):
            continue
        products = [float(factor) * point[at] for at, factor in row.terms.items()]
        error = 1e-11 + 1e-9 * sum(map(abs, products))
        if (side := _touched(sum(products), row.lower, row.upper, error)) is not None:
            equation = {at: Fraction(v) for at, v in row.terms.items() if at not in known}
            settled = sum(factor * known[at] for at, factor in row.terms.items() if at in known)
            equations.append(equation | {CONSTANT: Fraction(settled - side)})
    pivots = _eliminated(equations, budget)
    for at in range(len(point)):
        if at not in known and at not in pivots:
            known[at] = fraction_near(point[at], 10**9)
    for at, equation in reversed(pivots.items()):
        budget.check()
        rest = sum(factor * known[other] for other, factor in equation.items() if other != at)
        known[at] = tidy(-rest / equation[at])
        require_printable(known[at])
    return [known[at] for at in range(len(point))]


def _touched(level: float, lower: Number, upper: Number, error: float) -> Number | None:
    """The nearer end, if the level is at it or beyond it."""
    above, below = level - lower, upper - level
    end = lower if above <= below else upper
    return end if min(above, below) <= error and abs(end) != INFINITY else None


def _eliminated(equations: list[_Equation], budget: Budget) -> dict[int, _Equation]:
    """Gaussian elimination: for each pivot column, an equation without the earlier ones.

    The shortest equation and its rarest column go first, which keeps the rest sparse. An equation
    that runs out of columns is dropped, even if it is false.
    """
    holders: dict[int, set[int]] = defaultdict(set)
    for position, equation in enumerate(equations):
        for at in equation.keys() - {CONSTANT}:
            holders[at].add(position)
    queue = sorted((len(equation), position) for position, equation in enumerate(equations))
    pivots: dict[int, _Equation] = {}
    done: set[int] = set()
    while queue:
        length, position = heapq.heappop(queue)
        equation = equations[position]
        if position in done or length != len(equation):
            continue
        done.add(position)
        if not (columns := [at for at in equation if at != CONSTANT]):
            continue
        for at in columns:
            holders[at].remove(position)
        pivot = min(columns, key=lambda at: len(holders[at]))
        pivots[pivot] = equation
        for holder in list(holders[pivot]):
            budget.check()
            other = equations[holder]
            require_printable(ratio := other[pivot] / equation[pivot])
            other[CONSTANT] -= ratio * equation[CONSTANT]
            for at in columns:
                other[at] = other.get(at, 0) - ratio * equation[at]
                holders[at].add(holder)
                if not other[at]:
                    del other[at]
                    holders[at].remove(holder)
            heapq.heappush(queue, (len(other), holder))
    return pivots
