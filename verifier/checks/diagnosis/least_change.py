"""The least change of bounds and right-hand sides that makes an instance feasible."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.kernel.evaluate import Env, Evaluator
from verifier.model.domains import domain_of
from verifier.model.findings import Inconclusive
from verifier.model.general import general_statements
from verifier.model.model import Model
from verifier.model.nodes import Between, Compare, Expr
from verifier.model.values import INFINITY, Data, Number, label, show
from verifier.model.wording import listed
from verifier.solvers.milp.backend import solve_matrix
from verifier.solvers.milp.elastic import elastic, with_excesses
from verifier.solvers.milp.ground import ExactRow, Grounder
from verifier.solvers.milp.vertex import fraction_near, vertex

_SHOWN = 6


@dataclass(frozen=True)
class Shift:
    """A side of a row, or a bound, moves `by` so much. `old` is its value, if it is a number."""

    statement: str
    what: str
    by: Number
    old: Number | None

    @property
    def size(self) -> Number:
        return self.by if self.by > 0 else -self.by

    @property
    def text(self) -> str:
        verb = "raise" if self.by > 0 else "lower"
        if self.old is None:
            return f"{verb} {self.what} by {_shown(self.size)}"
        return f"{verb} {self.what} from {_shown(self.old)} to {_shown(self.old + self.by)}"


@dataclass(frozen=True)
class Mend:
    """With the `shifts`, the `solution` is exactly feasible. `least` is the word of HiGHS."""

    shifts: tuple[Shift, ...]
    solution: Data
    least: bool
    bounds: bool  # whether they were allowed to change

    @property
    def moves_a_bound(self) -> bool:
        return any(shift.statement in self.solution for shift in self.shifts)

    @property
    def total(self) -> Number:
        return sum(shift.size for shift in self.shifts)

    @property
    def text(self) -> str:
        parts = [shift.text for shift in self.shifts[:_SHOWN]]
        if rest := self.shifts[_SHOWN:]:
            names = list(dict.fromkeys(shift.statement for shift in rest))
            where = f" in {listed(names)}" if len(names) <= _SHOWN else ""
            parts.append(f"{len(rest):,} more{where}, by {_shown(self.total)} in all")
        grounds = "HiGHS finds no smaller sum of changes" if self.least else "less may do"
        title = "the least change" if self.least else "a change"
        if not self.bounds:
            title += " of rows alone"
        return (
            f"{title} that mends it: {listed(parts)} (a solution then replays exactly; {grounds})"
        )


def _shown(number: Number) -> str:
    if len(text := show(number)) > 10:
        return f"about {float(number):.7g}"
    return f"{text} (about {float(number):.4g})" if "/" in text else text


def least_change(model: Model, data: Data, budget: Budget, bounds: bool = True) -> Mend:
    """The changes are read off an exact point, as the amounts by which it breaks each row."""
    if general_statements(model):
        raise Inconclusive("that search takes only linear rows")
    grounder = Grounder(model, data)
    matrix = grounder.matrix(model)
    crossed = [at for at, low in enumerate(matrix.lower) if low > matrix.upper[at]]
    gaps = sum(matrix.lower[at] - matrix.upper[at] for at in crossed)
    for at in crossed:  # between the two bounds, the sum of their changes is the same
        matrix.lower[at], matrix.upper[at] = matrix.upper[at], matrix.lower[at]
    if not math.isfinite(gaps):
        raise Inconclusive("a bound is infinite")
    answer = solve_matrix(elastic(matrix, bounds), "HiGHS", budget.part(efforts.HALF))
    if answer.values is None or answer.objective is None:
        raise Inconclusive("HiGHS found none" + ("" if answer.final else " in time"))
    point = with_excesses(matrix, answer.values, bounds)
    values = [
        round(value) if whole else fraction_near(value, 1000)
        for value, whole in zip(point, matrix.integer, strict=True)
    ]
    if any(abs(a - b) > 1e-11 * max(1, abs(b)) for a, b in zip(values, point, strict=True)):
        values = _vertex(grounder, model, point, budget)
    solution = {
        name: {key: values[at] for key, at in columns.items()}
        for name, columns in matrix.columns.items()
    }
    if not (shifts := tuple(_shifts(Evaluator(model, data, solution), budget))):
        raise Inconclusive("a solution needs none")
    total = float(sum(shift.size for shift in shifts))
    least = answer.final and math.isclose(total, answer.objective + gaps, rel_tol=1e-4)
    return Mend(shifts, solution, least, bounds)


def _vertex(grounder: Grounder, model: Model, point: list[float], budget: Budget) -> list[Number]:
    """The rows and bounds that the point breaks say nothing of where it is."""

    def is_met(level: float, lower: Number, upper: Number) -> bool:
        return lower - 1e-7 <= level <= upper + 1e-7

    def level(row: ExactRow) -> float:
        return sum(float(factor) * point[at] for at, factor in row.terms.items())

    rows = (row for row in grounder.exact_rows(model) if is_met(level(row), row.lower, row.upper))
    bounds = [
        (lower, upper) if is_met(value, lower, upper) else (-INFINITY, INFINITY)
        for value, lower, upper in zip(point, grounder.lower, grounder.upper, strict=True)
    ]
    return vertex(rows, bounds, grounder.columns.integer, point, budget)


def _shifts(evaluator: Evaluator, budget: Budget) -> Iterator[Shift]:
    model = evaluator.model

    def shift(name: str, what: str, op: str, level: Number, side: Expr, env: Env) -> list[Shift]:
        """What makes `level op side` true."""
        by = level - (limit := evaluator.number(side, env))
        if {"<=": by <= 0, ">=": by >= 0, "=": by == 0}[op]:
            return []
        return [Shift(name, what, by, None if model.reach(side) & model.varying else limit)]

    for decision in model.decisions:
        bounds = domain_of(decision, model).bounds
        for key, env in evaluator.keys(decision).items():
            value = evaluator.lookup(decision, key, decision)
            for op, bound in bounds:
                side = {"<=": "upper bound", ">=": "lower bound", "=": "fixed value"}[op]
                what = f"the {side} of {label(decision.name, key)}"
                yield from shift(decision.name, what, op, value, bound, env)
    for row in model.constraints:
        for key, env in evaluator.each(row.binders, {}):
            budget.check()
            if evaluator.value(row.formula, env):
                continue
            name = label(row.name, key)
            match row.formula:
                case Compare(op, left, right):
                    level = evaluator.number(left, env)
                    yield from shift(row.name, f"the right side of {name}", op, level, right, env)
                case Between(op, left, middle, right):
                    level, back = evaluator.number(middle, env), {"<=": ">=", ">=": "<="}[op]
                    yield from shift(row.name, f"the left side of {name}", back, level, left, env)
                    yield from shift(row.name, f"the right side of {name}", op, level, right, env)
