"""Worker processes, and the time limit that is enforced on them from outside."""

import atexit
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from verifier.model.findings import Evidence
from verifier.run.job import Job

_STARTUP_SECONDS = 120.0
_GRACE_SECONDS = 1.0
_lock = threading.Lock()
_idle: list["Worker"] = []
_alive: set["Worker"] = set()


class Worker:
    def __init__(self) -> None:
        quiet = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
        path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "verifier.run.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | quiet | {"PYTHONPATH": path, "PYTHONHASHSEED": "0"},
            cwd=os.path.abspath(os.sep),  # the caller's folder may be gone before the worker is
            start_new_session=True,  # Ctrl-C is for the parent, which then ends the workers
        )
        with _lock:
            _alive.add(self)

    @property
    def is_alive(self) -> bool:
        return self.process.poll() is None

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        with _lock:
            _alive.discard(self)

    def close(self) -> None:
        self.stop()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with suppress(OSError):
                pipe.close()


def warm_up(count: int) -> None:
    """Start workers ahead of their jobs."""
    for _ in range(count - len(_alive)):
        worker = Worker()
        with _lock:
            _idle.append(worker)


@atexit.register
def stop_all() -> None:
    with _lock:
        workers, idle = list(_alive), list(_idle)
        _idle.clear()
    for worker in workers:
        worker.close() if worker in idle else worker.stop()


def _take() -> Worker:
    with _lock:
        while _idle:
            if (worker := _idle.pop(0)).is_alive:
                return worker
            _alive.discard(worker)
    return Worker()


def in_one_worker(
    jobs: Iterable[Job], seconds: float, wanted: Callable[[], bool] = lambda: True
) -> Iterator[Evidence]:
    """The evidence of each job. They have so many seconds together."""
    deadline, worker = time.monotonic() + seconds, None
    try:
        for job in jobs:
            if (left := deadline - time.monotonic()) <= 0 or not wanted():
                yield job.stopped("the time limit of the whole command was reached", Evidence(), 0)
                continue
            job = replace(job, follows=worker is not None, cutoff=left)
            worker = worker or _take()
            yield _supervised(job, worker, wanted)
            worker = worker if worker.is_alive else None
    finally:
        if worker and worker.is_alive:
            with _lock:
                _idle.append(worker)


def _supervised(job: Job, worker: Worker, wanted: Callable[[], bool]) -> Evidence:
    """If the job hangs or crashes, its check is `unknown`, and the worker is gone."""
    so_far, started = Evidence(), time.monotonic()
    stdin, stdout = worker.process.stdin, worker.process.stdout
    assert stdin and stdout
    timer = _killer(worker, min(_STARTUP_SECONDS, job.cutoff + _GRACE_SECONDS))
    try:
        pickle.dump(pickle.dumps(job), stdin)
        stdin.flush()
        while wanted():
            kind, payload = pickle.load(stdout)
            if kind == "started":
                timer.cancel()
                timer, started = _killer(worker, job.time_limit + _GRACE_SECONDS), time.monotonic()
            elif kind == "progress":
                so_far = payload
            elif kind == "exhausted":
                worker.close()
                return job.stopped(
                    "the solver ran out of memory", so_far, time.monotonic() - started
                )
            elif kind == "failed":
                worker.close()
                stopped = job.stopped("errata has failed", so_far, time.monotonic() - started)
                return stopped + Evidence((payload,))
            else:
                timer.cancel()
                if kind == "refused":
                    raise payload
                result: Evidence = payload
                return result
    except (EOFError, OSError, pickle.UnpicklingError):
        pass
    finally:
        timer.cancel()
    worker.close()
    used = time.monotonic() - started
    crash = f"the solver crashed or ran out of memory (status {worker.process.returncode})"
    return job.stopped(
        "the time limit was reached" if used >= job.time_limit else crash, so_far, used
    )


def _killer(worker: Worker, seconds: float) -> threading.Timer:
    timer = threading.Timer(seconds, worker.stop)
    timer.daemon = True
    timer.start()
    return timer
