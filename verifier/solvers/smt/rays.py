"""Asking z3 for data, a solution and a direction in which the objective improves without end."""

import math
from fractions import Fraction

from verifier.effort.budget import Budget
from verifier.kernel.evaluate import Evaluator
from verifier.model.domains import domain_of
from verifier.model.findings import Witness
from verifier.model.general import general_statements
from verifier.model.model import Model
from verifier.model.nodes import Add, Between, Compare, Expr, Neg
from verifier.model.values import Data, tidy
from verifier.solvers.smt.kinks import Course
from verifier.solvers.smt.polish import numbers_of, polished, wishing
from verifier.solvers.smt.solver import Solver
from verifier.solvers.smt.space import Side, Space, read
from verifier.solvers.smt.symbolic import Env, Symbolic
from verifier.solvers.smt.terms import Guard, Poly, Truth, all_of, difference, implies
from verifier.solvers.smt.values import amount


def ray(space: Space, model: Model, budget: Budget, lively: bool = False) -> Witness | None:
    """A feasible solution and a direction in which no row or bound ever stops it."""
    side, script = Side(space, model), space.script
    free = [d.name for d in model.decisions if not domain_of(d, model).binary]
    zero: Data = {d.name: dict.fromkeys(side.tables[d.name], 0) for d in model.decisions}
    steps = zero | {
        name: {
            key: script.number(script.variable("b", name, key, "Real"), False) for key in zero[name]
        }
        for name in free
    }
    views = [Symbolic(model, script, space.tables | tables) for tables in (steps, zero)]

    def change(expr: Expr, env: Env, path: Guard) -> Poly:
        moved = difference(*(amount(view.value(expr, env, path)) for view in views))
        return Poly(
            {m: factor for m, factor in moved.items() if factor == factor}
        )  # ∞ − ∞ does not move

    general, course = general_statements(model), Course(side, steps)
    measure = course.change if model.objective in general else change
    if not model.objective or not (gain := measure(model.objective.formula, {}, ())):
        return None
    needs: list[Truth] = [script.compare("<" if model.sign > 0 else ">", gain, 0)]
    for decision in model.decisions:
        for key, (env, guard) in side.keys(decision).items():
            for op, bound in domain_of(decision, model).bounds:
                if not isinstance(side.value(bound, env, guard), float):
                    needs.append(script.compare(op, steps[decision.name][key], 0))
    if not (solver := Solver(script, budget, needs)).check():
        return None
    solver.add(course.steady(general))
    for constraint in model.without(*general).constraints:
        row = constraint.formula
        assert isinstance(row, Compare | Between)
        pairs = (
            [(row.left, row.middle), (row.middle, row.right)]
            if isinstance(row, Between)
            else [(row.left, row.right)]
        )
        for _, env, guard in side.each(constraint.binders, {}, ()):
            solver.add(
                implies(guard, script.compare(row.op, change(Add((a, Neg(b))), env, guard), 0))
                for a, b in pairs
            )
    solver.add(
        [
            *side.feasible(),
            not lively or all_of(script.compare(">", v, 0) for v in numbers_of(space)),
        ]
    )
    if (lively and 0 in space.shape.sizes.values()) or not solver.check():
        return None
    found = polished(space, wishing(solver), solver.assignment())
    data = space.data(found)
    keys = Evaluator(model, data).keys
    moves = {
        (name, key): read(steps[name][key], found)
        for name in free
        for key in keys(model.quantities[name])
    }
    scale = math.lcm(*(Fraction(move).denominator for move in moves.values()))
    direction = {
        name: {k: tidy(v * scale) for (n, k), v in moves.items() if n == name and v}
        for name in free
    }
    return Witness(
        "ray",
        model,
        data,
        side.solution(found, data),
        ray={n: t for n, t in direction.items() if t},
    )
