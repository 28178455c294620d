"""The time that a check has, and its line to whoever waits for it."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

from verifier.model.findings import Inconclusive, Result


class OutOfTime(Inconclusive):
    def __init__(self, reason: str = "the time limit was reached") -> None:
        super().__init__(reason)


@dataclass(frozen=True)
class Clock:
    """`report` takes the result that stands if the check is stopped now."""

    seconds: float
    report: Callable[[Result], None] = lambda _: None
    started: float = field(default_factory=time.monotonic)

    @property
    def used(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        return max(self.seconds - self.used, 0)

    def left(self) -> float:
        """The remaining seconds. Raises `OutOfTime` if there are none."""
        if (left := self.remaining) <= 0:
            raise OutOfTime
        return left

    def share(self, fraction: float) -> "Clock":
        """A silent clock for a step that may take that part of the remaining time."""
        return Clock(self.remaining * fraction)

    def effort(self, seconds: float) -> "Clock":
        """A silent clock for a step that may keep the processor busy for so long.

        It does the same work on a loaded machine as on an idle one, until this clock runs out.
        """
        return _Effort(seconds, started=time.process_time(), within=self)


@dataclass(frozen=True, kw_only=True)
class _Effort(Clock):
    within: Clock

    @property
    def used(self) -> float:
        return time.process_time() - self.started

    @property
    def remaining(self) -> float:
        return min(super().remaining, self.within.remaining)

    def share(self, fraction: float) -> Clock:
        return self.effort(self.remaining * fraction)
