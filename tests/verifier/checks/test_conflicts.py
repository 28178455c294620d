from fractions import Fraction

import pytest

from tests.support.helpers import mathprog
from verifier.checks.diagnosis import conflicts
from verifier.checks.diagnosis.least_change import least_change
from verifier.checks.feasibility.instance import explain
from verifier.effort.budget import Budget
from verifier.solvers.milp import conflicts as cores
from verifier.solvers.milp.backend import solve_matrix
from verifier.solvers.milp.ground import ground

SHELVES = """var put{1..60, 1..60} >= 0; minimize z: sum{i in 1..60} put[i, i];
s.t. need{j in 1..60}: sum{i in 1..60} put[i, j] >= if j = 4 then 200 else 1;
s.t. slot{i in 1..60, j in 1..60}: put[i, j] <= 3;"""
SEATS = """var sit{1..3} binary; var spare >= 0; s.t. idle: spare <= 4;
s.t. apart{i in 1..3, j in i + 1..3}: sit[i] + sit[j] = 1;"""


def cause(text):
    (finding,) = explain(mathprog(text), {}, Budget(600)).findings
    return finding


def test_a_large_conflict_is_grouped_and_mended():
    finding = cause(SHELVES)
    assert finding.message.endswith("need[4] and 60 rows slot[*][4] cannot hold together")
    assert len(finding.notes) == 5
    assert finding.notes[3].startswith("the constant of need[4] is 200, which stands out")
    assert "HiGHS and CBC confirm" in finding.notes[2] and "it is minimal" in finding.notes[2]
    assert [s.by for s in least_change(finding.witness.model, {}, Budget(600)).shifts] == [-20]


@pytest.mark.parametrize(
    "text",
    [
        SEATS,
        "var x{1..9}; s.t. up{i in 1..8}: x[i + 1] >= x[i] + 1;"
        "s.t. near{i in 2..9}: x[i] <= x[1] + 5;",
        "var x >= 0; s.t. fine: x <= 3; s.t. empty: sum{i in 1..0} x >= 1;",
    ],
    ids=["integer", "linear", "empty"],
)
def test_each_row_of_the_conflict_that_highs_finds_is_needed(monkeypatch, text):
    monkeypatch.setattr(conflicts, "_FOR_Z3", 0)
    found = conflicts.find_conflict(model := mathprog(text), {}, Budget(600))
    matrix, rows = ground(model, {}), set(found.witness.rows)
    assert found.minimal
    assert solve_matrix(matrix.keeping(rows), "CBC", Budget(60)).status == "infeasible"
    for row in rows:
        assert solve_matrix(matrix.keeping(rows - {row}), "HiGHS", Budget(60)).status == "optimal"


def test_a_conflict_is_not_called_minimal_where_a_row_was_not_tried(monkeypatch):
    monkeypatch.setattr(conflicts, "_FOR_Z3", 0)
    monkeypatch.setattr(cores.Probe, "is_feasible", lambda *_: None)
    found = conflicts.find_conflict(mathprog(SEATS), {}, Budget(600))
    assert ("idle", ()) in found.witness.rows and "may not be minimal" in found.grounds


@pytest.mark.parametrize(
    ("text", "what", "by"),
    [
        ("var x <= 2; s.t. c: 7 * x >= 15;", "the upper bound of x", Fraction(1, 7)),
        ("var x >= 1; s.t. c: x / 1013 <= 0;", "the right side of c", Fraction(1, 1013)),
        ("var x >= 0, <= 2; s.t. c: 3 <= x / 2 <= 9;", "the left side of c", -2),
        ("var x binary; s.t. c: 5 * x = 7;", "the right side of c", -2),
        ("var x integer <= 2; s.t. c: 10 * x >= 25;", "the upper bound of x", 1),
        ("var x >= 3, <= 1; s.t. c: x >= 3;", "the upper bound of x", 2),
    ],
)
def test_the_least_change_is_exact(text, what, by):
    mend = least_change(mathprog(text), {}, Budget(600))
    assert mend.least and [(shift.what, shift.by) for shift in mend.shifts] == [(what, by)]


def test_the_least_change_mends_every_conflict_and_not_only_the_one_shown():
    text = "var x{1..2} binary; s.t. c{i in 1..2}: x[i] >= 1 + i;"
    assert [shift.by for shift in least_change(mathprog(text), {}, Budget(600)).shifts] == [-1, -2]


def test_a_change_of_a_bound_comes_with_one_of_rows_alone():
    *_, least, rows_alone = cause("var x >= 0; s.t. c: 4 * x <= -2;").notes
    assert "lower the lower bound of x from 0 to -0.5" in least
    assert "rows alone that mends it: raise the right side of c from -2 to 0" in rows_alone


def test_bounds_that_cross_name_their_variable():
    finding = cause("var y >= 0; var x{i in 1..2} >= i, <= 1; s.t. c: y <= x[1];")
    assert (finding.constraint, finding.message[-24:]) == ("x", "the bounds of x[2] cross")


def test_a_ray_names_the_missing_bound():
    finding = cause("var a >= 0; var b <= 5; maximize z: a - b; s.t. c: a <= 3; s.t. d: b <= a;")
    assert finding.notes[1:] == ("b has no lower bound, and it is in d, but no row stops it",)
