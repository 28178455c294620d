"""With `--run` the text is read too, and held against the run and against each witness."""

import json
from dataclasses import replace

import pytest

from tests.support.libraries import needs_library
from verifier import Options, compare, lint, verify
from verifier.checks.runs import reading
from verifier.effort.budget import Budget
from verifier.readers.files import read_models
from verifier.readers.recorded.session import script_at

OPTIONS = Options(run=True, jobs=1, max_size=2, samples=20, time_limit=300)
BUILDER = """\
import json
import pulp
def build(need, price, cap):
    m = pulp.LpProblem("plan")
    x = [pulp.LpVariable(f"x{t}", 0, cap) for t in range(len(need))]
    z = pulp.LpVariable.dicts("z", price, 0, 1)
    m += pulp.lpSum(x) - pulp.lpSum(price[k] * z[k] for k in price)
    for t in range(len(need)):
        m += ROW
    # claim CLAIM
    return m
"""
DATA = {"need": [3, 4, 5], "price": {"a": 1, "b": 2.5}, "cap": 6}
CALLS = {
    "written": "need = [\n    3, 4, 5,\n]\nbuild(need, {'a': 1, 'b': 2.5}, 6).solve()\n",
    "loaded": "d = json.load(open('d.json'))\nbuild(d['need'], d['price'], d['cap']).solve()\n",
}
TRUE = "enough: all(x[t] >= need[t] for t in range(len(need)))"
FALSE = "small: all(x[t] <= 6 for t in range(len(need)))"


@pytest.fixture
def script(tmp_path):
    needs_library("pulp")
    (tmp_path / "d.json").write_text(json.dumps(DATA))

    def script(name="plan.py", row="x[t] >= need[t]", claim=TRUE, call="written"):
        text = BUILDER.replace("ROW", row).replace("CLAIM", claim) + CALLS[call]
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return script


@pytest.mark.parametrize("call", CALLS)
def test_a_proof_stands_on_the_run(script, call):
    (check,) = (check for check in verify(script(call=call), OPTIONS).checks if check.asked)
    assert (check.verdict, check.stands_on_run, bool(check.scope)) == ("holds", True, True)


@pytest.mark.parametrize("call", CALLS)
def test_the_code_confirms_a_witness(script, call):
    (finding,) = verify(script(claim=FALSE, call=call), OPTIONS).errors
    assert finding.witness.model.inputs and finding.witness.data["cap"][()] > 6
    assert finding.confirmed


def test_both_scripts_confirm_a_difference(script):
    wrong = script("new.py", "x[t] >= min(need[t], 5)")
    (finding,) = compare(wrong, script(), OPTIONS, relations=False).errors
    assert finding.witness.model.inputs and finding.confirmed


def test_a_subscript_is_confirmed_by_the_error_that_python_raises(script):
    path = script(row="x[t] >= need[t] - (x[t + 1] if cap > 6 else 0)")
    result = verify(path, OPTIONS)
    found = [f for f in result.findings if f.code == "index-out-of-range"]
    assert found and all(finding.confirmed for finding in found), str(result)
    assert not any(finding.confirmed for finding in lint(path).findings)


@pytest.fixture
def misread(script, monkeypatch):
    """The reader is handed another text than the one that runs."""

    def misread(row):
        other = script("other.py", row)
        path = script()
        monkeypatch.setattr(reading, "read_models", lambda _: read_models(other))
        return path

    return misread


def test_the_run_wins_over_a_misreading(misread):
    path = misread("2 * x[t] >= need[t]")
    result = verify(path, OPTIONS)
    (warning,) = (finding for finding in result.findings if finding.severity != "note")
    assert (warning.code, warning.span.line) == ("assumed", 7)
    assert [(c.verdict, c.stands_on_run) for c in result.checks if c.asked] == [("tested", False)]


def test_a_witness_that_the_code_does_not_bear_out_accuses_nobody(script, monkeypatch):
    (other,) = read_models(script("other.py", "x[t] >= min(need[t], 5)", call="loaded"))
    path = script(call="loaded")
    monkeypatch.setattr(reading, "read_models", lambda _: [replace(other, name=str(path))])
    assert reading.agreement(script_at(str(path), OPTIONS), Budget(300)).reading
    result = verify(path, OPTIONS)
    assert result.status == 0
    assert [f.code for f in result.findings if f.severity == "warning"] == ["assumed"]
