"""The pool of known witnesses, which a candidate must get past before it is verified."""

from dataclasses import dataclass

from verifier.effort.budget import Budget
from verifier.kernel.admit import restricted
from verifier.kernel.evaluate import Evaluator
from verifier.kernel.replay import broken_rows, infeasibility, objective_value
from verifier.model.findings import InputError, RowName, Solved
from verifier.model.model import Model
from verifier.model.nodes import Declaration
from verifier.model.values import Data
from verifier.solvers.instance.optimum import Screener, agree
from verifier.solvers.milp.answer import Answer
from verifier.solvers.smt.solver import Solver
from verifier.solvers.smt.space import Shape, Side, Space


class Point:
    """A solution on an instance. Each constraint is evaluated on it once, with no solver."""

    def __init__(self, data: Data, solution: Data) -> None:
        self.data, self.solution = data, solution
        self._frame: list[Declaration] | None = None
        self._verdicts: dict[int, tuple[Declaration, bool]] = {}

    def fits(self, model: Model, only: Declaration | None = None) -> bool | None:
        """Whether it is feasible, or meets `only` that constraint.

        None if the model has no value here.
        """
        frame = list(model.quantities.values())
        try:
            if frame != self._frame:
                self._frame, self._verdicts, self._evaluator = (
                    None,
                    {},
                    Evaluator(model, self.data, self.solution),
                )
                self._bounded = (
                    infeasibility(model.without(*model.constraints), self.data, self.solution)
                    is None
                )
                self._frame = frame
            rows = [only] if only and only.kind == "constraint" else model.constraints
            return self._bounded and all(map(self._meets, rows))
        except InputError:
            return None

    def _meets(self, constraint: Declaration) -> bool:
        if id(constraint) not in self._verdicts:
            self._verdicts[id(constraint)] = (
                constraint,
                not any(broken_rows(self._evaluator, [constraint])),
            )
        return self._verdicts[id(constraint)][1]


@dataclass(eq=False)
class Trial:
    """One instance.

    `bad` must not be feasible (unless its objective becomes no better than `expected`). `good`
    shows that a candidate is not too tight here. Failing that, a solver decides: the result must be
    `expected`, or else some solution must agree with `good` on the decisions `kept`. The user's own
    instance `needs_solution`, whichever that is, and one that was unbounded `needs_optimum`. Some
    solution must satisfy the row `wanted` of a `possible` statement.
    """

    data: Data
    bad: Point | None = None
    good: Point | None = None
    expected: Answer | Solved | None = None
    kept: tuple[str, ...] = ()
    needs_solution: bool = False
    wanted: RowName | None = None
    needs_optimum: bool = False

    def __post_init__(self) -> None:
        self.estimate = Screener(self.data)

    def admits_bad(self, model: Model) -> bool:
        if not self.bad or self.bad.fits(model) is False:
            return False
        if self.expected is None or self.expected.objective is None or not self.bad.fits(model):
            return True
        try:
            value = objective_value(model, self.bad.data, self.bad.solution)
        except InputError:
            return True
        return model.sign * (value - self.expected.objective) < -1e-6

    def misses_good(self, model: Model) -> bool:
        return self.good is not None and not self.good.fits(model)

    def passes(self, model: Model, budget: Budget) -> bool:
        """A candidate that has no value on the instance fails, and that is no fault of the data."""
        try:
            return not self.admits_bad(model) and self._has_what_is_wanted(model, budget)
        except InputError:
            return False

    def _has_what_is_wanted(self, model: Model, budget: Budget) -> bool:
        if self.needs_solution:
            return self.estimate(model, budget).status != "infeasible"
        if self.needs_optimum:
            return self.estimate(model, budget).status not in ("infeasible", "unbounded")
        if self.expected:
            return agree(self.estimate(model, budget), self.expected)
        if self.wanted:
            return self._allows(self.wanted, model, budget)
        if not self.good or not self.misses_good(model):
            return True
        given = {name: self.good.solution[name] for name in self.kept}
        side = Side(Space([model], Shape(), restricted(model, self.data)), model, given=given)
        cost = model.sign * objective_value(model, self.data, self.good.solution)
        return Solver(
            side.script, budget, [*side.feasible(), side.script.compare("<=", side.cost(), cost)]
        ).check()

    def _allows(self, row: RowName, model: Model, budget: Budget) -> bool:
        side = Side(Space([model], Shape(), restricted(model, self.data)), model)
        wanted = side.rows(model.statement(row[0])).get(row[1], True)
        return Solver(side.script, budget, [*side.feasible(), wanted]).check()

    def too_tight(self, model: Model, budget: Budget) -> bool:
        """Whether the model does worse than expected here."""
        if self.needs_solution or self.wanted:
            return not self.passes(model, budget)
        if self.expected is None or self.expected.status == "infeasible":
            return (
                self.expected is None and self.good is not None and not self.passes(model, budget)
            )
        try:
            answer = self.estimate(model, budget)
        except InputError:
            return False
        if answer.objective is None or self.expected.objective is None:
            return answer.status != "unbounded"
        return model.sign * (answer.objective - float(self.expected.objective)) > 1e-6


def screen(trials: list[Trial], model: Model, budget: Budget) -> bool:
    """Whether the model passes them all. What stopped one candidate is tried first on the next."""
    for position, trial in enumerate(trials):
        budget.check()
        if not trial.passes(model, budget):
            trials.insert(0, trials.pop(position))
            return False
    return True
