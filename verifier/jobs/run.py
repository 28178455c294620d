"""Jobs on an executor: threads that each watch a worker process, here or on a Dask cluster."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from typing import TypeAlias

from verifier.findings import Result, refusal
from verifier.jobs.job import Job
from verifier.jobs.supervise import stop_all, supervised
from verifier.options import Options

Progress: TypeAlias = Callable[[int, int, str], None]  # finished, of how many, and what is next


class Interrupted(KeyboardInterrupt):
    """Ctrl-C. `result` is what was finished, with the other checks as `unknown`."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_jobs(
    jobs: Sequence[Job], options: Options, progress: Progress | None = None
) -> list[Result]:
    """The results in the order of the jobs, however many run at once."""
    results: dict[int, Result] = {}
    abandoned = threading.Event()
    if not jobs:
        return []
    with _executor(options) as executor:
        extra = () if options.cluster else (lambda: not abandoned.is_set(),)
        try:
            futures = {executor.submit(supervised, job, *extra): at for at, job in enumerate(jobs)}
            waiting = as_completed(futures)
            while len(results) < len(jobs):
                if progress:
                    progress(
                        len(results),
                        len(jobs),
                        next(j.name for at, j in enumerate(jobs) if at not in results),
                    )
                future = next(waiting)
                results[futures[future]] = future.result()
        except BaseException as error:
            abandoned.set()
            executor.shutdown(wait=False) if options.cluster else executor.shutdown(
                wait=False, cancel_futures=True
            )
            stop_all()
            if not isinstance(error, KeyboardInterrupt):
                raise
            known = (
                results.get(at) or job.stopped("interrupted", Result(), 0)
                for at, job in enumerate(jobs)
            )
            raise Interrupted(sum(known, Result())) from None
    return [results[at] for at in range(len(jobs))]


@contextmanager
def _executor(options: Options) -> Iterator[Executor]:
    if not options.cluster:
        with ThreadPoolExecutor(options.jobs or cores()) as threads:
            yield threads
        return
    try:
        from distributed import Client
    except ImportError:
        raise refusal(
            "option", "a cluster needs Dask: install errata with the extra `cluster`"
        ) from None
    try:
        client = Client(options.cluster, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise refusal("option", f"cannot reach the cluster at {options.cluster}: {error}") from None
    with client:
        yield client.get_executor(pure=False)
