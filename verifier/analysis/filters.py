"""Whether the ranges and filters of binders contradict each other, for all data.

Only comparisons of the form `a + 1 <= b` are read. They are the arcs of a graph, in which a cycle
of negative length is a contradiction. Whatever else a filter says can only exclude more.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from verifier.model import normal_form
from verifier.model.model import Model
from verifier.model.nodes import Bind, Binder, Compare, Expr, Range, Ref
from verifier.model.normal_form import form_of
from verifier.model.polynomials import Form, Rational


@dataclass(frozen=True, order=True)
class _Limit:
    """An upper limit on a difference. The lesser of two is the tighter."""

    value: Rational
    reachable: bool = True

    def __add__(self, other: "_Limit") -> "_Limit":
        return _Limit(self.value + other.value, self.reachable and other.reachable)


def is_contradictory(binders: tuple[Binder, ...], model: Model) -> bool:
    """True only if no data gives the binders a member."""
    names = [name for binder in binders for name in binder.names]
    if len(set(names)) < len(names):
        return False  # one name stands for two indices
    limits: dict[tuple[Form, Form], _Limit] = {}  # on the first less the second
    unequal: list[tuple[Form, Form, Rational]] = []  # and what their difference is not

    def tighten(a: Form, b: Form, limit: _Limit) -> None:
        limits[a, b] = min(limits.get((a, b), limit), limit)

    for comparison in (each for binder in binders for each in _comparisons(binder, model)):
        op, left, right = comparison.op, form_of(comparison.left), form_of(comparison.right)
        a, b, gap = left.without_constant, right.without_constant, right.constant - left.constant
        for base in (a, b):
            tighten(base, base, _Limit(0))
        if op in ("<", "<=", "="):
            tighten(a, b, _Limit(gap, op != "<"))
        if op in (">", ">=", "="):
            tighten(b, a, _Limit(-gap, op != ">"))
        if op == "!=":
            unequal.append((a, b, gap))
    bases = list(dict.fromkeys(a for a, _ in limits))
    for via, a, b in product(bases, repeat=3):
        if (a, via) in limits and (via, b) in limits:
            tighten(a, b, limits[a, via] + limits[via, b])
    return any(limits[base, base] < _Limit(0) for base in bases) or any(
        limits.get((a, b)) == _Limit(gap) and limits.get((b, a)) == _Limit(-gap)
        for a, b, gap in unequal
    )


def _comparisons(binder: Binder, model: Model) -> Iterator[Compare]:
    match binder.pattern, model.definition(binder.over):
        case (Bind(name),), Range(first, Expr() as last, None):
            yield from (Compare("<=", first, Ref(name)), Compare("<=", Ref(name), last))
    yield from conjuncts(binder.condition)


def conjuncts(condition: Expr | None) -> Iterator[Compare]:
    """The comparisons that must all be true for the condition to be."""
    return (test for test in normal_form.conjuncts(condition) if isinstance(test, Compare))
