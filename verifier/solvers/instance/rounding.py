"""A user's instance, whose numbers may be rounded: where exact arithmetic would be too strict.

Three shares of 0.33333333 make less than 1, so z3 calls infeasible what every solver accepts. On
such numbers a solution counts if, with its integers whole, it misses no row by more than the
solvers' tolerance. Data that we make up is never rounded, and is left to `solve_instance`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.kernel.admit import restricted
from verifier.model.domains import domain_of, is_whole_valued
from verifier.model.findings import Solved
from verifier.model.model import Model
from verifier.model.rewrite import relaxed
from verifier.model.values import Data
from verifier.solvers.instance.exactness import Instance
from verifier.solvers.instance.solving import agree, solve_grounded
from verifier.solvers.milp.answer import close
from verifier.solvers.milp.backend import SOLVERS, solve_matrix
from verifier.solvers.milp.ground import Grounder
from verifier.solvers.milp.matrix import Block, Floats, Matrix
from verifier.solvers.milp.tolerances import survives_rounding

_FEASIBILITY = 1e-6  # the default tolerance of Gurobi, CPLEX and python-mip
_TYPED_DIGITS = 5  # a number with more that is not whole may be rounded
_NOISE = 1e-13  # the part of a large side that a long sum of floats can lose
_LARGE = 1e6  # from here on, that is more than the solvers forgive


@dataclass(frozen=True)
class AsGiven:
    """`solved` is the result to report. It is `exactly` unless rounding `decides`."""

    solved: Solved
    exactly: Solved

    @property
    def decides(self) -> bool:
        return self.solved is not self.exactly


def solve_as_given(
    model: Model, data: Data, budget: Budget, so_far: Callable[[Solved], None] | None = None
) -> AsGiven:
    instance = Instance(model, restricted(model, data))
    exactly = solve_grounded(instance, budget, so_far)
    matrix = _with_nearly_whole_bounds(instance)
    if matrix is instance.matrix and not (_is_open(exactly, matrix) and _has_long_numbers(matrix)):
        return AsGiven(exactly, exactly)
    found = _within_tolerance(instance, _forgiving(matrix), budget)
    return AsGiven(found if found and _is_better(found, exactly, model.sign) else exactly, exactly)


def may_be_rounded(model: Model, data: Data) -> bool:
    instance = Instance(model, restricted(model, data))
    matrix = _with_nearly_whole_bounds(instance)
    return matrix is not instance.matrix or _has_long_numbers(matrix)


def _is_long(numbers: Floats) -> NDArray[np.bool_]:
    sizes = np.abs(np.where(np.isfinite(numbers) & (numbers != np.round(numbers)), numbers, 1))
    digits = 10 ** (np.log10(sizes) % 1 + _TYPED_DIGITS - 1)
    has_more: NDArray[np.bool_] = np.abs(digits - np.round(digits)) > 1e-8
    return has_more


def _has_long_numbers(matrix: Matrix) -> bool:
    rows = matrix.stacked()
    costs = [matrix.offset, *matrix.costs.values()]
    parts = (rows.values, rows.lower, rows.upper, matrix.lower, matrix.upper, costs)
    return bool(_is_long(np.concatenate(parts)).any())


def _is_open(exactly: Solved, matrix: Matrix) -> bool:
    """What both solvers say already holds within their tolerance."""
    if exactly.status == "unbounded":
        return False
    if set(SOLVERS) <= set(exactly.solvers):
        rows = matrix.stacked()
        sides = np.concatenate((rows.lower, rows.upper))
        return exactly.status == "infeasible" and bool(_noise(sides).any())
    is_evident = exactly.status == "infeasible" and not exactly.solvers
    return is_evident or "z3" in exactly.solvers or bool(exactly.doubt)


def _is_better(found: Solved, exactly: Solved, sign: int) -> bool:
    if exactly.objective is None or found.objective is None:
        return exactly.status == "infeasible" or found.final
    gain = sign * (exactly.objective - found.objective)
    return gain > 0 and not close(found.objective, exactly.objective)


def _with_nearly_whole_bounds(instance: Instance) -> Matrix:
    """The same matrix, unless an integer has a bound such as 2.99999999, which is 3 to a solver."""
    model, matrix = instance.model, instance.matrix
    domains = ((decision, domain_of(decision, model)) for decision in model.decisions)
    if all(
        is_whole_valued(bound, model, decision.binders)
        for decision, domain in domains
        for _, bound in (domain.bounds if domain.integer else ())
    ):
        return matrix
    written = Grounder(relaxed(model.without(*model.constraints)), instance.data).columns
    lower, upper = list(matrix.lower), list(matrix.upper)
    for at, (low, high) in enumerate(zip(written.lower, written.upper, strict=True)):
        if matrix.integer[at] and _is_nearly_whole(low):
            lower[at] = float(round(low))
        if matrix.integer[at] and _is_nearly_whole(high):
            upper[at] = float(round(high))
    is_same = (lower, upper) == (matrix.lower, matrix.upper)
    return matrix if is_same else replace(matrix, lower=lower, upper=upper)


def _is_nearly_whole(bound: float) -> bool:
    return math.isfinite(bound) and abs(bound - round(bound)) <= _FEASIBILITY


def _noise(sides: Floats) -> Floats:
    return np.where(_is_long(sides) & (np.abs(sides) >= _LARGE), _NOISE * np.abs(sides), 0)


def _forgiving(matrix: Matrix) -> Matrix:
    """With room for rounding where the solvers' own tolerance leaves none.

    That is in large sides, and in what is settled before a solver is called: bounds that cross,
    and rows without a column. Other rows get no more room, since it would add up over many rows.
    """

    def widened(block: Block) -> Block:
        lower, upper = block.lower - _noise(block.lower), block.upper + _noise(block.upper)
        room = np.where(np.diff(block.starts) == 0, _FEASIBILITY, 0)
        lower = np.where((upper < lower) & (lower <= upper + _FEASIBILITY), upper, lower)
        return replace(block, lower=lower - room, upper=upper + room)

    lower = [
        high if high < low <= high + _FEASIBILITY + _NOISE * abs(high) else low
        for low, high in zip(matrix.lower, matrix.upper, strict=True)
    ]
    return replace(matrix, lower=lower, blocks=list(map(widened, matrix.blocks)))


def _holds(matrix: Matrix, point: list[float]) -> bool:
    """Within the tolerance once the integers are whole, as a leak past a big-M does not."""
    room = _FEASIBILITY
    blocks = [replace(b, lower=b.lower - room, upper=b.upper + room) for b in matrix.blocks]
    lower, upper = [low - room for low in matrix.lower], [high + room for high in matrix.upper]
    return survives_rounding(replace(matrix, blocks=blocks, lower=lower, upper=upper), point)


def _within_tolerance(instance: Instance, matrix: Matrix, budget: Budget) -> Solved | None:
    answers = [
        answer
        for name, effort in zip(SOLVERS, (efforts.HALF, efforts.SECOND_OPINION), strict=True)
        if (answer := solve_matrix(matrix, name, budget.part(effort))).values is not None
        and _holds(matrix, answer.values)
    ]
    if not answers:
        return None
    best = min(answers, key=lambda a: (a.status != "optimal", matrix.sign * (a.objective or 0)))
    backers = sorted({name for a in answers if a is best or agree(a, best) for name in a.solvers})
    return replace(instance.inexact(best), solvers=tuple(backers))
