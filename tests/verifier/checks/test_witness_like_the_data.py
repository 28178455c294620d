"""A witness has the numbers as written if it can, and else those of the instance's ranges."""

from fractions import Fraction

import pytest

from tests.support.helpers import mathprog
from verifier import Options, compare, verify

STORE = """set T; param yield >= 0; param price{T} >= 0; param room >= 0;
var fill{T} binary; var level >= 0;
maximize z: level;
s.t. kept: level <= sum{t in T} price[t] * fill[t] + yield;
%s
data; set T := mon tue wed; param yield := 0.92; param room := 250;
param price := mon 310 tue 185 wed 440; end;
"""


def test_the_numbers_as_written_come_first():
    (finding,) = verify(mathprog(STORE % "# claim low: level <= room;")).errors
    data = finding.witness.data
    assert (data["yield"][()], data["room"][()]) == (Fraction(23, 25), 250)
    assert set(data["price"].values()) <= {310, 185, 440}
    assert not any("other numbers" in note for note in finding.notes)


def test_a_witness_that_has_another_number_says_so():
    (finding,) = verify(mathprog(STORE % "# claim share: yield <= 1;")).errors
    assert finding.witness.data["room"][()] == 250
    assert "other numbers than your file: yield is 2, not 0.92" in finding.notes[-1]


@pytest.mark.parametrize("engine", ["smt", "random"])
def test_a_comparison_keeps_to_the_instance(engine):
    pair = mathprog(STORE % ""), mathprog(STORE % "s.t. full: level <= room;")
    (finding,) = compare(*pair, Options(engine=engine), relations=False).errors
    data = finding.witness.data
    assert data["yield"][()] == Fraction(23, 25)
    assert all(185 <= price <= 440 for price in data["price"].values())
