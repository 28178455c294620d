"""With `--run`, the arguments of a script's builder are varied, and a failure is shrunk."""

import json
from dataclasses import replace

import pytest

from tests.support.libraries import needs_library
from verifier import InputError, Options, audit, compare, verify
from verifier.api import recheck
from verifier.writers.document import Writer

OPTIONS = Options(run=True, jobs=1, samples=30, time_limit=300)
# `eval` keeps the reader out, so only the run can speak.
SHOP = """\
import pulp
def build(price, weight, room, most):
    m = pulp.LpProblem("shop", pulp.LpMaximize)
    x = {k: pulp.LpVariable(f"x_{k}", 0, most) for k in price}
    m += pulp.lpSum(price[k] * x[k] for k in price)
    m += eval("ROW", {"pulp": pulp, **locals()}), "room"
    # CLAIM
    open("saved.txt", "w").write(str(len(price)))
    return m
price = {"oak": 9, "ash": 7, "elm": 4, "fir": 3, "yew": 8}
weight = {"oak": 3, "ash": 2, "elm": 2, "fir": 1, "yew": 4}
build(price, weight, 200, 10).solve()
"""
RIGHT = "pulp.lpSum(weight[k] * x[k] for k in price) <= room"


@pytest.fixture
def script(tmp_path):
    needs_library("pulp")

    def script(name, row=RIGHT, claim="", text=SHOP):
        (tmp_path / name).write_text(text.replace("ROW", row).replace("CLAIM", claim))
        return tmp_path / name

    return script


def asked(result):
    (check,) = (check for check in result.checks if check.asked)
    return check


def test_a_slip_that_the_own_data_hides_is_shrunk_and_rechecks(script, tmp_path):
    wrong = script("new.py", "pulp.lpSum(x[k] for k in price) <= room")
    result = compare(wrong, script("old.py"), OPTIONS)
    (finding,) = result.errors
    assert (finding.code, finding.confirmed) == ("optimum-differs", True)
    data = finding.witness.data
    assert len(data["weight"]) <= 2
    assert sum(data["weight"].values()) * data["most"][()] > data["room"][()]
    assert all(wood in "".join(finding.notes) for (wood,) in data["weight"])
    assert (tmp_path / "saved.txt").read_text() == "5"
    document = Writer().document(result)
    assert [each["confirmed"] for each in document["findings"] if each["witness"]] == [True]
    (tmp_path / "report.json").write_text(json.dumps(document))
    assert recheck(tmp_path / "report.json").status == 0


@pytest.mark.parametrize(
    "row",
    [
        "2 * room >= pulp.lpSum(2 * weight[k] * x[k] for k in sorted(price))",
        "pulp.lpSum(weight[k] * x[k] for k in price) <= min(room, most * sum(weight.values()))",
    ],
)
def test_a_rewrite_is_tested(script, row):
    result = compare(script("new.py", row), script("old.py"), OPTIONS)
    assert (result.status, asked(result).verdict) == (0, "tested")
    assert asked(result).samples >= 6


def test_data_that_the_builder_refuses_accuses_nobody(script):
    guarded = SHOP.replace("    m = ", "    assert room >= most * sum(weight.values())\n    m = ")
    wrong = script("new.py", "pulp.lpSum(x[k] for k in price) <= room", text=guarded)
    result = compare(wrong, script("old.py"), OPTIONS)
    assert (result.status, asked(result).verdict) == (0, "tested")


def test_a_size_limits_the_samples(script):
    pair = script("new.py"), script("old.py")
    assert asked(compare(*pair, replace(OPTIONS, sizes={"price": 2}))).scope == {"price": 2}
    with pytest.raises(InputError, match="its sizes are price"):
        compare(*pair, replace(OPTIONS, sizes={"wood": 2}))


def test_a_claim_is_tried_on_other_data(script):
    true = "claim fits: sum(weight[k] * x[k] for k in price) <= room"
    assert asked(verify(script("true.py", claim=true), OPTIONS)).verdict == "tested"
    false = "claim few: sum(x[k] for k in price) <= 60"
    (finding,) = audit(script("false.py", claim=false), None, OPTIONS).errors
    assert (finding.code, finding.confirmed) == ("claim-refuted", True)
    assert finding.witness.data["most"][()] > 10


def test_other_data_that_is_unbounded_is_a_note(script):
    text = SHOP.replace("0, most)", "0)")
    row = "pulp.lpSum(weight[k] * x[k] for k in price if weight[k] < most) <= room"
    result = audit(script("plan.py", row, text=text), None, OPTIONS)
    (finding,) = (finding for finding in result.findings if finding.code == "unbounded")
    assert (finding.severity, finding.confirmed) == ("note", True)
    assert max(finding.witness.data["weight"].values()) >= finding.witness.data["most"][()]


def test_a_number_that_only_one_script_gets_may_not_fit_other_data(script):
    """The least weight is right for the whole table, and too small for a part of it."""
    text = SHOP.replace("room, most)", "room, most, least)").replace("10)", "10, 1)")
    own = script("new.py", "pulp.lpSum(x.values()) <= 5 * least", text=text)
    other = script("old.py", "pulp.lpSum(x.values()) <= 5 * min(weight.values())")
    result = compare(own, other, OPTIONS)
    assert (result.status, asked(result).verdict) == (3, "unknown")
    assert [f.severity for f in result.findings if f.code == "optimum-differs"] == ["warning"]


def test_without_a_builder_the_two_instances_are_solved(script):
    text = "import pulp\nm = pulp.LpProblem()\nx = pulp.LpVariable('x', 0)\nm += -x\nm += ROW\n"
    new, old = script("new.py", "x <= eval('4')", text=text), script("old.py", "x <= 5", text=text)
    result = compare(new, old, OPTIONS, relations=False)
    assert [finding.code for finding in result.errors] == ["optimum-differs"]
    assert [each.what for each in result.not_checked] == ["other data"]


def test_two_lp_files_are_solved(tmp_path):
    def lp(name, rows):
        (tmp_path / name).write_text(f"Maximize\n z: x + y\nSubject To\n{rows}\nEnd\n")
        return tmp_path / name

    def verdict(rows):
        old = lp("old.lp", " a: x + 2 y <= 4\n b: 2 x + y <= 5")
        check = asked(compare(lp("new.lp", rows), old, Options(jobs=1), relations=False))
        return check.verdict, check.detail

    assert "the same rows" in verdict(" c: 2 y + x <= 5\n d: 4 x + 2 y <= 8")[1]
    assert verdict(" a: x + y <= 3") == ("holds", "each of the two instances has the optimum 3")
    assert verdict(" a: x + y <= 4")[0] == "refuted"
