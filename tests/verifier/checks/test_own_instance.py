"""Where the search of a static check shows nothing, the model's own instance is what was tested."""

import pytest

from tests.support.helpers import mathprog
from verifier import Options
from verifier.analysis.probes import probes
from verifier.checks.lint.subscripts import check_subscripts
from verifier.effort.budget import Budget
from verifier.engines.outcome import Outcome

MODEL = "param k{1..2}; var x{1..3}; s.t. row{i in 1..2}: x[k[i]] <= 1;"


@pytest.fixture(autouse=True)
def search_that_is_stuck(monkeypatch):
    stuck = Outcome(stopped="the time limit was reached")
    monkeypatch.setattr("verifier.checks.lint.subscripts._search", lambda *_: stuck)


def checked(text):
    model = mathprog(text)
    return check_subscripts(model, probes(model), Options(), Budget(600))


def test_it_is_one_sample_and_no_proof():
    (check,) = checked(f"{MODEL} data; param k default 2;").checks
    assert (check.verdict, check.samples, check.scope) == ("tested", 1, {})
    assert "own instance" in check.detail


def test_it_can_fail():
    result = checked(f"{MODEL} data; param k default 4;")
    assert [finding.code for finding in result.errors] == ["index-out-of-range"]


def test_without_it_nothing_is_known():
    assert [check.verdict for check in checked(MODEL).checks] == ["unknown"]
