"""A Dask scheduler that cannot run the jobs gets a message, not an endless wait."""

import pytest

from tests.support.helpers import MODELS, errata
from verifier import InputError, Options, load
from verifier.run import plans
from verifier.run.scheduler import Watcher, run_jobs

distributed = pytest.importorskip("distributed")
MODEL = MODELS / "transport.symplex"


@pytest.fixture(autouse=True)
def short_wait(monkeypatch):
    monkeypatch.setattr("verifier.run.cluster._WORKER_WAIT_SECONDS", 0.5)


def cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )


def test_a_scheduler_without_workers():
    with cluster(0) as empty:
        status, out, error = errata("audit", MODEL, "--cluster", empty.scheduler_address)
    assert status == 2
    assert "has no workers" in out + error


@pytest.mark.parametrize(
    ("leave", "cause"),
    [(lambda c: c.scale(0), "has lost all its workers"), (lambda c: c.close(), "did not finish")],
    ids=["workers", "scheduler"],
)
def test_a_cluster_that_goes_away(leave, cause):
    with cluster(1) as shrinking:
        options = Options(cluster=shrinking.scheduler_address)
        jobs = plans.audit(load(MODEL), None, options).jobs * 20
        watcher = Watcher()
        watcher.advanced = lambda done, *_: done == 1 and leave(shrinking)
        with pytest.raises(InputError, match=cause):
            run_jobs(plans.Work(jobs=jobs), options, watcher)
