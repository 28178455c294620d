from tests.support.helpers import mathprog
from verifier import Options
from verifier.checks.feasibility.feasibility import check_feasible
from verifier.effort.budget import Budget


def test_never_feasible_shows_the_conflict_that_stands_for_all_numbers():
    model = mathprog(
        """param lag > 0; param last > 0; var a >= 0, <= last; var b >= 0, <= last;
        s.t. ab: b >= a + lag + 1; s.t. ba: a >= b + lag + 1;"""
    )
    (finding,) = check_feasible(model, Options(), Budget(600)).findings
    assert set(finding.witness.rows) == {("ab", ()), ("ba", ())}
    assert "for all valid data" in finding.notes[-1]
