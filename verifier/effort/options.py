"""The options that all checks share."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import Literal, TypeAlias, get_args

from verifier.model.codes import Code, Severity
from verifier.model.findings import refusal
from verifier.model.wording import did_you_mean

EngineName: TypeAlias = Literal["smt", "random", "auto"]
USUAL_SECONDS, _REPAIR_SECONDS = 60, 120


class _Unset(int):
    """A default. It is a number like any other, but not the user's limit."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """How far and how long to search.

    `sizes` gives the largest value of single sizes, and `max_size` that of all others. A size that
    has no limit is proved up to 4, and then searched further.
    `time_limit` is in seconds for each check, and `total_time_limit` for all of one call.
    `jobs` defaults to the number of cores, and `cluster` is the address of a Dask scheduler.

    With `run`, a script is run and not read. `python` is its interpreter, `arguments` is its
    command line, and `take` is the number of the solve call to take, or "failed".

    `notation` is the path of a notation sheet, which settles the reading of a paper.

    Findings are reported if their code is in `select`, or that is empty, and not in `ignore`, and
    if the file `baseline` does not have them. `fail_on` is the least severity that fails a result.
    """

    max_size: int = _Unset(4)
    sizes: Mapping[str, int] = field(default_factory=dict)
    time_limit: float = _Unset(USUAL_SECONDS)
    total_time_limit: float | None = None
    seed: int = 0
    samples: int = 200
    engine: EngineName = "auto"
    jobs: int | None = None
    cluster: str | None = None
    run: bool = False
    python: str | None = None
    arguments: Sequence[str] = ()
    take: int | Literal["failed"] = 1
    notation: str | PathLike[str] | None = None
    select: Sequence[str] = ()
    ignore: Sequence[str] = ()
    baseline: str | PathLike[str] | None = None
    fail_on: Severity = "error"

    def limit_of(self, size: str) -> float:
        """The largest value that the user allows for this size."""
        if size in self.sizes:
            return self.sizes[size]
        return math.inf if isinstance(self.max_size, _Unset) else self.max_size

    def for_repair(self) -> "Options":
        """A repair is many searches in one check, so its default time limit is higher."""
        is_default = isinstance(self.time_limit, _Unset)
        return replace(self, time_limit=_REPAIR_SECONDS) if is_default else self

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
        for name in ("time_limit", "total_time_limit"):
            if (value := getattr(self, name)) is not None and not 0 < value <= 10**6:
                raise refusal("option", f"{name} must be above 0 and at most 10^6, not {value}")
        if self.take != "failed" and not (isinstance(self.take, int) and self.take >= 1):
            raise refusal("option", f"take must be a number from 1, or failed, not {self.take}")
        if self.engine not in ("smt", "random", "auto"):
            raise refusal("option", f"engine must be smt, random or auto, not {self.engine}")
        if self.fail_on not in get_args(Severity):
            raise refusal("option", f"fail_on must be error, warning or note, not {self.fail_on}")
        for name in ("select", "ignore"):
            _require_codes(name, getattr(self, name))


def _require_codes(name: str, codes: Sequence[str]) -> None:
    if isinstance(codes, str):
        raise refusal("option", f"{name} takes a list of codes, such as [{codes!r}]")
    for code in codes:
        if code not in get_args(Code):
            hint = did_you_mean(str(code), get_args(Code)) or "`errata explain` lists them"
            raise refusal("option", f"`{code}` in {name} is not the code of a finding", hint=hint)
