"""Strings that are put together. As a key, one is its pattern and the values in its gaps."""

import re
from collections.abc import Iterable, Sequence

from verifier.model import nodes as n
from verifier.readers.python.values import (
    Data,
    Group,
    Term,
    Text,
    Unfollowed,
    Value,
    constant,
    touches_model,
    word,
)

_GAP = "…"
_LONGEST = 10_000
_MOST_PARTS = 100


def joined(values: Iterable[Value]) -> Value:
    """The values as strings, one after the other."""
    parts: list[Value] = []
    for value in values:
        parts += (value.parts or [value]) if isinstance(value, Text) else [value]
    words = [word(part) for part in parts]
    size = sum(len(each or "") for each in words)
    if None not in words and size < _LONGEST:
        return constant("".join(filter(None, words)))
    start = parts[0].start if isinstance(parts[0], Text) else words[0] or ""
    plain = all(isinstance(part, Term | Data | Group) for part in parts)
    known = plain and size < _LONGEST and len(parts) < _MOST_PARTS and not touches_model(*parts)
    return Text(start, tuple(parts) if known else ())


def filled(template: str, gap: str, values: Sequence[Value]) -> Value:
    """A template of `%` or `format`, whose simple gaps match the pattern `gap`."""
    words = re.split(gap, template)
    if len(words) != len(values) + 1 or re.search("[%{}]", "".join(words)):
        return Text(re.split("[%{]", template)[0])
    gaps = (part for pair in zip(values, map(constant, words[1:]), strict=True) for part in pair)
    return joined((constant(words[0]), *gaps))


def pattern_of(parts: Sequence[Value]) -> n.Sym:
    return n.Sym("".join(_GAP if (text := word(part)) is None else text for part in parts))


def require_comparable(ours: Sequence[n.Expr], theirs: Sequence[n.Expr]) -> None:
    """Refuse keys of which one has a pattern that the other may fit."""
    for a, b in zip(ours, theirs, strict=False):
        if isinstance(a, n.Sym | n.Num) and isinstance(b, n.Sym | n.Num) and a == b:
            continue
        if _fits(a, b) or _fits(b, a):
            raise Unfollowed("a key is put together in one way, and looked up in another")
        if isinstance(a, n.Sym) or isinstance(b, n.Sym):
            return


def _fits(pattern: n.Expr, other: n.Expr) -> bool:
    if not isinstance(pattern, n.Sym) or _GAP not in pattern.text or isinstance(other, n.Num):
        return False
    if not isinstance(other, n.Sym):
        return True
    text, (start, *middle, end) = other.text, pattern.text.split(_GAP)
    return text.startswith(start) and text.endswith(end) and all(part in text for part in middle)
