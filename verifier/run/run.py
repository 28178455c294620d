"""Running jobs: on threads that each watch a worker process, or on a Dask cluster."""

import os
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from typing import TypeAlias

from verifier.effort.options import Options
from verifier.model.findings import InputError, Result
from verifier.run.computed import doubting_computed
from verifier.run.job import Job
from verifier.run.supervise import stop_all, supervised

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
    if not jobs:
        return []
    try:
        with closing(_as_they_end(jobs, options)) as ended:
            while unfinished := [job for at, job in enumerate(jobs) if at not in results]:
                if progress:
                    progress(len(results), len(jobs), unfinished[0].name)
                at, result = next(ended)
                results[at] = result
    except KeyboardInterrupt:
        known = (
            results.get(at) or job.stopped("interrupted", Result(), 0)
            for at, job in enumerate(jobs)
        )
        raise Interrupted(sum(known, Result())) from None
    ordered = [doubting_computed(results[at]) for at in range(len(jobs))]
    _raise_unexplained(ordered)
    return ordered


def _raise_unexplained(results: Sequence[Result]) -> None:
    """An instance that a job could not use is refused, unless a finding says more about why."""
    codes = {finding.code for result in results for finding in result.errors}
    if codes.isdisjoint(("index-out-of-range", "index-set-mismatch", "no-value")):
        for result in (result for result in results if result.refusals):
            raise InputError(*result.refusals)


def _as_they_end(
    jobs: Sequence[Job], options: Options
) -> Generator[tuple[int, Result], None, None]:
    """The position and the result of each job. If it is closed early, the rest are stopped."""
    if options.cluster:
        from verifier.run.cluster import on_cluster  # loads asyncio

        yield from on_cluster(jobs, options.cluster)
        return
    abandoned, unfinished = threading.Event(), len(jobs)
    with ThreadPoolExecutor(options.jobs or cores()) as threads:
        try:
            futures = {
                threads.submit(supervised, job, lambda: not abandoned.is_set()): at
                for at, job in enumerate(jobs)
            }
            for future in as_completed(futures):
                result = future.result()
                unfinished -= 1
                yield futures[future], result
        finally:
            if unfinished:
                abandoned.set()
                threads.shutdown(wait=False, cancel_futures=True)
                stop_all()
