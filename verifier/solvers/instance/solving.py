"""Solving one instance so that the result can be relied on.

A solution is made exact and replayed, and so is the ray of an unbounded instance. That nothing is
better, or that nothing is feasible, is the word of the solvers that the result names.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.efforts import Effort
from verifier.kernel.admit import restricted
from verifier.model.findings import Solved
from verifier.model.model import Model
from verifier.model.values import Data
from verifier.solvers.instance.exactness import NO_RAY, Instance
from verifier.solvers.milp.answer import Answer, close
from verifier.solvers.milp.backend import SolverName, asked, evident, solve_matrix
from verifier.solvers.milp.matrix import Matrix
from verifier.solvers.milp.tolerances import is_tame, misread_number

# HiGHS is the quicker on hard instances, so CBC gets a short turn first, and another only if that
# was too short.
_TURNS: tuple[tuple[SolverName, Effort], ...] = (
    ("CBC", efforts.FIRST_SOLVER),
    ("HiGHS", efforts.MOST),
    ("CBC", efforts.MOST),
)
_EFFORT, _BRIEF_EFFORT = 3_000_000, 300_000  # z3's resource units
_TINY = 1000  # nonzeros up to which z3 is worth asking where both solvers got nowhere


def agree(first: Answer | Solved, second: Answer | Solved) -> bool:
    """Whether both say the same. Two results that were cut short say nothing."""
    return (
        first.final and first.status == second.status and close(first.objective, second.objective)
    )


def solve_instance(
    model: Model, data: Data, budget: Budget, so_far: Callable[[Solved], None] | None = None
) -> Solved:
    """The best that can be said in the time. `solvers` are those that stand behind the status.

    With `so_far`, someone is waiting. So it ends when two solvers agree, and an optimum's second
    opinion gets only a short time.
    """
    return solve_grounded(Instance(model, restricted(model, data)), budget, so_far)


def solve_grounded(
    instance: Instance, budget: Budget, so_far: Callable[[Solved], None] | None
) -> Solved:
    model, matrix, best = instance.model, instance.matrix, Solved("unknown")
    if plain := evident(matrix):
        if (best := instance.exact(plain, budget.part(efforts.HALF))).exact:
            return best
    answers: dict[str, Answer] = {}
    for name, effort in () if plain else _TURNS:
        if name in answers and answers[name].final:
            continue
        stalled = bool(answers) and not any(answer.final for answer in answers.values())
        if name == "HiGHS" and stalled and (unbounded := _by_its_ray(instance, budget)).ray:
            return unbounded
        answer = answers[name] = asked(matrix, name, budget.part(effort))
        if not agree(answer, best) or not (best.exact or so_far):
            hurried = bool(so_far) and answer.status != "unbounded"
            solved = instance.exact(answer, _step(budget, hurried))
            best = min(best, solved, key=lambda each: _rank(each, model.sign))
        if best.ray:
            return replace(best, solvers=_backers(best, answers))
        if so_far and best.solution is not None:
            so_far(_standing(best, answers, matrix))
            if best.status == "optimal":
                budget = budget.part(efforts.SECOND_OPINION)
    result = _standing(best, answers, matrix)
    # Solvers overlook a ray whose gain is below their tolerances.
    if not (tame := is_tame(matrix)) and (unbounded := _by_its_ray(instance, budget)).ray:
        return unbounded
    confirmed = len(result.solvers) >= 2 and result.final and result.exact and tame
    if confirmed and so_far:
        return result
    if matrix.nonzeros > _TINY and not any(answer.final for answer in answers.values()):
        return result
    brief = bool(so_far) or (confirmed and _has_whole_objective(matrix))
    resources = _BRIEF_EFFORT if brief else _EFFORT
    if proof := instance.proved(best, _step(budget, bool(so_far)), resources):
        return replace(proof, solvers=(*_backers(proof, answers), "z3"))
    return result


def _by_its_ray(instance: Instance, budget: Budget) -> Solved:
    """On a large instance, a ray and any solution are found long before a solver gives up."""
    if not instance.direction(budget.part(efforts.SIDE)):
        return Solved("unknown")
    point = solve_matrix(replace(instance.matrix, costs={}), "HiGHS", budget.part(efforts.HALF))
    if point.values is None:
        return Solved("unknown")
    answer = replace(point, status="unbounded", objective=None)
    return replace(instance.exact(answer, budget.part(efforts.HALF)), solvers=answer.solvers)


def _step(budget: Budget, hurried: bool) -> Budget:
    return budget.part(efforts.SECOND_OPINION if hurried else efforts.HALF)


def _has_whole_objective(matrix: Matrix) -> bool:
    """If so, no better solution hides within the solvers' tolerances."""
    return all(matrix.integer[at] and cost.is_integer() for at, cost in matrix.costs.items())


def _rank(solved: Solved, sign: int) -> tuple[bool, float, bool]:
    """An exact solution outweighs any word that there is none, or none as good."""
    value = {"unbounded": -math.inf, "infeasible": 1e308, "unknown": math.inf}.get(solved.status)
    cost = round(float(sign * (solved.objective or 0)), 6) if value is None else value
    return not (solved.exact and solved.solution is not None), cost, solved.status != "optimal"


def _backers(solved: Solved, answers: dict[str, Answer]) -> tuple[str, ...]:
    return tuple(
        name
        for name, answer in answers.items()
        if answer.status == solved.status and close(answer.objective, solved.objective)
    )


def _standing(best: Solved, answers: dict[str, Answer], matrix: Matrix) -> Solved:
    """The best result with the solvers behind it, or what is left of it if they are in doubt."""
    backers = () if best.status == "unknown" else _backers(best, answers)
    if any(answer.status == "unbounded" for answer in answers.values()):
        return Solved("unknown", doubt=NO_RAY)
    if (number := misread_number(matrix)) is not None:
        taken = "zero" if abs(number) < 1 else "infinite"
        doubt = f"the solvers take the number {number:g} for {taken}; scale the model"
    elif not best.final:
        return replace(best, solvers=backers)
    elif not backers:
        doubt = "the solvers' optimum holds only within their tolerances"
    elif best.status == "infeasible" and len(backers) < 2:
        doubt = f"{backers[0]} calls it infeasible, but no second solver confirms that"
    else:
        return replace(best, solvers=backers)
    if best.exact and best.solution is not None:
        return replace(best, status="feasible", doubt=doubt)
    return Solved("unknown", doubt=doubt)
