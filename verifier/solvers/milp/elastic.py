"""A matrix whose rows and bounds may give way, at a price."""

import numpy as np
from numpy.typing import NDArray

from verifier.solvers.milp.matrix import Block, Matrix

_SIGN_PRICE = 1 + 1e-5  # of two equal changes, the one that keeps a decision's sign is likelier


def elastic(matrix: Matrix, bounds: bool) -> Matrix:
    """Its optimum is the least sum of changes, and its first columns are those of `matrix`.

    A column past its bound is the sum of the column and of an excess, if `bounds` may change.
    """
    block, count = matrix.stacked(), len(matrix.lower)
    owners, columns, values = [block.owners()], [block.columns], [block.values]
    prices, integer = list[float](), list(matrix.integer)
    for sign in (-1, 1) if bounds else ():
        moved = np.array(_excesses(matrix, sign), np.int64)
        place = np.full(count, -1)
        place[moved] = len(integer) + np.arange(len(moved))
        copied = place[block.columns] >= 0
        owners.append(owners[0][copied])
        columns.append(place[block.columns[copied]])
        values.append(sign * block.values[copied])
        ends = matrix.lower if sign < 0 else matrix.upper
        prices += [1.0 if ends[at] else _SIGN_PRICE for at in moved]
        integer += [matrix.integer[at] for at in moved]
    for sign, sides in ((1, block.lower), (-1, block.upper)):
        rows = np.flatnonzero(np.isfinite(sides))
        owners.append(rows)
        columns.append(len(integer) + np.arange(len(rows)))
        values.append(np.full(len(rows), float(sign)))
        prices += [1.0] * len(rows)
        integer += [False] * len(rows)
    order = np.argsort(owner := np.concatenate(owners), kind="stable")
    starts = np.searchsorted(owner[order], np.arange(len(block.lower) + 1))
    entries = np.concatenate(columns)[order], np.concatenate(values)[order]
    return Matrix(
        {},
        matrix.lower + [0.0] * len(prices),
        matrix.upper + [np.inf] * len(prices),
        integer,
        [Block("", block.keys, starts, *entries, block.lower, block.upper)],
        dict(enumerate(prices, count)),
    )


def _excesses(matrix: Matrix, sign: int) -> list[int]:
    """The columns that may go below (-1) or above (1) their bound. A binary stays binary."""
    binary = binary_columns(matrix)
    ends = matrix.lower if sign < 0 else matrix.upper
    movable: list[int] = np.flatnonzero(np.isfinite(ends) & ~binary).tolist()
    return movable


def with_excesses(matrix: Matrix, values: list[float], bounds: bool) -> list[float]:
    """The point of `matrix` that a solution of its elastic form stands for."""
    point, rest = values[: len(matrix.lower)], iter(values[len(matrix.lower) :])
    for sign in (-1, 1) if bounds else ():
        for at in _excesses(matrix, sign):
            point[at] += sign * next(rest)
    return point


def binary_columns(matrix: Matrix) -> NDArray[np.bool_]:
    lower, upper = np.array(matrix.lower), np.array(matrix.upper)
    binary: NDArray[np.bool_] = np.array(matrix.integer, np.bool_) & (lower == 0) & (upper == 1)
    return binary
