"""Solving mixes of two sets of data, each as one job."""

import time
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from verifier.effort.options import Options
from verifier.model.data_changes import DataChange
from verifier.model.findings import Evidence, InputError
from verifier.model.values import Number
from verifier.run import plans, registry
from verifier.run.data_diff.versions import Instance, Versions
from verifier.run.record import Record
from verifier.run.scheduler import Watcher, run_jobs

Goal: TypeAlias = Literal["solution", "optimum", "relaxation"]


@dataclass(frozen=True)
class Outcome:
    """The status of a solved instance, or `refused` for a mix that is no instance."""

    status: str
    objective: Number | None = None

    @property
    def is_feasible(self) -> bool:
        return self.status in ("optimal", "feasible", "unbounded")


class Trials:
    """Each run and each solve has the time limit. What is optional ends once that much has passed
    since `begin`, and everything ends with the limit of the whole command.
    """

    def __init__(self, versions: Versions, options: Options, watcher: Watcher) -> None:
        self.versions, self._options, self._watcher = versions, options, watcher
        self._outcomes: dict[tuple[frozenset[DataChange], Goal], Outcome] = {}
        self._latest: tuple[frozenset[DataChange], Instance] = frozenset(), versions.old
        self._begun = time.monotonic()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._watcher.started

    def begin(self) -> None:
        self._begun = time.monotonic()

    @property
    def has_time(self) -> bool:
        return time.monotonic() - self._begun < self._options.time_limit and not self._is_over

    @property
    def _is_over(self) -> bool:
        limit = self._options.total_time_limit
        return limit is not None and self.seconds >= limit

    def instance(self, changes: Iterable[DataChange]) -> Instance:
        if not (chosen := frozenset(changes)):
            return self.versions.old
        if chosen != self._latest[0]:
            self._latest = chosen, self.versions.mix(chosen)
        return self._latest[1]

    def mix(self, changes: Iterable[DataChange], goal: Goal) -> Outcome:
        """What HiGHS says of the old data with these changes."""
        key = frozenset(changes), goal
        if key not in self._outcomes:
            if self._is_over:
                return Outcome("unknown")
            try:
                self._outcomes[key] = self.screen(self.instance(key[0]), goal)
            except InputError:
                self._outcomes[key] = Outcome("refused")
        return self._outcomes[key]

    def known(self, changes: Iterable[DataChange], goal: Goal) -> Outcome:
        """As `mix`, but with no new trial."""
        return self._outcomes.get((frozenset(changes), goal), Outcome("unknown"))

    def screen(self, instance: Instance, goal: Goal) -> Outcome:
        (evidence,) = self.run(registry.MIXED_DATA, [instance], goal)
        solved = evidence.solved
        return Outcome(solved.status, solved.objective) if solved else Outcome("unknown")

    def run(self, record: Record, instances: Iterable[Instance], *subject: str) -> list[Evidence]:
        """Raises `InputError` for an instance on which the model has no value."""
        jobs = (plans.check(record, self._options, *each, *subject) for each in instances)
        results = run_jobs(sum(jobs, plans.Work()), self._options, _Quiet(self._watcher))
        if refusals := [finding for result in results for finding in result.refusals]:
            raise InputError(*dict.fromkeys(refusals))
        return results


class _Quiet(Watcher):
    """What is found on a mix is no finding about the user's data."""

    def __init__(self, watcher: Watcher) -> None:
        self.started, self._watcher = watcher.started, watcher

    def advanced(self, done: int, total: int, waiting_for: str) -> None:
        self._watcher.advanced(done, total, waiting_for)
