"""A finding points at what is wrong."""

from tests.support.helpers import codes, mathprog
from verifier import Options, compare, lint
from verifier.checks.diagnosis.conflicts import blamed, conflict
from verifier.effort.budget import Budget


def test_the_subscript_that_is_out_of_range_is_blamed():
    model = mathprog(
        "param m integer >= 2; param T integer >= 1; var x{1..m, 1..T};"
        "s.t. c{i in 2..m, t in 0..T}: x[i, t] >= 0;"
    )
    (finding,) = lint(model).errors
    assert (finding.span.text, finding.message) == ("t", "x is indexed by 1..T, but t is in 0..T")


def test_an_infeasible_model_gets_its_conflict_where_no_solution_carries_over():
    model = mathprog(
        "param top >= 0; var a >= 0; minimize z: a; s.t. low: a >= 2; s.t. high: a <= top;"
        "s.t. idle: a <= 99;"
    )
    (finding,) = compare(model, mathprog("param top >= 0; var b >= 2; minimize z: b;")).errors
    assert finding.notes == ("in the model, low and high cannot hold together",)
    assert finding.constraint == "high"


def test_an_input_that_a_check_ties_does_not_vary_freely():
    reference = mathprog("param a >= 0; var x <= 2 * a; maximize z: x;")
    text = "param a >= 0; param b; param c; %s var x <= b; maximize z: x;"
    tied = compare(
        mathprog(text % "check b = 2 * a; check c = a;"), reference, Options(engine="smt")
    )
    assert codes(tied, "warning") == []
    free = compare(mathprog(text % ""), reference, Options(engine="smt"))
    assert free.findings[0].message.endswith("has the inputs b and c, so they vary freely")


def test_a_conflict_is_not_blamed_on_a_plain_assignment_row():
    model = mathprog(
        "var x{1..2} binary; s.t. room: 3 * x[1] + 4 * x[2] <= 2;s.t. one: sum{i in 1..2} x[i] = 1;"
    )
    assert blamed(conflict(model, {}, Budget(60))).name == "room"
