"""Work is dealt out by the meter, samples are shared, and a command can be watched and ended."""

import time

import pytest

from errata.flags import Output
from errata.output.terminal import Terminal
from tests.support.helpers import GALLERY, mathprog
from tests.verifier.run.test_jobs import PIGEONS
from verifier import Options, load, verify
from verifier.effort import efforts, meter
from verifier.effort.budget import Budget, OutOfTime
from verifier.engines.sampling.examples import forget_examples, samples
from verifier.run import plans, registry
from verifier.run.record import Record, function_at
from verifier.run.scheduler import Watcher, _lanes


def test_a_step_ends_by_its_work_and_a_whole_check_only_by_the_clock():
    whole = Budget(600)
    step = whole.part(efforts.BRIEF)
    meter.charge(10**9)
    with pytest.raises(OutOfTime):
        step.check()
    assert whole.remaining and whole.part(efforts.HALF).remaining


def test_a_slow_machine_does_the_same_work(monkeypatch):
    """The clock runs fifty times as fast, and the search past the scope gets just as far."""
    model = load(GALLERY / "tsp" / "reference.mod")
    (job,) = plans.check(
        registry.OPTIMUM, Options(time_limit=10**5, engine="random", samples=5), model, model
    ).jobs
    monkeypatch.setattr(efforts, "WIDER", efforts.Effort(most=300))
    monkeypatch.setattr(efforts, "WIDER_IF_HINTED", efforts.WIDER)
    (quick,), work = job.run().checks, meter.spent()
    monkeypatch.setattr("verifier.effort.budget.time", _Hurried)
    (slow,) = job.run().checks
    assert quick.beyond.samples
    assert (slow, slow.beyond, meter.spent()) == (quick, quick.beyond, work)


class _Hurried:
    @staticmethod
    def monotonic():
        return 50 * time.monotonic()


def test_checks_share_their_samples_and_one_worker():
    model = load(GALLERY / "bin_packing" / "reference.mod")
    forget_examples()
    first = list(samples(model, Options(), Budget(600), 6))
    assert all(
        a is b for a, b in zip(first, samples(model, Options(), Budget(600), 3), strict=False)
    )
    jobs = plans.audit(model, None, Options()).jobs
    (shared,) = (lane for lane in _lanes(jobs) if len(lane) > 1)
    assert list(shared.values()) == [job for job in jobs if job.record.shares_samples]


def test_every_record_names_a_function():
    records = [*registry.AUDIT, *(r for r in vars(registry).values() if isinstance(r, Record))]
    assert all(callable(function_at(record.function)) for record in records)


def test_the_limit_of_the_whole_command(tmp_path):
    (path := tmp_path / "m.symplex").write_text(PIGEONS + "claim Next is x[2][2] = 1\n")
    result = verify(path, Options(time_limit=900, total_time_limit=1, jobs=1))
    assert result.status == 3
    assert result.checks[-1].detail == "the time limit of the whole command was reached"


def test_a_finding_is_told_before_the_other_checks_end():
    events = []
    watcher = Watcher()
    watcher.found, watcher.advanced = events.append, lambda done, *_: events.append(done)
    model = mathprog("var x binary;\n# claim low: x <= 0;\n# claim fine: x <= 1;")
    result = verify(model, Options(jobs=1), watcher=watcher)
    assert events == [0, result.errors[0], 1]


def test_a_finding_that_was_printed_at_once_is_not_printed_again(capsys, monkeypatch):
    monkeypatch.setattr("errata.output.terminal._QUIET_SECONDS", 0)
    terminal = Terminal(Output())
    result = verify(mathprog("var x binary;\n# claim low: x <= 0;"), watcher=terminal)
    assert "error[claim-refuted]" in capsys.readouterr().out
    terminal.show(result)
    assert capsys.readouterr().out == "refuted: low (by a counterexample)\n\n1 error\n"
