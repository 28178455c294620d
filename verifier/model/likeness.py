"""The numbers of the user's own data, which a witness should have where it can."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from verifier.model.model import Model
from verifier.model.values import INFINITY, Data, Key, Number, is_number, is_whole

_MOST_CHOICES = 8


@dataclass(frozen=True)
class Written:
    """The finite numbers that the instance gives one input."""

    entries: dict[Key, Number]

    @cached_property
    def values(self) -> list[Number]:
        return sorted(set(self.entries.values()))

    @property
    def choices(self) -> list[Number]:
        """A few of the values, with the least and the greatest among them."""
        values = self.values
        steps = min(len(values), _MOST_CHOICES) - 1
        return [values[(len(values) - 1) * at // max(steps, 1)] for at in range(steps + 1)]

    @property
    def is_whole(self) -> bool:
        return all(map(is_whole, self.values))

    def spans(self, value: Number) -> bool:
        return self.values[0] <= value <= self.values[-1]


def written_numbers(models: Iterable[Model]) -> dict[str, Written]:
    """By the name of the input. Of two models, the first that has data for it counts."""
    found: dict[str, Written] = {}
    for model in models:
        for name, table in (model.data or {}).items():
            entries = {k: v for k, v in table.items() if is_number(v) and abs(v) < INFINITY}
            if entries:
                found.setdefault(name, Written(entries))
    return found


def is_plain(data: Data, models: Iterable[Model]) -> bool:
    """Whether each number is whole and of one digit, or else is like those of the instance."""
    written = written_numbers(models)

    def is_like(name: str, value: Number) -> bool:
        if not (own := written.get(name)):
            return False
        return value in own.values or (own.spans(value) and is_whole(value))

    return all(
        (is_whole(value) and abs(value) < 10) or is_like(name, value)
        for name, table in data.items()
        for value in table.values()
        if is_number(value)
    )
