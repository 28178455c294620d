"""What differs between two sets of data for one model."""

from dataclasses import dataclass

from verifier.model.source import Span
from verifier.model.values import Atom, Number, show

_HUGE = 1e100


@dataclass(frozen=True)
class DataChange:
    """One changed value, or one row or member that was added (no `old`) or removed (no `new`).

    `span` is in the new data, unless it was removed. `table` is the input or the column, and
    `name` has the subscripts too.
    """

    span: Span
    table: str
    name: str
    old: Atom | None
    new: Atom | None

    @property
    def what(self) -> str:
        if self.old is None or self.new is None:
            return f"{show(self.old)} removed" if self.new is None else f"{show(self.new)} added"
        old, new = (show(value) or "empty" for value in (self.old, self.new))
        return f"{new}, was {old}"

    @property
    def ratio(self) -> float | None:
        """The larger size over the smaller, where both are numbers other than 0."""
        old, new = self.old, self.new
        if not old or not new or isinstance(old, str) or isinstance(new, str):
            return None
        ratio = max(old / new, new / old, -old / new, -new / old)
        return float(ratio) if ratio < _HUGE else _HUGE

    def __str__(self) -> str:
        line = f" line {self.span.line}" if self.span.source.text else ""
        return f"{self.span.source.name}{line}: {self.what} ({self.name})"


@dataclass(frozen=True)
class Effect:
    """What the old data comes to with only these changes. It is `by` so much above the old optimum.

    `status` is that of a solved instance, or `refused`. If it is `relaxed`, both optima are those
    of the linear relaxation.
    """

    changes: tuple[DataChange, ...]
    status: str
    by: Number | None
    relaxed: bool
