"""Carrying out a plan: on threads that each watch a worker process, or on a Dask cluster."""

import math
import os
import queue
import threading
import time
from collections.abc import Collection, Generator, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from itertools import islice

from verifier.effort.options import Options
from verifier.model.findings import Evidence, Finding
from verifier.model.model import Model
from verifier.run.job import Job
from verifier.run.judge import early_findings, judge
from verifier.run.plans import Work
from verifier.run.result import Result
from verifier.run.silencing import Silencer
from verifier.run.supervise import in_one_worker, stop_all


class Watcher:
    """Is told how a command gets on. The limit of the whole command counts from its making."""

    def __init__(self) -> None:
        self.started = time.monotonic()

    def planned(self, models: Sequence[Model]) -> None:
        """All files have been read, and no check has begun."""

    def advanced(self, done: int, total: int, waiting_for: str) -> None:
        """So many checks have ended."""

    def found(self, finding: Finding) -> None:
        """An error or a warning, as it will stand in the result."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C. `result` is what was finished, with the other checks as `unknown`."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def carry_out(work: Work, options: Options, watcher: Watcher | None = None) -> Result:
    return carry_out_each([work], options, watcher)


def carry_out_each(
    works: Sequence[Work],
    options: Options,
    watcher: Watcher | None = None,
    linted: Collection[str] = (),
) -> Result:
    """Each is judged by itself, so that doubt about one file does not touch another.

    `linted` are the files of which `lint` has taken every model.
    """
    silencer = Silencer(works, options, linted)
    evidence = _evidence_of(works, options, watcher or Watcher(), silencer)
    return _result(works, evidence, silencer)


def run_jobs(work: Work, options: Options, watcher: Watcher | None = None) -> list[Evidence]:
    """The evidence in the order of the jobs, however many run at once."""
    return _evidence_of([work], options, watcher or Watcher(), Silencer([], options, ()))


def _result(
    works: Sequence[Work], evidence: Iterable[Evidence], silencer: Silencer, is_whole: bool = True
) -> Result:
    judged, rest = [], iter(evidence)
    for work in works:
        own = sum(islice(rest, len(work.jobs)), work.known)
        judged.append((work, judge(own if is_whole else replace(own, refusals=()), work.models)))
    return silencer.settled(judged)


def _evidence_of(
    works: Sequence[Work], options: Options, watcher: Watcher, silencer: Silencer
) -> list[Evidence]:
    jobs, ended = [job for work in works for job in work.jobs], dict[int, Evidence]()
    owners = [work for work in works for _ in work.jobs]
    watcher.planned([model for work in works for model in work.models])
    if not jobs:
        return []

    def announce(evidence: Evidence, work: Work) -> None:
        for finding in early_findings(evidence, work.models):
            if not silencer.may_silence(finding):
                watcher.found(finding)

    for work in works:
        announce(work.known, work)
    seconds = (options.total_time_limit or math.inf) - (time.monotonic() - watcher.started)
    try:
        with closing(_as_they_end(_lanes(jobs), options, seconds)) as ending:
            while unfinished := [job for at, job in enumerate(jobs) if at not in ended]:
                watcher.advanced(len(ended), len(jobs), unfinished[0].name)
                at, ended[at] = next(ending)
                announce(ended[at], owners[at])
    except KeyboardInterrupt:
        known = (
            ended.get(at) or job.stopped("interrupted", Evidence(), 0)
            for at, job in enumerate(jobs)
        )
        raise Interrupted(_result(works, known, silencer, is_whole=False)) from None
    return [ended[at] for at in range(len(jobs))]


def _lanes(jobs: Sequence[Job]) -> list[dict[int, Job]]:
    """The jobs by position. Those that share the samples of one model are one lane."""
    lanes: dict[object, dict[int, Job]] = {}
    for at, job in enumerate(jobs):
        key = ("samples", id(job.args[0])) if job.record.shares_samples else at
        lanes.setdefault(key, {})[at] = job
    return list(lanes.values())


def _as_they_end(
    lanes: Sequence[Mapping[int, Job]], options: Options, seconds: float
) -> Generator[tuple[int, Evidence], None, None]:
    """The position and the evidence of each job. If it is closed early, the rest are stopped."""
    if options.cluster:
        from verifier.run.cluster import on_cluster  # loads asyncio

        yield from on_cluster(lanes, options.cluster, time.time() + seconds)
        return
    abandoned, deadline = threading.Event(), time.monotonic() + seconds
    ended: queue.Queue[tuple[int, Evidence] | Exception] = queue.Queue()

    def run(lane: Mapping[int, Job]) -> None:
        left, wanted = deadline - time.monotonic(), lambda: not abandoned.is_set()
        try:
            for each in zip(lane, in_one_worker(lane.values(), left, wanted), strict=True):
                ended.put(each)
        except Exception as error:
            ended.put(error)

    unfinished = sum(map(len, lanes))
    with ThreadPoolExecutor(options.jobs or cores()) as threads:
        try:
            for lane in lanes:
                threads.submit(run, lane)
            while unfinished:
                if isinstance(each := ended.get(), Exception):
                    raise each
                unfinished -= 1
                yield each
        finally:
            if unfinished:
                abandoned.set()
                threads.shutdown(wait=False, cancel_futures=True)
                stop_all()
