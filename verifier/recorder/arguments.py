"""The arguments of a builder as plain data, and edits to them.

A described value is a number, a text, a truth value, null for what is left alone, or an object:

    kind     object, row (of a DataFrame), dict, list, tuple or set
    keys     for each item, the parts of its key. A list, a tuple and a set have none
    items    the described values
    names    what pandas calls the parts of the keys

An edit is null for none, the text of a Python literal that takes the value's place, or a list of
[position, edit] with the items that stay, in their new order.
"""

from __future__ import annotations

import ast
import copy
import dataclasses
import math
import sys
import sysconfig
from datetime import date
from enum import Enum
from typing import Any, NamedTuple

from .libraries import library_of
from .stacks import is_installed, plain

MOST_VALUES = 200_000
_DEPTH = 8
_STANDARD = sysconfig.get_path("stdlib")


class TooLarge(Exception):
    """The arguments have more than `MOST_VALUES` values."""


class _Opened(NamedTuple):
    kind: str
    keys: list[Any] | None
    items: list[Any]
    names: tuple[Any, ...] = ()


class _Row(dict[Any, Any]):
    """One row of a DataFrame."""


def described(arguments: dict[str, Any]) -> dict[str, Any]:
    describe = _Describer()
    items = [describe(value, 0) for value in arguments.values()]
    return {"kind": "object", "keys": [[name] for name in arguments], "items": items, "names": []}


class _Describer:
    """An object that is met again stands for its name, as the end of an arc does for its node."""

    def __init__(self) -> None:
        self.objects: dict[int, Any] = {}
        self.count = 0

    def __call__(self, value: Any, depth: int) -> Any:
        self.count += 1
        if self.count > MOST_VALUES:
            raise TooLarge
        if depth > _DEPTH or (opened := _opened(value)) is None:
            return _single(value)
        if opened.kind == "object" and not isinstance(value, tuple):
            if id(value) in self.objects:
                return _name_of(value)
            self.objects[id(value)] = value
        return {
            "kind": opened.kind,
            "keys": None if opened.keys is None else [_parts(key) for key in opened.keys],
            "items": [self(item, depth + 1) for item in opened.items],
            "names": [name if isinstance(name, str) else None for name in opened.names],
        }


def _is(value: Any, module: str, *names: str) -> bool:
    loaded = sys.modules.get(module)
    return bool(loaded) and isinstance(value, tuple(getattr(loaded, name) for name in names))


def _single(value: Any) -> Any:
    if isinstance(value, Enum):
        return value.name
    if (
        isinstance(value, date)
        or _is(value, "numpy", "datetime64")
        or _is(value, "pandas", "Period")
    ):
        return str(value)
    value = value.item() if _is(value, "numpy", "generic") else value
    if type(value) is float:
        return value if math.isfinite(value) else None
    return value if type(value) in (int, str, bool) else None


def _name_of(thing: Any) -> str | None:
    return next((each for each in _attributes(thing).values() if type(each) is str), None)


def _parts(key: Any) -> list[Any]:
    if isinstance(key, tuple):
        return [part for each in key for part in _parts(each)]
    if type(single := _single(key)) in (int, str):
        return [single]
    return [(_is_object(key) and _name_of(key)) or next(iter(plain(key)), str(key))]


def _is_object(value: Any) -> bool:
    """Whether it is of a class of the user's own, or only holds attributes."""
    kind = type(value)
    if isinstance(value, (Enum, type)) or library_of(value):
        return False
    if dataclasses.is_dataclass(kind) or kind.__name__ in ("SimpleNamespace", "Namespace"):
        return True
    file = getattr(sys.modules.get(kind.__module__), "__file__", None)
    return bool(file and not is_installed(file) and not file.startswith(_STANDARD))


def _attributes(thing: Any) -> dict[str, Any]:
    if hasattr(thing, "__dict__"):
        return dict(vars(thing))
    slots = getattr(type(thing), "__slots__", ())
    return {name: getattr(thing, name) for name in slots if hasattr(thing, name)}


def _has_labels(index: Any) -> bool:
    """Row numbers are no labels, also where a filter has left gaps in them."""
    if index.name is not None or index.nlevels > 1 or index.dtype.kind not in "iu":
        return True
    return len(index) > 0 and bool(index[0] == 1) and list(index) == list(range(1, len(index) + 1))


def _opened(value: Any) -> _Opened | None:
    if isinstance(value, dict):
        return _Opened("row" if type(value) is _Row else "dict", list(value), list(value.values()))
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return _Opened("object", list(value._fields), list(value))
    if isinstance(value, (set, frozenset)):
        return _Opened("set", None, sorted(value, key=repr))
    if isinstance(value, range) and len(value) > MOST_VALUES:
        return None
    if isinstance(value, (list, tuple, range)) or _is(value, "pandas", "Index"):
        return _Opened("tuple" if isinstance(value, tuple) else "list", None, list(value))
    if _is(value, "numpy", "ndarray"):
        return _Opened("list", None, list(value)) if value.ndim else None
    if _is(value, "pandas", "Series", "DataFrame"):
        if value.size > MOST_VALUES:
            raise TooLarge
        items = list(value) if value.ndim == 1 else _rows(value)
        if _has_labels(value.index):
            return _Opened("dict", list(value.index), items, tuple(value.index.names))
        return _Opened("list", None, items)
    if _is_object(value):
        attributes = _attributes(value)
        return _Opened("object", list(attributes), list(attributes.values()))
    return None


def _rows(frame: Any) -> list[_Row]:
    if not frame.columns.is_unique:
        return []
    return [_Row(zip(frame.columns, row)) for row in frame.itertuples(index=False, name=None)]


def edited(value: Any, edit: Any) -> Any:
    """Objects are changed in place, since others may hold them. Tables are copied."""
    if edit is None:
        return value
    if isinstance(edit, str):
        return _like(value, ast.literal_eval(edit))
    if _is(value, "pandas", "DataFrame"):
        return _edited_frame(value, edit)
    opened = _opened(value)
    assert opened
    positions = [at for at, _ in edit]
    items = [edited(opened.items[at], inner) for at, inner in edit]
    if _is(value, "pandas", "Series"):
        kept = _rows_at(value, positions)
        return type(value)(items, index=kept.index, name=kept.name, dtype=kept.dtype)
    if _is(value, "pandas", "Index"):
        return value[positions]
    if opened.keys is None:
        return _like(value, items)
    pairs = {opened.keys[at]: item for at, item in zip(positions, items)}
    if isinstance(value, tuple):
        return type(value)(**pairs)
    if isinstance(value, dict):
        return _like(value, pairs)
    for name, item in pairs.items():
        object.__setattr__(value, name, item)
    return value


def _like(old: Any, new: Any) -> Any:
    """The new value in the type of the old one."""
    if _is(old, "numpy", "ndarray"):
        numpy = sys.modules["numpy"]
        array = numpy.array(new, dtype=object if old.dtype == object else None)
        return array.astype(numpy.result_type(array, old) if array.size else old.dtype)
    if isinstance(old, range):
        span = range(new[0], new[-1] + 1, old.step) if new else range(0)
        return span if list(span) == list(new) else new
    if isinstance(old, dict) and isinstance(new, dict):
        table = copy.copy(old)  # a defaultdict keeps its default
        table.clear()
        table.update(new)
        return table
    return type(old)(new) if isinstance(old, (list, tuple, set, frozenset)) else new


def _rows_at(table: Any, positions: list[int]) -> Any:
    kept = table.iloc[positions].copy()
    if _is(table.index, "pandas", "RangeIndex") and not _has_labels(table.index):
        return kept.reset_index(drop=True)
    if hasattr(kept.index, "remove_unused_levels"):
        kept.index = kept.index.remove_unused_levels()
    return kept


def _edited_frame(frame: Any, edit: list[Any]) -> Any:
    """All rows that are edited keep the same columns."""
    kept = _rows_at(frame, [at for at, _ in edit])
    columns = list(range(frame.shape[1]))
    for row, (_, cells) in enumerate(edit):
        if cells is not None:
            columns = [column for column, _ in cells]
            for column, cell in cells:
                if cell is not None:
                    kept.iat[row, column] = edited(kept.iat[row, column], cell)
    return kept.iloc[:, columns]
