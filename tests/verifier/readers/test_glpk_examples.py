"""The examples of Debian's glpk-utils, read where that package puts them."""

import re
import subprocess
from pathlib import Path

import pytest

from tests.support.glpk import glpsol
from tests.support.helpers import needs
from verifier import InputError, Options, lint, load
from verifier.api import instance
from verifier.effort.budget import Budget
from verifier.solvers.milp.backend import solve_matrix
from verifier.solvers.milp.ground import ground

EXAMPLES = sorted(Path("/usr/share/doc/glpk-utils/examples").glob("*.mod"))
REFUSED = {
    "cal": "calendar function",
    "mfasp": "random function",
    "mfvsp": "random function",
    "sorting": "random function",
}
pytestmark = needs("glpsol")


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_example_agrees_with_glpsol(path, tmp_path):
    model = load(path)
    if path.stem in REFUSED:
        with pytest.raises(InputError, match=REFUSED[path.stem]):
            instance(model, None)
        return
    assert not lint(model, Options(time_limit=3)).errors
    data = instance(model, None)
    matrix = ground(model, data)
    log = subprocess.run(
        ["glpsol", "--check", "-m", path],
        capture_output=True,
        text=True,
        cwd=tmp_path,
        errors="replace",
    ).stdout
    rows, columns = (
        int(re.search(rf"Number of {what} += +(\d+)", log)[1]) for what in ("rows", "columns")
    )
    assert matrix.row_count + len(model.of_kind("minimize", "maximize")) == rows
    assert len(model.of_kind("minimize", "maximize")) > 1 or matrix.used().sum() == columns
    if rows < 2000 and isinstance(expected := glpsol("-m", path, seconds=1), float):
        answer = solve_matrix(matrix, "HiGHS", Budget(60))
        assert answer.objective == pytest.approx(expected, rel=1e-6, abs=1e-5)
