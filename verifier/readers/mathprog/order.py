"""AMPL's `first`, `last`, `next`, `prev` and the like, written with `ord` and `member`."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from verifier.model import nodes as n
from verifier.model.kinds import Scope, binding
from verifier.model.model import Model
from verifier.model.walk import map_children, walk
from verifier.readers.common.statements import Unreadable

# The least and the largest number of arguments.
ORDER_FUNCTIONS = {
    **dict.fromkeys(("first", "last"), (1, 1)),
    **dict.fromkeys(("ord", "ord0"), (1, 2)),
    **dict.fromkeys(("next", "prev", "nextw", "prevw"), (1, 3)),
}


def with_orders(model: Model, circular: Collection[str]) -> Model:
    """`circular` are the sets in which the first member follows the last."""
    writer = _Writer(model, circular)
    return model.having(map(writer.statement, model.declarations))


class _Writer:
    def __init__(self, model: Model, circular: Collection[str]) -> None:
        self.model, self.circular = model, circular

    def statement(self, statement: n.Declaration) -> n.Declaration:
        if not any(map(_uses_order, walk(statement))):
            return statement
        try:
            written: n.Declaration = self.node(statement, ())
        except Unreadable as error:
            kind, name, span = statement.kind, statement.name, statement.span
            return n.Declaration(kind, name, broken=True, faults=error.faults, span=span)
        return written

    def node(self, node: Any, scope: Scope) -> Any:
        def child(part: n.Node) -> Any:
            nonlocal scope
            if isinstance(node, n.Binder) and part is node.condition:
                scope = (*scope, node)
            done = self.node(part, scope)
            if isinstance(done, n.Binder):
                scope = (*scope, done)
            return done

        written = map_children(node, child)
        return replace(self.call(written, scope), span=node.span) if _uses_order(node) else written

    def call(self, call: n.Call, scope: Scope) -> n.Expr:
        function, (subject, *rest) = call.function, call.args
        if function in ("first", "last"):
            return n.Call("member", (n.ONE if function == "first" else _size(subject), subject))
        members = rest[0] if rest else self.set_of(subject, scope)
        if members is None:
            message = f"`{function}` needs the set as its second argument here"
            raise Unreadable(n.Fault("unsupported", message, call.span))
        place = n.Call("ord", (subject, members), span=call.span)
        if function == "ord":
            return place
        if function == "ord0":
            return n.If(n.Compare("in", subject, members), place, n.ZERO)
        steps = rest[1] if len(rest) > 1 else n.ONE
        moved = n.Add((place, steps if function.startswith("next") else n.Neg(steps)))
        if function.endswith("w") or (isinstance(members, n.Ref) and members.name in self.circular):
            from_zero = n.Add((*moved.terms, n.Neg(n.ONE)))
            moved = n.Add((n.Binary("mod", from_zero, _size(members)), n.ONE))
        return n.Call("member", (moved, members))

    def set_of(self, member: n.Expr, scope: Scope) -> n.Expr | None:
        """The set that a member is known to come from."""
        match member:
            case n.Call("member", (_, members)):
                return members
            case n.Ref(name, ()) if bound := binding(name, scope):
                binder, _, _ = bound
                return binder.over if len(binder.pattern) == 1 else None
        return None


def _uses_order(node: n.Node) -> bool:
    return isinstance(node, n.Call) and node.function in ORDER_FUNCTIONS


def _size(members: n.Expr) -> n.Expr:
    return n.Call("card", (members,))
