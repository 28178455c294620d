"""The directions in which no row or bound ever stops a solution, as a linear program."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from verifier.effort.budget import Budget
from verifier.model.model import Model
from verifier.model.values import INFINITY, Number
from verifier.solvers.milp.backend import solve_matrix
from verifier.solvers.milp.ground import ExactRow, Grounder
from verifier.solvers.milp.matrix import Floats, Matrix
from verifier.solvers.milp.vertex import require_printable, vertex


def improving_direction(grounder: Grounder, model: Model, budget: Budget) -> list[Number] | None:
    """Whole steps for the columns that should improve the objective without end.

    The caller must replay them. None proves nothing.
    """
    if not (cone := _cone(grounder.matrix(model))):
        return None
    answer = solve_matrix(cone, "HiGHS", budget)
    if (point := answer.values) is None or (answer.objective or 0) >= 0:
        return None
    lower, upper = (
        [end if math.isinf(end) else int(end) for end in ends] for ends in (cone.lower, cone.upper)
    )
    bounds = zip(lower, upper, strict=True)
    steps = vertex(_rows(grounder, model), bounds, cone.integer, point, budget)
    scale = 1
    for denominator in {Fraction(step).denominator for step in steps}:
        require_printable(scale := math.lcm(scale, denominator))
    whole = [int(step * scale) for step in steps]
    divisor = math.gcd(*whole) or 1
    require_printable(max(map(abs, whole)) // divisor)
    return [step // divisor for step in whole]


def _cone(matrix: Matrix) -> Matrix | None:
    """A column moves by at most 1 to the side that pays, which keeps the optimum finite."""
    lower, upper = _zeroed(np.array(matrix.lower)), _zeroed(np.array(matrix.upper))
    costs = np.where(lower < upper, matrix.minimised_costs(), 0.0)
    if not costs.any():
        return None
    costs /= np.abs(costs).max()
    return Matrix(
        matrix.columns,
        np.where(costs > 0, np.maximum(lower, -1), lower).tolist(),
        np.where(costs < 0, np.minimum(upper, 1), upper).tolist(),
        [False] * len(lower),
        [replace(b, lower=_zeroed(b.lower), upper=_zeroed(b.upper)) for b in matrix.blocks],
        {at: cost for at, cost in enumerate(costs.tolist()) if cost},
    )


def _rows(grounder: Grounder, model: Model) -> Iterator[ExactRow]:
    for row in grounder.exact_rows(model):
        if not row.switches:
            yield ExactRow(row.terms, _moved_to_zero(row.lower), _moved_to_zero(row.upper))


def _zeroed(ends: Floats) -> Floats:
    return np.where(np.isinf(ends), ends, 0.0)


def _moved_to_zero(end: Number) -> Number:
    return end if abs(end) == INFINITY else 0
