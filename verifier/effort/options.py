"""The options that all checks share."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from verifier.model.findings import refusal

EngineName: TypeAlias = Literal["smt", "random", "auto"]


class _Unset(int):
    """The default of `max_size`. It is a number like any other, but not the user's limit."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """How far and how long to search.

    `sizes` gives the largest value of single sizes, and `max_size` that of all others. A size that
    has no limit is proved up to 4, and then searched further.
    `time_limit` is in seconds for each check. `jobs` defaults to the number of cores, and
    `cluster` is the address of a Dask scheduler.

    Where a script is run, `python` is its interpreter, `arguments` is what it gets on its command
    line, and `take` is the number of the solve call to take, or "failed".
    """

    max_size: int = _Unset(4)
    sizes: Mapping[str, int] = field(default_factory=dict)
    time_limit: float = 60.0
    seed: int = 0
    samples: int = 200
    engine: EngineName = "auto"
    jobs: int | None = None
    cluster: str | None = None
    python: str | None = None
    arguments: Sequence[str] = ()
    take: int | Literal["failed"] = 1

    def limit_of(self, size: str) -> float:
        """The largest value that the user allows for this size."""
        if size in self.sizes:
            return self.sizes[size]
        return math.inf if isinstance(self.max_size, _Unset) else self.max_size

    def capped(self, size: int) -> "Options":
        """With no size above that."""
        sizes = {name: min(value, size) for name, value in self.sizes.items()}
        return replace(self, max_size=int(min(self.max_size, size)), sizes=sizes)

    def __post_init__(self) -> None:
        least = {"max_size": 1, "samples": 1, "jobs": 1}
        for name, bound in least.items():
            if (value := getattr(self, name)) is not None and value < bound:
                raise refusal("option", f"{name} must be at least {bound}, not {value}")
        for name, value in self.sizes.items():
            if value < 0:
                raise refusal("option", f"the size {name} must be at least 0, not {value}")
        if not 0 < self.time_limit <= 10**6:
            raise refusal(
                "option", f"time_limit must be above 0 and at most 10^6, not {self.time_limit}"
            )
        if self.engine not in ("smt", "random", "auto"):
            raise refusal("option", f"engine must be smt, random or auto, not {self.engine}")
