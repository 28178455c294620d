"""One check, as it travels to the process that runs it."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

from verifier.clock import Clock
from verifier.findings import Check, Inconclusive, Result


@dataclass(frozen=True)
class Job:
    """`function` is `module:name`, so that whoever plans a job need not load the solvers.

    It is called with `args` and a clock. `name` is that of its check, should it give none. An
    `informative` job yields relations, not checks.
    """

    name: str
    function: str
    args: tuple[Any, ...]
    seconds: float
    informative: bool = False

    def run(self, report: Callable[[Result], None] = lambda _: None) -> Result:
        module, _, name = self.function.partition(":")
        function = getattr(import_module(module), name)
        if solver := sys.modules.get("verifier.smt.solver"):
            solver.start_afresh()
        clock = Clock(self.seconds, report)
        try:
            result: Result = function(*self.args, clock)
        except Inconclusive as error:
            return self.stopped(str(error), Result(), clock.used)
        return result

    def stopped(self, reason: str, so_far: Result, seconds: float) -> Result:
        """What stands of a job that did not finish."""
        checks = so_far.checks or (Check(self.name, "unknown"),)
        checks = tuple(
            replace(c, seconds=seconds, detail="; ".join([reason, *c.detail.split("; ")[1:]]))
            if c.verdict == "unknown"
            else c
            for c in checks
        )
        return (
            replace(so_far, checks=(), relations=checks)
            if self.informative
            else replace(so_far, checks=checks)
        )
