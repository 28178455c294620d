import json
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.support import misbehaving
from tests.support.helpers import COMMAND, MODELS, errata, errata_json, errata_process
from verifier import Options, audit
from verifier.run.job import Job
from verifier.run.plans import Work
from verifier.run.record import Record
from verifier.run.scheduler import run_jobs

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc and sets rlimits")
PIGEONS = """
input n in {40, ...}
index p on n
decision x[p][h in {2, ..., n}] in {0, 1}
constraint Placed[p] is sum[h in {2, ..., n}] x[p][h] >= 1
constraint Alone[p][p_1 | p_1 > p][h in {2, ..., n}] is x[p][h] + x[p_1][h] <= 1
claim Quick is x[1][2] <= 1
claim Hard is x[1][2] = 1
"""


def test_a_solver_that_fails_makes_only_its_own_check_unknown():
    jobs = [
        Job.of(name, 0.5 if name == "hang" else 60, getattr(misbehaving, name))
        for name in ("hang", "crash", "exhaust", "chatter")
    ]
    found = [result.checks[0] for result in run_jobs(Work(jobs=jobs), Options(jobs=2))]
    assert [check.verdict for check in found] == ["unknown", "unknown", "unknown", "holds"]
    assert all(
        word in check.detail
        for word, check in zip(("time limit", "crashed", "memory"), found, strict=False)
    )


@pytest.mark.parametrize(
    "function", ["tests.support.misbehaving.stumble", "verifier.checks.misspelt"]
)
def test_a_fault_of_ours_says_so_and_keeps_its_traceback(function):
    (result,) = run_jobs(Work(jobs=(Job(Record("it", function, ()), "it", (), 60),)), Options())
    (finding,) = result.findings
    assert (finding.code, result.checks[0].verdict) == ("internal-error", "unknown")
    assert "fault of errata" in finding.hint
    assert finding.traceback.startswith("Traceback")


def test_the_command_line_prints_a_traceback_only_on_request(monkeypatch):
    monkeypatch.setattr("verifier.run.plans.lint", lambda *_: 1 / 0)
    status, out, errors = errata("lint", MODELS / "transport.symplex")
    assert (status, "warning[internal-error]" in out, errors) == (3, True, "")
    assert "ZeroDivisionError" in errata("lint", MODELS / "transport.symplex", "--traceback")[2]


def test_planning_loads_no_solver():
    script = (
        "import sys, errata.commands, verifier.run.plans as plans, verifier;"
        f"model = verifier.load({str(MODELS / 'transport.symplex')!r});"
        "plans.audit(model, None, verifier.Options());"
        "print({'z3', 'numpy', 'sympy', 'hypothesis'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_a_time_out_is_unknown_and_exits_with_3(tmp_path):
    (tmp_path / "m.symplex").write_text(PIGEONS)
    status, document = errata_json("verify", tmp_path / "m.symplex", "--time-limit", 1)
    assert (status, document["checks"][-1]["verdict"]) == (3, "unknown")


def test_results_do_not_depend_on_the_number_of_jobs(tmp_path):
    (tmp_path / "m.symplex").write_text(
        (MODELS / "lot_sizing.symplex").read_text().replace("+ stock[t]\n", "- stock[t]\n")
    )
    one, three = (
        audit(tmp_path / "m.symplex", options=Options(jobs=jobs, max_size=3)) for jobs in (1, 3)
    )
    assert one.errors
    assert one == three


def test_a_dask_cluster_gives_the_same_results():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        there = audit(
            MODELS / "transport.symplex",
            options=Options(max_size=2, cluster=cluster.scheduler_address),
        )
    assert there.checks
    assert there == audit(MODELS / "transport.symplex", options=Options(max_size=2))


def children(process):
    return [
        int(pid)
        for task in Path(f"/proc/{process.pid}/task").glob("*/children")
        for pid in task.read_text().split()
    ]


def running(pid):
    stat = Path(f"/proc/{pid}/stat")
    return stat.exists() and stat.read_text().rpartition(") ")[2][0] != "Z"


@on_linux
@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGKILL])
def test_no_process_outlives_the_command(tmp_path, sent):
    (tmp_path / "m.symplex").write_text(PIGEONS)
    command = [
        *COMMAND,
        "verify",
        tmp_path / "m.symplex",
        "--json",
        "--jobs",
        "2",
        "--time-limit",
        "900",
    ]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while len(workers := children(process)) < 2:
            assert process.poll() is None
            time.sleep(0.1)
        time.sleep(1)
        process.send_signal(sent)
        out = process.communicate(timeout=60)[0]
    for _ in range(600):
        if any(map(running, workers)):
            time.sleep(0.1)
    assert not any(map(running, workers))
    if sent == signal.SIGINT:
        assert process.returncode == 130
        assert json.loads(out)["checks"][-1]["detail"] == "interrupted"


@on_linux
@pytest.mark.parametrize(
    "text",
    [
        "decision x[{1, ..., 100000}][{1, ..., 100000}] in {0, 1}",
        "decision x[{1, ..., 1000000000000}] in {0, 1}",
        "decision x in {0, 1}\n"
        "constraint c[i in {1, ..., 9000}][j in {1, ..., 9000}] is x <= i + j",
        "local S := {1, ..., 9000}\ndecision x[S * S * S] in {0, 1}",
        "decision x in [0, 1]\nconstraint c is x <= 9 ^ 9 ^ 9 ^ 9",
        "local f[i in {1, 2}] := f[3 - i]\ndecision x in [0, 1]\nconstraint c is x <= f[1]",
    ],
    ids=range(6),
)
def test_an_oversized_model_is_refused_under_a_cap_on_memory_and_time(tmp_path, text):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    (tmp_path / "m.symplex").write_text(text)
    run = errata_process("solve", tmp_path / "m.symplex", preexec_fn=cap)
    assert (run.returncode, run.stderr[:12]) == (2, "error[limit]")
