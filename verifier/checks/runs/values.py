"""Between the values of Python code and the inputs of its reading, in both directions.

The reader says where each input comes from, as a path into some value. `table_of` follows that path
in the value that the code really had. `rebuilt` makes a value from which it gives other tables.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from verifier.engines.varying.display import atom_of
from verifier.model.values import Key, Members, Table, as_key
from verifier.readers.python.provenance import Provenance
from verifier.readers.recorded.session import Edit


class Misfit(Exception):
    """A value does not have the shape that the reading takes it to have."""


class _Fields(dict[Any, Any]):
    """An object, or a row of a DataFrame. No literal can take its place."""


@dataclass(frozen=True)
class Path:
    """What is left of an input's path, and the subscripts so far. None is a place for one."""

    words: tuple[str, ...]
    places: tuple[Any, ...]
    extent: str
    key: Key = ()

    def field_in(self, value: Any) -> tuple[Any, "Path"] | None:
        """Words that come before the field lead to the value itself, as where it was loaded."""
        for at, word in enumerate(self.words if isinstance(value, dict) else ()):
            if word in value:
                return word, replace(self, words=self.words[at + 1 :])
        if self.places and self.places[0] is not None:
            return self.places[0], replace(self, places=self.places[1:])
        return None

    def below(self, key: Any) -> "Path":
        parts = as_key(key)
        return replace(self, places=self.places[len(parts) :], key=(*self.key, *parts))


def path_of(origin: Provenance) -> Path:
    words = tuple(step for step in origin.path if isinstance(step, str))
    return Path(words, origin.path[len(words) :], origin.extent)


def plain(node: Any) -> Any:
    """A described value as dicts, lists and tuples."""
    if not isinstance(node, dict):
        return node
    items = [plain(item) for item in node["items"]]
    if node["keys"] is None:
        return tuple(items) if node["kind"] == "tuple" else items
    keys = [key[0] if len(key) == 1 else tuple(key) for key in node["keys"]]
    return (dict if node["kind"] == "dict" else _Fields)(zip(keys, items, strict=True))


def _entries(value: Any) -> dict[Any, Any]:
    if not isinstance(value, dict | list | tuple):
        raise Misfit
    return value if isinstance(value, dict) else dict(enumerate(value))


def table_of(value: Any, path: Path) -> Table:
    return dict(_cells(value, path))


def _cells(value: Any, path: Path) -> Iterator[tuple[Key, Any]]:
    if found := path.field_in(value):
        if found[0] in _entries(value):
            yield from _cells(value[found[0]], found[1])
    elif path.places:
        for key, item in _entries(value).items():
            yield from _cells(item, path.below(key))
    elif path.extent == "len":
        yield path.key, len(_entries(value))
    elif path.extent == "keys":
        members = [tuple(each) if isinstance(each, list) else each for each in _members(value)]
        if not all(type(part) in (int, str) for each in members for part in as_key(each)):
            raise Misfit
        yield path.key, Members.of(members)
    elif type(value) in (int, bool, float, str):
        yield path.key, atom_of(value)
    else:
        raise Misfit


def _members(value: Any) -> list[Any]:
    return list(value) if isinstance(value, dict) else list(_entries(value).values())


def rebuilt(old: Any, uses: Sequence[tuple[Path, Table]]) -> Any:
    """A value like the old one in which each path finds its table. What none reads stays."""
    fields: dict[Any, list[tuple[Path, Table]]] = {}
    whole = list[tuple[Path, Table]]()
    for path, table in uses:
        if found := path.field_in(old):
            fields.setdefault(found[0], []).append((found[1], table))
        else:
            whole.append((path, table))
    if not isinstance(old, dict | list | tuple):
        values = (table[path.key] for path, table in whole if path.key in table)
        return _like(old, next(values, old))
    deeper = [(path, table) for path, table in whole if path.places]
    entries, keys = _entries(old), _keys(old, whole)
    if not (isinstance(old, dict) or deeper or fields) and any(
        p.extent == "keys" for p, _ in whole
    ):
        return type(old)(keys)
    new = {
        key: rebuilt(
            entries.get(key, next(iter(entries.values()), 0)),
            [*fields.get(key, ()), *((path.below(key), table) for path, table in deeper)],
        )
        for key in keys
    }
    return type(old)(new if isinstance(old, dict) else new.values())


def _keys(old: Any, uses: Sequence[tuple[Path, Table]]) -> list[Any]:
    """Those that an input states, or else the old ones with all that the tables have."""
    for path, table in uses:
        if not path.places and path.key in table:
            if path.extent == "keys":
                return list(table[path.key])
            if path.extent == "len" and not isinstance(old, dict):
                return list(range(int(table[path.key])))
    width = len(as_key(next(iter(_entries(old)), 0)))
    read = dict.fromkeys(
        key[len(path.key) :][:width] if width > 1 else key[len(path.key)]
        for path, table in uses
        for key in table
        if path.places and key[: len(path.key)] == path.key and key[len(path.key) :]
    )
    if isinstance(old, dict):
        return list(read or old)
    positions = [key for key in read if type(key) is int]
    return list(range(max(positions) + 1 if positions else len(old)))


def _like(old: Any, value: Any) -> Any:
    if type(old) is bool:
        return bool(value)
    return float(value) if isinstance(value, Fraction) else value


def edit_between(old: Any, new: Any) -> Edit:
    """Raises `Misfit` if that takes new objects."""
    if old == new:
        return None
    if isinstance(old, dict | list) and list(_entries(old)) == list(_entries(new)):
        if isinstance(old, dict) or not _is_literal(new):
            pairs = zip(_entries(old).values(), _entries(new).values(), strict=True)
            return [[at, edit_between(*pair)] for at, pair in enumerate(pairs)]
    if not _is_literal(new):
        raise Misfit
    return repr(new)


def _is_literal(value: Any) -> bool:
    if isinstance(value, dict | list | tuple):
        return type(value) is not _Fields and all(map(_is_literal, _entries(value).values()))
    return value is not None
