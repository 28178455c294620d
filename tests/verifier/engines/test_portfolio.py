"""The engines take turns, and nothing that one of them has shown is lost."""

import pytest

from tests.support.helpers import mathprog
from verifier import Options, compare
from verifier.effort.budget import Budget, OutOfTime
from verifier.engines.portfolio import Portfolio
from verifier.engines.question import Question
from verifier.engines.scope.coverage import Coverage

LINE = mathprog("param n integer >= 1; param a{1..n} >= 0; var x{1..n} binary;")


class Scripted(Question):
    """Its proof is interrupted a number of times at one size. It records what it was asked."""

    def __init__(self, interruptions, samples_work=True):
        super().__init__(Coverage([LINE], Options(max_size=4, samples=20)), Budget(600))
        self.interruptions, self.samples_work, self.spaces = interruptions, samples_work, []

    def on_space(self, space, turn):
        self.spaces.append(space)
        if space.shape.sizes["n"] == 3 and self.interruptions:
            self.interruptions -= 1
            raise OutOfTime

    def on_instance(self, data, budget):
        if not self.samples_work:
            budget.deadline = 0
            raise OutOfTime
        return True


def checked(question):
    return Portfolio(question).settle().check("it", question.budget)


def test_the_proof_goes_on_where_it_stopped():
    question = Scripted(interruptions=2)
    assert checked(question).verdict == "holds"
    assert [space.shape.sizes["n"] for space in question.spaces] == [1, 2, 3, 3, 3, 4]
    assert question.spaces[2] is question.spaces[4]


def test_tested_keeps_what_was_proved_and_says_what_blocked_the_rest():
    check = checked(Scripted(interruptions=9))
    assert (check.verdict, check.samples, check.proved) == ("tested", 20, {"n": 2})
    assert check.detail == "z3 did not finish its proof: the time limit was reached"


def test_unknown_names_the_sizes_that_were_finished():
    check = checked(Scripted(interruptions=9, samples_work=False))
    assert (check.verdict, check.scope) == ("unknown", {"n": 2})


@pytest.mark.parametrize(
    ("inputs", "asked", "drawn"),
    [
        (
            "param n integer >= 1; param k integer >= 0, <= n; param a{k + 1..n, 1..n} binary;",
            300,
            300,
        ),
        ("param n integer >= 1; param k integer >= 0, <= n; set S := k..n;", 300, 14),
        ("param n integer := 1; param a >= 0;", 150, 150),
    ],
)
def test_samples_are_different_instances_and_as_many_as_exist(inputs, asked, drawn):
    model = mathprog(inputs + "var x{1..n} binary; maximize z: sum{i in 1..n} x[i];")
    options = Options(max_size=4, engine="random", samples=asked)
    assert compare(model, model, options).checks[0].samples == drawn
