"""Two models on one space may give one decision different types. Neither takes the other's."""

from itertools import permutations

import pytest

from tests.support.helpers import codes, mathprog
from verifier import Options, compare
from verifier.solvers.smt.script import Script

TYPES = {"continuous": ">= 0, <= 2", "integer": "integer, >= 0, <= 2", "binary": "binary"}


def knapsack(domain):
    return mathprog(f"""param n integer >= 1; param b integer >= 0; var x{{1..n}} {domain};
    maximize z: sum{{i in 1..n}} x[i]; s.t. c: sum{{i in 1..n}} 2 * x[i] <= b;""")


@pytest.mark.parametrize("engine", ["smt", "auto"])
@pytest.mark.parametrize(("ours", "theirs"), list(permutations(TYPES, 2)))
def test_another_type_gives_another_optimum(ours, theirs, engine):
    options = Options(max_size=2, engine=engine)
    result = compare(knapsack(TYPES[ours]), knapsack(TYPES[theirs]), options)
    assert codes(result, "error") == ["optimum-differs"]
    assert not codes(result, "warning")


@pytest.mark.parametrize(
    ("ours", "theirs"), list(permutations(["binary", "integer >= 0, <= min(1, 9)"]))
)
def test_one_type_in_two_spellings(ours, theirs):
    result = compare(knapsack(ours), knapsack(theirs), Options(max_size=2, engine="smt"))
    assert {check.verdict for check in result.checks} == {"holds"}


def test_a_symbol_has_one_sort():
    (script := Script()).number("x", whole=True)
    with pytest.raises(AssertionError, match="sort"):
        script.number("x", whole=False)
