"""The work that a check or one of its steps may do, and its line to whoever waits for it."""

import math
import time
from collections.abc import Callable
from copy import copy

from verifier.effort import meter
from verifier.effort.efforts import Effort
from verifier.model.findings import Evidence, Inconclusive

_UNITS_PER_SECOND = 1000
_RESERVE = 0.1  # of its work, which a check always has left to share out


class OutOfTime(Inconclusive):
    def __init__(self, reason: str = "the time limit was reached") -> None:
        super().__init__(reason)


class Budget:
    """That of a whole check, which only the time limit ends. Its parts end when their work is done.

    No part is measured on the clock, so a check that ends within its time limit has done the same
    on a busy machine as on a quiet one. `report` takes the result that stands if the check is
    stopped now. `growth` is the factor of the efforts that grow.
    """

    def __init__(
        self, seconds: float, report: Callable[[Evidence], None] = lambda _: None, growth: float = 1
    ) -> None:
        self.report, self._growth = report, growth
        self._started = time.monotonic()
        self.deadline = self._started + seconds
        self._planned = seconds * _UNITS_PER_SECOND
        self._first, self._last = meter.spent(), math.inf  # readings of the meter

    @property
    def elapsed(self) -> float:
        """In seconds, for the record. Nothing may depend on it."""
        return time.monotonic() - self._started

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0)

    @property
    def work_left(self) -> float:
        """Infinite for a whole check."""
        return max(self._last - meter.spent(), 0)

    @property
    def remaining(self) -> bool:
        return bool(self.work_left and self.seconds_left)

    def check(self) -> None:
        """Raises `OutOfTime` if nothing is left."""
        meter.charge(meter.LOOP)
        if not self.seconds_left:
            raise OutOfTime
        if not self.work_left:
            raise OutOfTime("its share of the time limit was used up")

    def part(self, effort: Effort, reporting: bool = False) -> "Budget":
        """For one step. It is silent unless it is `reporting`."""
        part = copy(self)
        part._started = time.monotonic()
        if not reporting:
            part.report = lambda _: None
        if effort.share < 1 or effort.most < math.inf:
            part._last = meter.spent() + min(self.fixed(effort).most, self.work_left)
        return part

    def fixed(self, effort: Effort) -> Effort:
        """What the effort comes to now, for steps that should each get as much."""
        left = self.work_left
        if left == math.inf:
            left = max(self._planned - (meter.spent() - self._first), self._planned * _RESERVE)
        most = effort.most * self._growth if effort.grows else effort.most
        return Effort(most=min(left * effort.share, most))
