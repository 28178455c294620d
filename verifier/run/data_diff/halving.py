"""A smallest part of a list that has some property, with few tests.

The property is not monotone: one change of the data can make up for another. So halving only
proposes a part, and what is said of it rests on tests of its own subsets.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import combinations
from typing import TypeVar

T = TypeVar("T")
Test = Callable[[Sequence[T]], bool]


def minimal_part(items: Sequence[T], passes: Test[T]) -> list[T]:
    """A part that passes, and does not without any one item. `items` pass, and the empty list not.

    It takes about 2 log2(p) tests for each item of the part, where p is that item's position. So
    likely items should come first.
    """
    needed: list[T] = []
    rest = list(items)
    while rest and not (needed and passes(needed)):
        *rest, last = rest[: _shortest_prefix(needed, rest, passes)]
        needed.append(last)
    while spare := [at for at in range(len(needed)) if _can_go(at, needed, passes)][:1]:
        del needed[spare[0]]
    return needed


def _can_go(at: int, items: list[T], passes: Test[T]) -> bool:
    return len(items) > 1 and passes(items[:at] + items[at + 1 :])


def _shortest_prefix(needed: list[T], rest: list[T], passes: Test[T]) -> int:
    """The length of one that passes with `needed`, where the next shorter does not."""
    low, high = 0, 1
    while high < len(rest) and not passes(needed + rest[:high]):
        low, high = high, min(2 * high, len(rest))
    return bisect_left(range(high), True, low + 1, key=lambda n: passes(needed + rest[:n]))


def smaller_parts(items: Sequence[T], size: int, most: int) -> list[tuple[T, ...]] | None:
    """All parts with fewer items than `size`, the smallest first, unless there are too many."""
    if sum(math.comb(len(items), count) for count in range(1, size)) > most:
        return None
    return [part for count in range(1, size) for part in combinations(items, count)]
