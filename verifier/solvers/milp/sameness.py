"""Whether two matrices are one problem, whatever their names, order and form. No solver is asked.

Only a pairing of the variables that has been checked row by row counts. Numbers are compared to
twelve digits, so that the rounding of floats makes no difference.
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from verifier.effort import meter
from verifier.model.values import label
from verifier.solvers.milp.matrix import SOLVER_INFINITY, Matrix

_NOISE = 1e-12  # what is left of a constant that cancels
_MOST_CHOICES = 30  # of a partner among variables that look alike
_ENTRY = 0.004  # units of work for a nonzero in one pass


class Column(NamedTuple):
    lower: float
    upper: float
    integer: bool
    cost: float


class Row(NamedTuple):
    """`terms <= side`, with 1 as its largest coefficient."""

    terms: frozenset[tuple[str, float]]
    side: float


@dataclass(frozen=True)
class Problem:
    """`rows` has the statement of each row. `goal` is the sign and the constant of the objective.

    A row of one variable has become a bound, and a fixed variable a constant. A variable that can
    change nothing is left out.
    """

    columns: dict[str, Column]
    rows: dict[Row, str]
    goal: tuple[int, float]


@dataclass
class _Range:
    name: str
    terms: dict[str, float]
    lower: float
    upper: float


def column_names(matrix: Matrix) -> list[str]:
    names = {at: label(n, key) for n, keys in matrix.columns.items() for key, at in keys.items()}
    return [names.get(at, f"\0{at}") for at in range(len(matrix.lower))]


def problem_of(matrix: Matrix) -> Problem:
    meter.charge(_ENTRY * (matrix.nonzeros + len(matrix.lower)))
    names = column_names(matrix)
    columns = {
        name: Column(_end(matrix.lower[at]), _end(matrix.upper[at]), matrix.integer[at], cost)
        for at, name in enumerate(names)
        for cost in [matrix.costs.get(at, 0.0)]
    }
    ranges = [
        _Range(
            block.name or str(key[0]),
            {names[column]: v for column, v in zip(at, values, strict=True) if v},
            *map(_end, ends),
        )
        for block in matrix.blocks
        for key, (at, values, *ends) in zip(block.keys, block.rows(), strict=True)
    ]
    switches = {names[switch.column] for row in matrix.indicators for switch in row.switches}
    kept = switches | {names[at] for row in matrix.indicators for at in row.terms}
    _absorb_slacks(ranges, columns, kept)
    offset = matrix.offset + _settle_single_variables(ranges, columns, kept)
    rows = {row: each.name for each in ranges for row in _halves(each)}
    for each in matrix.indicators:  # a switch is a term with a coefficient that no row has
        flags = {(names[switch.column], 2.0 + switch.value) for switch in each.switches}
        terms = {names[at]: value for at, value in each.terms.items()}
        for row in _halves(_Range(each.name, terms, -math.inf, each.upper)):
            rows[Row(row.terms | flags, row.side)] = each.name
    used = {name for row in rows for name, _ in row.terms}
    return Problem(
        {
            name: Column(_rounded(c.lower), _rounded(c.upper), c.integer, _rounded(c.cost, 0))
            for name, c in columns.items()
            if name in used or c.cost or c.lower > c.upper
        },
        rows,
        (matrix.sign if any(c.cost for c in columns.values()) else 1, _rounded(offset)),
    )


def _end(value: float) -> float:
    return math.copysign(math.inf, value) if abs(value) >= SOLVER_INFINITY else value


def _rounded(value: float, noise: float = _NOISE) -> float:
    return float(f"{value:.12g}") if abs(value) > noise else 0.0


def _absorb_slacks(ranges: list[_Range], columns: dict[str, Column], kept: set[str]) -> None:
    """Gurobi writes a range as an equation, with a variable that has no other use."""
    uses = Counter(name for each in ranges for name in each.terms)
    for each in (each for each in ranges if each.lower == each.upper):
        for name in [name for name in each.terms if uses[name] == 1 and name not in kept]:
            slack = columns[name]
            if not (slack.cost or slack.integer) and slack.lower <= slack.upper:
                factor = each.terms.pop(name)
                least, most = sorted((factor * slack.lower, factor * slack.upper))
                each.lower, each.upper = each.lower - most, each.upper - least


def _settle_single_variables(
    ranges: list[_Range], columns: dict[str, Column], kept: set[str]
) -> float:
    """Gives the cost of the variables that turn out to be fixed."""
    cost = 0.0
    while True:
        for each in (each for each in ranges if len(each.terms) == 1):
            ((name, factor),) = each.terms.items()
            low, high = (
                end / factor for end in (each.lower, each.upper)[:: 1 if factor > 0 else -1]
            )
            old = columns[name]
            low, high = _rounded(max(low, old.lower)), _rounded(min(high, old.upper))
            if old.integer:
                low, high = -_floor(-low), _floor(high)
            columns[name] = old._replace(lower=low, upper=high)
        ranges[:] = [each for each in ranges if len(each.terms) != 1]
        fixed = {n: c for n, c in columns.items() if c.lower == c.upper and n not in kept}
        if not fixed:
            return cost
        cost += sum(columns.pop(name).cost * column.lower for name, column in fixed.items())
        for each in ranges:
            for name in [name for name in each.terms if name in fixed]:
                moved = each.terms.pop(name) * fixed[name].lower
                each.lower, each.upper = each.lower - moved, each.upper - moved


def _floor(value: float) -> float:
    return value // 1 if math.isfinite(value) else value


def _halves(each: _Range) -> Iterator[Row]:
    scale = max(map(abs, each.terms.values()), default=1.0)
    for sign, side in ((1, each.upper), (-1, -each.lower)):
        if each.terms and side < math.inf:
            terms = ((name, _rounded(sign * v / scale, 0)) for name, v in each.terms.items())
            yield Row(frozenset(terms), _rounded(side / scale, _NOISE / scale))
        elif not each.terms and side < -_NOISE:
            yield Row(frozenset(), -1.0)


def are_same(ours: Problem, theirs: Problem) -> bool:
    """If not, they may still be one problem in very regular or very different forms."""
    if ours.goal != theirs.goal or len(ours.rows) != len(theirs.rows):
        return False
    if ours.columns == theirs.columns and ours.rows.keys() == theirs.rows.keys():
        return True
    colours = [{n: hash(repr(c)) for n, c in each.columns.items()} for each in (ours, theirs)]
    for choice in range(_MOST_CHOICES):
        colours = [_refined(ours, colours[0]), _refined(theirs, colours[1])]
        if Counter(colours[0].values()) != Counter(colours[1].values()):
            return False
        mine, others = (sorted(each, key=each.__getitem__) for each in colours)
        pairing = dict(zip(mine, others, strict=True))
        if _fits(ours, theirs, pairing):
            return True
        sizes = Counter(colours[0].values())
        if not (name := next((name for name in mine if sizes[colours[0][name]] > 1), None)):
            return False
        colours[0][name] = colours[1][pairing[name]] = choice
    return False


def _refined(problem: Problem, colours: dict[str, int]) -> dict[str, int]:
    """Each variable takes on the colours of its rows, until that tells no more of them apart."""
    while True:
        around: dict[str, list[tuple[int, str]]] = {name: [] for name in colours}
        for row in problem.rows:
            meter.charge(_ENTRY * len(row.terms))
            colour = hash(_pattern(row, colours))
            for name, value in row.terms:
                around[name].append((colour, repr(value)))
        finer = {name: hash((colours[name], *sorted(around[name]))) for name in colours}
        if len(set(finer.values())) <= len(set(colours.values())):
            return finer
        colours = finer


def _pattern(row: Row, colours: Mapping[str, int]) -> Hashable:
    """Numbers are spelt out, since -1 and -2 have one hash."""
    return repr(row.side), *sorted((colours[name], repr(value)) for name, value in row.terms)


def _fits(ours: Problem, theirs: Problem, pairing: Mapping[str, str]) -> bool:
    return all(theirs.columns[pairing[n]] == column for n, column in ours.columns.items()) and all(
        Row(frozenset((pairing[name], v) for name, v in row.terms), row.side) in theirs.rows
        for row in ours.rows
    )


def unmatched(ours: Problem, theirs: Problem) -> list[str]:
    """Our statements that have a row whose numbers no row of theirs has, under any names."""

    def numbers(row: Row) -> Hashable:
        return row.side, *sorted(value for _, value in row.terms)

    if ours.columns.keys() == theirs.columns.keys():
        return list(dict.fromkeys(n for row, n in ours.rows.items() if row not in theirs.rows))
    known = set(map(numbers, theirs.rows))
    return list(dict.fromkeys(n for row, n in ours.rows.items() if numbers(row) not in known))
