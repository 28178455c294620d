"""AMPL's piecewise-linear terms, `<<breakpoints; slopes>> x`, written with `max`.

The term is the first slope times x, and for each breakpoint the change of slope times the part of
x beyond it. Its value at the origin, which is 0 unless one is given, is taken off.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

from verifier.model import nodes as n
from verifier.model.normal_form import form_of
from verifier.model.rewrite import substituted
from verifier.model.source import Span
from verifier.model.walk import conjunction, scoped, walk


@dataclass(frozen=True)
class Item:
    """A breakpoint or a slope, or one for each value of the binders."""

    binders: tuple[n.Binder, ...]
    value: n.Expr


@dataclass(frozen=True)
class Piecewise:
    """`order` says that the breakpoints do not fall, as AMPL demands of the data."""

    term: n.Expr
    order: n.Expr | None


def listed_pieces(
    breaks: list[n.Expr], slopes: list[n.Expr], x: n.Expr, origin: n.Expr, span: Span
) -> Piecewise:
    bends = (
        _bend(before, after, point, x, origin)
        for point, (before, after) in zip(breaks, pairwise(slopes), strict=True)
    )
    order = conjunction([n.Compare("<=", a, b) for a, b in pairwise(breaks)])
    return Piecewise(n.Add((_line(slopes[0], x, origin), *bends), span=span), order)


def indexed_pieces(
    breaks: Item, slopes: Item, x: n.Expr, origin: n.Expr, span: Span
) -> Piecewise | None:
    """None unless both run through ranges whose form shows that there is one slope more."""
    match breaks.binders, slopes.binders:
        case (
            (n.Binder((n.Bind(k),), n.Range(n.Num(int() as first), n.Expr() as last, None), None),),
            (n.Binder((n.Bind(s),), n.Range(n.Num(int() as start), n.Expr() as end, None), None),),
        ) if (form_of(end) - form_of(last)).number == start - first + 1:
            pass
        case _:
            return None
    if any(node == n.Ref(k) for part in (x, origin) for node in walk(part)):
        return None
    if k != s and any(node in (n.Ref(k), n.Bind(k)) for node in walk(slopes.value)):
        return None
    before, after = (
        substituted(slopes.value, {s: _shifted(k, start - first + by)}) for by in (0, 1)
    )
    line = _line(substituted(slopes.value, {s: n.Num(start)}), x, origin)
    bends = n.Fold("sum", breaks.binders, _bend(before, after, breaks.value, x, origin), span=span)
    later = replace(breaks.binders[0], over=n.Range(n.Num(first + 1), last))
    rises = n.Compare("<=", substituted(breaks.value, {k: _shifted(k, -1)}), breaks.value)
    return Piecewise(n.Add((line, bends), span=span), n.Fold("forall", (later,), rises))


def order_check(piecewise: Piecewise, statement: n.Declaration) -> n.Declaration | None:
    """The order of the breakpoints, wherever the statement reads the term."""
    if (formula := piecewise.order) is None:
        return None
    binders = next(scope for node, scope in scoped(statement) if node is piecewise.term)
    return n.Declaration("check", "", binders, formula, span=piecewise.term.span)


def is_always_read(piecewise: Piecewise, statement: n.Declaration) -> bool:
    """Under an `if`, the breakpoints need not exist for all values of the indices."""

    def holds_it(root: n.Node) -> bool:
        return any(node is piecewise.term for node in walk(root))

    choices = (node for node in walk(statement) if isinstance(node, n.If))
    return holds_it(statement) and not (piecewise.order and any(map(holds_it, choices)))


def _line(slope: n.Expr, x: n.Expr, origin: n.Expr) -> n.Expr:
    return n.Binary("*", slope, _less(x, origin))


def _bend(before: n.Expr, after: n.Expr, point: n.Expr, x: n.Expr, origin: n.Expr) -> n.Expr:
    beyond, at_origin = (n.Call("max", (_less(each, point), n.ZERO)) for each in (x, origin))
    return n.Binary("*", _less(after, before), _less(beyond, at_origin))


def _less(left: n.Expr, right: n.Expr) -> n.Expr:
    return left if right == n.ZERO else n.Add((left, n.Neg(right)))


def _shifted(index: str, by: int) -> n.Expr:
    if not by:
        return n.Ref(index)
    return n.Add((n.Ref(index), n.Num(by) if by > 0 else n.Neg(n.Num(-by))))
