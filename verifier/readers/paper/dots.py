"""A sum that is written with dots, as in `x_1 + x_2 + ... + x_n`."""

from collections.abc import Iterator
from dataclasses import replace

from verifier.model import nodes as n
from verifier.model.walk import transform
from verifier.readers.paper.syntax import Over, Symbol

_INDEX = Symbol("nu'")


def with_dots_as_sum(terms: list[n.Expr], last: n.Expr) -> list[n.Expr] | None:
    """The terms before the dots and the one after them, if they differ in one subscript alone."""
    ends = set(_differences(terms[-1], last))
    if len(ends) != 1:
        return None
    ((first, end),) = ends
    if not isinstance(first, n.Num):
        return None
    general = _general(terms[-1], last)
    count, least = 1, first.value
    while terms[:-count] and terms[-count - 1] == _at(general, n.Num(least - 1)):
        count, least = count + 1, least - 1
    steps = {(a, b) for term in terms[-2:-1] for a, b in _differences(term, terms[-1])}
    if _at(general, first) != terms[-1] or _at(general, end) != last:
        return None
    if count == 1 and len(steps) == 1 and all(isinstance(a, n.Num) for a, _ in steps):
        return None  # the terms go up by more than 1
    members = n.Compare("in", _INDEX, n.Range(n.Num(least), end), span=last.span)
    return [*terms[:-count], Over("sum", (members,), general, span=terms[-count].span)]


def _differences(one: n.Expr, other: n.Expr) -> Iterator[tuple[n.Expr, n.Expr]]:
    match one, other:
        case Symbol(base), Symbol() if base == other.base and len(one.scripts) == len(
            other.scripts
        ):
            yield from ((a, b) for a, b in zip(one.scripts, other.scripts, strict=True) if a != b)
        case n.Binary("*", left, right), n.Binary("*"):
            yield from (*_differences(left, other.left), *_differences(right, other.right))
        case _ if one != other:
            yield _INDEX, one


def _general(one: n.Expr, other: n.Expr) -> n.Expr:
    """With an index in each script in which the two differ."""

    def merged(ours: tuple[n.Expr, ...], theirs: tuple[n.Expr, ...]) -> tuple[n.Expr, ...]:
        return tuple(a if a == b else _INDEX for a, b in zip(ours, theirs, strict=False))

    match one, other:
        case Symbol(base, below, above, args), Symbol():
            scripts = (
                merged(below, other.below),
                merged(above, other.above),
                merged(args, other.args),
            )
            return Symbol(base, *scripts, span=one.span)
        case n.Binary(_, left, right), n.Binary():
            return replace(one, left=_general(left, other.left), right=_general(right, other.right))
    return one


def _at(general: n.Expr, value: n.Expr) -> n.Expr:
    return transform(general, lambda node: value if node == _INDEX else node)
