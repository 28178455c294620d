from dataclasses import replace

from tests.support.helpers import mathprog
from verifier import Options
from verifier.api import instance
from verifier.checks.redundancy import necessity
from verifier.effort.budget import Budget
from verifier.effort.efforts import Effort


def test_the_instance_shows_that_a_row_is_needed_where_small_data_takes_too_long(monkeypatch):
    monkeypatch.setattr("verifier.effort.efforts.GLANCE", Effort(most=0))
    model = mathprog("""param n integer >= 1; var pick{1..n} binary;
    s.t. one: sum{i in 1..n} pick[i] <= 1; data; param n := 9; end;""")
    model = replace(model, data=instance(model, None))
    (check,) = necessity.check_necessity(model, model.constraints, Options(), Budget(600)).checks
    assert (check.name, check.verdict, check.scope) == ("one is needed", "holds", {"n": 9})


def test_a_search_that_meets_no_data_does_not_show_that_a_row_is_never_built():
    model = mathprog("""set S; check card(S) >= 50000000; var x binary; var y binary; var z{S};
    s.t. tight: x + y <= 1; s.t. slack: 2 * x + y <= 3 - y;""")
    slack = model.statement("slack")
    result = necessity.check_necessity(model, [slack], Options(), Budget(600))
    assert [finding.message for finding in result.findings] == ["slack is implied by tight"]
