"""Reformulations whose map is guessed and proved, each beside a near miss that is not equal."""

from fractions import Fraction

import numpy as np
import pytest

from tests.support.helpers import GALLERY, mathprog
from verifier import load
from verifier.effort.budget import Budget
from verifier.engines.all_sizes import guesses
from verifier.engines.all_sizes.argument import NotProved
from verifier.engines.all_sizes.fitting import sparsest
from verifier.engines.all_sizes.optimum import prove_same_optimum

SHIPPING = "set I; set J; param s{I} >= 0; param d{J} >= 0; param c{I, J} >= 0;"
SHIPPED = """var x{I, J} >= 0; minimize z: sum{i in I, j in J} c[i, j] * x[i, j];
s.t. a{i in I}: sum{j in J} x[i, j] <= s[i]; s.t. b{j in J}: sum{i in I} x[i, j] >= d[j];"""
BAG = "param n integer >= 1; param w{1..n} > 0; param v{1..n} >= 0; param room >= 0;"
PACKED = """maximize z: sum{i in 1..n} v[i] * x[i]; s.t. f: sum{i in 1..n} w[i] * x[i] <= room;"""
LOTS = "param n integer >= 1; param d{1..n} >= 0; param cap{1..n} >= 0; param h{1..n} >= 0;"
STOCKED = """var x{t in 1..n} >= 0, <= cap[t]; var s{0..n} >= 0; s.t. e: s[0] = 0;
minimize z: sum{t in 1..n} h[t] * s[t]; s.t. b{t in 1..n}: s[t - 1] + x[t] = d[t] + s[t];"""
JOBS = "set J; param p{J} > 0; param r{J} >= 0; set A := {i in J, j in J: r[i] < r[j]};"
STARTED = """var s{j in J} >= r[j]; minimize z: sum{j in J} (s[j] + p[j]);
s.t. a{(i, j) in A}: s[i] + p[i] <= s[j];"""
PAIRS = "param n integer >= 1; param q{1..n, 1..n} >= 0; param v{1..n};"
LINEARISED = """var x{1..n} binary; var w{1..n, 1..n} >= 0;
minimize z: sum{i in 1..n, j in 1..n} q[i, j] * w[i, j] - sum{i in 1..n} v[i] * x[i];
s.t. a{i in 1..n, j in 1..n}: w[i, j] >= x[i] + x[j] - 1;"""

# The inputs, the reference, the model, what is right and wrong in its hole, and part of the proof.
CASES = {
    "transposed": (
        SHIPPING,
        SHIPPED,
        """var x{J, I} >= 0; minimize z: sum{i in I, j in J} c[i, j] * x[j, i];
        s.t. a{i in I}: sum{j in J} x[j, i] <= s[i];
        s.t. b{j in J}: sum{i in I} x[j, i] HOLE;""",
        (">= d[j]", ">= d[j] - 1"),
        "x = x transposed",
    ),
    "units": (
        SHIPPING,
        SHIPPED,
        """var kg{I, J} >= 0; minimize z: sum{i in I, j in J} c[i, j] * kg[i, j] / 1000;
        s.t. a{i in I}: sum{j in J} kg[i, j] <= HOLE * s[i];
        s.t. b{j in J}: sum{i in I} kg[i, j] >= 1000 * d[j];""",
        ("1000", "1001"),
        "kg[i, j] = 1000 * x[i, j]",
    ),
    "complement": (
        BAG,
        "var x{1..n} binary;" + PACKED,
        """var x{1..n} binary; maximize z: sum{i in 1..n} v[i] * (1 - x[i]);
        s.t. f: sum{i in 1..n} w[i] * x[i] >= sum{i in 1..HOLE} w[i] - room;""",
        ("n", "min(n, 50)"),
        "x[i] = 1 - x[i]",
    ),
    "shares": (
        BAG,
        "var x{1..n} >= 0, <= 1;" + PACKED,
        """var y{i in 1..n} >= 0, <= HOLE; maximize z: sum{i in 1..n} v[i] * y[i] / w[i];
        s.t. f: sum{i in 1..n} y[i] <= room;""",
        ("w[i]", "min(w[i], 5000)"),
        "y[i] = w[i] * x[i]",
    ),
    "completions": (
        JOBS,
        STARTED,
        """var C{j in J} >= r[j] + p[j]; minimize z: sum{j in J} C[j];
        s.t. a{(i, j) in A}: C[i] + p[HOLE] <= C[j];""",
        ("j", "i"),
        "C[j] = s[j] + p[j]",
    ),
    "no stock": (
        LOTS,
        STOCKED,
        """var x{t in 1..n} >= 0, <= cap[t];
        minimize z: sum{t in 1..n} h[t] * sum{u in 1..t} (x[u] - d[u]);
        s.t. b{t in 1..n}: sum{u in 1..t} x[u] >= sum{u in 1..t} d[u] + HOLE;""",
        ("0", "1"),
        "s[i] = sum{h <= i} x[h] - sum{h <= i} d[h]",
    ),
    "least": (
        PAIRS,
        LINEARISED,
        LINEARISED + "s.t. b{i in 1..n, j in 1..n}: w[i, j] <= HOLE;",
        ("x[i]", "x[i] - (if i = 5 then 1 else 0)"),
        "first lower w",
    ),
}


def proof(case, wrong):
    inputs, reference, model, fillings, _ = CASES[case]
    model = mathprog(inputs + model.replace("HOLE", fillings[wrong]))
    return prove_same_optimum(model, mathprog(inputs + reference), Budget(600))


@pytest.mark.parametrize("case", CASES)
def test_the_map_is_guessed_and_proved(case):
    assert CASES[case][-1] in " ".join(proof(case, wrong=False).lines)


@pytest.mark.parametrize("case", CASES)
def test_a_near_miss_is_not_proved(case):
    with pytest.raises(NotProved):
        proof(case, wrong=True)


@pytest.mark.parametrize("name", ["sequencing/sound_symmetry", "bin_packing/sound_symmetry"])
def test_a_guess_that_fails_at_a_small_size_is_never_searched(name, monkeypatch):
    monkeypatch.setattr(
        "verifier.engines.all_sizes.argument.derivation", lambda *_: pytest.fail("searched")
    )
    path = GALLERY / f"{name}.mod"
    with pytest.raises(NotProved):
        prove_same_optimum(load(path), load(path.with_name("reference.mod")), Budget(600))


def test_a_least_solution_is_not_used_where_lowering_costs_something(monkeypatch):
    monkeypatch.setattr(guesses, "needs_least", lambda *_: {})
    reference = "var u >= 0, <= 1; minimize z: HOLE u;"
    for sign, equal in (("", True), ("-", False)):
        pair = (mathprog(reference.replace("HOLE", sign) + row) for row in ("s.t. r: u <= 0;", ""))
        try:
            proved = bool(prove_same_optimum(*pair, Budget(600)))
        except NotProved:
            proved = False
        assert proved == equal


def test_the_fewest_columns_are_found_with_their_exact_factors():
    numbers = np.random.default_rng(0).integers(0, 20, (12, 8)).astype(float)
    values = numbers[:, 2] / 3 - 250 * numbers[:, 6]
    assert sparsest(numbers, values) == [[(2, Fraction(1, 3)), (6, Fraction(-250))]]
    assert sparsest(numbers, numbers[:, :5].sum(axis=1)) == []
