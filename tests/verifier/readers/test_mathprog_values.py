"""Expressions have glpsol's value, in the grounding and in the exact replay."""

from fractions import Fraction

import pytest

from tests.support.glpk import glpsol
from tests.support.helpers import mathprog, needs
from tests.support.reading import best
from verifier import InputError
from verifier.kernel.evaluate import Evaluator
from verifier.solvers.milp.ground import ground

AS_IN_GLPSOL = {
    "2 less ( # why\n 3 + 4)": 0,
    "2 less /* ( */ 3 + 4": 4,
    "9 - 1 less 2 - 1 less 1 + 3": 7,
    "-3^2 + 2^3^2": 503,
    "-7 mod 3 + 7 mod 0 + -7 div 2": 6,
    "24 / sum{i in 1..2} i * 2": 4,
    "2 * if 1 > 2 then 3 else 4 + 1": 10,
    "floor(log(8) / log(2)) + ceil(log(81) / log(3))": 7,
    "substr('p07', 2) * 2": 14,
    "(4 & 2) - '1e1'": 32,
    "-'3' + abs('-5')": 2,
    "sum{i in {'4', '5'}} i": 9,
    "max{i in {'10', '9'}} i": 10,
    "card('2'..'4')": 3,
    "sum{i in {'0', '1'}: i} 5": 5,
    "if '0' or not '1' then 1 else 2": 2,
    "if '10' < '9' and '1' <> 1 then 1 else 2": 1,
    "length(1 / 3) + length(1e20)": 22,
    "3 / Infinity": 0,
    f"length('{'(' * 70}#;')": 72,
}
EXACT = {
    "log(1000) / log(10)": 3,
    "log(125) / log(5)": 3,
    "log10(32) / log10(2)": 5,
    "(log(24) - log(3)) / log(2)": 3,
    "log(1.21) / log(1.1)": 2,
    "exp(log(5))": 5,
    "64 ^ (1 / 3)": 4,
    "sqrt(1 / 9)": Fraction(1, 3),
    "card(0..0.7 by 0.1)": 8,
}
NO_VALUE = ["substr('abc', 0)", "substr('abc', 5)", "substr('abc', 2, -1)", "round(2.5, 0.5)"]
NO_VALUE += ["substr('abc', 2) + 1", "log(0)", "sqrt(-1)", "(-8) ^ (1 / 3)", "('1' & '/2') + 1"]


def with_value(expr):
    return f"var x; minimize z: x; s.t. c: x >= {expr}; end;\n"


@pytest.mark.parametrize(("expr", "value"), (AS_IN_GLPSOL | EXACT).items())
def test_value(expr, value):
    assert best(with_value(expr)) == value


@needs("glpsol")
@pytest.mark.parametrize(("expr", "value"), AS_IN_GLPSOL.items())
def test_glpsol_agrees(expr, value, tmp_path):
    (tmp_path / "m.mod").write_text(with_value(expr))
    assert glpsol("-m", tmp_path / "m.mod") == value


@pytest.mark.parametrize("expr", NO_VALUE)
def test_no_value_is_said_in_our_words(expr):
    model = mathprog(with_value(f"length({expr})"))
    for compute in (
        lambda: ground(model, {}),
        lambda: Evaluator(model, {}).value(model.constraints[0].formula.right, {}),
    ):
        with pytest.raises(InputError, match="has no value") as refusal:
            compute()
        assert "operand" not in str(refusal.value)
        assert "domain error" not in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("var x{i in {'2', '3'}}; minimize z: x['2'] + x['3']; c{i in {'2', '3'}}: x[i] >= i;", 5),
        ("param p symbolic := '3'; var x integer >= p; minimize z: p * x;", 9),
        ("param p := substr('t2', 2); var x{i in 1..3} >= i; minimize z: x[p];", 2),
    ],
)
def test_words_count_as_numbers_in_rows_bounds_and_parameters(text, value):
    assert best(text) == value
