"""Looking for a wrong solution that a solver's integrality tolerance lets through."""

import math
from dataclasses import replace

import numpy as np

from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.kernel.evaluate import Evaluator
from verifier.kernel.leaks import TOLERANCE, is_nearly_whole, rounded
from verifier.kernel.replay import broken_rows, infeasibility, objective_value, replay
from verifier.model.findings import Inconclusive, Solved, Witness
from verifier.model.model import Model
from verifier.model.rewrite import relaxed
from verifier.model.values import Data, Number
from verifier.solvers.instance.solving import solve_instance
from verifier.solvers.milp.backend import solve_matrix
from verifier.solvers.milp.elastic import binary_columns
from verifier.solvers.milp.ground import Grounder
from verifier.solvers.milp.matrix import Block, Floats, Matrix
from verifier.solvers.milp.vertex import vertex

_LARGE = 1000  # times the row's smallest coefficient; below that, at most a hundredth gets through
_NOTICED = 1e-4  # of the optimum: the gap at which solvers stop by default
_MATERIAL = 1e-2  # of the optimum, where the integer decisions themselves are right
_OVERSIZED = 100  # times what the solution needs; a coefficient below that is in use


def large_coefficients(matrix: Matrix) -> list[Floats]:
    """For each block and row, the largest coefficient of a binary if it is large, or else 0."""
    binary, found = binary_columns(matrix), []
    for block in matrix.blocks:
        owners, sizes = block.owners(), np.abs(block.values)
        largest, least = np.zeros(len(block.keys)), np.full(len(block.keys), np.inf)
        np.maximum.at(largest, owners, np.where(binary[block.columns], sizes, 0))
        np.minimum.at(least, owners, sizes)
        found.append(
            np.where((largest >= _LARGE * least) & (block.lower < block.upper), largest, 0)
        )
    return found


def leak(model: Model, data: Data, budget: Budget) -> Witness | None:
    """Each large row gets the room that the tolerance gives it, and the result is made exact."""
    grounder = Grounder(model, data)
    matrix = grounder.matrix(model)
    large = large_coefficients(matrix)
    blocks = [
        replace(block, lower=block.lower - room, upper=block.upper + room)
        for block, sizes in zip(matrix.blocks, large, strict=True)
        for room in [sizes * float(TOLERANCE)]
    ]
    loose = solve_matrix(replace(matrix, blocks=blocks), "HiGHS", budget.part(efforts.HALF))
    if not loose.final:
        raise Inconclusive("the instance was not solved in time")
    if loose.status != "optimal" or loose.values is None:
        return None
    whole = np.where(matrix.integer, np.round(loose.values), loose.values)
    leaking = [
        (block, at)
        for block, sizes in zip(matrix.blocks, large, strict=True)
        for at in _leaking(matrix, block, sizes, whole)
    ]
    if not leaking:
        return None
    true = solve_instance(model, data, budget.part(efforts.HALF))
    if not true.final or not true.exact or (len(true.solvers) == 1 and "z3" not in true.solvers):
        raise Inconclusive("the solvers did not agree on the result of the instance")
    if true.status == "unbounded" or _gain(model, true, loose.objective or 0) <= _NOTICED:
        return None
    if (point := _nearly_whole(grounder, model, data, whole, leaking, budget)) is None:
        raise Inconclusive("a solution within the tolerance did not replay")
    gain = _gain(model, true, objective_value(model, data, point))
    if gain <= _NOTICED or (
        gain < _MATERIAL and _choice_is_right(model, matrix, point, true, budget)
    ):
        return None
    names = {block.name for block, _ in leaking}
    suspects = [c for c in model.constraints if c.name in names]
    wanted = {(block.name, block.keys[at]) for block, at in leaking}
    for row in broken_rows(Evaluator(model, data, rounded(model, point)), suspects):
        if row in wanted:
            replay(witness := Witness("leak", model, data, point, row, solved=(true,)))
            return witness
    return None


def _leaking(matrix: Matrix, block: Block, sizes: Floats, whole: Floats) -> list[int]:
    """The large rows that the point breaks, unless their constraint makes use of such a size."""
    if not sizes.any():
        return []
    products = block.values * whole[block.columns]
    levels = block.sums(products)
    broken = np.maximum(block.lower - levels, levels - block.upper) > 1e-6
    switches = binary_columns(matrix)[block.columns] & (
        np.abs(block.values) * _OVERSIZED > sizes[block.owners()]
    )
    used = np.abs(block.sums(np.where(switches, 0, products))).max()
    rows: list[int] = np.flatnonzero(broken & (sizes > _OVERSIZED * used)).tolist()
    return rows


def _gain(model: Model, true: Solved, objective: Number) -> float:
    if true.objective is None:
        return math.inf
    return float(model.sign * (true.objective - objective)) / max(1.0, abs(float(true.objective)))


def _choice_is_right(
    model: Model, matrix: Matrix, point: Data, true: Solved, budget: Budget
) -> bool:
    """Whether the rounded integers belong to an optimum."""
    whole = {
        name: {key: v for key, v in table.items() if matrix.integer[matrix.columns[name][key]]}
        for name, table in rounded(model, point).items()
    }
    answer = solve_matrix(matrix.fixing(whole), "HiGHS", budget)
    return answer.objective is not None and abs(_gain(model, true, answer.objective)) <= _NOTICED


def _nearly_whole(
    grounder: Grounder,
    model: Model,
    data: Data,
    whole: Floats,
    leaking: list[tuple[Block, int]],
    budget: Budget,
) -> Data | None:
    """First only the switches of the leaking rows move, and by the whole tolerance. If other rows
    forbid that, every integer may move.
    """
    matrix = grounder.matrix(model)
    binary = binary_columns(matrix)
    pinned: dict[int, Number] = {}
    for block, row in leaking:
        entries = slice(block.starts[row], block.starts[row + 1])
        columns, values = block.columns[entries], block.values[entries]
        sign = 1 if values @ whole[columns] < block.lower[row] else -1
        for at, value in zip(columns.tolist(), values.tolist(), strict=True):
            if binary[at] and (sign * value > 0) == (whole[at] == 0):
                pinned[at] = 1 - TOLERANCE if whole[at] else TOLERANCE
    for pins in (True, False):
        bounds = list(zip(grounder.lower, grounder.upper, strict=True))
        for at in np.flatnonzero(matrix.integer).tolist():
            value, (low, high) = int(whole[at]), bounds[at]
            near = max(low, value - TOLERANCE), min(high, value + TOLERANCE)
            bounds[at] = (pinned.get(at, value),) * 2 if pins else near
        lower, upper = ([float(end) for end in ends] for ends in zip(*bounds, strict=True))
        program = replace(matrix, lower=lower, upper=upper, integer=[False] * len(bounds))
        if (found := solve_matrix(program, "HiGHS", budget).values) is None:
            continue
        exact = vertex(grounder.exact_rows(model), bounds, program.integer, found, budget)
        point = {
            name: {key: exact[at] for key, at in keys.items()}
            for name, keys in matrix.columns.items()
        }
        if is_nearly_whole(model, point) and not infeasibility(relaxed(model), data, point):
            return point
    return None
