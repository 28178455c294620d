"""Our status and optimum are those of the library's own solve call."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.libraries import needs_library
from tests.support.solve_calls import CASES
from verifier.effort.budget import Budget
from verifier.readers.recorded.instance import model_of
from verifier.readers.recorded.places import Places
from verifier.solvers.instance.optimum import solve_instance

FIRST, COUNT = os.environ.get("SOLVE_CALLS", "0 6").split()
NEEDS = {"docplex": "cplex", "pyomo": "gurobipy"}


@pytest.mark.parametrize("library", CASES)
def test_seeded_models_and_options(library, tmp_path):
    needs_library(library.partition(".")[0])
    needs_library(NEEDS.get(library, "highspy"))
    file = tmp_path / "results.json"
    command = [sys.executable, "-m", "tests.support.solve_calls", library, FIRST, COUNT, file]
    ran = subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr[-3000:]
    wrong, optima = [], 0
    for seed, plain, watched, recording in json.loads(file.read_text()):
        assert watched == plain, f"watching changes the result of seed {seed}"
        assert recording["is_optimal"] == (not isinstance(plain, str)), f"seed {seed}"
        solved = solve_instance(model_of(library, recording, Places(library)), {}, Budget(100))
        if isinstance(plain, str):
            agrees = solved.status in (("infeasible", "unbounded") if plain == "none" else (plain,))
        else:
            optima += 1
            agrees = solved.status == "optimal" and abs(solved.objective - plain) < 1e-4
        wrong += [] if agrees else [(seed, plain, solved.status, solved.objective)]
    assert not wrong
    assert optima >= int(COUNT) // 3
