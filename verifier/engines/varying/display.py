"""A variant as rows of the user's own tables."""

from collections.abc import Iterator, Sequence
from typing import Any

from verifier.engines.varying.axes import Key
from verifier.engines.varying.tables import Item
from verifier.engines.varying.variants import Arguments, Variant
from verifier.model.floats import simplest
from verifier.model.values import Atom, Data, Members
from verifier.model.wording import counted

_MOST_ROWS = 12


def data_of(arguments: Arguments, variant: Variant) -> Data:
    """The labels of each axis, and the values that the first script gets."""
    data: Data = {axis.name: {(): Members.of(labels)} for axis, labels in variant.kept.items()}
    axes, lengths = set(data), dict[str, int]()
    for cell in (item for item in arguments.items(arguments.roots[0], variant) if item.is_cell):
        name = cell.name + ".values" * (cell.name in axes)
        key = tuple(label for _, label in arguments.keys[cell])
        if lengths.setdefault(name, len(key)) == len(key):
            data.setdefault(name, {})[key] = atom_of(arguments.value(cell, variant))
    return data


def atom_of(value: Any) -> Atom:
    return simplest(value) if type(value) is float else int(value) if type(value) is bool else value


def lines_of(arguments: Arguments, variant: Variant) -> Iterator[str]:
    """Each table, and those single values that are not the user's."""
    tables: dict[str, list[Item]] = {}
    for item in arguments.items(arguments.roots[0], variant):
        if item.is_cell or item.is_label:
            tables.setdefault(item.table, []).append(item)
    singles = tables.pop("", [])
    for name, items in tables.items():
        yield from _table(name, items, arguments, variant)
    for cell in singles:
        if arguments.value(cell, variant) != cell.node:
            yield f"  {cell.name} = {_text(cell, arguments, variant)}"


def _text(cell: Item, arguments: Arguments, variant: Variant) -> str:
    def short(value: Any) -> str:
        return f"{value:.10g}" if type(value) is float else str(value)

    value = arguments.value(cell, variant)
    return short(value) + (f" (was {short(cell.node)})" if value != cell.node else "")


def _table(name: str, items: list[Item], arguments: Arguments, variant: Variant) -> Iterator[str]:
    rows: dict[Key, dict[str, str]] = {}
    for item in items:
        row = rows.setdefault(arguments.keys[item], {})
        if item.is_cell:
            row[item.name.removeprefix(name).lstrip(".")] = _text(item, arguments, variant)
    fields = list(dict.fromkeys(field for row in rows.values() for field in row))
    keys = list(rows)[:_MOST_ROWS]
    more = f"and {counted(len(rows) - len(keys), 'more row')}" if len(rows) > len(keys) else ""
    if not fields:
        members = [_member(key) for key in keys]
        yield f"  {name}: {', '.join(members)} {more}".rstrip()
        return
    width = max(map(len, keys))
    # An axis that no table names is called after a table, which would read as the name of a value.
    head = [a.name if any(s.name for s in a.slots) else "" for a, _ in max(keys, key=len)] + fields
    body = [
        [*(str(label) for _, label in key), *[""] * (width - len(key))]
        + [rows[key].get(field, "") for field in fields]
        for key in keys
    ]
    yield f"  {name}:"
    yield from _aligned([head, *body] if any(head) else body)
    if more:
        yield f"    {more}"


def _member(key: Key) -> str:
    text = ", ".join(str(label) for _, label in key)
    return f"({text})" if key[1:] else text


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "    " + "  ".join(map(str.ljust, row, widths)).rstrip()
