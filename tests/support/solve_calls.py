"""Seeded models and solve options, each solved by its library's own call.

`python -m tests.support.solve_calls LIBRARY FIRST COUNT FILE` solves each case once unwatched and
once watched, and writes both results with the recording. A library has a process of its own, since
some cannot share one. A result is the optimum, "infeasible", "unbounded", or "none" where the
library does not tell those two apart.
"""

import json
import math
import operator
import sys
from dataclasses import dataclass
from pathlib import Path
from random import Random

from verifier.recorder.recording import record
from verifier.recorder.watching import Watch

SENSES = {"<": operator.le, ">": operator.ge, "=": operator.eq}
INF = math.inf


@dataclass
class Case:
    columns: list  # lower, upper, and C, I or B
    rows: list  # coefficients, a constant on the left, the sense, the right side
    costs: list
    offset: float
    maximises: bool
    relaxed: bool
    random: Random

    def total(self, xs, factors, constant=0):
        return (
            sum((c * x for c, x in zip(factors[1:], xs[1:], strict=True)), factors[0] * xs[0])
            + constant
        )

    def constraints(self, xs):
        return [SENSES[op](self.total(xs, a, constant), b) for a, constant, op, b in self.rows]

    def objective(self, xs):
        return self.total(xs, self.costs, self.offset)

    def matrix(self):
        """The rows, with their lower and upper sides."""
        sides = [(b - constant, op) for _, constant, op, b in self.rows]
        lower = [-INF if op == "<" else b for b, op in sides]
        return [row[0] for row in self.rows], lower, [INF if op == ">" else b for b, op in sides]


def drawn(seed):
    """Integer variables are bounded, since solvers disagree on unbounded MILPs."""
    random, columns = Random(seed), []
    for kind in random.choices("CIB", k=random.randint(2, 5)):
        lower, upper = random.choice([-3, 0, 0, 1]), random.choice([2, 5, 9])
        if kind == "C":
            lower, upper = random.choice([lower] * 5 + [-INF]), random.choice([upper, 2.5, INF])
        columns.append((0, 1, kind) if kind == "B" else (lower, upper, kind))

    def factors():
        return [random.choice([-2, -1, 1, 1, 2, 3, 0.5, 1.25, 1 / 3]) for _ in columns]

    rows = [
        (
            factors(),
            random.choice([0, 1.5]),
            op,
            random.randint(*((3, 12) if op == "<" else (0, 5))),
        )
        for op in random.choices("<<<>>=", k=random.randint(1, 4))
    ]
    offset, maximises, relaxed = random.choice([0, 7.5]), random.random() < 0.5, seed % 3 == 0
    return Case(columns, rows, factors(), offset, maximises, relaxed, random)


def finite(bound):
    return bound if abs(bound) < INF else None


def outcome(status, value):
    """From any library's word for a status."""
    word = str(status).lower()
    found = [each for each in ("infeasible", "unbounded") if each in word]
    return value() if "optimal" in word and not found else found[0] if len(found) == 1 else "none"


def pulp_case(case):
    import pulp

    m = pulp.LpProblem("m", pulp.LpMaximize if case.maximises else pulp.LpMinimize)
    xs = [
        pulp.LpVariable(
            f"x{at}", finite(low), finite(high), "Continuous" if kind == "C" else "Integer"
        )
        for at, (low, high, kind) in enumerate(case.columns)
    ]
    m += case.objective(xs)
    for row in case.constraints(xs):
        m += row
    solver = pulp.HiGHS(msg=False, mip=not case.relaxed, gapRel=0)
    m.solve(solver) if case.random.random() < 0.5 else solver.actualSolve(m)
    return m.objective.value() if m.status == 1 else "none"


def pyomo_case(case):
    import pyomo.environ as pyo

    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(len(case.columns)))
    for x, (low, high, kind) in zip(m.x.values(), case.columns, strict=True):
        x.domain, x.bounds = pyo.Reals if kind == "C" else pyo.Integers, (finite(low), finite(high))
    xs, sense = list(m.x.values()), pyo.maximize if case.maximises else pyo.minimize
    m.idle = pyo.Var(bounds=(1, case.random.choice([0, 2, 2])))
    m.cost, m.rows = pyo.Objective(expr=case.objective(xs), sense=sense), pyo.ConstraintList()
    for row in case.constraints(xs):
        m.rows.add(row)
    name = case.random.choice(["appsi_highs", "highs", "gurobi_direct", "gurobi_persistent"])
    solver, options = pyo.SolverFactory(name), {}
    if name == "gurobi_persistent":
        solver.set_instance(m)
        m.unsent = pyo.Constraint(expr=xs[0] >= 100)
        xs[1].setub(-100)
    elif "highs" in name:
        options = {"solve_relaxation": case.relaxed, "mip_rel_gap": 0}
    results = solver.solve(m, options=options, load_solutions=False)
    best = results.problem.lower_bound if case.maximises else results.problem.upper_bound
    return best if results.solver.termination_condition == "optimal" else "none"


def gurobi_case(case):
    import gurobipy as gp

    m = gp.Model()
    m.Params.OutputFlag = m.Params.MIPGap = m.Params.DualReductions = 0
    xs = [m.addVar(low, high, vtype=kind) for low, high, kind in case.columns]
    m.setObjective(case.objective(xs), -1 if case.maximises else 1)
    m.addConstrs(row for row in case.constraints(xs))
    m.update()
    m = m.relax() if case.relaxed else m
    m.optimize(case.random.choice([None, lambda model, where: None]))
    return m.ObjVal if m.Status == 2 else {3: "infeasible"}.get(m.Status, "none")


def mip_case(case):
    import mip

    m = mip.Model(solver_name="CBC")
    m.verbose = m.max_mip_gap = m.preprocess = 0
    xs = [
        m.add_var(lb=max(low, -50), ub=min(high, 50), var_type=k) for low, high, k in case.columns
    ]
    m.objective = (mip.maximize if case.maximises else mip.minimize)(case.objective(xs))
    for row in case.constraints(xs):
        m += row
    return outcome(m.optimize(relax=case.relaxed).name, lambda: m.objective_value)


def docplex_case(case):
    from docplex.mp.model import Model

    m = Model()
    m.parameters.mip.tolerances.mipgap = 0
    xs = [
        (m.continuous_var if kind == "C" else m.integer_var)(max(low, -1e20), min(high, 1e20))
        for low, high, kind in case.columns
    ]
    m.set_objective("max" if case.maximises else "min", case.objective(xs))
    m.add_constraints(case.constraints(xs))
    return m.objective_value if m.solve() and "optimal" in m.solve_details.status else "none"


def pywraplp_case(case):
    from ortools.linear_solver import pywraplp

    m = pywraplp.Solver.CreateSolver("GLOP" if case.relaxed else "SCIP")
    xs = [m.Var(low, high, kind != "C", "") for low, high, kind in case.columns]
    (m.Maximize if case.maximises else m.Minimize)(case.objective(xs))
    for row in case.constraints(xs):
        m.Add(row)
    return m.Objective().Value() if m.Solve() == m.OPTIMAL else "none"


def scip_case(case):
    from pyscipopt import Model

    m = Model()
    m.hideOutput()
    xs = [m.addVar(lb=finite(low), ub=finite(high), vtype=kind) for low, high, kind in case.columns]
    m.setObjective(case.objective(xs), "maximize" if case.maximises else "minimize")
    m.addConss(case.constraints(xs))
    if case.relaxed:
        m.relax()
    m.optimize()
    return outcome(m.getStatus(), m.getObjVal)


def highspy_case(case):
    import highspy

    m, kinds = highspy.Highs(), highspy.HighsVarType
    m.silent()
    m.setOptionValue("solve_relaxation", case.relaxed)
    m.setOptionValue("mip_rel_gap", 0)
    xs = [
        m.addVariable(low, high, type=kinds.kContinuous if kind == "C" else kinds.kInteger)
        for low, high, kind in case.columns
    ]
    if case.random.random() < 0.5:
        m.addConstrs(case.constraints(xs))
    else:
        for row, low, high in zip(*case.matrix(), strict=True):
            m.addRow(low, high, len(row), range(len(row)), row)
    (m.maximize if case.maximises else m.minimize)(case.objective(xs))
    return outcome(m.getModelStatus(), m.getObjectiveValue)


def scipy_case(case):
    import numpy as np
    from scipy import optimize, sparse

    lower, upper, kinds = zip(*case.columns, strict=True)
    kinds = [int(kind != "C") for kind in kinds]
    if 0 < lower[0] < upper[0] < INF and not case.relaxed:
        kinds[0] += 2
    rows, low, high = map(np.array, case.matrix())
    if case.random.random() < 0.5 and not case.relaxed:
        block = case.random.choice([np.array, sparse.csr_array])(rows), low, high
        constraints = case.random.choice([block, [block], optimize.LinearConstraint(*block)])
        bounds = optimize.Bounds(lower, upper)
        result = optimize.milp(
            case.costs, integrality=kinds, bounds=bounds, constraints=constraints
        )
    else:
        sides = np.concatenate([high, -low])
        matrix, sides = np.vstack([rows, -rows])[sides < INF], sides[sides < INF]
        bounds = [(finite(a), finite(b)) for a, b in zip(lower, upper, strict=True)]
        method = "highs-ds" if case.relaxed else "highs"
        result = optimize.linprog(
            case.costs, matrix, sides, bounds=bounds, method=method, integrality=kinds
        )
    return result.fun if result.status == 0 else "none"


def linopy_case(case):
    import linopy
    import pandas as pd

    m, random = linopy.Model(), case.random
    xs = [
        m.add_variables(binary=True)
        if kind == "B"
        else m.add_variables(low, high, integer=kind == "I")
        for low, high, kind in case.columns
    ]
    for row in case.constraints(xs):
        m.add_constraints(row)
    days = pd.RangeIndex(3, name="day")
    mask = pd.Series([True, random.random() < 0.5, True], days)
    y = m.add_variables(0, pd.Series([1, 2, 4], days), name="y", mask=mask)
    m.add_constraints(y + xs[0] >= pd.Series([0, 1, -INF], days), mask=mask)
    m.add_objective(case.total(xs, case.costs) + y.sum(), sense="max" if case.maximises else "min")
    _, status = m.solve("highs", solve_relaxation=case.relaxed, mip_rel_gap=0, output_flag=False)
    return outcome(status, lambda: m.objective.value)


def cvxpy_case(case):
    import cvxpy as cp
    import numpy as np

    random = case.random
    xs = [
        cp.Variable(boolean=True)
        if kind == "B"
        else cp.Variable(integer=kind == "I", bounds=[max(low, -20), min(high, 20)])
        for low, high, kind in case.columns
    ]
    x, y = cp.hstack(xs), cp.Variable((2, 3), nonneg=True, name="y")
    a = np.array([[random.randint(-2, 3) for _ in xs] for _ in range(3)])
    scale = cp.Parameter(nonneg=True, value=0.5)
    rows = [*case.constraints(xs), y <= np.arange(6).reshape(2, 3), cp.sum(y, axis=0) >= a @ x - 9]
    convex = random.choice(
        [
            cp.norm1(x @ a.T - 1),
            cp.max(cp.cumsum(x)),
            cp.sum(cp.pos(y.T @ np.array([1, -2]) + xs[0])),
            cp.norm_inf(cp.diff(x)) - cp.min(y[:, 1:]),
            cp.sum(cp.max(cp.abs(y - 1), axis=1)) + cp.trace(y[:, :2]),
            cp.sum(cp.multiply(a[:, 0], cp.vec(y, order="F")[::2])) / 4,
        ]
    )
    cost = case.objective(xs)
    goal = (
        cp.Maximize(cost - scale * convex) if case.maximises else cp.Minimize(cost + scale * convex)
    )
    problem = cp.Problem(goal, rows)
    problem.solve(solver="HIGHS", mip_rel_gap=0)
    return outcome(problem.status, lambda: float(problem.value))


def cp_sat_case(case):
    from ortools.sat.python import cp_model

    m, random = cp_model.CpModel(), case.random
    xs = [m.new_int_var(0, 6, f"x{at}") for at in range(3)]
    xs.append(m.new_int_var_from_domain(cp_model.Domain.from_values([-2, 1, 2, 5]), ""))
    bs = [m.new_bool_var("b") for _ in range(3)]

    def some(items, count=2):
        return random.sample(items, count)

    def literals(count=2):
        return [random.choice([b, ~b]) for b in some(bs, count)]

    def intervals():
        return [
            m.new_optional_fixed_size_interval_var(x, random.randint(0, 3), literals(1)[0], "")
            if random.random() < 0.5
            else m.new_interval_var(x, m.new_int_var(1, 3, ""), m.new_int_var(0, 7, ""), "")
            for x in some(xs, 3)
        ]

    makers = [
        lambda: m.add(sum(some(xs)) <= random.randint(2, 7)).only_enforce_if(literals()),
        lambda: m.add(2 * xs[0] - xs[1] != random.randint(0, 6)),
        lambda: m.add_bool_or(literals()),
        lambda: m.add_bool_and(literals()).only_enforce_if(literals(1)),
        lambda: m.add_bool_xor(literals(3)),
        lambda: m.add_implication(*literals()),
        lambda: random.choice([m.add_at_most_one, m.add_exactly_one])(literals(3)),
        lambda: random.choice([m.add_max_equality, m.add_min_equality])(xs[0], [xs[1] + 1, xs[3]]),
        lambda: m.add_abs_equality(xs[2], xs[3] - xs[0]),
        lambda: m.add_all_different([x + random.randint(0, 1) for x in some(xs, 3)]),
        lambda: m.add_element(xs[1], [4, xs[0], 1], xs[2]),
        lambda: m.add_allowed_assignments(some(xs), [(1, 2), (5, 1), (2, 2)]),
        lambda: m.add_forbidden_assignments(some(xs), [(0, 0), (6, 6), (0, 6), (6, 0)]),
        lambda: m.add_no_overlap(intervals()),
        lambda: m.add_no_overlap_2d(intervals(), intervals()),
        lambda: m.add_cumulative(intervals(), [2, 1, 2], 3),
        lambda: m.add_assumptions(literals(1)),
    ]
    for make in some(makers, 4):
        make()
    cost = sum(random.choice([-2, -1, 1, 3]) * x for x in xs + bs) + 4
    (m.maximize if case.maximises else m.minimize)(cost * (0.5 if case.relaxed else 1))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    if random.random() < 0.2:
        m.add_hint(xs[0], 2)
        solver.parameters.fix_variables_to_their_hinted_value = True
    return outcome(solver.status_name(solver.solve(m)), lambda: solver.objective_value)


CASES = {
    "pulp": pulp_case,
    "pyomo": pyomo_case,
    "gurobipy": gurobi_case,
    "mip": mip_case,
    "docplex": docplex_case,
    "ortools.linear_solver": pywraplp_case,
    "ortools.sat": cp_sat_case,
    "pyscipopt": scip_case,
    "highspy": highspy_case,
    "scipy": scipy_case,
    "linopy": linopy_case,
    "cvxpy": cvxpy_case,
}


def main(library, first, count, file):
    seeds, recordings = range(int(first), int(first) + int(count)), []

    def on_solve(solve, proceed):
        recordings.append(record(solve.read(), watch, []))
        result = proceed()
        recordings[-1]["is_optimal"] = solve.is_optimal(result)
        watch.forget()
        return result

    plain = [CASES[library](drawn(seed)) for seed in seeds]
    watch = Watch(on_solve)
    watch.start()
    watched = [CASES[library](drawn(seed)) for seed in seeds]
    Path(file).write_text(json.dumps(list(zip(seeds, plain, watched, recordings, strict=True))))


if __name__ == "__main__":
    main(*sys.argv[1:])
