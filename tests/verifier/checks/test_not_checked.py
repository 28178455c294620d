"""An audit says what it left out, and why."""

import json

import pytest

from tests.support.audits import audited
from tests.support.helpers import errata
from verifier.effort.budget import OutOfTime
from verifier.model.findings import NO_INSTANCE, Evidence, Finding, NotChecked
from verifier.run.job import Job
from verifier.run.record import Record

PLANT = """param size >= 0; param want >= 0; var made >= 0; var bought >= 0; var built binary;
minimize cost: 5 * built + made + 3 * bought;
s.t. meet: made + bought >= want;
s.t. gate: {row};
"""
DATA = "data; param size := 4; param want := 6; end;"


def reasons(result, word):
    return [each.why for each in result.not_checked if word in each.what]


def test_what_needs_an_instance_is_named_only_without_one():
    text = PLANT.format(row="made <= size * built")
    assert reasons(audited(text), "has an optimum") == [NO_INSTANCE]
    assert NO_INSTANCE not in reasons(audited(text + DATA), "")


@pytest.mark.parametrize(
    ("row", "why"),
    [("made <= size * built", "taken for a capacity"), ("made = size * built", "an equation")],
)
def test_a_switched_row_in_which_no_big_m_is_raised_is_named(row, why):
    (reason,) = reasons(audited(PLANT.format(row=row) + DATA), "too small in gate")
    assert why in reason


def test_a_row_whose_big_m_was_raised_is_not_named():
    assert not reasons(audited(PLANT.format(row="made <= 100 * built") + DATA), "gate")


def test_a_search_that_runs_out_of_time_keeps_its_findings_and_owes_no_verdict(monkeypatch):
    finding = Finding("subtours", "note", "two loops")

    def look(budget):
        budget.report(Evidence((finding,)))
        raise OutOfTime

    monkeypatch.setattr(Job, "load", lambda _: look)
    result = Job(Record("", "", ("subtours",), "look"), "separate loops", (), 10).run()
    assert result.findings == (finding,)
    assert result.ok
    assert result.not_checked == (NotChecked("separate loops", "the time for it ran out"),)


def test_every_form_of_output_says_that_a_malformed_model_gets_only_lint(tmp_path):
    (path := tmp_path / "model.mod").write_text("var x >= 0; minimize z: x + y;")
    assert "not checked, because the model has errors" in errata("audit", path)[1]
    (left,) = json.loads(errata("audit", path, "--json")[1])["not_checked"]
    assert left["what"] == "anything past lint"
    (run,) = json.loads(errata("audit", path, "--sarif")[1])["runs"]
    (notification,) = run["invocations"][0]["toolExecutionNotifications"]
    assert "anything past lint" in notification["message"]["text"]
    errata("audit", path, "--html", page := tmp_path / "page.html")
    assert "anything past lint" in page.read_text()
