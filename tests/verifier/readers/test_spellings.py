import pytest

from tests.support.helpers import mathprog
from verifier import Options, compare
from verifier.matching.spellings import spelt_alike

CODE = """import pulp
def build(items, Qmax):
    m = pulp.LpProblem("fill", pulp.LpMaximize)
    x = pulp.LpVariable.dicts("x", items, cat="Binary")
    m += pulp.lpSum(x[i] for i in items)
    m += pulp.lpSum(x[i] for i in items) <= Qmax
    return m
"""
PRINT = "set Items; param Q_max >= 0; var x{Items} binary; maximize n: sum{i in Items} x[i];"


@pytest.mark.parametrize(
    ("ours", "theirs", "assume", "names"),
    [
        ("param Pmax; var X;", "param P_max; var x;", [], {"P_max": "Pmax", "x": "X"}),
        ("param d; param D;", "param d;", [], {}),
        ("param ab; param AB;", "param a_b;", [], {}),
        ("param d{1..2};", "param D;", [], {}),
        ("param d;", "var D;", [], {}),
        ("param d;", "param D;", ["D = 2 * d"], {}),
    ],
)
def test_only_a_sure_pair_is_matched(ours, theirs, assume, names):
    assert spelt_alike(mathprog(ours), mathprog(theirs), assume) == names


@pytest.mark.parametrize(("slack", "verdict"), [("", "holds"), ("+ 1", "refuted")])
def test_code_is_compared_with_other_spellings(tmp_path, slack, verdict):
    (tmp_path / "fill.py").write_text(CODE)
    reference = mathprog(f"{PRINT} s.t. room: sum{{i in Items}} x[i] <= Q_max {slack};")
    result = compare(tmp_path / "fill.py", reference, Options(max_size=2, jobs=1))
    assert result.checks[0].verdict == verdict
    assert any("Items is items and Q_max is Qmax" in f.message for f in result.findings)
    assert all(f.message.startswith("with |items| = 1,") for f in result.errors)
