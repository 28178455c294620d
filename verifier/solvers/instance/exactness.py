"""From a solver's answer in floating point to a result that has passed the exact replay."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from verifier.effort.budget import Budget
from verifier.kernel.replay import infeasibility, objective_value, ray_problem
from verifier.model.findings import Inconclusive, Solved
from verifier.model.floats import simplest
from verifier.model.model import Model
from verifier.model.values import Data, Number
from verifier.solvers.milp.answer import Answer, close
from verifier.solvers.milp.cone import improving_direction
from verifier.solvers.milp.ground import Grounder
from verifier.solvers.milp.vertex import TooManyDigits, fraction_near, require_printable, vertex
from verifier.solvers.smt.rays import ray
from verifier.solvers.smt.solver import Solver, fixing
from verifier.solvers.smt.space import Assignment, Shape, Side, Space
from verifier.solvers.smt.terms import Poly

_SMALL = 20_000  # nonzeros and columns up to which z3 is asked
_IMPROVEMENTS = 50
_NEGLIGIBLE = 1e-14  # what a solver leaves of a 0
NO_RAY = "a solver calls it unbounded, but no exact ray confirms that"


class Instance:
    """A model on admitted data. No method raises `Inconclusive`."""

    def __init__(self, model: Model, data: Data) -> None:
        self.model, self.data, self._grounder = model, data, Grounder(model, data)
        self.matrix = self._grounder.matrix(model)
        self._suits_z3 = max(self.matrix.nonzeros, len(self.matrix.lower)) <= _SMALL
        self._direction: Data = {}

    def exact(self, answer: Answer, budget: Budget) -> Solved:
        """The answer with an exact solution, or else with a rounded one that is not `exact`.

        An unbounded answer needs an exact solution and an exact ray, or it becomes `unknown`.
        """
        if answer.values is None:
            return Solved(answer.status, exact=answer.status == "infeasible")
        solution = self._solution(answer, answer.values, budget)
        if answer.status == "unbounded":
            steps = {} if solution is None else self.direction(budget)
            if not steps or ray_problem(self.model, self.data, solution or {}, steps):
                return Solved("unknown", doubt=NO_RAY)
            return Solved("unbounded", None, solution, exact=True, ray=steps)
        shown = self._named(self._rounded(answer.values, 10**7)) if solution is None else solution
        return Solved(answer.status, self._objective(shown), shown, exact=solution is not None)

    def inexact(self, answer: Answer) -> Solved:
        """The solver's own point, with its integers whole. Without a ray, it is not `unbounded`."""
        assert answer.values is not None
        pairs = zip(answer.values, self.matrix.integer, strict=True)
        values = [round(x) if whole or abs(x) < _NEGLIGIBLE else simplest(x) for x, whole in pairs]
        solution = self._named(values)
        if answer.status == "unbounded":
            return Solved("feasible", self._objective(solution), solution, doubt=NO_RAY)
        return Solved(answer.status, self._objective(solution), solution)

    def _solution(self, answer: Answer, point: list[float], budget: Budget) -> Data | None:
        for values in self._guesses(answer, point, budget):
            solution = self._named(values)
            objective = None if answer.objective is None else self._objective(solution)
            with suppress(TooManyDigits):
                require_printable(objective or 0)
                if close(objective, answer.objective) and self._is_feasible(solution):
                    return solution
        if not self._suits_z3 or answer.status == "unbounded" or not answer.solvers:
            return None
        with suppress(Inconclusive):
            budget.check()
            side, near = self._side(), self._named(self._rounded(point, 1))
            start = {v: near[name][key] for name in near for key, v in side.variables[name].items()}
            return self._settled(side, start, budget)
        return None

    def _guesses(
        self, answer: Answer, point: list[float], budget: Budget
    ) -> Iterator[list[Number]]:
        """Exact values that the point may stand for, the likeliest first."""
        if not answer.solvers:
            yield self._at_bounds(point)
            return
        simple = self._rounded(point, 10**3)
        faithful = all(
            whole or abs(float(guess) - value) <= 1e-13 * max(1.0, abs(value))
            for guess, value, whole in zip(simple, point, self.matrix.integer, strict=True)
        )
        if faithful:
            yield simple
        grounder = self._grounder
        bounds = zip(grounder.lower, grounder.upper, strict=True)
        try:
            yield vertex(
                grounder.exact_rows(self.model), bounds, self.matrix.integer, point, budget
            )
        except TooManyDigits:
            self._suits_z3 = False
        except Inconclusive:
            pass
        if not faithful:
            yield simple
        if (finer := self._rounded(point, 10**7)) != simple:
            yield finer

    def _at_bounds(self, point: list[float]) -> list[Number]:
        """An evident answer has each column at 0 or at a bound. Two bounds may round alike."""
        matrix, values = self.matrix, list[Number]()
        for at, (value, cost) in enumerate(zip(point, matrix.minimised_costs(), strict=True)):
            if value == matrix.upper[at] and (cost < 0 or value != matrix.lower[at]):
                values.append(self._grounder.upper[at])
            else:
                values.append(self._grounder.lower[at] if value == matrix.lower[at] else 0)
        return values

    def _rounded(self, point: list[float], denominator: int) -> list[Number]:
        return [
            round(value) if whole else fraction_near(value, denominator)
            for value, whole in zip(point, self.matrix.integer, strict=True)
        ]

    def direction(self, budget: Budget) -> Data:
        """Steps that should make a ray of any solution, or none. They are yet to be replayed."""
        if not self._direction and self.matrix.may_be_unbounded():
            with suppress(Inconclusive):
                if steps := improving_direction(self._grounder, self.model, budget):
                    for name, table in self._named(steps).items():
                        if moves := {key: step for key, step in table.items() if step}:
                            self._direction[name] = moves
        return self._direction

    def proved(self, start: Solved, budget: Budget, effort: int) -> Solved | None:
        """z3's result, from a solver's solution on: it is improved until nothing is better."""
        if not self._suits_z3:
            return None
        best = start.solution if start.exact else None
        may_be_unbounded = self.matrix.may_be_unbounded()
        with suppress(Inconclusive):
            budget.check()
            side = self._side()
            solver = Solver(side.script, budget, side.feasible())
            for _ in range(_IMPROVEMENTS):
                value = None if best is None else self._objective(best)
                if value is not None:
                    solver.add([side.script.compare("<", side.cost(), self.model.sign * value)])
                if not solver.check((), effort):
                    return Solved("infeasible" if best is None else "optimal", value, best, True)
                if may_be_unbounded and (unbounded := self._ray_by_z3(budget)):
                    return unbounded
                may_be_unbounded = False
                if (best := self._settled(side, solver.assignment(), budget)) is None:
                    break
        return None

    def _ray_by_z3(self, budget: Budget) -> Solved | None:
        found = ray(Space([self.model], Shape(), self.data), self.model, budget)
        if not found or not found.ray or found.solution is None:
            return None
        if not self._is_feasible(found.solution):
            return None
        if ray_problem(self.model, self.data, found.solution, found.ray):
            return None
        return Solved("unbounded", None, found.solution, exact=True, ray=found.ray)

    def _settled(self, side: Side, start: Assignment, budget: Budget) -> Data | None:
        """The best exact solution with the discrete values of `start`."""
        script = side.script
        discrete = [name for name, sort in script.sorts.items() if sort != "Real"]
        truths = [*side.feasible(), fixing(script, discrete, start)]
        found = Solver(script, budget).minimum(truths, Poly.of(side.cost()))
        solution = None if found is None else side.solution(found, self.data)
        return solution if solution is not None and self._is_feasible(solution) else None

    def _side(self) -> Side:
        return Side(Space([self.model], Shape(), self.data), self.model)

    def _named(self, values: Sequence[Number]) -> Data:
        return {
            name: {key: values[at] for key, at in keys.items()}
            for name, keys in self.matrix.columns.items()
        }

    def _objective(self, solution: Data) -> Number:
        return objective_value(self.model, self.data, solution)

    def _is_feasible(self, solution: Data) -> bool:
        return infeasibility(self.model, self.data, solution) is None
