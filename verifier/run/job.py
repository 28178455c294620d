"""One check, as it travels to the process that runs it."""

import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVarTuple

from verifier.effort import meter
from verifier.effort.budget import Budget
from verifier.model.findings import Check, Finding, Inconclusive, InputError, Result, unfinished
from verifier.run.deferred import Deferred

Arguments = TypeVarTuple("Arguments")


@dataclass(frozen=True)
class Job:
    """`function` is called with `args` and a budget. `name` is that of its check, should it give
    none. An `informative` job yields relations, not checks. An `assuming` job searches only the
    data that the user's instance suggests. An `asked` job answers a question of the user's own.
    """

    name: str
    function: Any
    args: tuple[Any, ...]
    seconds: float
    informative: bool = False
    assuming: bool = False
    asked: bool = False

    @classmethod
    def of(
        cls,
        name: str,
        seconds: float,
        function: Callable[[*Arguments, Budget], Result],
        *args: *Arguments,
    ) -> "Job":
        return cls(name, function, args, seconds)

    def loaded(self) -> "Job":
        """With its modules imported, which should not count against its time."""
        if isinstance(self.function, Deferred):
            return replace(self, function=self.function.loaded())
        return self

    def run(self, report: Callable[[Result], None] = lambda _: None) -> Result:
        function = self.loaded().function
        if solver := sys.modules.get("verifier.solvers.smt.solver"):
            solver.start_afresh()
        meter.reset()
        budget = Budget(
            self.seconds, lambda so_far: report(self._marked(so_far)), max(1, self.seconds / 60)
        )
        try:
            result: Result = function(*self.args, budget)
        except Inconclusive as error:
            return self.stopped(str(error), Result(), budget.elapsed)
        except InputError as error:
            if any(
                finding.code not in ("index-out-of-range", "data") for finding in error.findings
            ):
                raise
            reason = "the model has no value on the instance"
            return self.stopped(reason, Result(refusals=error.findings), budget.elapsed)
        return self._marked(result)

    def _marked(self, result: Result) -> Result:
        checks = tuple(
            replace(check, assumed=check.assumed or self.assuming, asked=self.asked)
            for check in result.checks
        )
        return replace(result, checks=checks)

    def stopped(self, reason: str, so_far: Result, seconds: float) -> Result:
        """What stands of a job that did not finish. Its open checks get the reason."""

        def with_reason(check: Check) -> Check:
            if check.verdict != "unknown":
                return check
            detail = unfinished(reason, check.scope) if check.scope else reason
            return replace(check, seconds=seconds, detail=detail)

        checks = tuple(map(with_reason, so_far.checks or [Check(self.name, "unknown")]))
        if self.informative:
            return replace(so_far, checks=(), relations=checks)
        return replace(so_far, checks=checks)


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
