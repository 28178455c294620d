"""The libraries' objects among the values of a script, and the paths that lead to them."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from .libraries import library_of
from .library import Library
from .stacks import is_installed

_DEPTH = 6
_PLAIN = (int, float, str, bytes, bool, type(None))


class Path(NamedTuple):
    """`x[2][0]` has the name `x` and the keys 2 and 0."""

    name: str = ""
    keys: tuple[Any, ...] = ()

    def __str__(self) -> str:
        texts = (",".join(map(str, k)) if isinstance(k, tuple) else str(k) for k in self.keys)
        return self.name + "".join(f"[{text}]" for text in texts)


_TOP = Path()


class Contents:
    """Looks into lists, dicts, tables and objects of the user's own classes, each only once."""

    def __init__(self) -> None:
        self.seen: dict[int, Any] = {}

    def named(self, namespace: Mapping[str, Any]) -> Iterator[tuple[Path, Any, Library]]:
        for name, value in list(namespace.items()):
            if not name.startswith(("__", ".", "@")):
                yield from self.of(value, Path(name))

    def of(
        self, value: Any, path: Path = _TOP, depth: int = 0
    ) -> Iterator[tuple[Path, Any, Library]]:
        kind = type(value)
        if kind in _PLAIN or depth > _DEPTH:
            return
        if library := library_of(value):
            yield path, value, library
        if id(value) in self.seen:
            return
        if (pairs := _entries(value)) is not None:
            self.seen[id(value)] = value
            for key, item in pairs:
                if type(item) not in _PLAIN:
                    yield from self.of(item, Path(path.name, (*path.keys, key)), depth + 1)
        elif _is_own(kind) or kind.__name__ == "SimpleNamespace":
            self.seen[id(value)] = value
            for name, item in list(getattr(value, "__dict__", {}).items()):
                yield from self.of(item, Path(name, path.keys), depth + 1)


def _is_own(kind: type) -> bool:
    file = getattr(sys.modules.get(kind.__module__), "__file__", None)
    is_standard = kind.__module__ in getattr(sys, "stdlib_module_names", ())
    return bool(file and not is_installed(file) and not is_standard)


def _entries(value: Any) -> Any:
    """The keys and items of a container, or None. `type` asks nothing of a lazy object."""
    kind, numpy, pandas = type(value), sys.modules.get("numpy"), sys.modules.get("pandas")
    if issubclass(kind, dict):
        return list(dict.items(value))
    if issubclass(kind, (list, tuple)):
        return enumerate(value)
    if numpy and issubclass(kind, numpy.ndarray) and value.dtype == object:
        return numpy.ndenumerate(value)
    if pandas and issubclass(kind, pandas.Series) and value.dtype == object:
        return value.items()
    if pandas and issubclass(kind, pandas.DataFrame):
        return [(name, column) for name, column in value.items() if column.dtype == object]
    return None
