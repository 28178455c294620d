"""Which row of a new table is which row of the old one, where nothing says what the key is."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TypeAlias

from verifier.run.data_diff.versions import merged_order

Row: TypeAlias = tuple[Hashable, ...]
Columns: TypeAlias = tuple[int, ...]
_KEY_AMONG, _KEY_LENGTH = 7, 3  # any so many of the first columns may be the key, and any prefix
_DISTINCT = 0.9  # a key tells this share of the rows apart, since a row may be listed twice
_SAMPLE = 20_000  # rows from which the key is judged


@dataclass(frozen=True)
class Pairing:
    """Positions of an old and a new row, in the old order. An added or removed row has only one.

    A wrong pairing costs only clarity: all its changes together still give the new rows.
    """

    pairs: list[tuple[int | None, int | None]]
    key: Columns


def paired_rows(old: Sequence[Row], new: Sequence[Row]) -> Pairing:
    """Equal rows first, then those with one key, then neighbours that differ in one cell."""
    key, partner = _key(old, new), dict[int, int]()  # by the position of the new row
    for columns in (None, key) if key else (None,):
        waiting, taken = defaultdict(list), set(partner.values())
        for at in reversed(range(len(old))):
            if at not in taken:
                waiting[_part(old[at], columns)].append(at)
        for at, row in enumerate(new):
            if at not in partner and (equal := waiting.get(_part(row, columns))):
                partner[at] = equal.pop()
    taken = set(partner.values())
    for at, row in enumerate(new):
        beside = partner.get(at - 1, at - 1) + 1
        is_free = at not in partner and beside < len(old) and beside not in taken
        if is_free and len(row) == len(old[beside]):
            differing = sum(a != b for a, b in zip(row, old[beside], strict=True))
            if differing == 1 or not key:
                partner[at] = beside
                taken.add(beside)
    back = {was: now for now, was in partner.items()}
    olds: list[tuple[int | None, int | None]] = [(at, back.get(at)) for at in range(len(old))]
    return Pairing(merged_order(olds, [(partner.get(at), at) for at in range(len(new))]), key)


def _part(row: Row, columns: Columns | None) -> Row:
    """Only rows of one length are paired."""
    return row if columns is None else (len(row), *(row[at] for at in columns if at < len(row)))


def _key(old: Sequence[Row], new: Sequence[Row]) -> Columns:
    """The columns that tell the rows apart and pair the most. Of equals, the leftmost."""
    width = max(map(len, (*old, *new)), default=0)
    candidates = {tuple(range(length)) for length in range(1, width)} | {
        columns
        for length in range(1, min(_KEY_LENGTH + 1, width))
        for columns in combinations(range(min(width, _KEY_AMONG)), length)
    }
    old, new = old[:_SAMPLE], new[:_SAMPLE]
    best, best_score = tuple[int, ...](), (0, 0)
    for columns in sorted(candidates, key=lambda each: (each[-1], len(each), each)):
        was, now = ({_part(row, columns) for row in rows} for rows in (old, new))
        if len(was) >= _DISTINCT * len(old) and len(now) >= _DISTINCT * len(new):
            score = len(was & now), len(was)
            if score > best_score and score[0]:
                best, best_score = columns, score
            if score[0] == min(len(old), len(new)):
                break
    return best
