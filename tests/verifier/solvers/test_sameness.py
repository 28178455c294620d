"""Two matrices are the same only by a pairing that fits every row."""

import random

import pytest

from verifier.model.source import Source
from verifier.readers.files import parse_model
from verifier.solvers.milp.ground import ground
from verifier.solvers.milp.listed import instance_matrix
from verifier.solvers.milp.sameness import are_same, problem_of


def lp(rows, goal="x + y", more=""):
    return parse_model(Source("m.lp", f"Minimize\n {goal}\nSubject To\n{rows}\n{more}\nEnd\n"))


def same(*models):
    return are_same(*(problem_of(instance_matrix(model)) for model in models))


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        (lp("-4 a - 2 b <= -6", "a + b", "Bounds\n b <= 5"), True),
        (lp("x + 2 y + z >= 4\n 2 x <= 10", more="Bounds\n z = 1"), True),
        (lp("x + 2 y >= 3\n y <= 5"), False),
        (lp("x + 2 y >= 3\n x <= 5", "x + 2 y"), False),
        (lp("x + 2 y >= 3\n x <= 5", more="General\n y"), False),
        (lp("x + 2 y = 3\n x <= 5"), False),
        (lp("x + 2 y >= 3.000001\n x <= 5"), False),
    ],
)
def test_forms(other, expected):
    assert same(lp("x + 2 y >= 3\n x <= 5"), other) == expected


def test_colours_alone_decide_nothing():
    def graph(*cycles):
        edges = (f"{a} + {b} >= 1" for c in cycles for a, b in zip(c, c[1:] + c[0], strict=True))
        return lp("\n".join(edges), "a + b + c + d + g + f")

    assert same(graph("abcdgf"), graph("acgbfd"))
    assert not same(graph("abcdgf"), graph("abc", "dgf"))


def test_a_listed_instance_has_the_matrix_that_grounding_gives():
    dice = random.Random(1)

    def terms():
        return " ".join(f"{dice.choice([-2.5, -1, 1, 3]):+} {v}" for v in dice.sample("wxyz", 3))

    for _ in range(30):
        rows = (f"{terms()} {dice.choice(['<=', '=', '>='])} {dice.randint(-4, 4)}" for _ in "123")
        model = lp("\n".join(rows), terms() + " + 2", "Bounds\n -1.5 <= x <= 2.5\nGeneral\n x")
        assert instance_matrix(model).blocks[0].name == ""
        assert problem_of(instance_matrix(model)) == problem_of(ground(model, {}))
