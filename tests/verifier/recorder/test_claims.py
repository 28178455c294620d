"""`# claim` comments are checked on the instance of a run."""

import pytest

from tests.support.libraries import SPELLINGS, needs_library
from verifier import Options, lint, verify

PLAN = """\
worth = {"a": 3, "b": 5, "c": 4}
START
x = {k: VAR(f"x_{k}"; 0; 1; B) for k in worth}
both = x["a"] + x["b"] + 1
ADD(both <= 2)
MAX(SUM([worth[k] * x[k] for k in worth]))
# claim apart: both <= 2 and not (x["a"] == 1 and x["b"] == 1)
# claim modest: SUM(worth[k] * x[k] for k in worth) <= 8
SOLVE
"""
OTHERS = {
    "pyomo": """\
import pyomo.environ as pyo
m = pyo.ConcreteModel()
m.x = pyo.Var(range(2), domain=pyo.Binary)
m.top = pyo.Param(initialize=1, mutable=True)
m.c = pyo.Constraint(expr=m.x[0] + m.x[1] <= m.top)
# claim apart: pyo.value(m.x[0]) + m.x[1] <= m.top
# claim modest: all(x == 0 for x in m.x.values())
""",
    "linopy": """\
import linopy, pandas as pd
m = linopy.Model()
x = m.add_variables(binary=True, coords=[pd.Index(["a", "b"], name="k")])
m.add_constraints(x.sum() <= 1)
# claim apart: x.sum() <= 1 and x.loc["a"] + x.at["b"] <= 1
# claim modest: x.sel(k="b") == 0
""",
    "cvxpy": """\
import cvxpy as cp
x = cp.Variable(2, boolean=True)
m = cp.Problem(cp.Maximize(x[0]), [cp.sum(x) <= 1])
# claim apart: cp.sum(x) <= 1 and min(x[0], x[1]) == 0
# claim modest: cp.max(x) == 0
""",
    "highspy": """\
import highspy
m = highspy.Highs()
x = m.addBinaries(2)
m.addConstr(x.sum() <= 1)
# claim apart: x.sum() <= 1 and x[0] + x[1] <= 1
# claim modest: sum(x) == 0
""",
    "ortools": """\
from ortools.sat.python import cp_model
m = cp_model.CpModel()
x = [m.new_bool_var("") for _ in range(2)]
m.add_at_most_one(x)
# claim apart: ~x[0] or not x[1]
# claim modest: all(each == 0 for each in x)
""",
}
BUILDER = """\
import pulp
def build(days, strict):
    m = pulp.LpProblem("m")
    x = [pulp.LpVariable(f"x{t}", 0, 3, "Integer") for t in range(days)]
    for t in range(1, days):
        m += x[t] >= x[t - 1] + 1
        LOOP
    if strict:
        m += x[0] >= 1
        BRANCH
    AFTER
    days = 0
    return m
def spare():
    y = pulp.LpVariable("y")
    SPARE
build(3, False).solve()
"""


def verdicts(model):
    return {check.name: check.verdict for check in verify(model, Options(jobs=1)).checks}


def builder(**comments):
    text = BUILDER
    for place in ("LOOP", "BRANCH", "AFTER", "SPARE"):
        text = text.replace(place, comments.get(place.lower(), ""))
    return text


@pytest.mark.parametrize(
    ("library", "script"),
    [*((name, each.script(PLAN)) for name, each in SPELLINGS.items()), *OTHERS.items()],
    ids=[*SPELLINGS, *OTHERS],
)
def test_a_claim_speaks_of_the_variables_of_any_library(library, script, run):
    needs_library(library)
    assert verdicts(run(script)) == {"apart": "holds", "modest": "refuted"}


def test_a_claim_has_the_names_of_a_function_that_has_returned(run):
    needs_library("pulp")
    claims = {
        "rising": ("all(x[t] < x[t + 1] for t in range(len(x) - 1))", "holds"),
        "filtered": ("all(t > 0 for t, each in enumerate(x) if each >= 2)", "holds"),
        "counted": ("sum(1 for each in x if each > 0) == 2", "refuted"),
        "chained": ("0 <= x[0] < x[1] <= 2 and x[2] in (2, 3)", "holds"),
        "chosen": ("x[2] == 3 if x[0] else abs(x[2] - x[1]) / 2 <= 1", "holds"),
        "steep": ("max(b - a for a, b in zip(x, x[1:])) <= 1", "refuted"),
    }
    text = "\n    ".join(f"# claim {name}: {formula}" for name, (formula, _) in claims.items())
    model = run(builder(after=text + "\n    # possible late: x[0] == 1"))
    assert verdicts(model) == {"late": "holds"} | {k: verdict for k, (_, verdict) in claims.items()}


@pytest.mark.parametrize(
    ("comments", "words"),
    [
        ({"loop": "# claim c: x[t] >= 2"}, "line 5 gives t other values"),
        ({"after": "# claim c: all(x[t] >= 9 for t in range(days))"}, "line 12 gives days"),
        ({"after": "# claim c: z <= 1"}, "NameError"),
        ({"after": "# claim c: x[0] ** 2 <= 1"}, "with a variable is not supported"),
        ({"after": "# claim c: x[0] <= "}, "no Python expression"),
    ],
)
def test_a_claim_that_cannot_be_written_out_is_an_error(comments, words, run):
    needs_library("pulp")
    (error,) = lint(run(builder(**comments))).errors
    assert words in error.message


def test_a_claim_about_other_code_is_named_and_not_checked(run):
    needs_library("pulp")
    model = run(builder(branch="# claim strict: x[0] >= 1", spare="# claim spare: y >= 0"))
    notes = [r.message for r in model.extras.remarks if "is not checked on" in r.message]
    assert (model.claims, [note.split()[0] for note in notes]) == ([], ["strict", "spare"])
