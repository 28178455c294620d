"""Whether two instances are the same program, whatever their names, order and form.

A reader may state a bound as a row, a row the other way round, or a range as two rows, and a
library may drop or add variables. Both sides are brought to one form. Then variables and rows are
coloured by their neighbours until that settles, which tells apart all but very regular programs.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass

from verifier.model.values import label
from verifier.solvers.milp.ground import ground


@dataclass
class Program:
    """Each row is `terms <= side`, with its name. `idle` has the variables that are in none."""

    columns: dict[int, dict]
    rows: list[tuple[str, dict[int, float], float]]
    offset: float
    sign: int
    idle: list[dict]


def program_of(model, data):
    matrix = ground(model, data)
    names = {at: label(n, key) for n, keys in matrix.columns.items() for key, at in keys.items()}
    columns = {
        at: {
            "name": names.get(at, "an auxiliary variable"),
            "lower": lower if lower > -1e20 else -math.inf,
            "upper": upper if upper < 1e20 else math.inf,
            "integer": bool(integer),
            "cost": matrix.costs.get(at, 0.0),
        }
        for at, (lower, upper, integer) in enumerate(
            zip(matrix.lower, matrix.upper, matrix.integer, strict=True)
        )
    }
    ranged = [
        [label(block.name, key), {a: v for a, v in zip(at, values, strict=True) if v}, low, high]
        for block in matrix.blocks
        for key, (at, values, low, high) in zip(block.keys, block.rows(), strict=True)
    ]
    offset, every = matrix.offset, dict(columns)
    while _rows_into_bounds(ranged, columns) or _has_fixed(columns):
        offset += _remove_fixed(ranged, columns)
    _remove_slacks(ranged, columns)
    rows = []
    for name, terms, low, high in ranged:
        if high < 1e20 and (terms or high < -1e-9):
            rows.append((name, terms, high if terms else -1.0))
        if low > -1e20 and (terms or low > 1e-9):
            rows.append((name, {at: -v for at, v in terms.items()}, -low if terms else -1.0))
    used = {at for _, terms, _ in rows for at in terms}
    kept = {
        at: c for at, c in columns.items() if at in used or c["cost"] or c["lower"] > c["upper"]
    }
    sign = matrix.sign if any(matrix.costs.values()) else 1
    return Program(kept, rows, offset, sign, [c for at, c in every.items() if at not in kept])


def _rows_into_bounds(ranged, columns):
    single = [row for row in ranged if len(row[1]) == 1]
    ranged[:] = [row for row in ranged if len(row[1]) != 1]
    for _, terms, low, high in single:
        ((at, factor),) = terms.items()
        low, high = (low / factor, high / factor) if factor > 0 else (high / factor, low / factor)
        column = columns[at]
        column["has a row"] = True
        column["lower"], column["upper"] = max(column["lower"], low), min(column["upper"], high)
    return bool(single)


def _has_fixed(columns):
    return any(map(_is_fixed, columns.values()))


def _is_fixed(column):
    return column["lower"] == column["upper"] and not (column["integer"] and column["lower"] % 1)


def _remove_fixed(ranged, columns):
    """Gives their cost."""
    fixed = {at: columns.pop(at) for at, column in list(columns.items()) if _is_fixed(column)}
    for row in ranged:
        moved = sum(row[1].pop(at) * fixed[at]["lower"] for at in row[1].keys() & fixed.keys())
        row[2:] = row[2] - moved, row[3] - moved
    return sum(column["cost"] * column["lower"] for column in fixed.values())


def _remove_slacks(ranged, columns):
    """Gurobi states a range as an equation with a variable that occurs nowhere else."""
    uses = Counter(at for row in ranged for at in row[1])
    idle = {at for at, c in columns.items() if uses[at] == 1 and not (c["cost"] or c["integer"])}
    for row in (row for row in ranged if row[2] == row[3]):
        for at in idle & row[1].keys():
            factor, slack = row[1].pop(at), columns.pop(at)
            ends = sorted((factor * slack["lower"], factor * slack["upper"]))
            row[2:] = row[2] - ends[1], row[3] - ends[0]
    _rows_into_bounds(ranged, columns)


def _rounded(number):
    return float(f"{number:.8g}") + 0.0 if abs(number) > 1e-10 else 0.0


def difference(ours, theirs):
    """Empty if the programs are the same. Rows that are repeated count once."""
    if (ours.sign, _rounded(ours.offset)) != (theirs.sign, _rounded(theirs.offset)):
        return f"sense and constant {ours.sign, ours.offset} against {theirs.sign, theirs.offset}"
    for mine, others in zip(_colourings(ours), _colourings(theirs), strict=True):
        a, b = (Counter(colour for colour, _ in side) for side in (mine, others))
        if a != b:
            only = [
                next((text() for colour, text in side if colour in surplus), "nothing")
                for side, surplus in ((mine, a - b), (others, b - a))
            ]
            return f"read: {only[0]}; built: {only[1]}"
    ranges = set(map(_range_of, ours.idle))  # a library may drop a variable that no row bounds
    missed = (c for c in theirs.idle if c.get("has a row") and _range_of(c) not in ranges)
    return next((f"read: nothing; built: {column}" for column in missed), "")


def _range_of(column):
    return _rounded(column["lower"]), _rounded(column["upper"]), column["integer"]


def _colourings(program, rounds=4):
    """The variables, then the rows, and so on, each with a function that describes it."""
    columns = program.columns
    rows = {
        (frozenset((at, _rounded(v)) for at, v in terms.items()), _rounded(side)): name
        for name, terms, side in program.rows
    }
    colours = {
        at: hash(repr((c["integer"], *(_rounded(c[part]) for part in ("lower", "upper", "cost")))))
        for at, c in columns.items()
    }

    def text(row):
        terms = " ".join(f"{v:+g} {columns[at]['name']}" for at, v in sorted(row[0])[:8])
        return f"{rows[row]}: {terms} <= {row[1]:g}"

    for _ in range(rounds):
        yield [(colours[at], lambda c=c: str(c)) for at, c in columns.items()]
        painted = {
            row: hash(repr((sorted((colours[at], v) for at, v in row[0]), row[1]))) for row in rows
        }
        yield [(colour, lambda row=row: text(row)) for row, colour in painted.items()]
        around = defaultdict(list)
        for row, colour in painted.items():
            for at, value in row[0]:
                around[at].append((colour, value))
        colours = {at: hash(repr((colour, sorted(around[at])))) for at, colour in colours.items()}
