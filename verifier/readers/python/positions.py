"""Negative subscripts of lists, which count from the end."""

from collections.abc import Callable

from verifier.model import nodes as n
from verifier.model.nodes import Expr
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.state import Reading

_MOST_TRIED = 64


def position(r: Reading, subscript: Expr, count: Callable[[], Expr]) -> Expr:
    """The place from the start."""
    if isinstance(subscript, n.Num):
        return t.collected(count(), subscript) if subscript.value < 0 else subscript
    if any(
        x.run and x.run[0] == n.ZERO and x.names == (t.index_name(subscript),)
        for x in s.loops(r.scope)
    ):
        return subscript
    if isinstance(subscript, n.If) and subscript.otherwise:
        condition, arms = subscript.condition, []
        for guard, arm in (
            (condition, subscript.then),
            (t.opposite(condition), subscript.otherwise),
        ):
            with r.inside(s.Guard(guard)):
                arms.append(position(r, arm, count))
        return t.chosen(condition, *arms)
    if _is_guarded(r, subscript):
        return subscript
    lowest, at = _lowest(r, subscript)
    factors, constant = t.affine(lowest)
    if not factors and constant < 0:
        reached = _negative_passes(r, subscript, at, int(-constant))
        if not reached:
            return subscript
        if t.TRUE in reached:
            r.remark(
                "wrap-around",
                f"the subscript is {constant} in the first pass, which is counted from the end",
                "start the loop later, or write `% n` if the sequence is meant to be a cycle",
            )
    elif all(factor > 0 for factor in factors.values()):
        of_members = any(t.indices_in(part) for part in factors)
        if constant >= (0 if of_members else -sum(factors.values())):
            return subscript
    wrapped = t.collected(subscript, count())
    return n.If(n.Compare("<", subscript, n.ZERO), wrapped, subscript, span=subscript.span)


def becomes_negative(r: Reading, subscript: Expr) -> bool:
    """Whether the first passes of a loop may give the subscript a value below zero."""
    lowest, at = _lowest(r, subscript)
    factors, constant = t.affine(lowest)
    if factors or constant >= 0 or not at or _is_guarded(r, subscript):
        return False
    return bool(_negative_passes(r, subscript, at, int(-constant)))


def _lowest(r: Reading, subscript: Expr) -> tuple[Expr, dict[str, Expr]]:
    at: dict[str, Expr] = {}
    for loop in reversed(s.loops(r.scope)):
        name = loop.names[0]
        if (factor := t.affine(subscript)[0].get(n.Ref(name))) and (ends := _ends(loop)):
            end = {name: ends[0] if factor > 0 else ends[1]}
            at = {other: t.put(value, end) for other, value in at.items()} | end
            subscript = t.put(subscript, end)
    return subscript, at


def _ends(loop: s.Loop) -> tuple[Expr, Expr] | None:
    match loop.over:
        case n.Range(first, Expr() as last, n.Num(step)) if step < 0:
            return last, first
        case n.Range(first, Expr() as last, _):
            return first, last
    return None


def _negative_passes(r: Reading, subscript: Expr, at: dict[str, Expr], depth: int) -> list[Expr]:
    """The conditions of the passes with a negative subscript, without those that are false."""
    guards = [f.condition for f in r.scope if isinstance(f, s.Guard)]
    condition = t.both(*(guard for guard in guards if t.indices_in(guard) & at.keys()))
    passes = [at]
    if depth > 1:
        name = next(iter(at))
        if len(at) > 1 or depth > _MOST_TRIED or t.gap(subscript, n.Ref(name)) is None:
            return [t.put(condition, at)]
        passes = [{name: t.shifted(at[name], later)} for later in range(depth)]
    return [found for each in passes if (found := t.put(condition, each)) != t.FALSE]


def _is_guarded(r: Reading, subscript: Expr) -> bool:
    """Whether a condition around it says that the subscript is not negative."""
    known = s.conditions(r.scope)
    for fact in known.items if isinstance(known, n.Logic) and known.op == "and" else (known,):
        if isinstance(fact, n.Compare) and fact.op in ("<", "<=", ">", ">="):
            high, low = (fact.left, fact.right) if ">" in fact.op else (fact.right, fact.left)
            margin = t.gap(subscript, n.Add((high, n.Neg(low))))
            if margin is not None and margin >= (0 if "=" in fact.op else -1):
                return True
    return False
