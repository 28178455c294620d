"""The tables that a file writes out, which are its instance."""

from collections.abc import Iterator, Sequence
from typing import Any

from verifier.model import nodes as n
from verifier.model.nodes import Expr
from verifier.model.values import Key, Members, as_key
from verifier.readers.python import terms as t
from verifier.readers.python.values import (
    NONE,
    UNKNOWN,
    Data,
    Group,
    Table,
    Term,
    Truth,
    Value,
)

LENGTH, MEMBERS = n.Sym(".#length"), n.Sym(".#members")


def literal_of(value: Value) -> Any:
    """The value as lists, tuples and dicts of constants, or `UNKNOWN`."""
    match value:
        case Term(n.Num(constant) | n.Sym(constant)):
            return constant
        case Truth(expr) if expr in (t.TRUE, t.FALSE):
            return expr == t.TRUE
        case Group(items, ()):
            parts = tuple(map(literal_of, items))
            return UNKNOWN if UNKNOWN in parts else parts
        case Table(store) if store.kind != "object" and not (store.replaced_by or store.default):
            if any(e.frames or e.owner or e.adds for e in store.entries):
                return UNKNOWN
            values = [literal_of(entry.value) for entry in store.entries]
            keys = [entry.key for entry in store.entries if entry.key is not None]
            if UNKNOWN in values or not all(t.is_constant(part) for key in keys for part in key):
                return UNKNOWN
            if store.kind == "list":
                return UNKNOWN if keys else values
            plain = [t.plain(key[0]) if len(key) == 1 else tuple(map(t.plain, key)) for key in keys]
            return (
                Members.of(plain) if store.kind == "set" else dict(zip(plain, values, strict=True))
            )
    return None if value == NONE else UNKNOWN


def matches(literal: Any, steps: Sequence[Expr | None]) -> Iterator[tuple[Key, Any]]:
    """The parts at these subscripts, each with the values of those that are not constant."""
    if literal is UNKNOWN:
        return
    if not steps:
        yield (), literal
    elif not isinstance(literal, dict | list | tuple):
        return
    elif steps[0] == LENGTH:
        yield (), len(literal)
    elif steps[0] == MEMBERS:
        if all(map(is_member, literal)):
            yield (), Members.of(tuple(x) if isinstance(x, list) else x for x in literal)
    else:
        wanted = [t.plain(s) if s is not None and t.is_constant(s) else UNKNOWN for s in steps]
        for key, part in _candidates(literal, wanted[0]):
            pairs = list(zip(as_key(key), wanted, strict=False))
            if len(pairs) == len(as_key(key)) and all(b is UNKNOWN or a == b for a, b in pairs):
                free = tuple(a for a, b in pairs if b is UNKNOWN)
                for rest, leaf in matches(part, steps[len(pairs) :]):
                    yield free + rest, leaf


def _candidates(literal: Any, first: Any) -> Any:
    if isinstance(literal, dict):
        return [(first, literal[first])] if first in literal else literal.items()
    if isinstance(first, int):
        return [(first, literal[first])] if 0 <= first < len(literal) else []
    return enumerate(literal)


def is_member(item: Any) -> bool:
    parts = item if isinstance(item, list | tuple) else (item,)
    return bool(parts) and not any(x is None or isinstance(x, list | tuple | dict) for x in parts)


def samples(data: Data) -> list[Any]:
    """The literals that the data may be."""
    return [leaf for _, leaf in matches(data.origin.literal, data.steps)]


def known(value: Value) -> Any:
    """The one literal that the file gives for a value, or `UNKNOWN`."""
    if not isinstance(value, Data):
        return literal_of(value)
    fixed = all(map(t.is_constant, value.steps))
    return next(iter(samples(value)), UNKNOWN) if fixed else UNKNOWN
