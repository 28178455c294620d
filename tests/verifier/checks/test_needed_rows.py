"""What the instance adds to the question whether a row is needed."""

import pytest

from tests.support.helpers import mathprog
from verifier import Options
from verifier.api import instance
from verifier.checks.redundancy import needed_rows
from verifier.checks.redundancy.needed_rows import check_needed
from verifier.effort.budget import Budget

CREW = """set S; param top; var x{S} >= 0, <= 5; s.t. all: sum{s in S} x[s] = 6; s.t. c%s;
data; set S := ann bo cy; param top := 4;"""


@pytest.mark.parametrize(
    ("row", "binds"),
    [
        ("{s in S}: x[s] <= top", True),
        ("{s in S}: -1 <= x[s] <= top", True),
        ("{s in S}: x[s] = 2", True),
        ("{s in S}: x[s] <= top + 1", False),
        (": sum{s in S} x[s] >= 6", False),
        ("{s in S: top > 9}: x[s] = 0", False),
    ],
)
def test_a_row_binds_on_the_instance_only_if_a_solution_breaks_it(row, binds):
    model = mathprog(CREW % row)
    row = model.statement("c")
    assert needed_rows._binds(model.without(row), instance(model, None), row, Budget(60)) is binds


@pytest.mark.parametrize(
    ("row", "severity"),
    [("2 * a + 3 * b <= 99", "note"), ("a + b >= 0", "warning"), ("a >= -9 * on", "warning")],
)
def test_a_limit_that_the_numbers_leave_slack_is_a_note(row, severity):
    model = mathprog(f"var a >= 0, <= 8; var b >= 0, <= 8; var on binary; s.t. c: {row};")
    (finding,) = check_needed(model, model.constraints, Options(), Budget(60)).findings
    assert (finding.code, finding.severity) == ("never-binds", severity)
