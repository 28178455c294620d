"""Whether the ranges and filters of binders contradict each other, for all data.

Only comparisons of the form `a + 1 <= b` are read. They are the arcs of a graph, in which a cycle
of negative length is a contradiction. Whatever else a filter says can only exclude more.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from verifier.model.domains import literal
from verifier.model.model import Model
from verifier.model.nodes import (
    ZERO,
    Add,
    Between,
    Bind,
    Binder,
    Compare,
    Expr,
    Logic,
    Range,
    Ref,
)
from verifier.model.values import Number


@dataclass(frozen=True)
class _Shifted:
    """`base + shift`."""

    base: Expr
    shift: Number


@dataclass(frozen=True, order=True)
class _Limit:
    """An upper limit on a difference. The lesser of two is the tighter."""

    value: Number
    reachable: bool = True

    def __add__(self, other: "_Limit") -> "_Limit":
        return _Limit(self.value + other.value, self.reachable and other.reachable)


def is_contradictory(binders: tuple[Binder, ...], model: Model) -> bool:
    """True only if no data gives the binders a member."""
    names = [name for binder in binders for name in binder.names]
    if len(set(names)) < len(names):
        return False  # one name stands for two indices
    limits: dict[tuple[Expr, Expr], _Limit] = {}  # on the first less the second
    unequal: list[tuple[_Shifted, _Shifted]] = []

    def tighten(a: Expr, b: Expr, limit: _Limit) -> None:
        limits[a, b] = min(limits.get((a, b), limit), limit)

    for comparison in (each for binder in binders for each in _comparisons(binder, model)):
        op, left, right = comparison.op, _shifted(comparison.left), _shifted(comparison.right)
        for side in (left, right):
            tighten(side.base, side.base, _Limit(0))
        if op in ("<", "<=", "="):
            tighten(left.base, right.base, _Limit(right.shift - left.shift, op != "<"))
        if op in (">", ">=", "="):
            tighten(right.base, left.base, _Limit(left.shift - right.shift, op != ">"))
        if op == "!=":
            unequal.append((left, right))
    bases = list(dict.fromkeys(a for a, _ in limits))
    for via, a, b in product(bases, repeat=3):
        if (a, via) in limits and (via, b) in limits:
            tighten(a, b, limits[a, via] + limits[via, b])
    return any(limits[base, base] < _Limit(0) for base in bases) or any(
        limits.get((left.base, right.base)) == _Limit(right.shift - left.shift)
        and limits.get((right.base, left.base)) == _Limit(left.shift - right.shift)
        for left, right in unequal
    )


def _comparisons(binder: Binder, model: Model) -> Iterator[Compare]:
    match binder.pattern, model.definition(binder.over):
        case (Bind(name),), Range(first, Expr() as last, None):
            yield from (Compare("<=", first, Ref(name)), Compare("<=", Ref(name), last))
    yield from conjuncts(binder.condition)


def conjuncts(condition: Expr | None) -> Iterator[Compare]:
    """The comparisons that must all be true for the condition to be."""
    match condition:
        case Logic("and", items):
            for item in items:
                yield from conjuncts(item)
        case Between(op, left, middle, right):
            yield from (Compare(op, left, middle), Compare(op, middle, right))
        case Compare():
            yield condition


def _shifted(expr: Expr) -> _Shifted:
    terms = expr.terms if isinstance(expr, Add) else (expr,)
    rest = tuple(term for term in terms if literal(term) is None)
    base = Add(rest) if len(rest) > 1 else rest[0] if rest else ZERO
    return _Shifted(base, sum(literal(term) or 0 for term in terms))
