import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from tests.support.helpers import codes, mathprog
from verifier import Options, load
from verifier.analysis.forms import Algebra
from verifier.analysis.switches import SwitchedForms, switched
from verifier.api import instance
from verifier.checks.big_m.rows import check_big_m
from verifier.checks.feasibility.instance import explain
from verifier.checks.recheck import recheck
from verifier.effort.budget import Budget
from verifier.engines.sampling.nearby import nearby
from verifier.kernel.replay import ReplayFailed, replay
from verifier.writers.document import Writer

GALLERY = Path(__file__).parents[3] / "models" / "gallery"
BAKERY = """
param n integer >= 1; param order{1..n} >= 0; %s
var bake{1..n} >= 0; var left{0..n} >= 0; var lit{1..n} binary;
minimize cost: sum{t in 1..n} (500 * lit[t] + left[t]);
s.t. start: left[0] = 0;
s.t. carry{t in 1..n}: left[t - 1] + bake[t] = order[t] + left[t];
s.t. oven{t in 1..n}: bake[t] <= %s * lit[t];
"""
ORDERS = "data; param n := 3; param order := 1 60 2 70 3 20;"


def judged(model):
    return check_big_m(model, model.constraints, Options(max_size=2), Budget(600))


def bakery(big, declarations="", data=ORDERS):
    return mathprog(BAKERY % (declarations, big) + data)


def rechecked(result, tmp_path):
    (path := tmp_path / "report.json").write_text(json.dumps(Writer().document(result)))
    return [check.verdict for check in recheck(path).checks]


@pytest.mark.parametrize(
    ("big", "declarations", "severity"),
    [
        ("100", "", "warning"),
        ("bigM", "param bigM default 80;", "warning"),
        ("order[t]", "", "warning"),
        ("(max{s in 1..n} order[s])", "", "warning"),
        ("min(room, max{s in 1..n} order[s])", "param room default 200;", "warning"),
        ("80", "", "note"),
        ("(sum{s in 1..n} order[s] / 2)", "", "note"),
        ("room", "param room default 80;", None),
        ("(room * hours)", "param room default 10; param hours default 8;", None),
        ("min(room, sum{s in 1..n} order[s])", "param room default 80;", None),
        ("(sum{s in t..n} order[s])", "", None),
    ],
)
def test_a_small_big_m_is_told_from_a_capacity(big, declarations, severity, tmp_path):
    result = judged(bakery(big, declarations))
    found = [(f.code, f.severity, f.constraint) for f in result.findings]
    assert found == ([("big-m-small", severity, "oven")] if severity else [])
    if severity:
        written, raised = result.findings[0].witness.solved
        assert raised.objective == 610 < written.objective
        assert rechecked(result, tmp_path) == ["holds"]


def test_a_formula_is_tried_near_the_instance_and_a_number_is_not():
    data = "data; param n := 3; param order := 1 0 2 70 3 20;"
    (finding,) = judged(bakery("(20 + max{s in 1..n} order[s])", data=data)).findings
    assert "on the instance with" in finding.message
    assert judged(bakery("M", "param M := 90;", data)).findings == ()


def test_with_no_instance_the_optimum_must_change_too():
    (finding,) = judged(bakery("(max{s in 1..n} order[s])", data="")).findings
    assert (finding.severity, finding.witness.kind) == ("warning", "optimum")
    assert judged(bakery("(sum{s in 1..n} order[s])", data="")).findings == ()
    assert judged(bakery("M", "param M > 0;", data="")).findings == ()


def test_a_value_for_each_state_is_no_big_m():
    text = """param m default 4; var first >= 0; var x{1..m} binary; maximize z: first;
    s.t. pick: x[2] = 1; s.t. lead{i in 1..m}: first <= %s; data;"""
    for side in ("i * x[i] + m * (1 - x[i])", "m + (i - m) * x[i]"):
        assert judged(mathprog(text % side)).findings == ()


def test_a_ramp_is_no_big_m():
    text = """param up; param boost; var p{1..2} >= 0, <= 90; var calm binary;
    maximize z: p[2] - p[1];
    s.t. ramp: p[2] - p[1] <= up + boost * (1 - calm); data; param up := 5; param boost := 9;"""
    assert judged(mathprog(text)).findings == ()


def test_a_limit_that_nothing_else_replaces_gets_a_question():
    text = "param p; var x >= 0; var y binary; maximize z: p * x - y; s.t. c: x <= 100 * y;"
    assert codes(judged(mathprog(text + "data; param p := 2;")), "note") == ["big-m-small"]


@pytest.mark.parametrize(("big", "expected"), [(9, ["big-m-small"]), (40, [])])
def test_the_order_of_two_jobs_in_an_lp_file(tmp_path, big, expected):
    (path := tmp_path / "jobs.lp").write_text(
        f"Minimize\n z: a + b\nSubject To\n ab: a - b + {big} y <= {big - 3}\n"
        f" ba: b - a - {big} y <= -4\nBounds\n b >= 20\nBinary\n y\nEnd\n"
    )
    assert codes(judged(load(path)), "warning") == expected


def test_a_huge_m_shows_its_wrong_solution(tmp_path):
    model = bakery("1e8")
    (finding,) = (result := judged(model)).findings
    assert (finding.code, finding.severity, finding.constraint) == (
        "big-m-large",
        "warning",
        "oven",
    )
    assert "may answer 0, but the model has the optimum 610" in finding.message
    assert finding.notes[-1].endswith("the optimum needs no more than 150")
    assert rechecked(result, tmp_path) == ["holds"]
    witness = finding.witness
    far = witness.solution | {"lit": dict.fromkeys(witness.solution["lit"], Fraction(1, 1000))}
    for forged in (replace(witness, solution=far), replace(witness, row=("start", ()))):
        with pytest.raises(ReplayFailed):
            replay(forged)


def test_the_advice_for_a_huge_m_is_a_row_with_the_same_solutions():
    model = mathprog(BAKERY % ("", "1e8") + "s.t. finish: left[n] = 0;" + ORDERS)
    (finding,) = judged(model).findings
    assert finding.notes[-1].endswith("s.t. oven{t in 1..n}: bake[t] <= 150 * lit[t];")


def test_a_large_number_that_lets_nothing_wrong_through_is_not_accused():
    assert judged(bakery("10000")).findings == ()
    text = """param cap; var x{1..2} >= 0; var y{1..2} binary; minimize z: y[1] + y[2];
    s.t. all: x[1] + x[2] = cap + 1; s.t. c{i in 1..2}: x[i] <= cap * y[i];
    data; param cap := 1e6;"""
    assert judged(mathprog(text)).findings == ()


def test_advice_from_the_bounds_is_a_whole_row():
    text = """param low >= 0; param due > 0; var on binary; var at >= low;
    minimize z: at - on; s.t. wait: at >= due * on;"""
    (finding,) = judged(mathprog(text)).findings
    assert finding.message.endswith("s.t. wait: at >= low + (due - low) * on;")


def test_near_instances_are_valid_and_keep_their_signs():
    model = load(GALLERY / "network_design" / "reference.mod")
    data = instance(model, GALLERY / "network_design" / "example.dat")
    found = list(nearby(model, data, 0, Budget(600)))
    assert any(len(near.data["NODES"][()]) < len(data["NODES"][()]) for near in found)
    for near in found:
        assert sum(near.data["supply"].values()) == 0
        assert all(type(cap) is int and cap > 0 for cap in near.data["cap"].values())


@pytest.mark.parametrize(
    ("name", "guilty"),
    [
        ("cvrp/slip_small_big_m", {"load_grows"}),
        ("facility_location/slip_big_m_wrong_set", {"only_if_open"}),
        ("lot_sizing/slip_small_big_m", {"capacity"}),
        ("network_design/slip_small_big_m", {"capacity"}),
        ("sequencing/slip_small_big_m", {"i_then_j", "j_then_i"}),
        ("lot_sizing/reference", set()),
        ("lot_sizing/sound_interval_cuts", set()),
        ("network_design/sound_tight_capacity", set()),
        ("sequencing/reference", set()),
    ],
)
def test_the_gallery(name, guilty):
    model = load(path := GALLERY / f"{name}.mod")
    model = replace(model, data=instance(model, path.with_name("example.dat")))
    result = judged(model)
    accused = {f.constraint for f in result.findings if f.severity == "warning"}
    # On the row that the error of an infeasible instance points at, it is a note.
    too_small = {f.constraint for f in result.findings if f.code == "big-m-small"}
    accused |= too_small & {f.constraint for f in explain(model, model.data, Budget(600)).errors}
    assert accused <= guilty and bool(accused) == bool(guilty)


def test_a_round_number_in_a_row_called_capacity_is_only_asked_about():
    model = mathprog(BAKERY.replace("oven", "oven_capacity") % ("", "100") + ORDERS)
    assert [f.severity for f in judged(model).findings if f.code == "big-m-small"] == ["note"]


def test_rows_of_one_form_keep_their_own_names_and_bounds():
    model = mathprog("""var a >= 0, <= 3; var b >= 0, <= 3; var c >= 0, <= 7; var y binary;
    var z binary; s.t. p: a <= 50 * y; s.t. q: b <= 50 * z; s.t. r: c <= 50 * z;""")
    forms, algebra = SwitchedForms(model), Algebra(model)
    assert list(map(forms.of, model.constraints)) == [
        switched(algebra, c) for c in model.constraints
    ]
