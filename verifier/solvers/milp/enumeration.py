"""Solving a tiny integer program by listing its solutions, which is quicker than any solver.

Only whole coefficients of modest size are taken, so every sum in a row is exact in floating point.
"""

import numpy as np

from verifier.effort import meter
from verifier.solvers.milp.answer import Answer, answer_at
from verifier.solvers.milp.indicators import with_big_m
from verifier.solvers.milp.matrix import Matrix

_COLUMNS = 64
_VALUES = 64  # of one column
_CELLS = 60_000  # partial solutions × rows that are held at a time
_LARGEST = 2.0**20  # 64 products of two such numbers stay far below 2^53


def enumerated(matrix: Matrix) -> Answer | None:
    """The exact answer, or None if the matrix is not of that kind or has too many solutions."""
    count = len(matrix.lower)
    if not 0 < count <= _COLUMNS or not all(matrix.integer) or matrix.row_count * count > _CELLS:
        return None
    if matrix.indicators:
        matrix = with_big_m(matrix)
    if matrix.indicators:
        return None
    rows, lower, upper = matrix.stacked(), np.array(matrix.lower), np.array(matrix.upper)
    numbers = np.concatenate((rows.values, lower, upper))
    if np.abs(numbers).max() > _LARGEST or (numbers % 1).any() or (upper - lower).max() >= _VALUES:
        return None
    table = np.zeros((count, len(rows.lower)))
    table[rows.columns, rows.owners()] = rows.values
    ends = table * lower[:, None], table * upper[:, None]
    least, most = np.minimum(*ends), np.maximum(*ends)
    # What the columns up to each one must add to a row, if the later ones are to complete it.
    floors = np.ceil(rows.lower) - (most.sum(axis=0) - most.cumsum(axis=0))
    ceilings = np.floor(rows.upper) - (least.sum(axis=0) - least.cumsum(axis=0))
    sums, costs, prices = np.zeros((1, len(rows.lower))), np.zeros(1), matrix.minimised_costs()
    survivors = []
    for at in range(count):
        values = np.arange(lower[at], upper[at] + 1)
        if len(sums) * len(values) * (len(rows.lower) + 1) > _CELLS:
            return None
        grown = sums[:, None, :] + values[:, None] * table[at]
        meter.charge(meter.LOOP + grown.size * meter.ENUMERATED_CELL)
        parents, picks = ((grown >= floors[at]) & (grown <= ceilings[at])).all(axis=2).nonzero()
        if not len(parents):
            return Answer("infeasible")
        sums, costs = grown[parents, picks], costs[parents] + prices[at] * values[picks]
        survivors.append((parents, values[picks]))
    best, point = int(costs.argmin()), []
    for parents, chosen in reversed(survivors):
        point.append(float(chosen[best]))
        best = int(parents[best])
    return answer_at("optimal", matrix, point[::-1])
