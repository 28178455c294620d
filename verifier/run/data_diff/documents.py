"""The changed values of a JSON file that a script reads, whatever its shape."""

import json
from dataclasses import dataclass
from typing import Any

from verifier.model.data_changes import DataChange
from verifier.model.source import Source, Span
from verifier.model.values import Atom, label, parse_number
from verifier.readers.common.json_places import JsonPath, json_places
from verifier.run.data_diff.rows import paired_rows
from verifier.run.data_diff.versions import Chosen, Mix, merged_order

_ABSENT = object()
_LONGEST = 80  # characters of a value in a message


def changes_in_json(old: Source, new: Source, found: list[DataChange]) -> Mix[str] | None:
    """Adds to `found`. Nothing is given unless both are JSON."""
    try:
        was, now = json.loads(old.text), json.loads(new.text)
    except ValueError:
        return None
    mix = _Walk(json_places(old), json_places(new), found).values(was, now, (), ())
    return lambda chosen: json.dumps(mix(chosen))


@dataclass(frozen=True)
class _Walk:
    old_places: dict[JsonPath, Span]
    new_places: dict[JsonPath, Span]
    found: list[DataChange]

    def values(self, old: Any, new: Any, was: JsonPath, now: JsonPath) -> Mix[Any]:
        """`was` and `now` lead to the two values."""
        if old == new:
            return lambda _: old
        if isinstance(old, dict) and isinstance(new, dict):
            parts = {
                k: self.values(old.get(k, _ABSENT), new.get(k, _ABSENT), (*was, k), (*now, k))
                for k in merged_order(old, new)
            }
            return lambda chosen: {
                key: value for key, part in parts.items() if (value := part(chosen)) is not _ABSENT
            }
        if isinstance(old, list) and isinstance(new, list):
            items = [
                self.values(
                    _ABSENT if a is None else old[a],
                    _ABSENT if b is None else new[b],
                    (*was, a or 0),
                    (*now, b or 0),
                )
                for a, b in _pairs(old, new)
            ]
            return lambda chosen: [v for item in items if (v := item(chosen)) is not _ABSENT]
        return self._replaced(old, new, was if new is _ABSENT else now)

    def _replaced(self, old: Any, new: Any, path: JsonPath) -> Mix[Any]:
        span = (self.old_places if new is _ABSENT else self.new_places)[path]
        table = str(path[0]) if path else "the document"
        change = DataChange(span, table, label(table, path[1:]), _atom(old), _atom(new))
        self.found.append(change)

        def mix(chosen: Chosen) -> Any:
            return new if change in chosen else old

        return mix


def _pairs(old: list[Any], new: list[Any]) -> list[tuple[int | None, int | None]]:
    """Numbers go by their position. Records and words are rows, whose order is no change."""
    leaves = [leaf for item in old + new for leaf in (item if isinstance(item, list) else [item])]
    if not any(isinstance(leaf, str | dict) for leaf in leaves):
        return [
            (at if at < len(old) else None, at if at < len(new) else None)
            for at in range(max(len(old), len(new)))
        ]
    columns = list(dict.fromkeys(k for item in old + new if isinstance(item, dict) for k in item))

    def row(item: Any) -> tuple[str, ...]:
        cells = [item.get(k) for k in columns] if isinstance(item, dict) else item
        return tuple(map(json.dumps, cells if isinstance(cells, list) else [cells]))

    return paired_rows(list(map(row, old)), list(map(row, new))).pairs


def _atom(value: Any) -> Atom | None:
    if value is _ABSENT:
        return None
    if isinstance(value, str):
        return value
    text = json.dumps(value)
    if (number := parse_number(text)) is not None:
        return number
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}..."
