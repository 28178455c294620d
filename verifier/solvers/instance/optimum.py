"""The result of a model on one instance, at three levels of trust.

| | rests on | is enough to |
| --- | --- | --- |
| `Screener` | one solver | drop a candidate for a repair |
| `Estimator` | two solvers, or exact reasoning | pass over an instance |
| `certified` | the same, and a solution that is replayed exactly | accuse a model |
"""

from collections.abc import Iterable
from dataclasses import replace

from verifier.effort.clock import Clock
from verifier.kernel.admit import restricted
from verifier.model.findings import Inconclusive, Solved
from verifier.model.model import Model
from verifier.model.values import Data
from verifier.model.walk import fingerprint
from verifier.solvers.instance.solving import agree, solve_instance
from verifier.solvers.milp.backend import SOLVERS, Answer, asked, close, evident, solve_matrix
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

    def __call__(self, model: Model, clock: Clock) -> Answer:
        frame = tuple(map(fingerprint, model.quantities.values()))
        if frame not in self._grounders:
            self._grounders[frame] = Grounder(model, restricted(model, self.data))
        matrix = self._grounders[frame].matrix(model)
        if (digest := matrix.digest()) not in self._answers:
            clock.left()
            answer = evident(matrix) or enumerated(matrix) or self._solve(model, matrix, clock)
            if not answer.final:
                return Answer("unknown")
            self._answers[digest] = answer
        return self._answers[digest]

    def _solve(self, model: Model, matrix: Matrix, clock: Clock) -> Answer:
        raise NotImplementedError


class Screener(_Answers):
    """One solver's word. It clears nothing, so whatever passes it must still be verified."""

    def _solve(self, model: Model, matrix: Matrix, clock: Clock) -> Answer:
        return asked(matrix, "HiGHS", clock.share(1).seconds)


class Estimator(_Answers):
    """What two solvers agree on or exact reasoning shows. All else has the status `unknown`."""

    def _solve(self, model: Model, matrix: Matrix, clock: Clock) -> Answer:
        if is_tame(matrix):
            first = asked(matrix, "HiGHS", clock.share(0.7).seconds)
            if not first.final:
                return first
            second = asked(matrix, "CBC", clock.share(0.9).seconds)
            if not second.final:
                return second
            for answer in (first, second) if agree(first, second) else ():
                if answer.values is None or survives_rounding(matrix, answer.values):
                    return replace(answer, solvers=SOLVERS)
        solved = solve_instance(model, self.data, clock.share(1))
        if not solved.exact or not (_is_confirmed(solved) or "z3" in solved.solvers):
            return Answer("unknown")
        objective = None if solved.objective is None else float(solved.objective)
        return Answer(solved.status, objective, _values(matrix, solved), solved.solvers)


def _values(matrix: Matrix, solved: Solved) -> list[float] | None:
    if (solution := solved.solution) is None:
        return None
    return [float(solution[name][key]) for name, keys in matrix.columns.items() for key in keys]


def estimates(models: Iterable[Model], data: Data, clock: Clock) -> list[Answer]:
    estimate = Estimator(data)
    return [estimate(model, clock) for model in models]


def certified(model: Model, data: Data, clock: Clock) -> Solved:
    """The exact result. Raises `Inconclusive` unless it needs no solver or two agree on it."""
    solved = solve_instance(model, data, clock)
    if not solved.exact or not _is_confirmed(solved):
        clock.left()
        raise Inconclusive(f"two solvers did not agree on an instance of {model.name}")
    return solved


def _is_confirmed(solved: Solved) -> bool:
    """A result that names no solver needs none, and neither does one that has a ray."""
    return solved.final and (len(solved.solvers) != 1 or solved.ray is not None)


def confirmed_infeasible(matrix: Matrix, clock: Clock) -> bool:
    """A second opinion on z3's word."""
    return any(
        solve_matrix(replace(matrix, costs={}), name, clock.left()).status == "infeasible"
        for name in SOLVERS
    )
