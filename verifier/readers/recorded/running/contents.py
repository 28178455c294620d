"""The libraries' objects among the values of a script, and the names that lead to them."""

import sys
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from verifier.readers.recorded import library_of
from verifier.readers.recorded.library import Library

_DEPTH = 6
_PLAIN = (int, float, str, bytes, bool, type(None))


class Contents:
    """Looks into lists, dicts, arrays and objects of the script's own classes, each only once."""

    def __init__(self, is_own: Callable[[type], bool]) -> None:
        self.is_own = is_own
        self.seen: dict[int, Any] = {}

    def named(self, namespace: Mapping[str, Any]) -> Iterator[tuple[str, Any, Library]]:
        for name, value in list(namespace.items()):
            if not name.startswith("__"):
                yield from self.of(value, name)

    def of(self, value: Any, name: str = "", depth: int = 0) -> Iterator[tuple[str, Any, Library]]:
        kind: type = type(value)
        if kind in _PLAIN or depth > _DEPTH:
            return
        is_container = isinstance(value, dict | list | tuple) or _is_object_array(value)
        if not is_container and (library := library_of(value)):
            yield name, value, library
        if id(value) in self.seen or not (is_container or self.is_own(kind)):
            return
        self.seen[id(value)] = value
        if isinstance(value, dict) and (library := library_of(value)):
            yield name, value, library  # an expression of PuLP is a dict
        for part, item in _items(value, name):
            yield from self.of(item, part, depth + 1)


def _is_object_array(value: Any) -> bool:
    numpy = sys.modules.get("numpy")
    return bool(numpy and isinstance(value, numpy.ndarray) and value.dtype == object)


def _items(value: Any, name: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        pairs: Any = list(dict.items(value))
    elif isinstance(value, list | tuple):
        pairs = enumerate(value)
    elif _is_object_array(value):
        pairs = sys.modules["numpy"].ndenumerate(value)
    else:
        yield from getattr(value, "__dict__", {}).items()
        return
    for key, item in pairs:
        if type(item) not in _PLAIN:
            text = ",".join(map(str, key)) if isinstance(key, tuple) else str(key)
            yield f"{name}[{text}]", item
