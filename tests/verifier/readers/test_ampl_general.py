"""AMPL's indicator rows and piecewise-linear terms."""

import pytest

from tests.support.helpers import mathprog
from tests.support.reading import messages
from verifier import InputError, solve
from verifier.analysis.findings import is_well_formed
from verifier.kernel.replay import objective_value
from verifier.model.source import Source
from verifier.printing.explain import violation
from verifier.printing.source import as_symplex, print_model
from verifier.readers.files import parse_model

TARIFF = """param n; param b{1..n - 1}; param s{1..n}; var x;
minimize z: TERM;
data; param n := 3; param b := 1 -1 2 4; param s := 1 5 2 2 3 -3;"""


@pytest.mark.parametrize(
    ("term", "offset"),
    [
        ("<<b[1], b[2]; s[1], s[2], s[3]>> x", 0),
        ("<<{k in 1..n - 1} b[k]; {k in 1..n} s[k]>> x", 0),
        ("<<{k in 1..n - 1} b[k]; {j in 0..n - 1} s[j + 1]>> (x, 5)", 5),
    ],
)
def test_the_value_of_a_piecewise_linear_term(term, offset):
    model = mathprog(TARIFF.replace("TERM", term))
    stored = parse_model(Source("m.symplex", print_model(as_symplex(model))))
    assert model.language.stored_as == "symplex" and is_well_formed(stored)
    for x, value in {-3: -12, 0: 0, 4: 8, 6: 2}.items():
        assert objective_value(stored, model.data, {"x": {(): x}}) == value - offset
    with pytest.raises(InputError, match="fails the check"):
        solve(model, {"n": 3, "b": {1: 4, 2: 1}, "s": {1: 0, 2: 0, 3: 0}})


def test_a_volume_discount_is_solved():
    text = "var x{1..2} >= 0; minimize z: <<4; 5, 1>> x[1] + 3.5 * x[2]; c: x[1] + x[2] = 10;"
    assert solve(mathprog(text)).objective == 26


def test_an_indicator_with_an_else():
    model = mathprog(
        "var y binary; var x >= 0, <= 20; maximize z: x - 3 * y; c: y = 1 ==> x <= 9 else x <= 4;"
        "d: y = 1 ==> x <= 8;"
    )
    assert solve(model).objective == 5
    told = violation(model, {}, {"x": {(): 9}, "y": {(): 1}}, ("d", ())).text
    assert told == "d, with y = 1, demands x ≤ 8, but x = 9"


def test_plain_mathprog_is_still_linear():
    (message,) = messages("var x; minimize z: abs(x);")
    assert "not linear" in message
