import pytest

from tests.support.helpers import mathprog
from verifier.analysis.probes import probes
from verifier.model.source import Source
from verifier.readers.symplex import SYMPLEX


@pytest.mark.parametrize(
    ("members", "subscript", "settled"),
    [
        ("{2, ..., n}", "t - 1", True),
        ("{1, ..., n - 2}", "t + 2", True),
        ("{2, ..., n - 1}", "t", True),
        ("{1, ..., n}", "t - 1", False),
        ("{1, ..., n - 1}", "t + 2", False),
        ("{1, ..., k}", "t", False),
        ("{1.5, ..., n}", "t", False),
        ("{2, ..., n}", "t - 0.5", False),
        ("{2, ..., n}", "1 - t", False),
    ],
)
def test_an_index_that_stays_between_the_ends_needs_no_search(members, subscript, settled):
    text = (
        "input n is integer\ninput k is integer\ndecision x[i in {1, ..., n}] in [0, 1]\n"
        f"constraint Row[t in {members}] is x[{subscript}] <= 1\n"
    )
    (model,) = SYMPLEX.read(Source("plan.symplex", text))
    assert len(probes(model)) == (0 if settled else 1)


DECLARED = """
param n integer >= 2; param k integer >= 0; set I; set J within I; set K;
set NEAR{I} within I; set PAIRS := {(i, j) in {I, K}: i != j};
var x{i in I, j in I: i != j}; var y{J}; var z{i in I, NEAR[i]}; var s{0..n - 1}; var t{1..k};
var w{I, K}; var v{PAIRS};
param home{K} symbolic in J; param slot{I} in 1..k; param day{I} integer >= 0, <= n - 1;
param share{I} >= 0, <= n - 1; param next{i in I} symbolic in NEAR[i];
"""


@pytest.mark.parametrize(
    ("row", "settled"),
    [
        ("{i in I, j in I: i != j}: x[j, i]", True),
        ("{i in I}: sum{j in I: j != i and i in J} x[i, j]", True),
        ("{i in I, j in I}: x[i, j]", False),
        ("{i in I, j in I, l in I: i != l}: x[i, j]", False),
        ("{i in I, j in I: i != j or i in J}: x[i, j]", False),
        ("{i in I, j in I: i != j}: sum{j in I} x[i, j]", False),
        ("{i in I: i in J}: y[i]", True),
        ("{i in I}: (if i in J then y[i])", True),
        ("{i in I}: (if i in J then 0 else y[i])", False),
        ("{i in I: i not in J}: y[i]", False),
        ("{i in I, j in I: j in J}: y[i]", False),
        ("{i in I, j in I: j in NEAR[i]}: z[i, j]", True),
        ("{i in I, j in I: i in NEAR[j]}: z[i, j]", False),
        (": s[0] + s[1]", True),
        (": s[2]", False),
        (": s[-1]", False),
        (": t[1]", False),
        ("{j in K}: y[home[j]] + w[home[j], j]", True),
        ("{j in K}: w[home[j], home[j]]", False),
        ("{i in I}: t[slot[i]] + s[day[i]]", True),
        ("{i in I}: t[slot[i] + 1]", False),
        ("{i in I}: t[day[i]]", False),
        ("{i in I}: s[share[i]]", False),
        ("{i in I, j in I}: z[i, next[j]]", False),
        ("{(i, j, l) in {PAIRS, I}}: w[l, j] + w[i, j]", True),
        ("{(i, j, l) in {PAIRS, I}}: w[i, l]", False),
        ("{(l, i, j) in I cross PAIRS}: v[i, j]", True),
        ("{(l, i, j) in I cross PAIRS}: v[l, i]", False),
    ],
)
def test_filters_and_declared_bounds_settle_a_subscript(row, settled):
    model = mathprog(f"{DECLARED} s.t. row{row} <= 1;")
    assert (not probes(model)) == settled
