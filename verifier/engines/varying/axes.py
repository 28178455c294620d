"""The sets of labels that tables share. A label leaves all tables of its axis, or none.

To take two axes for one only makes them shrink together, while to take one for two gives tables
that do not fit each other. So where there is a doubt, they are one.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from networkx.utils import UnionFind

from verifier.engines.varying.tables import Item, Label, Mark, Slot, is_run

_DATE = re.compile(r"\d{4}-\d\d.*")


@dataclass(eq=False)
class Axis:
    """Of an axis that `is_ordered`, such as weeks, only the first labels are kept, in their order.

    One that `is_fixed` keeps all. `slots` has the labels that each of its places holds.
    """

    name: str
    labels: list[Label]
    is_ordered: bool
    is_fixed: bool = False
    slots: dict[Slot, set[Label]] = field(default_factory=dict)


Key: TypeAlias = tuple[tuple[Axis, Label], ...]


class Axes:
    def __init__(self, roots: Sequence[Item]) -> None:
        self._items = [item for root in roots for item in root.walk() if item.marks]
        self._held: dict[Slot, dict[Label, None]] = {}
        for slot, label in (mark for item in self._items for mark in item.marks):
            self._held.setdefault(slot, {})[label] = None
        self._joined = UnionFind()
        self._offsets: dict[Slot, int] = {}
        self._borrowed: dict[Slot, list[tuple[Mark, ...]]] = {}
        self._doubtful: set[Slot] = set()
        self._join_labels()
        for slot in sorted((s for s in self._held if s.is_position), key=self._length):
            self._join_positions(slot)
        self._of = {slot: axis for axis in self._axes() for slot in axis.slots}
        self.all = list(dict.fromkeys(self._of.values()))

    def key(self, item: Item) -> Key:
        """The item's own labels."""
        marks = item.marks
        if marks and marks[0][0] in self._borrowed:
            marks = self._borrowed[marks[0][0]][int(marks[0][1])]
        return tuple((self._of[slot], self._label(slot, label)) for slot, label in marks)

    def _label(self, slot: Slot, label: Label) -> Label:
        return int(label) + self._offsets[slot] if slot in self._offsets else label

    def _length(self, slot: Slot) -> int:
        return len(self._held[slot])

    def _join_labels(self) -> None:
        first: dict[Label, Slot] = {}
        for slot in (slot for slot in self._held if not slot.is_position):
            for label in self._held[slot]:
                self._joined.union(slot, first.setdefault(label, slot))

    def _join_positions(self, slot: Slot) -> None:
        """A list goes with a table of its length, or with a count that is at most one off."""
        length = self._length(slot)
        leaders = self._leaders(length)
        spellings = {frozenset(tuple(label for _, label in m) for m in each) for each in leaders}
        if len(spellings) == 1:
            own = (each for each in leaders if each[0][0][0].side == slot.side)
            self._borrowed[slot] = next(own, leaders[0])
            return
        if leaders:
            self._doubtful |= {slot, *(own for each in leaders for own, _ in each[0])}
        counts = {
            other: {int(self._label(other, label)) for label in labels}
            for other, labels in self._held.items()
            if (other in self._offsets or not other.is_position)
            and all(type(label) is int for label in labels)
        }
        near = [s for s in counts if is_run(counts[s]) and abs(len(counts[s]) - length) <= 1]
        if near:
            other = min(near, key=lambda each: abs(len(counts[each]) - length))
            self._offsets[slot] = max(counts[other]) + 1 - length
            self._joined.union(slot, other)
        else:
            self._offsets[slot] = 0
            pointers = (s for s in counts if not s.is_position and counts[s] <= set(range(length)))
            self._joined.union(slot, *pointers)

    def _leaders(self, length: int) -> list[list[tuple[Mark, ...]]]:
        """The keys of the outermost tables of that length. Of several, lists go before dicts."""
        tables = dict.fromkeys(item.parent for item in self._items)
        fitting = [
            table
            for table in tables
            if table and len(table.items) == length and not table.table
            if not table.items[0].marks[0][0].is_position
        ]
        lists = [table for table in fitting if table.kind != "dict"]
        return [[item.marks for item in table.items] for table in lists or fitting]

    def _axes(self) -> Iterable[Axis]:
        groups: dict[object, list[Slot]] = {}
        for slot in (slot for slot in self._held if slot not in self._borrowed):
            groups.setdefault(self._joined[slot], []).append(slot)
        taken = set[str]()
        for slots in groups.values():
            held = {s: [self._label(s, label) for label in self._held[s]] for s in slots}
            largest = sorted(slots, key=lambda slot: -len(held[slot]))
            labels = list(dict.fromkeys(label for slot in largest for label in held[slot]))
            is_ordered = _is_ordered(labels, held)
            name = _name(largest)
            while name in taken:
                name += "_"
            taken.add(name)
            yield Axis(
                name,
                sorted(labels) if is_ordered else labels,
                is_ordered,
                not self._doubtful.isdisjoint(slots),
                {slot: set(own) for slot, own in held.items()},
            )


def _is_ordered(labels: list[Label], held: dict[Slot, list[Label]]) -> bool:
    """Lists of one length can lose any position, since no label says where an item stood."""
    if all(slot.is_position and len(own) == len(labels) for slot, own in held.items()):
        return False
    are_dates = all(isinstance(label, str) and _DATE.fullmatch(label) for label in labels)
    return are_dates or all(type(label) is int for label in labels)


def _name(slots: list[Slot]) -> str:
    """What a table calls these labels, or else the name of the first table that has them all."""
    named = next((slot.name for slot in slots if slot.name), None)
    first = min(slots, key=lambda slot: (slot.part != "0.0", slot is not slots[0]))
    return named or first.table.rpartition(".")[2] or "labels"
