"""Other data: some of the labels of the user's own, in some order, with some numbers changed."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from verifier.engines.varying.axes import Axes, Axis, Key
from verifier.engines.varying.tables import Item, Label, Slot, tables_of
from verifier.model.findings import SetSize, Sizes
from verifier.readers.recorded.session import Edit

# Numbers that belong to the formulation, and are no data
_CONSTANT = re.compile(r"M|(?i:_?(big_?m\w*|eps(ilon)?|inf(inity)?|tol(erance)?))")
_COUNT = re.compile(r"(?i)n|m|(n|nb|no|num|number)_\w+|(?-i:(n|nb|num)[A-Z])\w*|\w+_count")
_MOST_GROWTH = 2  # of a whole number by itself, which may be a size


@dataclass(eq=False)
class Column:
    """The numbers of one field, by their keys. Where two scripts have it, it is changed in both."""

    name: str
    values: dict[Key, Any]

    @cached_property
    def is_switch(self) -> bool:
        kinds = set(map(type, self.values.values()))
        return kinds == {bool} or (kinds == {int} and set(self.values.values()) == {0, 1})

    @cached_property
    def is_share(self) -> bool:
        """Whether its numbers lie between 0 and 1, as efficiencies do."""
        return all(0 <= value <= 1 for value in self.values.values())

    @cached_property
    def is_symmetric(self) -> bool:
        """As distances are, which stay so."""
        return all(self.values.get(key[::-1]) == value for key, value in self.values.items())

    @cached_property
    def adds_up_to_one(self) -> bool:
        """Whether it does so for each choice of all labels but the last, as probabilities do."""
        totals: dict[Key, float] = {}
        for key, value in self.values.items():
            totals[key[:-1]] = totals.get(key[:-1], 0) + value
        has_parts = len(totals) < len(self.values) and self.is_share and not self.is_switch
        return has_parts and all(math.isclose(total, 1) for total in totals.values())

    def scaled(self, value: Any, factor: float) -> Any:
        """A number keeps its type and its sign, and is short. A switch is turned."""
        if self.is_switch:
            return type(value)(not value)
        if type(value) is int and () in self.values:
            factor = min(factor, _MOST_GROWTH)
        size = float(f"{abs(value) * factor:.2g}")
        size = min(size, 1.0) if self.is_share and type(value) is float else size
        if type(value) is not float and value:
            size = max(round(size), 1)
        return -size if value < 0 else size if value else value


class Change(NamedTuple):
    """Of one number, or of the whole column if there is no `key`."""

    column: Column
    key: Key | None


@dataclass(frozen=True)
class Variant:
    """`kept` has the labels of each axis in their order, and `factors` what is changed."""

    kept: Mapping[Axis, tuple[Label, ...]]
    factors: Mapping[Change, float] = field(default_factory=dict)

    @property
    def sizes(self) -> Sizes:
        return {SetSize(axis.name): len(labels) for axis, labels in self.kept.items()}

    @property
    def size(self) -> int:
        return sum(map(len, self.kept.values()))

    def has(self, key: Key) -> bool:
        return all(label in self._sets[axis] for axis, label in key)

    @cached_property
    def _sets(self) -> dict[Axis, set[Label]]:
        return {axis: set(labels) for axis, labels in self.kept.items()}

    def keeping(self, axis: Axis, labels: Sequence[Label]) -> "Variant":
        return Variant({**self.kept, axis: tuple(labels)}, self.factors)

    def changing(self, factors: Mapping[Change, float]) -> "Variant":
        """A factor of 1 takes a change back."""
        return Variant(self.kept, {c: f for c, f in {**self.factors, **factors}.items() if f != 1})

    def is_reordered(self, axis: Axis) -> bool:
        return list(self.kept[axis]) != [each for each in axis.labels if each in self._sets[axis]]


class Arguments:
    """What the builders of one or two scripts really got.

    `unshared` names the numbers that only one script has, or that differ between the two. They may
    have been computed from the others, so no number is changed where there are any.
    """

    def __init__(self, described: Sequence[Any], words: frozenset[str]) -> None:
        self.roots = tables_of(described, words)
        axes = Axes(self.roots)
        self.axes = axes.all
        self.own_keys: dict[Item, Key] = {}
        self.keys: dict[Item, Key] = {}
        for item in (item for root in self.roots for item in root.walk()):
            self.own_keys[item] = axes.key(item)
            self.keys[item] = (self.keys[item.parent] if item.parent else ()) + self.own_keys[item]
        self._pinned = {a: set(a.labels) if a.is_fixed else words & {*a.labels} for a in self.axes}
        self._references = list(self._find_references())
        self.unshared: list[str] = []
        self._columns = self._find_columns()
        self._columns_once = list(dict.fromkeys(self._columns.values()))
        singles = [column for column in self._columns_once if () in column.values]
        self._counts = {c: count for c in singles if (count := self._counted(c))}
        self._totals = {c: total for c in singles if (total := self._summed(c))}

    @property
    def whole(self) -> Variant:
        return Variant({axis: tuple(axis.labels) for axis in self.axes})

    @cached_property
    def columns(self) -> list[Column]:
        """Those that can be changed."""
        return [
            column
            for column in ([] if self.unshared else self._columns_once)
            if column not in self._counts and column not in self._totals
            if not (column.adds_up_to_one or _CONSTANT.fullmatch(_last(column.name)))
        ]

    def cells(self, side: int) -> list[Item]:
        return [item for item in self.roots[side].walk() if item.is_cell]

    def _find_references(self) -> Iterator[tuple[Key, Axis, Label]]:
        """The cells that name a label, as a product names its family."""
        axis_of = {label: axis for axis in self.axes for label in axis.labels}
        for cell in (cell for side in range(len(self.roots)) for cell in self.cells(side)):
            if cell.kind == "str" and cell.node in axis_of:
                yield self.keys[cell], axis_of[cell.node], cell.node

    def _find_columns(self) -> dict[tuple[int, str], Column]:
        """Two scripts share a column if it has the same numbers. Names only break ties."""
        sides: list[dict[str, Column]] = [{} for _ in self.roots]
        for side, columns in enumerate(sides):
            for cell in (cell for cell in self.cells(side) if cell.kind != "str"):
                column = columns.setdefault(cell.name, Column(cell.name, {}))
                column.values[self.keys[cell]] = cell.node
        ours, *others = sides
        for theirs in others:
            free, unpaired = dict(ours), dict(theirs)
            for spelling in (str, _last, lambda _: ""):
                for name, column in list(unpaired.items()):
                    alike = (n for n in free if spelling(n) == spelling(name))
                    fitting = [n for n in alike if free[n].values == column.values]
                    if len(fitting) == 1:
                        theirs[name] = free.pop(fitting[0])
                        del unpaired[name]
            self.unshared = list(dict.fromkeys([*free, *unpaired]))
        return {(side, n): c for side, columns in enumerate(sides) for n, c in columns.items()}

    def _counted(self, single: Column) -> tuple[Axis, set[Label]] | None:
        """The labels of which this is the number."""
        value = single.values[()]
        for axis in self.axes if type(value) is int and value > 1 else ():
            for slot, labels in axis.slots.items():
                is_number = slot.is_position or axis.is_ordered
                if len(labels) == value and (is_number or _COUNT.fullmatch(_last(single.name))):
                    return axis, labels
        return None

    def _summed(self, single: Column) -> Column | None:
        """The column of which this is the sum."""
        fitting = (c for c in self._columns_once if sum(c.values.values()) == single.values[()])
        return next((c for c in fitting if len(c.values) > 1 and not c.is_share), None)

    # Variants

    def fitted(self, variant: Variant) -> Variant | None:
        """With the labels that go together, or None if it lacks the shape of the user's data.

        A label that the code or a kept row names stays. One that is left without an entry in a
        table that had entries for all, as a product without a route, goes.
        """
        for axis, labels in self._pinned.items():
            variant = _with(variant, axis, labels)
        while missing := [
            (axis, label)
            for key, axis, label in self._references
            if variant.has(key) and not variant.has(((axis, label),))
        ]:
            for axis, label in missing:
                variant = _with(variant, axis, {label})
        while (smaller := self._without_strays(variant)) and smaller.kept != variant.kept:
            variant = smaller
        named = [((axis, label),) for key, axis, label in self._references if variant.has(key)]
        named += [((axis, label),) for axis in self.axes for label in self._pinned[axis]]
        return smaller if smaller and all(map(smaller.has, named)) else None

    def _without_strays(self, variant: Variant) -> Variant | None:
        held: dict[Slot, set[Label]] = {}
        for item in (item for root in self.roots for item in self.items(root, variant)):
            for (slot, _), (_, label) in zip(item.marks, self.own_keys[item], strict=False):
                held.setdefault(slot, set()).add(label)
        for axis in self.axes:
            for slot, labels in axis.slots.items():
                if slot not in held and 2 * len(labels) > len(axis.labels):
                    return None
                if len(labels) == len(axis.labels) and not axis.is_ordered:
                    variant = variant.keeping(
                        axis, [k for k in variant.kept[axis] if k in held[slot]]
                    )
        return variant if all(variant.kept.values()) else None

    def items(self, item: Item, variant: Variant) -> Iterator[Item]:
        """The item and all within it that the variant keeps."""
        yield item
        for _, inner in self._kept(item, variant):
            yield from self.items(inner, variant)

    def _kept(self, item: Item, variant: Variant) -> list[tuple[int, Item]]:
        kept = [(at, e) for at, e in enumerate(item.items) if variant.has(self.own_keys[e])]
        key = self.own_keys[kept[0][1]] if kept[1:] else ()
        if any(variant.is_reordered(axis) for axis, _ in key):
            kept.sort(key=lambda e: [variant.kept[a].index(k) for a, k in self.own_keys[e[1]]])
        return kept

    def value(self, cell: Item, variant: Variant) -> Any:
        if not cell.is_cell or cell.kind == "str":
            return cell.node
        return self._number(
            self._columns[cell.side, cell.name], self.keys[cell], cell.node, variant
        )

    def _number(self, column: Column, key: Key, value: Any, variant: Variant) -> Any:
        if count := self._counts.get(column):
            return len(count[1].intersection(variant.kept[count[0]]))
        if summed := self._totals.get(column):
            kept = ((k, v) for k, v in summed.values.items() if variant.has(k))
            return type(value)(sum(self._number(summed, k, v, variant) for k, v in kept))
        if column.adds_up_to_one:
            parts = [v for k, v in column.values.items() if k[:-1] == key[:-1] and variant.has(k)]
            return value if math.isclose(sum(parts), 1) or not value else value / sum(parts)
        keys = (
            (*sorted((key, key[::-1]), key=_labels), None) if column.is_symmetric else (key, None)
        )
        factor = next(filter(None, (variant.factors.get(Change(column, k)) for k in keys)), None)
        return value if factor is None else column.scaled(value, factor)

    def edits(self, variant: Variant) -> list[Edit]:
        """One for each script."""
        return [self._edit(root, variant) for root in self.roots]

    def _edit(self, item: Item, variant: Variant) -> Edit:
        if not item.items:
            return None if (value := self.value(item, variant)) == item.node else repr(value)
        edit = [[at, self._edit(inner, variant)] for at, inner in self._kept(item, variant)]
        return None if edit == [[at, None] for at in range(len(item.items))] else edit


def _labels(key: Key) -> list[str]:
    return [str(label) for _, label in key]


def _last(name: str) -> str:
    return name.rpartition(".")[2]


def _with(variant: Variant, axis: Axis, labels: set[Any] | frozenset[Any]) -> Variant:
    kept = variant.kept[axis]
    if not (missing := [label for label in axis.labels if label in labels and label not in kept]):
        return variant
    if axis.is_ordered:
        return variant.keeping(axis, axis.labels[: axis.labels.index(missing[-1]) + 1])
    both = (*kept, *missing)
    return variant.keeping(
        axis, both if variant.is_reordered(axis) else sorted(both, key=axis.labels.index)
    )
