"""Families that one call makes, and the settings of their members."""

from collections.abc import Callable

from verifier.model import nodes as n
from verifier.model.nodes import Expr
from verifier.model.walk import map_children
from verifier.readers.python import containers as c
from verifier.readers.python import data, tables
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.literals import samples
from verifier.readers.python.scalars import content, fixed_term, settled, term
from verifier.readers.python.state import Reading
from verifier.readers.python.values import (
    NONE,
    Choice,
    Data,
    Domain,
    Function,
    Lost,
    Table,
    Term,
    Unfollowed,
    Value,
    grouped,
    moved,
)


def family(
    r: Reading, axes: list[Value], make: Callable[[tables.Key], Value], nested: bool = False
) -> Table:
    """A dict with an entry for each combination of keys."""
    table = tables.new_table(r, "dict")

    def fill(into: Table, rest: list[Value], key: tables.Key, own: tables.Key) -> None:
        frames, part = c.keys_of(r, rest[0])
        with r.inside(*frames):
            if len(rest) == 1:
                tables.write(r, into, own + part, make(key + part))
            elif nested:
                fill(inner := tables.new_table(r, "dict"), rest[1:], key + part, ())
                tables.write(r, into, part, inner)
            else:
                fill(into, rest[1:], key + part, own + part)

    if not axes:
        raise Unfollowed("these variables have no subscripts")
    fill(table, axes, (), ())
    table.store.of_library = True
    return table


def axis(r: Reading, value: Value) -> Value:
    """A number stands for the range up to it."""
    value = content(r, value)
    if isinstance(value, Term) or (isinstance(value, Data) and data.is_single(r, value)):
        return Domain(n.Range(n.ZERO, t.shifted(fixed_term(r, value), -1), span=r.span))
    return value


def per_key(r: Reading, value: Value | None, key: tables.Key, axes: list[Value]) -> Value | None:
    """A setting for a family: one for all, a dict by key, a list by position, or a function."""
    if value is None or isinstance(value := settled(r, value), Lost) or value == NONE:
        return value
    if isinstance(value, Choice):
        return r.each_way(value, lambda arm: per_key(r, arm, key, axes) or NONE)
    if isinstance(value, Term):
        return Term(_item_by_item(r, value.expr, key, axes))
    if isinstance(value, Function):
        return r.call(value, Arguments((grouped(key),)))
    if isinstance(value, Data) and data.is_single(r, value):
        return value
    if not c.is_listed(r, value):
        return c.item(r, value, grouped(key))
    if isinstance(value, Table) and (found := _in_same_order(r, value, axes)):
        return found
    place: Expr = n.ZERO
    nested = (
        len(axes) > 1
        and isinstance(value, Data)
        and any(isinstance(x, list) for x in samples(Data(value.origin, (*value.steps, n.ZERO))))
    )
    for each, loop in zip(axes, s.loops(r.scope)[-len(axes) :], strict=True):
        count, _ = c.sequence(r, each)
        if not loop.run or (len(axes) > 1 and isinstance(value, Table)):
            raise Unfollowed("a list of settings is followed only for a range of subscripts")
        at = t.collected(n.Ref(loop.names[0]), n.Neg(loop.run[0]))
        if nested:
            value = c.item(r, value, Term(at))
        place = t.added(t.combined("*", place, count), at) if place != n.ZERO else at
    return value if nested else c.item(r, value, Term(place))


def _in_same_order(r: Reading, settings: Table, axes: list[Value]) -> Value | None:
    """The item of this pass, where the list was filled by the same loops as the family is."""
    pieces, count = c.pieces(r, settings), sum(len(c.keys_of(r, each)[0]) for each in axes)
    if len(pieces) != 1 or len(pieces[0].frames) != count:
        return None
    same: dict[str, Expr] = {}
    for theirs, ours in zip(pieces[0].frames, r.scope[-count:], strict=True):
        match s.with_values(theirs, same), ours:
            case s.Loop(names, over), s.Loop() if over == ours.over:
                same |= zip(names, s.references([ours]), strict=False)
            case s.Guard(condition), s.Guard() if condition == ours.condition:
                pass
            case _:
                return None
    return moved(pieces[0].value, same)


def _item_by_item(r: Reading, expr: Expr, key: tables.Key, axes: list[Value]) -> Expr:
    """Arithmetic works on each item of an array, so its operands are settings in their turn."""
    match expr:
        case n.If(condition, then, Expr() as otherwise):
            return t.chosen(condition, *(_item_by_item(r, x, key, axes) for x in (then, otherwise)))
        case n.Add() | n.Neg() | n.Binary() | n.Call("abs" | "floor" | "ceil"):
            return map_children(expr, lambda operand: _item_by_item(r, operand, key, axes))
        case n.Ref(name, steps) if name in r.sources.origins and all(
            isinstance(x, n.Sym) for x in steps
        ):
            operand = Data(r.sources.origins[name], steps)
            r.uses.in_settings.add(data.shape_of(operand))
            if operand in axes:
                r.uses.counts.add(data.shape_of(operand))
            elif not data.is_single(r, operand):
                return term(r, per_key(r, operand, key, axes) or NONE)
    return expr
