"""One check, as it travels to the process that runs it."""

import math
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from verifier.effort import meter
from verifier.effort.budget import Budget, OutOfTime
from verifier.effort.options import USUAL_SECONDS
from verifier.model.findings import (
    Check,
    Evidence,
    Finding,
    Inconclusive,
    InputError,
    left_out,
    unfinished,
)
from verifier.run.record import Record, function_at

_RAN_OUT = "the time for it ran out"


@dataclass(frozen=True)
class Job:
    """The function of `record`, with `args` and a budget of `seconds`.

    `name` is that of its check, should it give none. An `assuming` job searches only the data that
    the user's instance suggests. One that `follows` another keeps that one's samples. `cutoff` is
    the seconds that the limit of the whole command leaves to it.
    """

    record: Record
    name: str
    args: tuple[Any, ...]
    seconds: float
    assuming: bool = False
    follows: bool = False
    cutoff: float = math.inf

    @classmethod
    def of(cls, name: str, seconds: float, function: Callable[..., Evidence], *args: Any) -> "Job":
        """For a function that is no registered check."""
        return cls(
            Record(name, f"{function.__module__}.{function.__name__}", ()), name, args, seconds
        )

    @property
    def time_limit(self) -> float:
        return min(self.seconds, self.cutoff)

    def load(self) -> Callable[..., Evidence]:
        """Its modules are imported, which should not count against its time."""
        return function_at(self.record.function)

    def run(self, report: Callable[[Evidence], None] = lambda _: None) -> Evidence:
        function, latest = self.load(), Evidence()

        def keep(so_far: Evidence) -> None:
            nonlocal latest
            report(latest := self._marked(so_far))

        self._start_afresh()
        whole = Budget(self.seconds, keep, growth=max(1, self.seconds / USUAL_SECONDS))
        whole.deadline -= self.seconds - self.time_limit
        try:
            return self._marked(
                function(*self.args, whole.part(self.record.effort, reporting=True))
            )
        except Inconclusive as error:
            so_far = latest if self.record.role == "look" else Evidence()
            reason = (
                _RAN_OUT
                if isinstance(error, OutOfTime) and self.record.role == "look"
                else str(error)
            )
            return self.stopped(reason, so_far, whole.elapsed)
        except InputError as error:
            if self.record.role == "look":  # the checks that owe a verdict refuse the instance
                return self.stopped(error.findings[0].message, latest, whole.elapsed)
            if any(f.code not in ("index-out-of-range", "data") for f in error.findings):
                raise
            reason = "the model has no value on the instance"
            return self.stopped(reason, Evidence(refusals=error.findings), whole.elapsed)

    def _start_afresh(self) -> None:
        """What a job finds must not depend on which jobs its process has run before."""
        meter.reset()
        if not self.follows and (pool := sys.modules.get("verifier.engines.sampling.examples")):
            pool.forget_examples()

    def _marked(self, evidence: Evidence) -> Evidence:
        found = self.record.found.format(*self.args)
        checks = (
            replace(
                check,
                assumed=check.assumed or self.assuming,
                asked=self.record.role == "question",
                found=(check.found or found) if check.verdict == "refuted" else "",
            )
            for check in evidence.checks
        )
        return replace(evidence, checks=tuple(checks))

    def stopped(self, reason: str, so_far: Evidence, seconds: float) -> Evidence:
        """What stands of a job that did not finish. Its open checks get the reason."""
        if self.record.role == "look":
            return Evidence(so_far.findings) + left_out(self.name, reason)

        def with_reason(check: Check) -> Check:
            if check.verdict != "unknown":
                return check
            detail = unfinished(reason, check.scope) if check.scope else reason
            return replace(check, seconds=seconds, detail=detail)

        checks = tuple(map(with_reason, so_far.checks or [Check(self.name, "unknown")]))
        if self.record.role == "relation":
            return replace(so_far, checks=(), relations=checks)
        return self._marked(replace(so_far, checks=checks))


def internal_error(error: BaseException) -> Finding:
    """For an exception that no input should be able to cause."""
    place = traceback.extract_tb(error.__traceback__)[-1]
    return Finding(
        "internal-error",
        "warning",
        f"errata has failed at {Path(place.filename).name}:{place.lineno}: {error!r}"[:400],
        hint="this is a fault of errata, not of your model; --traceback or --json shows more",
        traceback="".join(traceback.format_exception(error)),
    )
