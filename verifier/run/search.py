"""A short look for one kind of fault."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from verifier.effort.budget import OutOfTime
from verifier.model.findings import InputError, Result, left_out
from verifier.run.job import Job


@dataclass(frozen=True)
class Search(Job):
    """It owes no verdict, so it cannot make the audit end as `unknown`. If it does not finish,
    what it has reported stands, and the result says that `name` was not checked.
    """

    def run(self, report: Callable[[Result], None] = lambda _: None) -> Result:
        latest = Result()

        def keep(so_far: Result) -> None:
            nonlocal latest
            report(latest := so_far)

        try:
            result = super().run(keep)
        except InputError as error:  # the jobs that owe a verdict refuse the instance, if need be
            result = left_out(self.name, error.findings[0].message)
        return replace(result, findings=result.findings or latest.findings)

    def stopped(self, reason: str, so_far: Result, seconds: float) -> Result:
        if reason == str(OutOfTime()):
            reason = "the time for it ran out"
        return Result(so_far.findings) + left_out(self.name, reason)
