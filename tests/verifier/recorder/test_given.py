"""What a solver is given besides the model is taken rightly, named, or refused."""

import pytest

from tests.support.helpers import optimum
from tests.support.libraries import SPELLINGS, needs_library
from tests.support.runs import refusal, remarks

HALF = 'START\nx = VAR("x"; 0; 9; I)\nADD(2 * x <= 9)\nMAX(x + 1)\n'
PYOMO = """\
import pyomo.environ as pyo
m = pyo.ConcreteModel()
m.x = pyo.Var(domain=pyo.Integers, bounds=(0, 9))
m.half = pyo.Constraint(expr=2 * m.x <= 9)
m.gain = pyo.Objective(expr=m.x + 1, sense=pyo.maximize)
"""
CVXPY = """\
import cvxpy as cp
x = cp.Variable(integer=True)
m = cp.Problem(cp.Maximize(x + 1), [2 * x <= 9])
"""
SENT = "s = pyo.SolverFactory('gurobi_persistent')\ns.set_instance(m)\n"


def script(libraries, end):
    for library in libraries.split():
        needs_library(library)
    first = libraries.split()[0]
    return ({"pyomo": PYOMO, "cvxpy": CVXPY}.get(first) or SPELLINGS[first].script(HALF)) + end


@pytest.mark.parametrize(
    ("libraries", "end", "expected"),
    [
        ("pulp", "m.solve(pulp.GLPK_CMD(options=['--nomip']))", 5.5),
        ("pulp", "m.solve(pulp.SCIP_CMD(mip=False))", 5),
        ("pulp", "pulp.COIN_CMD().actualSolve(m)\nm += x <= 1", 5),
        ("pyomo", "s = pyo.SolverFactory('glpk')\ns.options['nomip'] = ''\ns.solve(m)", 5.5),
        ("pyomo", "pyo.SolverFactory('cplex').solve(m, options_string='relax_integrality=1')", 5.5),
        ("pyomo gurobipy", "import gurobipy\npyo.SolverFactory('gurobi_direct').solve(m)", 5),
        ("pyomo gurobipy", "s = pyo.SolverFactory('appsi_gurobi')\ns.available()\ns.solve(m)", 5),
        ("pyomo gurobipy", SENT + "m.x.setub(2)\ns.solve()", 5),
        ("pyomo gurobipy", SENT + "m.x.setub(2)\ns.update_var(m.x)\ns.solve()", 3),
        ("cvxpy gurobipy", "m.solve(solver='GUROBI')", 5),
        ("pyscipopt", "m.chgVarType(x, 'C')\nm.addCons(x <= m.addVar(vtype='M', ub=3.5))", 4),
    ],
)
def test_what_is_taken(libraries, end, expected, run):
    assert optimum(run(script(libraries, end)), {}) == expected


@pytest.mark.parametrize(
    ("libraries", "end", "words"),
    [
        ("gurobipy", "m.Params.Cutoff = 8\nm.optimize()", "cut-off"),
        ("mip", "m.cutoff = 8\nm.optimize()", "cut-off"),
        ("pyscipopt", "m.setObjlimit(8)\nm.optimize()", "cut-off"),
        ("docplex cplex", "m.parameters.mip.tolerances.lowercutoff = 8\nm.solve()", "cut-off"),
        ("pulp", "m.solve(pulp.COIN_CMD(options=['cutoff 8']))", "cut-off"),
        ("pyomo gurobipy", SENT + "m.late = pyo.Constraint(expr=m.x <= 1)\ns.solve()", "late"),
    ],
)
def test_what_gets_a_warning(libraries, end, words, run):
    model = run(script(libraries, end))
    assert (optimum(model, {}), words in remarks(model, "warning")) == (5, True)


def test_a_solver_for_whole_numbers_with_a_continuous_variable(run):
    text = script("ortools", "m.Add(x <= m.NumVar(0, 4.5, 'y'))\nm.Solve()")
    assert "whole numbers" in remarks(run(text.replace("SCIP", "SAT")), "warning")
    assert not remarks(run(text), "warning")


@pytest.mark.parametrize(
    ("libraries", "end", "words"),
    [
        ("pulp", "m.sequentialSolve([1 * x, -x])", "several objectives"),
        ("gurobipy", "m.optimize(lambda model, where: model.cbCut(x <= 1))", "cbCut"),
        (
            "docplex cplex",
            "class C:\n  invoke = print\nm.cplex.set_callback(C(), 32)\nm.solve()",
            "callbacks",
        ),
        ("pyscipopt", "import pyscipopt\nm.includeSepa(pyscipopt.Sepa(), 'a', 'b')", "includeSepa"),
        ("pyomo", "pyo.SolverFactory('glpk').solve(m, options={'min': ''})", "option min"),
        (
            "pyomo",
            "s = pyo.SolverFactory('appsi_highs')\ns.set_instance(m)\n"
            "s.update_config.update_vars = False\ns.solve(m)",
            "update_vars",
        ),
        ("cvxpy", "cp.Problem(cp.Minimize(cp.exp(x))).solve()", "atom exp"),
    ],
)
def test_what_is_refused(libraries, end, words, run):
    finding = refusal(run, script(libraries, end))
    assert (finding.code, words in finding.message) == ("unsupported", True)


def test_a_constraint_of_cp_sat_is_refused_at_its_line(run):
    needs_library("ortools")
    finding = refusal(
        run,
        """\
        from ortools.sat.python import cp_model
        m = cp_model.CpModel()
        x = m.NewIntVar(0, 3, "x")
        m.AddMultiplicationEquality(x, [x, x])
        cp_model.CpSolver().Solve(m)
        """,
    )
    assert (finding.span.line, "add_multiplication_equality" in finding.message) == (4, True)
