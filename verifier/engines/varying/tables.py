"""What is a label, a field and a number in the arguments of a builder.

Plain data does not say whether `{"a": 1, "b": 2}` is a table or a record, so this is a matter of
rules of thumb. A wrong choice accuses no model: it gives data that the builder refuses, or leaves
something unvaried.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

Label: TypeAlias = int | str


class Slot(NamedTuple):
    """A place for labels: one `part` of the keys of a table, or the positions in a list."""

    side: int
    table: str
    part: int | str
    name: str = ""
    is_position: bool = False


Mark: TypeAlias = tuple[Slot, Label]


@dataclass(eq=False)
class Item:
    """A described value, of the script with the number `side`.

    `name` has the fields on the way to it, as in `data.products.cost`, and `table` those up to its
    last key. `marks` are its own labels in the table that holds it. A single value is a `cell`,
    unless it only repeats one of those labels.
    """

    node: Any
    side: int
    name: str = ""
    table: str = ""
    parent: "Item | None" = None
    marks: tuple[Mark, ...] = ()
    is_label: bool = False
    items: list["Item"] = field(default_factory=list)

    @property
    def kind(self) -> str:
        return self.node["kind"] if isinstance(self.node, dict) else type(self.node).__name__

    @property
    def is_cell(self) -> bool:
        return self.kind in ("int", "float", "bool", "str") and not self.is_label

    @property
    def keys(self) -> list[tuple[Label, ...]]:
        """A tuple's fields are called by their positions."""
        return [tuple(k) for k in self.node["keys"] or ([at] for at in range(len(self.items)))]

    def walk(self) -> Iterator["Item"]:
        yield self
        for item in self.items:
            yield from item.walk()


def tables_of(arguments: Sequence[Any], words: frozenset[str]) -> list[Item]:
    """One item for each script. `words` are the texts that the code uses as subscripts."""
    roots = [_item(node, side, None) for side, node in enumerate(arguments)]
    shapes = _Shapes([item for root in roots for item in root.walk()], words)
    for root in roots:
        shapes.settle([root])
    return roots


def _item(node: Any, side: int, parent: Item | None) -> Item:
    item = Item(node, side, parent=parent)
    if isinstance(node, dict):
        item.items = [_item(each, side, item) for each in node["items"]]
    return item


def is_run(labels: set[Any]) -> bool:
    """Whether they are whole numbers without a gap."""
    are_whole = bool(labels) and all(type(label) is int for label in labels)
    return are_whole and max(labels) - min(labels) + 1 == len(labels)


def _counts(labels: set[Any]) -> bool:
    return len(labels) > 1 and is_run(labels) and min(labels) in (0, 1)


class _Shapes:
    """Items that stand side by side, such as the rows of a table, are all taken in one way."""

    def __init__(self, items: list[Item], words: frozenset[str]) -> None:
        self.words = words
        dicts = [item for item in items if item.kind == "dict"]
        self.keys = {part for item in dicts for key in item.keys for part in key}
        self.key_names = {name for item in dicts for name in item.node["names"]}
        self.texts = {item.node for item in items if item.kind == "str"}

    def settle(self, group: list[Item]) -> None:
        for kind in dict.fromkeys(item.kind for item in group if item.items):
            same = [item for item in group if item.kind == kind and item.items]
            if self.are_records(same):
                self.as_records(same)
            else:
                self.as_tables(same)

    def are_records(self, group: list[Item]) -> bool:
        first = group[0]
        if first.kind == "tuple":  # a row, or else a list that cannot be changed
            kinds = {item.kind for item in first.items}
            is_row = bool(first.marks) and len({len(item.items) for item in group}) == 1
            return is_row or (len(kinds) > 1 and kinds != {"int", "float"})
        if first.kind not in ("dict", "row"):
            return first.kind == "object"
        keys = {key for item in group for key in item.keys}
        if first.node["names"] or any(key[1:] or type(key[0]) is int for key in keys):
            return False
        names = {key[0] for key in keys}
        if first.kind == "row":
            return not names <= self.keys | self.texts
        kinds = {item.kind.replace("float", "int") for each in group for item in each.items}
        return len(kinds - {"NoneType"}) > 1 or 2 * len(names & self.words) > len(names)

    def as_records(self, group: list[Item]) -> None:
        for name, items in _fields(group).items():
            for item in items:
                assert item.parent
                item.name, item.table = f"{item.parent.name}.{name}".lstrip("."), item.parent.table
            self.settle(items)

    def as_tables(self, group: list[Item]) -> None:
        first, entries = group[0], [item for each in group for item in each.items]
        depth = sum(bool(item.marks) for item in _above(first))

        def slot(part: int | str, name: str | None, is_position: bool = False) -> Slot:
            return Slot(first.side, first.name, f"{depth}.{part}", name or "", is_position)

        if first.node["keys"] is not None:
            for table in group:
                names = dict(enumerate(table.node["names"]))
                for key, item in zip(table.keys, table.items, strict=True):
                    item.marks = tuple((slot(at, names.get(at)), k) for at, k in enumerate(key))
        elif self.are_members(group):
            for item in entries:
                item.marks, item.is_label = ((slot(0, ""), item.node),), True
        elif columns := self.key_columns(group):
            for name, cells in columns.items():
                for item, cell in zip(entries, cells, strict=True):
                    item.marks += ((slot(name, "" if name.isdigit() else name), cell.node),)
                    cell.is_label = True
        else:
            for table in group:
                for at, item in enumerate(table.items):
                    item.marks = ((slot(0, "", is_position=True), at),)
        for item in entries:
            item.name = item.table = first.name
        self.settle(entries)

    def are_members(self, lists: list[Item]) -> bool:
        """Whether the items of these lists are labels, and no amounts."""
        if {item.kind for each in lists for item in each.items} not in ({"str"}, {"int"}):
            return False
        values = [[item.node for item in each.items] for each in lists]
        if any(len(set(each)) < len(each) for each in values):
            return False
        labels = {value for each in values for value in each}
        if lists[0].kind == "set" or type(values[0][0]) is str:
            return True
        siblings = lists[0].parent.items if lists[0].marks and lists[0].parent else lists
        if len({len(each.items) for each in siblings}) > 1:  # as the predecessors of each task
            return labels <= self.keys or labels <= set(range(len(siblings)))
        is_sorted = all(each == sorted(each) for each in values)
        return is_sorted and (labels <= self.keys or (_counts(labels) and not lists[1:]))

    def key_columns(self, lists: list[Item]) -> dict[str, list[Item]]:
        """The leading fields of some rows that hold labels, up to those that tell them apart."""
        rows = [item for each in lists for item in each.items]
        if len({row.kind for row in rows}) > 1 or not rows[0].items or not self.are_rows(rows):
            return {}
        columns = {name: cells for name, cells in _fields(rows).items() if len(cells) == len(rows)}
        ends = {cell.node for name in ("0", "1") for cell in columns.get(name, ()) if cell.is_cell}
        found: dict[str, list[Item]] = {}
        for name, cells in columns.items():
            if {cell.kind for cell in cells} not in ({"str"}, {"int"}):
                break
            labels = {cell.node for cell in cells}
            is_known = labels <= self.keys and (name.isdigit() or name in self.key_names)
            is_end = name in ("0", "1") and _counts(ends)
            if not (cells[0].kind == "str" or is_known or is_end or _counts(labels)):
                break
            keys = zip((row.parent for row in rows), *_values(found), strict=True)
            if found and len(set(keys)) == len(rows) and not (is_known or is_end):
                break
            found[name] = cells
        return found

    def are_rows(self, items: list[Item]) -> bool:
        if items[0].kind == "tuple":
            return len({len(item.items) for item in items}) == 1
        return self.are_records(items)


def _values(columns: dict[str, list[Item]]) -> Iterator[list[Label]]:
    return ([cell.node for cell in cells] for cells in columns.values())


def _fields(records: list[Item]) -> dict[str, list[Item]]:
    found: dict[str, list[Item]] = {}
    for record in records:
        for key, item in zip(record.keys, record.items, strict=True):
            found.setdefault(str(key[0]), []).append(item)
    return found


def _above(item: Item | None) -> Iterator[Item]:
    while item:
        yield item
        item = item.parent
