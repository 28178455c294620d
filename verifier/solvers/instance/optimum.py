"""The result of a model on one instance, at three levels of trust.

| | rests on | is enough to |
| --- | --- | --- |
| `Screener` | one solver | drop a candidate for a repair |
| `Estimator` | two solvers, or exact reasoning | pass over an instance |
| `certified` | the same, and a solution that is replayed exactly | accuse a model |
"""

from collections.abc import Iterable
from dataclasses import replace

from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.kernel.admit import restricted
from verifier.model.findings import Inconclusive, Solved
from verifier.model.model import Model
from verifier.model.values import Data
from verifier.model.walk import fingerprint
from verifier.solvers.instance.solving import agree, solve_instance
from verifier.solvers.milp.answer import Answer, close
from verifier.solvers.milp.backend import SOLVERS, asked, evident, solve_matrix
from verifier.solvers.milp.enumeration import enumerated
from verifier.solvers.milp.ground import Grounder
from verifier.solvers.milp.matrix import Matrix
from verifier.solvers.milp.tolerances import is_tame, survives_rounding

__all__ = [
    "Estimator",
    "Screener",
    "agree",
    "certified",
    "close",
    "confirmed_infeasible",
    "estimates",
    "solve_instance",
]


class _Answers:
    """Answers for many models on one instance. Raises `OutOfTime` if called with no time left."""

    def __init__(self, data: Data) -> None:
        self.data = data
        self._grounders: dict[tuple[str, ...], Grounder] = {}
        self._answers: dict[bytes, Answer] = {}  # on small data, variants often have the same rows

    def __call__(self, model: Model, budget: Budget) -> Answer:
        frame = tuple(map(fingerprint, model.quantities.values()))
        if frame not in self._grounders:
            self._grounders[frame] = Grounder(model, restricted(model, self.data))
        matrix = self._grounders[frame].matrix(model)
        if (digest := matrix.digest()) not in self._answers:
            budget.check()
            answer = evident(matrix) or enumerated(matrix) or self._solve(model, matrix, budget)
            if not answer.final:
                return Answer("unknown")
            self._answers[digest] = answer
        return self._answers[digest]

    def _solve(self, model: Model, matrix: Matrix, budget: Budget) -> Answer:
        raise NotImplementedError


class Screener(_Answers):
    """One solver's word. It clears nothing, so whatever passes it must still be verified."""

    def _solve(self, model: Model, matrix: Matrix, budget: Budget) -> Answer:
        return asked(matrix, "HiGHS", budget)


class Estimator(_Answers):
    """What two solvers agree on or exact reasoning shows. All else has the status `unknown`."""

    def _solve(self, model: Model, matrix: Matrix, budget: Budget) -> Answer:
        if is_tame(matrix):
            first = asked(matrix, "HiGHS", budget.part(efforts.MOST))
            if not first.final:
                return first
            second = asked(matrix, "CBC", budget.part(efforts.MOST))
            if not second.final:
                return second
            for answer in (first, second) if agree(first, second) else ():
                if answer.values is None or survives_rounding(matrix, answer.values):
                    return replace(answer, solvers=SOLVERS)
        solved = solve_instance(model, self.data, budget)
        if not solved.exact or not (_is_confirmed(solved) or "z3" in solved.solvers):
            return Answer("unknown")
        objective = None if solved.objective is None else float(solved.objective)
        return Answer(solved.status, objective, _values(matrix, solved), solved.solvers)


def _values(matrix: Matrix, solved: Solved) -> list[float] | None:
    if (solution := solved.solution) is None:
        return None
    return [float(solution[name][key]) for name, keys in matrix.columns.items() for key in keys]


def estimates(models: Iterable[Model], data: Data, budget: Budget) -> list[Answer]:
    estimate = Estimator(data)
    return [estimate(model, budget) for model in models]


def certified(model: Model, data: Data, budget: Budget) -> Solved:
    """The exact result. Raises `Inconclusive` unless it needs no solver or two agree on it."""
    solved = solve_instance(model, data, budget)
    if not solved.exact or not _is_confirmed(solved):
        budget.check()
        raise Inconclusive(f"two solvers did not agree on an instance of {model.name}")
    return solved


def _is_confirmed(solved: Solved) -> bool:
    """A result that names no solver needs none, and neither does one that has a ray."""
    return solved.final and (len(solved.solvers) != 1 or solved.ray is not None)


def confirmed_infeasible(matrix: Matrix, budget: Budget) -> bool:
    """A second opinion on z3's word."""
    return any(
        solve_matrix(replace(matrix, costs={}), name, budget).status == "infeasible"
        for name in SOLVERS
    )
