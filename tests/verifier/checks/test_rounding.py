"""Rounding never makes a verdict about a user's instance."""

import json
import random
from fractions import Fraction

import pytest

import verifier
from tests.support.helpers import codes, mathprog
from verifier.checks.diagnosis.differences import outcome_text
from verifier.checks.feasibility.coefficients import check_coefficients
from verifier.checks.feasibility.instance import compare_on, explain, solve
from verifier.checks.redundancy.necessity import check_necessity_if_feasible
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.kernel.admit import admit
from verifier.model.findings import InputError, Solved
from verifier.model.source import Source
from verifier.readers.common.json_data import data_from_json, data_to_json, parse_json
from verifier.readers.files import parse_model
from verifier.readers.instances import parse_data

SHARES = """set J; param need{J}; param stock; var give{J} >= 0;
minimize given: sum{j in J} give[j];
s.t. serve{j in J}: give[j] >= need[j];
s.t. limit: sum{j in J} give[j] <= stock;"""
VOTES = "var v{{1..3}} binary; {} n: sum{{i in 1..3}} v[i]; s.t. r: sum{{i in 1..3}} {} * v[i] {};"
ALL_NEEDED = VOTES.format("minimize", 0.33333333, ">= 1")
ALL_FIT = VOTES.format("maximize", 0.66666667, "<= 2")


def lp(text):
    return parse_model(Source("test.lp", text))


def test_shares_that_are_computed_in_floats_always_fit():
    model, generator, rounded = mathprog(SHARES), random.Random(1), 0
    for stock in (1.0, 10953.97, 3.3e7, 7.1e11) * 4:
        weights = [generator.random() for _ in range(6)]
        need = {str(j): stock * weight / sum(weights) for j, weight in enumerate(weights)}
        text = json.dumps({"J": list(range(6)), "need": need, "stock": stock})
        result = explain(model, parse_data(Source("data.json", text), model), Budget(60))
        assert result.solved.status == "optimal"
        assert float(result.solved.objective) == pytest.approx(stock)
        assert set(codes(result)) <= {"rounding"}
        assert not result.errors
        rounded += bool(result.findings)
    assert rounded  # so the exact sum was too large in some


@pytest.mark.parametrize(
    ("text", "objective", "severity", "strictly"),
    [
        (ALL_NEEDED, 3, "warning", "is infeasible"),
        (ALL_FIT, 3, "warning", "has the optimum 2"),
        ("var x >= 1.00000001; minimize z: x; s.t. r: x <= 1;", 1, "warning", "is infeasible"),
        ("var x >= 0.50000000001, <= 0.5; minimize z: x;", 0.5, "note", "is infeasible"),
        ("var k integer, <= 2.9999999999; maximize z: k;", 3, "note", "has the optimum 2"),
        ("var x >= 2; minimize z: x; s.t. r: 0 * x >= 5.551115e-17;", 2, "note", "is infeasible"),
    ],
)
def test_the_result_is_the_solvers_and_the_finding_says_so(text, objective, severity, strictly):
    result = explain(mathprog(text), {}, Budget(60))
    assert (result.solved.status, result.solved.exact) == ("optimal", False)
    assert float(result.solved.objective) == pytest.approx(objective)
    (finding,) = result.findings
    assert (finding.code, finding.severity) == ("rounding", severity)
    assert finding.message.endswith(f"taken exactly the instance {strictly}")


@pytest.mark.parametrize(
    ("text", "status", "objective"),
    [
        (VOTES.format("minimize", 0.333312, ">= 1"), "infeasible", None),
        # Nothing here can have been rounded.
        ("var x >= 0; minimize z: x; s.t. r: x <= -1e-10;", "infeasible", None),
        # A binary that is nearly 0 opens the row, which is no rounding of the data.
        ("var x >= 0.1234567; var y binary; minimize z: y; s.t. r: x <= 1e8 * y;", "optimal", 1),
        # The tolerance does not add up over many rows.
        (
            """var x{1..900}; s.t. each{i in 1..900}: x[i] >= 1.000001;
            s.t. total: sum{i in 1..900} x[i] <= 900.0004;""",
            "infeasible",
            None,
        ),
    ],
)
def test_the_tolerance_hides_no_true_fault(text, status, objective):
    result = solve(mathprog(text), {}, Budget(60))
    assert (result.solved.status, result.solved.objective) == (status, objective)
    assert not result.findings


def compared(one, other):
    result = compare_on(mathprog(one), mathprog(other), {}, "the instance", Budget(60))
    return result.checks[0].verdict, sorted(set(codes(result)))


def test_two_optima_that_only_rounding_parts_are_the_same():
    room = "var x; maximize z: x; s.t. r: {} * x <= 1;"
    assert compared(room.format("0.3333333333"), room.format("1 / 3")) == ("holds", ["rounding"])
    assert compared(room.format("0.333312"), room.format("1 / 3")) == (
        "refuted",
        ["optimum-differs"],
    )
    assert compared(ALL_NEEDED, VOTES.format("minimize", 1, ">= 3")) == ("holds", ["rounding"])
    assert compared(ALL_NEEDED, VOTES.format("minimize", 1, ">= 2")) == ("unknown", ["rounding"])


def test_two_instances_are_compared_within_the_tolerance():
    exact = mathprog(VOTES.format("minimize", 1, ">= 3"))
    result = verifier.compare(mathprog(ALL_NEEDED), exact, Options(jobs=1))
    assert (result.status, result.checks[0].verdict) == (0, "holds")
    assert "rounding" in codes(result)


def test_rows_that_hold_only_within_the_tolerance_imply_nothing():
    model = mathprog(ALL_NEEDED + "s.t. other: v[1] + v[2] >= 1;")
    result = check_necessity_if_feasible(model, model.constraints, Options(), Budget(60))
    assert not result.findings
    assert result.not_checked


def test_floats_are_read_alike_in_every_kind_of_data(tmp_path):
    third, model = Fraction(1, 3), mathprog("param p; var x; s.t. r: x >= p;")
    assert parse_data(Source("d.json", f'{{"p": {1 / 3}}}'), model) == {"p": {(): third}}
    assert parse_data(Source("d.dat", f"param p := {1 / 3};"), model) == {"p": {(): third}}
    assert data_from_json({"p": 1 / 3}) == {"p": {(): third}}
    row = lp(f"Minimize\n x\nSubject To\n r: x >= {1 / 3:.12g}\nEnd\n").constraints[0]
    assert row.formula.right.value == third
    (tmp_path / "p.csv").write_text(f"k,p\na,{0.1 + 0.7}\n")
    (tmp_path / "m.mod").write_text(
        'set K; param p{K}; table t IN "CSV" "p.csv": K <- [k], p;\n'
        "var x; minimize z: x; s.t. r{k in K}: x >= p[k];"
    )
    assert verifier.load(tmp_path / "m.mod").data["p"] == {("a",): Fraction(4, 5)}


def test_a_witness_stays_exact_in_a_report_and_as_a_data_file():
    data = {"p": {(): Fraction("0.3333333333333333")}, "q": {(): Fraction("0.25")}}
    source = Source("w.json", json.dumps(data_to_json(data)))
    assert data_from_json(parse_json(source), source) == data
    stored = parse_json(Source("report.json", '{"p": 0.3333333333333333, "q": 0.25}'))
    assert data_from_json(stored) == data


def test_data_that_fails_a_check_by_rounding_is_told_so():
    model = mathprog("param a; param b; check: a + b = 1; var x;")
    for b, remark in (("0.69999999999", True), ("0.6", False)):
        with pytest.raises(InputError) as error:
            admit(model, data_from_json({"a": "3/10", "b": Fraction(b)}))
        assert ("only by rounding" in str(error.value)) == remark


def test_a_long_optimum_is_rounded_unless_that_hides_the_difference():
    one, other = (Solved("optimal", Fraction("10953.97") + Fraction(k, 10**13)) for k in (1, 2))
    assert outcome_text(one) == "has the optimum 10953.97"
    assert outcome_text(one, other) == "has the optimum 10953.9700000000001"


def test_a_unit_that_must_stay_on_is_no_fault():
    text = """var heat >= 0; var warm binary; var extra >= 0; minimize z: heat + 3 * extra + warm;
    s.t. most: heat <= 80 * {}; s.t. stays: warm = 1; s.t. load: heat + extra = 50;"""

    def found(switch):
        model = mathprog(text.format(switch))
        result = check_necessity_if_feasible(model, model.constraints[:1], Options(), Budget(60))
        return [(finding.code, finding.severity) for finding in result.findings]

    assert found("warm") == [("redundant", "note")]
    assert found("(2 - warm)") == [("never-binds", "error")]


def test_coefficients_that_lie_too_far_apart_are_named_by_family():
    text = """Minimize\n z: f1 + f2\nSubject To
    feed(1): f1 - 5e9 u1 <= 0\n feed(2): f2 - 2e9 u2 <= 0
    soot_1: {0} f1 + u1 <= 3\n soot_2: {0} f2 + u2 <= 3\n both: f1 + f2 >= 1\nEnd\n"""
    (finding,) = check_coefficients(lp(text.format(1e-11)), {}, Budget(60)).findings
    assert (finding.code, finding.severity) == ("badly-scaled", "warning")
    assert "from 1e-11 in soot* to 5e9 in feed*" in finding.message
    for harmless in (0.5, 5.5e-17):
        assert not check_coefficients(lp(text.format(harmless)), {}, Budget(60)).findings
