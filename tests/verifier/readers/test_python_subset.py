"""No value changes behind the reader's back: it reads what Python builds, or refuses the line."""

import json

import pytest

from tests.support.libraries import needs_library
from tests.support.python_programs import LIBRARIES, judged
from tests.verifier.readers.test_python_reader import errors, read
from verifier import Options, solve
from verifier.analysis.findings import static_findings


def script(library, code):
    start, add, total, empty, aim = LIBRARIES[library]
    code = code.replace("ADD(", add[:-3]).replace("SUM", total).replace("EMPTY", empty)
    return f"import functools\nn = 3\n{start}\n{code}\n{aim.format('x[0] - 2 * x[1] - 3 * x[2]')}\n"


RUNNING = "e = EMPTY\nfor i in range(n):\n    e += x[i]\n    ADD(e <= 4 + i)"
REFUSED = [
    ("pulp", RUNNING),
    ("docplex", "e = x[0] + x[1]\nADD(e <= x[2])\ne += x[2]"),
    ("gurobipy", "es = [x[i] + 1 for i in x]\nfor e in es:\n    e += 2\nADD(es[0] <= 5)"),
    (
        "gurobipy",
        "e, es = EMPTY, []\nfor i in x:\n    e += x[i]\n    es.append(e)\nADD(es[0] <= 5)",
    ),
    ("gurobipy", "es = [x[0] + 1]\ne = es[0]\nes[0] += x[1]\nADD(e <= 5)"),
    ("gurobipy", "e = x[0] + 1\nrow = e <= 5\ne += x[1]\nADD(row)"),
    ("gurobipy", "e = x[0] + 1\n[e.add(x[i]) for i in x]\nADD(e <= 5)"),
    ("pyscipopt", "e = x[0]\ne += x[1]\nADD(x[0] <= 5)"),
    ("gurobipy", "a = set(range(n))\nb = a\nb -= {1}\nfor i in a: ADD(x[i] <= 1)"),
    ("gurobipy", "d = {'k': zip(x, x)}\nlist(d['k'])\nfor i, j in d['k']: ADD(x[i] <= 1)"),
    ("gurobipy", "d = {0: x[0]}\nv = d.values()\nd[1] = x[1]\nADD(SUM(v) <= 1)"),
    ("gurobipy", "map(lambda i: ADD(x[i] <= 1), range(n))"),
    ("gurobipy", "@functools.cache\ndef y(): return m.addVar()\nADD(x[1] + y() <= 2 * y())"),
    ("gurobipy", "def f(i): ADD(x[i] <= 1)\ndef g(i):\n    f(i)\n    if i: g(i - 1)\ng(2)"),
    (
        "gurobipy",
        "k = 1\n@functools.cache\ndef f(): return k\nfor i in x:\n    ADD(x[i] <= f())\n    k = 2",
    ),
    ("docplex", "import copy\ne = x[0] + 1\nf = copy.copy(e)\nf += x[1]\nADD(e <= 3)"),
    ("gurobipy", "e = 2 * EMPTY\nf = e\nf += x[1]\nADD(e + x[2] <= 3)"),
    ("gurobipy", "any(ADD(x[i] <= 1) for i in x)"),
    ("gurobipy", "def g():\n    for i in x: yield ADD(x[i] <= 1)\nfor _ in g(): break"),
    ("gurobipy", "e = x[0] + 1\nf = e if n > 1 else x[2]\ne += x[1]\nADD(f <= 3)"),
    ("gurobipy", "e = x[0] + 1\nm._e = e\ne += x[1]\nADD(m._e <= 3)"),
    ("gurobipy", "class A: e = EMPTY\nA().e += x[1]\nADD(A.e <= 2)"),
    ("gurobipy", "import numpy as np\na = np.array([1, 2])\na[1:][0] = 7\nADD(x[1] <= a[1])"),
    ("gurobipy", "top = 1\nglobals()['top'] = 5\nADD(x[1] <= top)"),
    ("gurobipy", "for v in m.getVars(): v.ub = 1"),
    ("gurobipy", "x[0].lb = gp.GRB.INFINITY"),
    ("pulp", "solver = pulp.PULP_CBC_CMD(mip=False)"),
    ("pyomo", "a, b = m.create_instance(), m.create_instance()"),
]
READ = [
    ("gurobipy", RUNNING),
    ("pyomo", "e = x[0] + x[1]\nf = e\ne += x[2]\nADD(f <= 3)"),
    ("gurobipy", "e = x[0] + x[1]\nf = e.copy()\ne += x[2]\nADD(f + e <= 3)"),
    ("gurobipy", "def f():\n    e = x[0] + 1\n    return e\ng = f()\ng += x[1]\nADD(g <= 3)"),
    ("gurobipy", "e = x[0] + 1\nADD(SUM([e, x[1]]) <= 8)\ne += x[2]\nADD(e <= 3)"),
    ("gurobipy", "m.update()\nfor v in m.getVars(): v.ub = 1"),
    ("gurobipy", "ADD(x[1] + SUM({i: x[i] for i in x}) <= 5)"),
    ("gurobipy", "k = 2\nfor i in range(2, 0, -k): ADD(x[i] <= 1)"),
    ("gurobipy", "import copy\na = [[1]]\ncopy.copy(a)[0][0] = 7\nADD(x[1] <= a[0][0])"),
    (
        "gurobipy",
        "class A:\n    def __enter__(s): return 4\n    def __exit__(s, *_): x[2].ub = 1\n"
        "with A() as top: ADD(x[1] <= top)",
    ),
    ("gurobipy", "@functools.cache\ndef f(i): return 2 * x[i]\nfor i in x: ADD(f(i) + f(0) <= 4)"),
    ("docplex", "x[0].ub = None"),
    ("mip", "y = m.add_var(var_type='B')\ny.ub = 5\nADD(x[1] <= y)"),
    ("pyomo", "x[1].fix(0)\nx[1].value = 2\nx[2].value = 3"),
    (
        "pyomo",
        "m.a = pyo.Param(initialize=1, mutable=True)\n"
        "m.b = pyo.Param(initialize=lambda m: 2 * m.a, mutable=True)\nADD(x[1] <= m.b)\nm.a = 3",
    ),
    (
        "pyomo",
        "m.a = pyo.Param(range(1), range(n), mutable=True)\n"
        "m.a[0, 0], m.a[0, 1], m.a[0, 2] = 5, 6, 7\nfor i in range(n): ADD(x[i] <= m.a[0, i])",
    ),
    (
        "gurobipy",
        "from dataclasses import dataclass\n@dataclass\nclass A:\n    a: int = 1\n"
        "@dataclass\nclass B(A):\n    b: int = 7\nADD(x[1] <= B(2).b)",
    ),
    (
        "pulp",
        "from collections import defaultdict\nbay = [1, 2, 1]\nof = defaultdict(list)\n"
        "for i in range(n): of[bay[i]].append(x[i])\nfor xs in of.values(): ADD(SUM(xs) <= 4)",
    ),
    (
        "gurobipy",
        "due = {0: 5, 1: 9, 2: 1}\nqueue = sorted([0, 1, 2], key=lambda i: due[i])\n"
        "for i, j in zip(queue, queue[1:]): ADD(x[i] + 1 <= x[j])",
    ),
    (
        "gurobipy",
        "w = [4, 0, 5]\nkept = [i for i in range(n) if w[i] > 1]\n"
        "for k in range(1, len(kept)): ADD(x[kept[k - 1]] >= x[kept[k]])",
    ),
]


@pytest.mark.parametrize(("library", "code"), REFUSED)
def test_what_leaves_the_subset_is_refused_with_the_command_that_takes_over(library, code):
    first, *_ = (f for f in static_findings(read(script(library, code))) if f.severity == "error")
    assert first.code == "unsupported" and first.span.line > 4
    assert "`errata audit plan.py --run`" in first.hint


@pytest.mark.parametrize(("library", "code"), READ)
def test_what_stays_in_the_subset_is_what_the_library_builds(library, code):
    needs_library(library)
    assert judged(script(library, code)) == ("agrees", "")


@pytest.mark.parametrize(
    "change", ["list.append(a, 3)", "f = a.append\nf(3)", "a.__setitem__(0, 4)"]
)
def test_data_that_is_changed_by_another_way_is_not_the_instance(change):
    needs_library("gurobipy")
    code = f"a = [1, 2]\n{change}\nADD(x[1] <= sum(a))"
    assert judged(script("gurobipy", code))[0] in ("agrees", "computed")


def test_an_argument_that_a_loop_changes_is_not_one_value_for_all_passes():
    code = "for i in x:\n        m.addConstr(x[i] <= left[0])\n        left[0] -= 1"
    text = (
        f"import gurobipy as gp\ndef f(left):\n    m = gp.Model()\n    x = m.addVars(3)\n    {code}"
    )
    assert errors(read(text)) == [("unsupported", 6)]


@pytest.mark.parametrize("solver", ["GLOP", "CLP", "PDLP"])
def test_a_solver_of_linear_programmes_ignores_whole_numbers(solver):
    text = "from ortools.linear_solver import pywraplp\ns = pywraplp.Solver.CreateSolver('{}')\n"
    assert errors(read(text.format(solver) + "s.IntVar(0, 3, 'y')")) == [("ignored-setting", 3)]


@pytest.mark.parametrize(
    ("cell", "codes"),
    [("%%timeit\nx.ub = 1", ["unsupported"]), ("%%bash\nls", []), ("m.addVar?", [])],
)
def test_a_magic_is_passed_over_only_if_it_runs_no_python(cell, codes):
    cells = ["import gurobipy as gp\nm = gp.Model()\nx = m.addVar()", cell]
    text = json.dumps({"cells": [{"cell_type": "code", "source": each} for each in cells]})
    assert [code for code, _ in errors(read(text, "plan.ipynb"))] == codes


def test_coptpy_is_read_as_gurobipy_is():
    text = """import coptpy as cp
m = cp.Envr().createModel("m")
y = m.addVars(2, ub=3, vtype=cp.COPT.INTEGER, nameprefix="y")
m.addConstr(2 * y.sum() <= 9)
m.setObjective(y[0] + 2 * y[1], cp.COPT.MAXIMIZE)
"""
    assert solve(read(text), None, Options(jobs=1)).objective == 7


def test_a_library_that_is_not_read_is_named():
    (finding,) = static_findings(read("import os\nimport linopy\nm = linopy.Model()"))
    assert (finding.span.line, finding.message.split()[0]) == (2, "linopy")


def test_a_function_that_is_given_its_model_has_its_loops_checked():
    text = """import gurobipy as gp
def limit(m: gp.Model, x, n):
    for i in range(n):
        m.addConstr(x[i] <= 1)
    m.addConstr(x[i] >= 0)
"""
    assert {f.code for f in static_findings(read(text))} == {"no-decision", "stale-index"}


def test_a_builder_may_get_its_model_from_a_neighbour(tmp_path):
    (tmp_path / "base.py").write_text("import mip\ndef start():\n    return mip.Model()\n")
    text = "from .base import *\ndef build(top):\n    m = start()\n    m += m.add_var() <= top\n"
    assert len(read(text, str(tmp_path / "plan.py")).constraints) == 1
