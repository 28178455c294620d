"""The time that a check has, and its line to whoever waits for it."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

from verifier.findings import Inconclusive, Result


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

    def left(self) -> float:
        """The remaining seconds. Raises `OutOfTime` if there are none."""
        if (left := self.seconds - self.used) <= 0:
            raise OutOfTime
        return left

    def share(self, fraction: float) -> "Clock":
        """A silent clock for a step that may take that part of the remaining time."""
        return Clock(max(self.seconds - self.used, 0) * fraction)
