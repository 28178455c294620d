"""Indicators for solvers that have none: a big-M row where bounds give an M, else two cases."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from verifier.solvers.milp.answer import Answer
from verifier.solvers.milp.matrix import Floats, Indicator, Matrix, Option, block_of

_SAFE_M = 1e6  # with a larger one, a solver's tolerances decide the result
_ROUNDS = 8


def with_big_m(matrix: Matrix, largest: float = _SAFE_M) -> Matrix:
    """The same solutions. Only the indicators that need an M of `largest` or more are left."""
    if not matrix.indicators:
        return matrix
    lower, upper = (ends.tolist() for ends in _implied_bounds(matrix))
    rows, left = [], []
    for row in matrix.indicators:
        most = sum(v * (upper if v > 0 else lower)[at] for at, v in row.terms.items())
        if not (big := max(most - row.upper, 0.0)) < largest:
            left.append(row)
            continue
        terms = dict(row.terms)
        for switch in row.switches:
            terms[switch.column] = terms.get(switch.column, 0) + (big if switch.value else -big)
        side = row.upper + big * sum(switch.value for switch in row.switches)
        rows.append(replace(row, terms={at: v for at, v in terms.items() if v}, upper=side))
    blocks = [block_of(name, list(own)) for name, own in groupby(rows, lambda row: row.name)]
    return replace(matrix, blocks=[*matrix.blocks, *blocks], indicators=left)


def _implied_bounds(matrix: Matrix) -> tuple[Floats, Floats]:
    """The bounds that follow from the plain rows, rounded outwards to whole numbers."""
    rows, lower, upper = matrix.stacked(), np.array(matrix.lower), np.array(matrix.upper)
    owners, columns = rows.owners(), rows.columns
    whole = np.array(matrix.integer, np.bool_)[columns]
    for _ in range(_ROUNDS):
        for values, sides in ((rows.values, rows.upper), (-rows.values, -rows.lower)):
            with np.errstate(invalid="ignore", divide="ignore"):
                least = values * np.where(values > 0, lower[columns], upper[columns])
                is_open = ~np.isfinite(least)
                least[is_open] = 0
                known = rows.sums(is_open.astype(np.float64))[owners] == is_open
                error = 1e-12 * (rows.sums(np.abs(least)) + np.abs(sides))[owners]
                room = (sides - rows.sums(least))[owners] + least + error
                reach = room / np.abs(values)
            known &= np.isfinite(reach)
            reach = np.where(whole, np.floor(reach), np.ceil(reach))
            up, down = known & (values > 0), known & (values < 0)
            np.minimum.at(upper, columns[up], reach[up])
            np.maximum.at(lower, columns[down], -reach[down])
        for at, options in matrix.options.items():
            lower[at] = max(lower[at], np.floor(min(_end(o, upper, lower) for o in options)))
            upper[at] = min(upper[at], np.ceil(max(_end(o, lower, upper) for o in options)))
    return lower, upper


def _end(option: Option, falling: Floats, rising: Floats) -> float:
    """Its value where the columns with a negative factor, and the others, are at these ends."""
    ends = (v * (rising if v > 0 else falling)[at] for at, v in option.terms.items())
    return float(option.constant + sum(ends))


def by_cases(matrix: Matrix, solve: Callable[[Matrix], Answer]) -> Answer:
    """Branch and bound on the indicators. `solve` takes a matrix that has none."""
    best, best_cost = Answer("infeasible"), np.inf
    # A big-M row may leak within the solver's tolerances, so all indicators are watched.
    cases = [replace(with_big_m(matrix), indicators=matrix.indicators)]
    while cases:
        case = cases.pop()
        answer = solve(replace(case, indicators=[]))
        if answer.status == "infeasible":
            continue
        if answer.values is None:
            return _cut_short(best)
        cost = -np.inf if answer.objective is None else matrix.sign * answer.objective
        row = next((row for row in case.indicators if _is_broken(row, answer.values)), None)
        if answer.status == "unbounded":
            if not (row := row or next(iter(case.indicators), None)):
                return answer
        elif not row and cost < best_cost:
            best, best_cost = answer, cost
        if not answer.final:
            return _cut_short(best)
        if row and cost < best_cost - 1e-9:
            cases += _cases(case, row)
    return best


def _cut_short(best: Answer) -> Answer:
    return replace(best, status="unknown" if best.values is None else "feasible")


def _is_broken(row: Indicator, point: Sequence[float]) -> bool:
    products = [value * point[at] for at, value in row.terms.items()]
    excess = sum(products) - row.upper - 1e-9 - 1e-12 * sum(map(abs, products))
    return excess > 0 and all(switch.is_on(point) for switch in row.switches)


def _cases(matrix: Matrix, row: Indicator) -> Iterator[Matrix]:
    """One of the row's switches is the first that is off, or else the row holds."""
    others = [other for other in matrix.indicators if other is not row]
    for switch in row.switches:
        unaffected = [other for other in others if switch not in other.switches]
        yield replace(_fixed(matrix, switch.column, 1 - switch.value), indicators=unaffected)
        matrix = _fixed(matrix, switch.column, switch.value)
    forced = [row, *(other for other in others if set(other.switches) <= set(row.switches))]
    rest = [other for other in others if not set(other.switches) <= set(row.switches)]
    yield replace(matrix, blocks=[*matrix.blocks, block_of(row.name, forced)], indicators=rest)


def _fixed(matrix: Matrix, column: int, value: int) -> Matrix:
    lower, upper = list(matrix.lower), list(matrix.upper)
    lower[column], upper[column] = max(lower[column], value), min(upper[column], value)
    return replace(matrix, lower=lower, upper=upper)
