"""Products of data and continuous decisions need not keep a comparison from being a proof."""

import pytest

from tests.support.helpers import GALLERY, mathprog, optimum
from verifier import Options, load
from verifier.checks.compare.equivalence import check_optimum
from verifier.effort.budget import Budget
from verifier.engines.bounded.shares import without_shares

SMALL = Options(max_size=2, engine="smt", time_limit=600)
FUEL = "param n integer >= 1; param price{1..n} %s; param need >= 0;"
BY_LITRE = """var l{1..n} >= 0; minimize z: sum{i in 1..n} price[i] * l[i];
s.t. enough: sum{i in 1..n} l[i] %s need;"""
BY_PART = """var part{1..n} >= 0, <= %s; minimize z: sum{i in 1..n} price[i] * need * part[i];
s.t. all: sum{i in 1..n} part[i] = 1; s.t. spare{i in 1..n}: need * part[i] <= need;"""


@pytest.fixture(autouse=True)
def bounded_search_alone(monkeypatch):
    monkeypatch.setattr("verifier.engines.portfolio.AllSizes.advance", lambda *_: None)


def verdict(model, reference):
    return check_optimum(model, reference, SMALL, Budget(600)).checks[0].verdict


@pytest.mark.parametrize(("sign", "expected"), [(">= 0", "holds"), ("", "refuted")])
def test_needing_less_is_no_dearer_only_at_prices_that_are_not_negative(sign, expected):
    models = (mathprog(FUEL % sign + BY_LITRE % op) for op in (">=", "="))
    assert verdict(*models) == expected


@pytest.mark.parametrize(("most", "expected"), [("1", "holds"), ("0.5", "refuted")])
def test_a_share_is_compared_with_a_quantity(most, expected):
    head = FUEL % ">= 0"
    assert verdict(mathprog(head + BY_PART % most), mathprog(head + BY_LITRE % "=")) == expected


@pytest.mark.parametrize("need", [0, "1/2", 6])
@pytest.mark.parametrize("n", [1, 3])
def test_a_model_keeps_its_optimum_without_its_shares(n, need):
    model = mathprog(FUEL % "" + BY_PART % "0.5")
    data = {"n": n, "need": need, "price": {str(i): 3 - 2 * i for i in range(1, n + 1)}}
    assert without_shares(model) != model
    assert optimum(without_shares(model), data) == optimum(model, data)


@pytest.mark.parametrize(
    "row", ["sum{i in 1..n} x[i] = 1", "x[1] + x[n] <= 1", "d[1] * x[n] <= 1 + x[1]"]
)
def test_shares_of_different_quantities_in_one_row_are_left_alone(row):
    head = "param n integer >= 1; param d{1..n} >= 0; var x{1..n} >= 0;"
    model = mathprog(head + f"s.t. a{{i in 1..n}}: d[i] * x[i] <= 3; s.t. b: {row};")
    assert without_shares(model) is model


@pytest.mark.parametrize(
    "name", ["lot_sizing/sound_facility_location", "facility_location/sound_shipments"]
)
def test_a_reformulation_with_other_decisions_holds(name):
    path = GALLERY / f"{name}.mod"
    assert verdict(load(path), load(path.with_name("reference.mod"))) == "holds"
