"""The rows that one line of a script makes are judged together, as one indexed constraint is."""

from dataclasses import replace

import pytest

from tests.support.helpers import codes, mathprog
from verifier import Options
from verifier.checks.redundancy.necessity import check_necessity
from verifier.effort.budget import Budget


@pytest.mark.parametrize(("top", "expected"), [(3, ["never-binds"]), (1, [])])
def test_one_needed_row_is_enough(top, expected):
    model = mathprog(f"var x binary; var y binary; s.t. a: x + y <= 2; s.t. b: x + y <= {top};")
    first, second = model.constraints
    model = model.replacing(second, replace(second, span=first.span))
    assert codes(check_necessity(model, model.constraints, Options(), Budget(60))) == expected
