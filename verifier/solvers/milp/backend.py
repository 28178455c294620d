"""One solver's word on a matrix: CBC through python-mip, and HiGHS through highspy.

No other module solves with them.
"""

import logging
import math
import time
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from verifier.effort import meter
from verifier.effort.budget import Budget
from verifier.model.findings import Inconclusive
from verifier.model.values import INFINITY
from verifier.solvers.milp.answer import Answer, answer_at
from verifier.solvers.milp.indicators import by_cases
from verifier.solvers.milp.matrix import SOLVER_INFINITY, Ints, Matrix
from verifier.solvers.milp.tolerances import misread_number

SolverName = Literal["CBC", "HiGHS"]
SOLVERS: tuple[SolverName, ...] = ("HiGHS", "CBC")
_SMALL = 300  # columns up to which a solver's preparations cost more than they save
_ITERATIONS_OF_A_STEP = 20
_CBC_NET = 0.003  # seconds for a unit of work: three times what it should take
_HIGHS_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 1e-9,
    "mip_feasibility_tolerance": 1e-7,
    "allow_unbounded_or_infeasible": True,  # `asked` tells them apart more quickly
    "infinite_bound": INFINITY,
    "infinite_cost": INFINITY,
    "large_matrix_value": INFINITY,
}
_HIGHS_OPTIONS_IF_SMALL = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


def solve_matrix(matrix: Matrix, solver: SolverName, budget: Budget) -> Answer:
    """The solver is not called, and not named, where the answer is evident."""
    return evident(matrix) or asked(matrix, solver, budget)


def evident(matrix: Matrix) -> Answer | None:
    """The answer where bounds contradict each other, or no row has a column."""
    if any(map(_is_empty, matrix.lower, matrix.upper)):
        return Answer("infeasible")
    if matrix.indicators:
        return None
    rows = matrix.stacked()
    constant = rows.starts[:-1] == rows.starts[1:]
    impossible = (rows.lower > rows.upper) | (rows.lower == INFINITY) | (rows.upper == -INFINITY)
    if (impossible | constant & ((rows.lower > 0) | (rows.upper < 0))).any():
        return Answer("infeasible")
    if (~constant & (np.isfinite(rows.lower) | np.isfinite(rows.upper))).any():
        return None
    start = [min(max(0.0, low), high) for low, high in zip(matrix.lower, matrix.upper, strict=True)]
    best = list(start)
    for at, cost in matrix.costs.items():
        best[at] = matrix.lower[at] if matrix.sign * cost > 0 else matrix.upper[at]
        if abs(best[at]) == INFINITY:
            return Answer("unbounded", None, start)
    return answer_at("optimal", matrix, best)


def _is_empty(low: float, high: float) -> bool:
    return low > high or low == INFINITY or high == -INFINITY


def asked(matrix: Matrix, solver: SolverName, budget: Budget) -> Answer:
    """The solver's answer on a matrix that has no `evident` one."""
    if matrix.indicators:
        best = by_cases(matrix, lambda case: solve_matrix(case, solver, budget))
        return replace(best, solvers=(solver,))
    optimise = _by_cbc if solver == "CBC" else _by_highs
    if not budget.remaining:
        return Answer("unknown", solvers=(solver,))
    answer = optimise(matrix, budget)
    if answer.status in ("infeasible", "unbounded") and matrix.costs:
        # Solvers say either of the two where the relaxation is unbounded.
        if answer.status == "unbounded" or matrix.may_be_unbounded():
            point = optimise(replace(matrix, costs={}), budget)
            if point.values is None:
                answer = Answer("infeasible" if point.status == "infeasible" else "unknown")
            elif matrix.may_be_unbounded():
                answer = Answer("unbounded", None, point.values)
            else:
                answer = answer_at("feasible", matrix, point.values)
    elif answer.status == "unbounded":
        answer = Answer("unknown")
    return replace(answer, solvers=(solver,))


def _loaded(matrix: Matrix) -> Any:
    """HiGHS with the matrix in it, or None if it refuses that."""
    import highspy  # loads the solver's library

    highs: Any = highspy.Highs()
    rows, count = matrix.stacked(), len(matrix.lower)
    options = _HIGHS_OPTIONS | (_HIGHS_OPTIONS_IF_SMALL if count <= _SMALL else {})
    for option, value in options.items():
        highs.setOptionValue(option, value)
    loaded = highs.passModel(
        count,
        len(rows.lower),
        len(rows.values),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        matrix.minimised_costs(),
        np.array(matrix.lower),
        np.array(matrix.upper),
        rows.lower,
        rows.upper,
        rows.starts.astype(np.int32),
        rows.columns.astype(np.int32),
        rows.values,
        np.array(matrix.integer, np.int32),
    )
    return None if loaded == highspy.HighsStatus.kError else highs


def _step_price(nonzeros: int) -> float:
    return meter.MILP_STEP + nonzeros * meter.MILP_NONZERO


def _run(highs: Any, budget: Budget) -> str:
    """The name of the status.

    The steps of a MILP are the moments at which HiGHS asks whether to stop, and those of an LP are
    runs of simplex iterations. Neither depends on the clock.
    """
    nonzeros = highs.getNumNz()
    price = _step_price(nonzeros)
    meter.charge(meter.MILP_CALL + nonzeros * meter.MILP_NONZERO)
    iterations = min(budget.work_left / price * _ITERATIONS_OF_A_STEP + 1, 2**31 - 1)
    highs.setOptionValue("simplex_iteration_limit", int(iterations))
    highs.setOptionValue("time_limit", highs.getRunTime() + budget.seconds_left)

    def step(event: Any) -> None:
        meter.charge(price)
        event.interrupt(not budget.work_left)

    highs.cbMipInterrupt.subscribe(step)
    try:
        if highs.run().name == "kError" and highs.getModelStatus().name == "kNotset":
            # The first use of HiGHS in a process fixes its threads, and it may be the user's.
            highs.setOptionValue("threads", 0)
            highs.run()
    finally:
        highs.cbMipInterrupt.unsubscribe(step)
    if (info := highs.getInfo()).mip_node_count < 0:
        meter.charge(max(info.simplex_iteration_count, 0) * price / _ITERATIONS_OF_A_STEP)
    return str(highs.getModelStatus().name)


class Probe:
    """A matrix with no objective that stays in HiGHS, so that each solve starts from the last."""

    def __init__(self, matrix: Matrix) -> None:
        self._highs, self._rows = _loaded(matrix), matrix.stacked()
        if self._highs is None:
            raise Inconclusive("HiGHS does not take the numbers of the instance")

    def lift(self, rows: Ints) -> None:
        for row in rows.tolist():
            self._highs.changeRowBounds(row, -INFINITY, INFINITY)

    def restore(self, rows: Ints) -> None:
        for row in rows.tolist():
            self._highs.changeRowBounds(row, self._rows.lower[row], self._rows.upper[row])

    def is_feasible(self, budget: Budget) -> bool | None:
        verdicts = {"kOptimal": True, "kInfeasible": False, "kUnboundedOrInfeasible": False}
        return verdicts.get(_run(self._highs, budget))

    def blamed(self, budget: Budget) -> Ints | None:
        """The rows that HiGHS adds up to a contradiction, if a linear program has one."""
        self._highs.setOptionValue("presolve", "off")  # which would leave no proof
        if self.is_feasible(budget) is not False:
            return None
        _, exists, ray = self._highs.getDualRay()
        return np.flatnonzero(ray) if exists and np.any(ray) else None


def _by_highs(matrix: Matrix, budget: Budget) -> Answer:
    import highspy

    if (highs := _loaded(matrix)) is None:
        return Answer("unknown")
    status = _run(highs, budget)
    if status == "kInfeasible":
        return Answer("infeasible")
    if status in ("kUnbounded", "kUnboundedOrInfeasible"):
        return Answer("unbounded" if matrix.costs else "infeasible")
    if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return Answer("unknown")
    return _found(status == "kOptimal", matrix, list(highs.getSolution().col_value))


def _by_cbc(matrix: Matrix, budget: Budget) -> Answer:
    if misread_number(matrix) is not None:  # which can crash it
        return Answer("unknown")
    import mip  # loads the solver's library

    logging.getLogger("mip").setLevel(logging.ERROR)
    model: Any = mip.Model(solver_name="CBC")
    model.verbose, model.max_mip_gap, model.max_mip_gap_abs, model.threads = 0, 0, 1e-9, 1
    if len(matrix.lower) <= _SMALL:
        model.preprocess = 0  # it also cuts off the optimum of some small models
    columns = zip(matrix.lower, matrix.upper, matrix.integer, strict=True)
    variables = [
        model.add_var(lb=low, ub=high, var_type="I" if whole else "C")
        for low, high, whole in columns
    ]
    for block in matrix.blocks:
        for used, values, low, high in block.rows():
            if not budget.seconds_left:
                return Answer("unknown")
            row = [variables[column] for column in used]
            for sense, side in [("=", low)] if low == high else [(">", low), ("<", high)]:
                if row and abs(side) < SOLVER_INFINITY:
                    model.add_constr(mip.LinExpr(row, values, -side, sense))
    if matrix.costs:
        costs = [matrix.sign * cost for cost in matrix.costs.values()]
        model.objective = mip.minimize(mip.LinExpr([variables[c] for c in matrix.costs], costs))
    status, in_time = _optimised(model, matrix, budget)
    if status in ("OPTIMAL", "FEASIBLE") and variables[0].x is not None:
        point = [float(variable.x) for variable in variables]
        return _found(status == "OPTIMAL" and in_time, matrix, point)
    if in_time and status in ("INFEASIBLE", "INT_INFEASIBLE", "INF_OR_UNBD"):
        return Answer("infeasible")
    return Answer("unbounded" if status == "UNBOUNDED" else "unknown")


def _optimised(model: Any, matrix: Matrix, budget: Budget) -> tuple[str, bool]:
    """CBC's status, and whether it ended in time. When it is cut short, it may still claim a proof.

    It can be limited in nodes, but counts no work before the first, so seconds are a safety net.
    """
    meter.charge(meter.CBC_CALL + matrix.nonzeros * meter.CBC_NONZERO)
    work = budget.work_left
    nodes = int(min(work / _step_price(matrix.nonzeros) + 1, 2**31 - 1))
    seconds, started = min(budget.seconds_left, 1 + work * _CBC_NET), time.monotonic()
    status = model.optimize(max_seconds=max(seconds, 0.01), max_nodes=nodes).name
    if status in ("FEASIBLE", "NO_SOLUTION_FOUND") and work < math.inf:
        meter.charge(work)
    return status, time.monotonic() - started < seconds


def _found(optimal: bool, matrix: Matrix, point: list[float]) -> Answer:
    if not np.isfinite(point).all():
        return Answer("unknown")
    return answer_at("optimal" if optimal else "feasible", matrix, point)
