"""`pytest --errata` audits the models that a project's own tests solve."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.libraries import needs_library

PLAN = """\
import pulp
def plan(need):
    m = pulp.LpProblem("plan")
    buy = pulp.LpVariable("buy", 0, 10)
    m += 2 * buy
    m += buy >= need, "enough"
    return m
"""
TESTS = """\
import pulp, pytest
from plan import plan
def solved(m):
    return pulp.LpStatus[m.solve(pulp.HiGHS(msg=False))]
@pytest.fixture(scope="module")
def short():
    return plan(11)
def test_enough(short):
    assert solved(plan(3)) == solved(plan(3)) == "Optimal"
MARK
def test_short(short):
    assert solved(short) == solved(plan(12)) == "Infeasible"
def test_goals():
    m = plan(1)
    m.sequentialSolve([m.objective], solver=pulp.HiGHS(msg=False))
"""


@pytest.fixture
def run_tests(tmp_path):
    needs_library("pulp")

    def run_tests(text, *flags):
        (tmp_path / "plan.py").write_text(PLAN)
        (tmp_path / "test_plan.py").write_text(text)
        root = str(Path(__file__).parents[2])
        env = {**os.environ, "PYTHONPATH": root, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
        command = [
            sys.executable,
            "-m",
            "pytest",
            "-p",
            "errata.plugin",
            "--strict-markers",
            *flags,
        ]
        ran = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        return ran.returncode, ran.stdout + ran.stderr

    return run_tests


@pytest.mark.parametrize("flags", [(), ("-p", "xdist.plugin", "-n", "1")])
def test_an_error_fails_the_run_and_is_listed_once(flags, run_tests):
    needs_library("xdist" if flags else "pytest")
    status, output = run_tests(TESTS.replace("MARK", ""), "--errata", *flags)
    assert (status, output.count("error[infeasible]")) == (1, 1), output
    for words in (
        "--> plan.py:6",
        "solved in test_plan.py::test_short",
        "3 models audited: 1 error",
    ):
        assert words in output
    assert "not checked in test_plan.py::test_goals: several objectives" in output
    assert "3 passed" in output


def test_a_mark_expects_a_code(run_tests):
    mark = '@pytest.mark.errata(ignore=["infeasible"])'
    status, output = run_tests(TESTS.replace("MARK", mark), "--errata", "-k", "short")
    assert (status, "2 models audited: 0 errors" in output) == (0, True), output
    status, output = run_tests(
        TESTS.replace("MARK", mark.replace("ible", "able")), "--errata", "-k", "short"
    )
    assert (status, "did you mean infeasible?" in output) == (1, True), output


def test_without_the_flag_nothing_is_loaded(run_tests):
    text = "import pytest, sys\n@pytest.mark.errata(ignore=[])\n"
    status, output = run_tests(text + "def test_it():\n    assert 'verifier' not in sys.modules")
    assert status == 0, output
