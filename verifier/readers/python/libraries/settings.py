"""Bounds and costs for a family, in libraries that take the default where a dict lacks a key."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

from verifier.model import nodes as n
from verifier.model.wording import counted
from verifier.readers.python import building as b
from verifier.readers.python import containers as c
from verifier.readers.python import scopes as s
from verifier.readers.python.literals import known
from verifier.readers.python.state import Reading
from verifier.readers.python.tables import Key
from verifier.readers.python.values import NONE, Choice, Domain, Table, Value, grouped

_WrittenKey = tuple[object, ...]


def per_key_or_default(
    r: Reading, name: str, value: Value | None, key: Key, indices: Sequence[Value]
) -> Value | None:
    """The argument `name` for one variable. `indices` are the arguments that give the keys."""
    if value is None:
        return None
    if isinstance(literal := known(value), dict):
        given = set(map(_as_key, literal))
        if given and all(len(each) != len(key) for each in given):
            message = (
                f"`{name}` is ignored, since its keys do not have the "
                f"{counted(len(key), 'subscript')} of the variables"
            )
            r.remark("ignored-setting", message, "give a dict with the keys of the variables")
            return None
        keys = _written_keys(indices)
        # An input is declared on the keys at which it is read, but a dict in the call is fixed.
        has_gaps = isinstance(value, Table) if keys is None else any(k not in given for k in keys)
    else:
        has_gaps = _is_filled_under_a_condition(r, value)
    if not has_gaps:
        return b.per_key(r, value, key, [b.axis(r, index) for index in indices])
    with r.inside(s.Guard(is_given := c.contains(r, value, grouped(key)))):
        return Choice(is_given, c.item(r, value, grouped(key)), NONE)


def _as_key(member: object) -> _WrittenKey:
    return tuple(member) if isinstance(member, tuple | list) else (member,)


def _written_keys(indices: Sequence[Value]) -> Iterator[_WrittenKey] | None:
    """The keys of the variables, if the file writes them out."""
    axes = list(map(_members, indices))
    if not all(isinstance(axis, list | tuple | range | dict) for axis in axes):
        return None
    return (sum(parts, ()) for parts in product(*(map(_as_key, axis) for axis in axes)))


def _members(index: Value) -> Any:
    match index:
        case Domain(n.Range(n.Num(int() as first), n.Num(int() as last), None)):
            return range(first, last + 1)
    return range(literal) if isinstance(literal := known(index), int) else literal


def _is_filled_under_a_condition(r: Reading, value: Value) -> bool:
    if not isinstance(value, Table) or value.store.kind != "dict":
        return False
    return any(isinstance(f, s.Guard) for frames, _, _ in c.mapping(r, value) for f in frames)
