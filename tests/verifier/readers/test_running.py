"""`--run` takes the instance that a script builds, with the line of each part."""

import json
import textwrap

import pytest

from tests.support.helpers import optimum
from tests.support.libraries import SPELLINGS, needs_library
from verifier import InputError, Options
from verifier.readers.recorded.launch import run_script

PICKING = """\
worth = [3, 5, 4]
START
x = [VAR(f"x{i}"; 0; 1; B) for i in range(3)]
for i in range(2):
    ADD(x[i] + x[i + 1] <= 1)
MAX(SUM([worth[i] * x[i] for i in range(3)]) + 1)
print("chatter")
try:
    SOLVE
finally:
    open("after", "w")
"""
PYOMO = """\
import pyomo.environ as pyo
a = pyo.AbstractModel()
a.x = pyo.Var([1, 2], bounds=(0, 3))
a.cap = pyo.Constraint([1, 2], rule=lambda m, i: m.x[i] <= i)
a.gain = pyo.Objective(rule=lambda m: m.x[1] + m.x[2], sense=pyo.maximize)
m = a.create_instance()
m.cuts = pyo.ConstraintList()
m.cuts.add(m.x[1] <= 0.5)
"""
PULP = """\
import pulp
def make(top):
    m = pulp.LpProblem("m", pulp.LpMaximize)
    m += pulp.LpVariable("x", 0, top)
    return m
"""


@pytest.fixture
def run(tmp_path):
    def run(text, name="plan.py", pick="", seconds=100):
        (tmp_path / name).write_text(textwrap.dedent(text))
        return run_script(f"{tmp_path / name}{pick}", Options(time_limit=seconds))

    return run


def lines(declarations):
    return {d.name: d.span.line for d in declarations}


def refusal(run, *arguments, **options):
    with pytest.raises(InputError) as caught:
        run(*arguments, **options)
    (finding,) = caught.value.findings
    return finding


@pytest.mark.parametrize("library", SPELLINGS)
def test_the_model_is_taken_at_the_first_solve_call(library, run, tmp_path, capfd):
    needs_library(library)
    model = run(SPELLINGS[library].script(PICKING))
    assert optimum(model, {}) == 8
    assert lines(model.decisions) == {"x0": 4, "x1": 4, "x2": 4}
    assert lines(model.constraints) == {"line6[0]": 6, "line6[1]": 6}
    assert model.objective.span.line == 7
    assert [path.name for path in tmp_path.iterdir()] == ["plan.py"]
    assert "chatter" not in "".join(capfd.readouterr())


@pytest.mark.parametrize(
    "end",
    [
        "s = pyo.SolverFactory('cplex')\ns.options.t = 1\ns.available() and s.solve(m)\n1 / 0",
        "from pyomo.contrib.appsi.solvers import Cbc\nCbc().solve(m)\n1 / 0",
        "",
    ],
)
def test_pyomo_needs_no_solver(end, run):
    needs_library("pyomo")
    model = run(PYOMO + end)
    assert optimum(model, {}) == 2.5
    assert lines(model.constraints) == {"cap[1]": 4, "cap[2]": 4, "cuts[1]": 8}
    assert lines([*model.decisions, model.objective]) == {"x[1]": 3, "x[2]": 3, "": 5}


def test_matrices_modules_and_files_of_the_folder(run, tmp_path):
    needs_library("gurobipy")
    needs_library("scipy")
    (tmp_path / "top.txt").write_text("4")
    (tmp_path / "rows.py").write_text(
        "def cap(m, x, top):\n    m.addConstr(x <= top, name='cap')\n"
    )
    model = run("""\
        import gurobipy as gp, numpy as np, rows
        m = gp.Model()
        x = m.addMVar(2)
        y = m.addVars(["a"], [1, 2], ub=1)
        rows.cap(m, x, np.array([1, int(open("top.txt").read())]))
        m.setObjective(-x.sum())
        """)
    assert optimum(model, {}) == -5
    assert lines(model.decisions) == {"x[0]": 3, "x[1]": 3, "y[a,1]": 4, "y[a,2]": 4}
    assert lines(model.constraints) == {"cap[0]": 2, "cap[1]": 2}
    assert model.constraints[0].span.source.name == str(tmp_path / "rows.py")


def test_a_name_picks_a_function_or_a_variable(run):
    needs_library("pulp")
    text = PULP + "def small():\n    return make(1), 0\nif __name__ == '__main__':\n"
    assert optimum(run(text + "    1 / 0", pick="::small"), {}) == 1
    text += "    a, b = make(2), make(3)"
    assert optimum(run(text, pick="::b"), {}) == 3
    assert "a or b" in refusal(run, text).hint
    assert "takes arguments" in refusal(run, text, pick="::make").message
    assert "small" in refusal(run, text, pick="::smal").hint


def test_a_notebook_runs_its_magics(run, tmp_path):
    needs_library("pulp")
    cells = ["!touch shell\n%matplotlib inline", PULP, "m = make(7)\ndisplay(m)\nm.solve()"]
    notebook = {"cells": [{"cell_type": "code", "source": [cell]} for cell in cells]}
    model = run(json.dumps(notebook), "plan.ipynb")
    assert optimum(model, {}) == 7
    assert "LpVariable" in model.decisions[0].span.text
    assert (tmp_path / "shell").exists()


@pytest.mark.parametrize(
    ("text", "code", "line", "words"),
    [
        ("def f():\n    return {}['k']\nf()", "file", 2, "KeyError: 'k'"),
        ("x = 1\ninput()", "file", 2, "EOFError"),
        ("\nraise SystemExit('no data')", "file", 2, "no data"),
        ("import os\nprint('bye', flush=True)\nos._exit(3)", "file", 1, "status 3"),
        ("x = 1\nfor\n", "syntax", 2, "not Python"),
        ("x = 1", "no-decision", 1, "built no model"),
    ],
)
def test_a_script_that_fails_gets_its_error_and_its_line(text, code, line, words, run):
    finding = refusal(run, text)
    assert (finding.code, finding.span.line) == (code, line)
    assert words in finding.message


def test_a_script_that_does_not_end_is_stopped(run):
    assert refusal(run, "import time\ntime.sleep(10**6)", seconds=0.2).code == "limit"


def test_what_is_not_linear_is_refused_with_its_line(run):
    needs_library("pyomo")
    finding = refusal(run, PYOMO + "m.square = pyo.Constraint(expr=m.x[1] ** 2 <= 1)\nprint()")
    assert (finding.code, finding.span.line) == ("unsupported", 9)
