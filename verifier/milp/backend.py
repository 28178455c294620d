"""Solving a matrix with python-mip. No other module imports it."""

import logging
from dataclasses import dataclass, replace
from typing import Any, Literal

from verifier.findings import Status
from verifier.milp.matrix import Matrix
from verifier.tree.values import INFINITY

SolverName = Literal["CBC", "HiGHS"]
_TOLERANCE = 1e-9


@dataclass(frozen=True, slots=True)
class Answer:
    """One solver's word, in floating point. An unbounded model comes with a feasible point."""

    status: Status
    objective: float | None = None
    values: list[float] | None = None


def solve_matrix(matrix: Matrix, solver: SolverName, seconds: float) -> Answer:
    if any(low > high for low, high in zip(matrix.lower, matrix.upper, strict=True)):
        return Answer("infeasible")
    answer = _optimise(matrix, solver, seconds)
    if answer.status in ("infeasible", "unbounded") and _may_be_unbounded(matrix):
        # Solvers say either of the two where the relaxation is unbounded.
        point = _optimise(replace(matrix, costs={}), solver, seconds)
        if point.status != "optimal":
            return Answer("infeasible" if point.status == "infeasible" else "unknown")
        return Answer("unbounded", None, point.values)
    return Answer("infeasible") if answer.status == "unbounded" else answer


def _may_be_unbounded(matrix: Matrix) -> bool:
    return any(
        abs((matrix.lower if matrix.sign * cost > 0 else matrix.upper)[column]) == INFINITY
        for column, cost in matrix.costs.items()
    )


def _optimise(matrix: Matrix, solver: SolverName, seconds: float) -> Answer:
    import mip  # loads the solver libraries

    logging.getLogger("mip").setLevel(logging.ERROR)
    model: Any = mip.Model(solver_name=solver.upper())
    model.verbose, model.max_mip_gap, model.max_mip_gap_abs, model.threads = 0, 0, 1e-9, 1
    columns = zip(matrix.lower, matrix.upper, matrix.integer, strict=True)
    variables = [
        model.add_var(lb=low, ub=high, var_type="I" if whole else "C")
        for low, high, whole in columns
    ]
    for block in matrix.blocks:
        for used, values, low, high in block.rows():
            if low > high + _TOLERANCE or low == INFINITY or high == -INFINITY:
                return Answer("infeasible")
            if not used:
                if low > _TOLERANCE or high < -_TOLERANCE:
                    return Answer("infeasible")
                continue
            row = [variables[column] for column in used]
            for sense, side in [("=", low)] if low == high else [(">", low), ("<", high)]:
                if abs(side) != INFINITY:
                    model.add_constr(mip.LinExpr(row, values, -side, sense))
    if not model.num_rows:
        return _at_bounds(matrix)
    if matrix.costs:
        costs = [matrix.sign * cost for cost in matrix.costs.values()]
        model.objective = mip.minimize(mip.LinExpr([variables[c] for c in matrix.costs], costs))
    status = model.optimize(max_seconds=max(seconds, 0.01)).name
    if status in ("OPTIMAL", "FEASIBLE") and variables[0].x is not None:
        point = [float(variable.x) for variable in variables]
        return _answer("optimal" if status == "OPTIMAL" else "feasible", matrix, point)
    if "INFEASIBLE" in status or status == "INF_OR_UNBD":
        return Answer("infeasible")
    return Answer("unbounded" if status == "UNBOUNDED" else "unknown")


def _answer(status: Status, matrix: Matrix, point: list[float]) -> Answer:
    return Answer(
        status, matrix.offset + sum(cost * point[c] for c, cost in matrix.costs.items()), point
    )


def _at_bounds(matrix: Matrix) -> Answer:
    """The optimum of a model without rows, for which python-mip gives no status."""
    if _may_be_unbounded(matrix):
        return Answer("unbounded")
    point = []
    for column, (low, high) in enumerate(zip(matrix.lower, matrix.upper, strict=True)):
        cost = matrix.sign * matrix.costs.get(column, 0)
        point.append(low if cost > 0 else high if cost < 0 else min(max(0.0, low), high))
    return _answer("optimal", matrix, point)
