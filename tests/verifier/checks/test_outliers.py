import pytest

from tests.support.helpers import mathprog
from verifier import api
from verifier.checks.feasibility.instance import explain
from verifier.effort.budget import Budget

MODEL = """
set P;
set T;
param demand{P, T};
param most{P} default 10000;
param hours{T};
param load{t in T} := sum{p in P} demand[p, t];
var make{p in P, T} >= 0, <= most[p];
s.t. meet{p in P, t in T}: make[p, t] >= demand[p, t];
s.t. fit{t in T}: sum{p in P} make[p, t] <= hours[t];
"""


def instance():
    weeks = range(1, 7)
    demand = {
        p: {t: size + t for t in weeks} for p, size in zip("abc", (50, 500, 900), strict=True)
    }
    return {
        "P": list("abc"),
        "T": list(weeks),
        "demand": demand,
        "hours": dict.fromkeys(weeks, 1600),
    }


def notes_of(model, data):
    (finding,) = explain(model, api.instance(model, data), Budget(60)).errors
    return list(finding.notes)


def standing_out(model, data):
    return [note for note in notes_of(model, data) if "stands out" in note]


def test_a_mistyped_value_is_named_before_the_least_change():
    data = instance()
    data["demand"]["c"][4] = 9040
    *_, pointer, change = notes_of(mathprog(MODEL), data)
    assert pointer.startswith("demand[c][4] is 9040, which stands out")
    assert pointer.endswith("HiGHS finds the instance feasible")
    assert change.startswith("the least change")


def test_a_value_may_stand_out_only_from_its_own_slice():
    data = instance()
    data["demand"]["a"][2] = 520
    (note,) = standing_out(mathprog(MODEL), data)
    assert "is 520" in note and "the other 5 values of demand[a][*] lie between 51 and 56" in note


@pytest.mark.parametrize("value", [160, 0, -1600])
def test_a_value_that_is_too_small(value):
    data = instance()
    data["hours"][3] = value
    (note,) = standing_out(mathprog(MODEL), data)
    assert note.startswith(f"hours[3] is {value},") and "are all 1600" in note


def test_a_value_that_reaches_the_row_through_a_definition():
    data = instance()
    data["demand"]["c"][4] = 9040
    model = mathprog(
        MODEL.split("s.t.")[0] + "s.t. all{t in T}: load[t] + make['a', t] <= hours[t];"
    )
    assert "is 9040" in standing_out(model, data)[0]


def test_nothing_stands_out_where_the_numbers_are_alike():
    data = instance()
    data["hours"][3] = 1400
    assert standing_out(mathprog(MODEL), data) == []


def test_an_odd_value_that_does_no_harm_is_not_named():
    data = instance()
    data["hours"][3], data["demand"]["a"][3] = 1300, 5
    assert standing_out(mathprog(MODEL), data) == []


@pytest.mark.parametrize(
    ("demand", "rate", "named"),
    [(5890, 1, "the constant of meet"), (589, 10, "the coefficient of make")],
)
def test_an_instance_has_the_numbers_of_its_families(tmp_path, demand, rate, named):
    pytest.importorskip("pulp")
    (script := tmp_path / "plan.py").write_text(f"""
import pulp
problem = pulp.LpProblem()
make = pulp.LpVariable.dicts("make", range(6), 0)
for t, demand in enumerate([500, 610, {demand}, 480, 550, 700]):
    problem += make[t] >= demand, f"meet_{{t}}"
for t, rate in enumerate([1, 1.2, {rate}, 1, 0.9, 1]):
    problem += rate * make[t] <= 900, f"fit_{{t}}"
problem += pulp.lpSum(make.values())
problem.solve()
""")
    (note,) = standing_out(api.load(script, run=True), None)
    assert note.startswith(named) and note.endswith("the instance feasible")
