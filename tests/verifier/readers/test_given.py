"""Data that a user gives outweighs what a reader only assumed."""

from dataclasses import replace

import pytest

from tests.support.helpers import mathprog
from verifier import InputError, solve
from verifier.api import instance
from verifier.kernel.admit import admit
from verifier.kernel.given import without_assumptions


def test_only_the_broken_assumptions_go():
    model = mathprog("param c{1..2} integer, >= 0; check c[1] = c[2]; check c[1] < 9; var x;")
    guessed = model.having(
        replace(d, assumed=True, conditions=tuple(replace(c, assumed=True) for c in d.conditions))
        for d in model.declarations
    )
    kept, data = without_assumptions(guessed, {"c": {(1,): -1, (2,): 3, (3,): 7}})
    assert admit(kept, data) == {"c": {(1,): -1, (2,): 3}}
    assert [c.op for c in kept.inputs[0].conditions] == ["integer"]
    assert kept.of_kind("check") == model.of_kind("check")[1:]


def test_a_set_that_nothing_depends_on_needs_no_data():
    text = "set SPARE; param fee{SPARE}; var x >= %s; data;"
    assert len(instance(mathprog(text % 1), None)["SPARE"][()]) == 0
    with pytest.raises(InputError, match="no value is given for SPARE"):
        solve(mathprog(text % "card(SPARE)"))
