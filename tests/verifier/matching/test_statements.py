"""Statements are paired by what they say, and the blame goes with them."""

import pytest

from tests.support.helpers import mathprog
from verifier import Options, compare
from verifier.matching.statements import changed_statements, place_of_change
from verifier.model.source import Source
from verifier.readers.files import parse_model

HEAD = """param n integer >= 1; param w{1..n} >= 0; param cap >= 0;
param half{i in 1..n} := w[i] / 2; var x{1..n} binary; var spare >= 0;
maximize z: sum{i in 1..n} x[i] - spare;
"""
FITS, FEW = "sum{i in 1..n} half[i] * x[i] <= cap + spare", "sum{i in 1..n} x[i] <= 1"


def model(*rows, head=HEAD, first=1):
    return mathprog(head + "".join(f"s.t. row{at}: {row};\n" for at, row in enumerate(rows, first)))


def titles(old, new):
    return [(p.old and p.old.title, p.new and p.new.title) for p in changed_statements(old, new)]


def test_names_order_sides_and_scaling_are_no_change():
    respelt = "2 * cap >= sum{k in 1..n} 2 * x[k] * half[k] - 2 * spare"
    head = HEAD.replace("binary", "integer, <= 1, >= 0")
    assert titles(model(FITS, FEW), model(FEW, respelt, head=head)) == []


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        (model(FEW, FITS.replace("+", "-")), [("row1", "row2")]),
        (model(FEW), [("row1", None)]),
        (model("spare <= 3", FITS, FEW), [(None, "row1")]),
        (model(FITS, FEW, head=HEAD.replace("/ 2", "/ 3")), [("row1", "row1")]),
        (model(FITS, FEW, head=HEAD.replace("spare >= 0", "spare >= 1")), [("spare", "spare")]),
        (model(FITS, FEW, head=HEAD.replace("maximize", "minimize")), [("z", "z")]),
    ],
)
def test_each_change_is_one_pair(new, expected):
    assert titles(model(FITS, FEW), new) == expected


@pytest.mark.parametrize("first", [0, 1, 2])
def test_a_row_that_has_moved_keeps_the_blame(first):
    slip = model(FITS, FEW.replace("<= 1", "<= 2"), first=first)
    (finding,) = compare(slip, model(FITS, FEW), Options(max_size=2), relations=False).errors
    assert (finding.constraint, finding.span.line) == (f"row{first + 1}", 5)


def test_the_place_of_a_change_is_the_line_that_makes_the_new_part():
    code = """import mip
def plan(n, wear, hours):
    m = mip.Model()
    on = [m.add_var(ub=hours) for t in range(n)]
    worn = mip.xsum(%swear[t] * on[t] for t in range(n))
    m.objective = mip.xsum(on) + worn
"""
    old, new = (parse_model(Source("plan.py", code % part)) for part in ("hours * ", ""))
    (pair,) = changed_statements(old, new)
    assert place_of_change(pair, new).line == 5
