"""A candidate of the repair search may have no value on an instance that screens it."""

from tests.support.helpers import mathprog
from verifier.effort.budget import Budget
from verifier.model.findings import Solved
from verifier.repairs.trials import Point, Trial

CANDIDATE = mathprog("param p{1..2}; var x >= 0; minimize z: p[2] * x; s.t. c: x <= 1;")
DATA = {"p": {(1,): 3}}


def test_it_does_not_keep_a_good_solution():
    trial = Trial(DATA, good=Point(DATA, {"x": {(): 2}}))
    assert not trial.passes(CANDIDATE, Budget(600))


def test_it_does_not_rule_out_a_bad_solution():
    trial = Trial(DATA, bad=Point(DATA, {"x": {(): 1}}), expected=Solved("optimal", 3))
    assert trial.admits_bad(CANDIDATE)
