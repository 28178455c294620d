"""How near two instances with one optimum are to having two, which steers the search.

A row that only one of them has starts to matter when the other's optimum uses up what it allows.
While that row is idle, the load of the rows around it tells which way to go.
"""

from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean

import numpy as np

from verifier.checks.compare.instances import Pair
from verifier.engines.varying.search import Trial
from verifier.solvers.milp.answer import Answer
from verifier.solvers.milp.matrix import Matrix
from verifier.solvers.milp.sameness import Problem, Row, column_names

_UNUSED = 1e-6  # the promise of rows that differ, and are far from binding
_AROUND = 0.05  # the weight of the rows around them


def nearness(pair: Pair, optima: Sequence[Answer]) -> Trial:
    promise, numbers = 0.0, set[float]()
    for own, other in ((0, 1), (1, 0)):
        if not (rows := set(_own_rows(pair.problems[own], pair.problems[other]))):
            continue
        names = column_names(pair.matrices[other])
        point = dict(zip(names, optima[other].values or (), strict=True))
        variables = {name for row in rows for name, _ in row.terms}
        around = [
            _load(row, point)
            for row in pair.problems[other].rows
            if any(name in variables for name, _ in row.terms)
        ]
        load = max(_load(row, point) for row in rows)
        promise = max(promise, load + _AROUND * fmean(around or [0]))
        numbers |= _sides_around(pair.matrices[own], variables)
    return Trial(promise=max(round(promise, 6), _UNUSED), numbers=frozenset(numbers - {0, 1}))


def _own_rows(own: Problem, other: Problem) -> Iterator[Row]:
    """The rows and bounds that only one of the two has, in variables that both have."""
    for row in own.rows.keys() - other.rows.keys():
        if all(name in other.columns for name, _ in row.terms):
            yield row
    for name in own.columns.keys() & other.columns.keys():
        if (upper := own.columns[name].upper) < other.columns[name].upper:
            yield Row(frozenset([(name, 1.0)]), upper)
        if (lower := own.columns[name].lower) > other.columns[name].lower:
            yield Row(frozenset([(name, -1.0)]), -lower)


def _load(row: Row, point: Mapping[str, float]) -> float:
    """How much of what the row allows is used: 1 if it is tight, and more if it is broken."""
    amounts = sorted([*(value * point[name] for name, value in row.terms), -row.side])
    used, allowed = sum(a for a in amounts if a > 0), -sum(a for a in amounts if a < 0)
    return 0 if used < 1e-9 else min(used / max(allowed, 1e-9), 2)


def _sides_around(matrix: Matrix, variables: set[str]) -> set[float]:
    """The right-hand sides of the rows that have one of these variables, without their signs."""
    rows = matrix.stacked()
    is_wanted = np.array([name in variables for name in column_names(matrix)])
    near = rows.owners()[is_wanted[rows.columns]]
    return set(np.abs(np.concatenate((rows.lower[near], rows.upper[near]))).tolist())
