"""Random models with continuous decisions, and solutions of them that have slack to spare."""

import random
from functools import cache

from tests.support.helpers import mathprog
from verifier.effort.budget import Budget
from verifier.kernel.replay import infeasibility
from verifier.model.values import Members
from verifier.solvers.smt.solver import Solver
from verifier.solvers.smt.space import Shape, Side, Space

HEAD = "param a{1..3}; param b{1..3} >= 0; set T within 1..3; var x{1..3} binary; var v >= 0;"
DECLARATIONS = ["{1..3} >= 0", "{i in 1..3} >= a[i]", "{1..3} >= 1, <= 9", "{1..3} >= -2"]
ODD_DECLARATIONS = ["{1..3} <= 9", "{1..3} integer >= 0"]
ROWS = [
    "{i in 2..3}: u[i] >= u[i - 1] + a[i] - 5 * x[i]",
    "{i in T}: u[i] + v >= b[i]",
    "{i in 1..3, j in T: i != j}: a[j] * u[i] <= 6 + u[j]",
    "{i in 1..3}: u[4 - i] >= 2 * x[i]",
    "{i in T}: 1 <= 2 * u[i] - u[1] <= 8",
    ": u[1] + v = u[2] + b[1]",
    "{i in T}: b[i] * u[i] >= v",
]
ODD_ROWS = [
    ": sum{i in T} u[i] >= b[2]",
    ": abs(u[1] - 3) <= 1",
    ": max(u[2], v) >= 2",
    ": (if u[3] >= 2 then 1 else 0) >= x[1]",
    ": floor(u[1]) >= 1",
]
OBJECTIVES = ["minimize z: sum{i in T} b[i] * u[i] + v", "minimize z: x[1]", "maximize z: -u[2]"]
ODD_OBJECTIVES = [
    "minimize z: sum{i in 1..3} a[i] * u[i]",
    "maximize z: u[1] - v",
    "minimize z: abs(u[2] - 3)",
]


def _some(draw, usual, odd):
    """The odd ones break a side condition."""
    return draw.choice(odd if draw.random() < 0.15 else usual)


@cache
def slack_cases():
    """Each is a model, an instance, its side there, and an assignment that is feasible."""
    found = []
    for draw in map(random.Random, range(50)):
        rows = "".join(f"s.t. r{at}{_some(draw, ROWS, ODD_ROWS)};" for at in range(2))
        own = f"var u{_some(draw, DECLARATIONS, ODD_DECLARATIONS)};"
        model = mathprog(f"{HEAD} {own} {_some(draw, OBJECTIVES, ODD_OBJECTIVES)}; {rows}")
        data = {
            "a": {(i,): draw.randint(-2, 3) for i in (1, 2, 3)},
            "b": {(i,): draw.randint(0, 3) for i in (1, 2, 3)},
            "T": {(): Members.of(draw.sample([1, 2, 3], draw.randint(1, 3)))},
        }
        side = Side(Space([model], Shape(), data), model)
        solver = Solver(side.script, Budget(600), side.feasible())
        wishes = [
            side.script.compare("=", u, draw.randint(1, 4)) for u in side.tables["u"].values()
        ]
        while wishes and not solver.check(wishes):
            wishes.pop()
        if solver.check(wishes):
            assert infeasibility(model, data, side.solution(solver.assignment(), data)) is None
            found.append((model, data, side, solver.assignment()))
    return found
