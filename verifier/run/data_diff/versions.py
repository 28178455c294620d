"""Two sets of data, and the instances between them."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

from verifier.model.data_changes import DataChange
from verifier.model.findings import Finding
from verifier.model.model import Model
from verifier.model.values import Data

Instance: TypeAlias = tuple[Model, Data]
Chosen: TypeAlias = Collection[DataChange]
T = TypeVar("T")
Mix: TypeAlias = Callable[[Chosen], T]  # the old thing, with the chosen changes made


@dataclass(frozen=True)
class Versions:
    """`mix` raises `InputError` where the model or the script refuses the mixed data."""

    old: Instance
    new: Instance
    changes: Sequence[DataChange]
    mix: Mix[Instance]
    warnings: tuple[Finding, ...] = ()


def merged_order(old: Iterable[T], new: Iterable[T]) -> list[T]:
    """All items in the old order. One that is new follows the item that it follows in `new`."""
    after: dict[T | None, list[T]] = {None: [], **{item: [item] for item in old}}
    last: T | None = None
    for item in new:
        if item in after:
            last = item
        else:
            after[last].append(item)
    return [item for items in after.values() for item in items]
