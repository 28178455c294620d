"""`audit` and `lint` assume what the instance shows, and say so once."""

import pytest

from tests.support.helpers import codes, errata_json, mathprog
from verifier import Options, audit, lint, verify
from verifier.analysis.assumptions import assumed_from
from verifier.kernel.admit import own_instance

SMALL = Options(max_size=2, samples=20)
DEPOTS = """set CITY; set DEPOT; param rent{CITY}; param room{CITY}; var use{CITY} >= 0;
s.t. a{d in DEPOT}: use[d] + use[d] <= room[d];
maximize z: sum{d in DEPOT} rent[d] * use[d];
"""
DEPOT_DATA = "data; set CITY := x y; set DEPOT := y; param rent default 2; param room default 3;"


def lines(text):
    model = mathprog(text)
    notes = assumed_from(model, own_instance(model)).note().notes
    return [line.replace(",", "").replace("check ", "check") for line in notes]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("param a; var x >= a; data; param a := 2.5;", ["param a > 0;"]),
        ("param a; var x >= a; data; param a := -3;", ["param a integer < 0;"]),
        ("param a >= 1; var x >= a; data; param a := 1.5;", []),
        (
            "param c{1..2}; var x; minimize z: c[1] * x; data; param c := 1 0 2 4;",
            ["param c{1..2} >= 0;"],
        ),
        (
            "param b{1..4}; var x >= b[1]; data; param b default 0 := 2 1;",
            ["param b{1..4} binary;"],
        ),
        (
            "set V; set E dimen 2; var x{V}; s.t. c{(u, v) in E}: x[u] <= x[v];"
            "data; set V := a b c; set E := (a, b) (b, c) (a, c);",
            ["set E dimen 2 within V cross V;", "check{(i j) in E}: i <> j;"],
        ),
        (
            "set E within 1..3 cross 1..3; var x{E}; data; set E := (1, 2) (2, 1) (2, 3) (3, 2);",
            ["check{(i j) in E}: i <> j;", "check{(i j) in E}: (j i) in E;"],
        ),
        (
            "set V; param home symbolic; var x{V}; s.t. c: x[home] + x['b'] <= 1;"
            "data; set V := a b; param home := a;",
            ["param home symbolic in V;", 'check: "b" in V;'],
        ),
        (
            "set T; var x{T}; s.t. c{t in T: t > 0}: x[t] <= x[t - 1]; data; set T := 0 1 2;",
            ["check{i in T}: i in 0..card(T) - 1;"],
        ),
        (
            "param d{1..3, 1..3} >= 0; var x; minimize z: d[1, 2] * x;"
            "data; param d : 1 2 3 := 1 0 4 5  2 4 0 6  3 5 6 0;",
            [
                "check{i in 1..3 j in 1..3: i < j}: d[i j] = d[j i];",
                "check{i in 1..3}: d[i i] = 0;",
            ],
        ),
    ],
)
def test_what_an_instance_shows(text, expected):
    assert lines(text) == expected


def test_sets_that_lie_within_each_other_give_one_note():
    for result in (
        lint(mathprog(DEPOTS + DEPOT_DATA)),
        audit(mathprog(DEPOTS + DEPOT_DATA), None, SMALL),
    ):
        assert [f.code for f in result.findings if f.code != "bound"] == ["assumed"]
        assert "within CITY" in result.findings[0].notes[0]


def test_without_data_one_cause_gives_one_error():
    (finding,) = lint(mathprog(DEPOTS)).findings
    assert "4 more subscripts" in finding.notes[1]


def test_lint_takes_a_data_file(tmp_path):
    (tmp_path / "m.mod").write_text(DEPOTS)
    (tmp_path / "m.dat").write_text(DEPOT_DATA)
    status, document = errata_json("lint", tmp_path / "m.mod", tmp_path / "m.dat")
    assert (status, [f["code"] for f in document["findings"]]) == (0, ["assumed"])


def test_a_claim_that_needs_unlike_data_is_a_note_in_audit_and_an_error_in_verify():
    model = mathprog(
        "param len; var a >= 0; var b; minimize z: b; s.t. c: b = a + len;\n"
        "# claim later: b >= a;\ndata; param len := 4;"
    )
    result = audit(model, None, SMALL)
    (note,) = (f for f in result.findings if f.code == "claim-refuted")
    assert (result.ok, note.severity, note.witness.data["len"][()] < 0) == (True, "note", True)
    assert next(check for check in result.checks if check.name == "later").assumed
    assert codes(verify(model), "error") == ["claim-refuted"]


def test_an_instance_without_a_value_gets_the_finding_of_lint():
    model = mathprog(
        "param n integer >= 1; var s{1..n} >= 0; s.t. c{t in 1..n}: s[t + 1] >= s[t];"
        "data; param n := 2;"
    )
    (finding,) = audit(model, None, SMALL).errors
    assert (finding.code, finding.constraint) == ("index-out-of-range", "c")


HOURS = """param last integer >= 1; set HOUR within 1..last; var level{HOUR} >= 0;
s.t. rise{h in HOUR: h > 1}: level[h] >= level[h - 1] + 1;
data; param last := 4; set HOUR := """


def test_a_set_that_fills_its_range_is_not_given_gaps():
    assert codes(lint(mathprog(HOURS + "1 2 3 4;"), SMALL)) == ["assumed"]


def test_a_set_that_fills_part_of_its_range_may_have_gaps():
    assert codes(lint(mathprog(HOURS + "1 2 3;"), SMALL), "warning") == ["index-out-of-range"]


def test_a_share_whose_complement_divides_stays_below_one():
    text = "param loss; var sent; s.t. arrives: sent >= 5 / (1 - loss); data; param loss := 0.2;"
    assert lines(text) == ["param loss > 0 < 1;"]
    assert codes(lint(mathprog(text), SMALL)) == ["assumed"]
    assert lines(text.replace("(1 - loss)", "loss")) == ["param loss > 0;"]
