"""Where floating-point solvers cannot be taken at their word."""

from dataclasses import replace

import numpy as np

from verifier.solvers.milp.matrix import SOLVER_INFINITY, Block, Matrix, block_of

_ZERO = 1e-9  # solvers drop a coefficient up to this size, and overlook such a cost
_HUGE = 1e15  # from here on, a double does not hold every whole number that a solver meets
_TAME_FROM, _TAME_BELOW = 1e-6, 1e9


def _all_rows(matrix: Matrix) -> Block:
    return replace(matrix, blocks=[*matrix.blocks, block_of("", matrix.indicators)]).stacked()


def is_tame(matrix: Matrix) -> bool:
    """Whether all numbers are far from the solvers' tolerances, and from their infinity."""
    rows = _all_rows(matrix)
    parts = (rows.values, rows.lower, rows.upper, matrix.lower, matrix.upper)
    sizes = np.abs(np.concatenate((*parts, list(matrix.costs.values()))))
    sizes = sizes[(sizes > 0) & np.isfinite(sizes)]
    return bool(((sizes >= _TAME_FROM) & (sizes < _TAME_BELOW)).all())


def misread_number(matrix: Matrix) -> float | None:
    """A number that solvers take for zero or infinite, so that they solve another model.

    A tiny coefficient is harmless on a column whose bounds keep the product tiny. So is a huge
    limit: without it there are more solutions, and the one that is found is replayed against it.
    """
    rows, lower, upper = _all_rows(matrix), np.array(matrix.lower), np.array(matrix.upper)
    factors = np.concatenate((rows.values, list(matrix.costs.values())))
    columns = np.concatenate((rows.columns, np.array(list(matrix.costs), np.int64)))
    sizes, reach = np.abs(factors), np.maximum(np.abs(lower), np.abs(upper))[columns]
    floors, ceilings = np.concatenate((rows.lower, lower)), np.concatenate((rows.upper, upper))
    misread = np.concatenate(
        (
            factors[(sizes >= _HUGE) | (sizes <= _ZERO) & (sizes * reach > _ZERO)],
            floors[np.isfinite(floors) & (floors >= SOLVER_INFINITY)],
            ceilings[np.isfinite(ceilings) & (ceilings <= -SOLVER_INFINITY)],
        )
    )
    return float(misread[0]) if len(misread) else None


def survives_rounding(matrix: Matrix, values: list[float]) -> bool:
    """Whether a point is feasible once its integers are whole, up to the error of the sums.

    Solvers allow far more: a binary of 1e-7 is 0 to them, and still opens a big-M row.
    """
    rows, point = matrix.stacked(), np.where(matrix.integer, np.round(values), values)
    products = rows.values * point[rows.columns]
    levels = np.concatenate((rows.sums(products), point))
    errors = 1e-9 + 1e-12 * np.concatenate((rows.sums(np.abs(products)), np.abs(point)))
    above = levels + errors >= np.concatenate((rows.lower, matrix.lower))
    below = levels - errors <= np.concatenate((rows.upper, matrix.upper))
    return bool((above & below).all())
