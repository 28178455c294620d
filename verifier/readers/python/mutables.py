"""Pyomo's mutable parameters, whose value in a row is the one that they have at the solve call.

Once the code is seen to change one, each gets a stand-in, which is filled in at that call.
"""

from dataclasses import replace
from typing import Any

from verifier.model import nodes as n
from verifier.model.nodes import Expr
from verifier.model.walk import free_names, map_children
from verifier.readers.python import building as b
from verifier.readers.python import scopes as s
from verifier.readers.python import tables
from verifier.readers.python import terms as t
from verifier.readers.python.draft import Draft
from verifier.readers.python.records import Carried
from verifier.readers.python.scalars import fixed_term
from verifier.readers.python.state import Reading
from verifier.readers.python.values import Table, Term, Truth, Unfollowed, Value

_NO_KEY = (n.ZERO,)  # under which a single value is stored


def stand_in(r: Reading, draft: Draft, values: Table, width: int) -> str:
    """The name of a stand-in for the entries of `values`, whose keys have this width."""
    name, loop = r.fresh(t.CARRIED), r.loop(t.NOTHING, width)
    fault = r.fault(Unfollowed("the value of this parameter is not followed"))
    r.loops.carried[name], r.built.mutables[name] = (
        Carried(loop.names, None, fault),
        (draft, values),
    )

    def settle() -> None:
        value = _now(r, n.Ref(name, s.references([loop])))
        r.loops.carried[name] = Carried(loop.names, value, fault)

    draft.on_solve.append(b.deferred(r, draft, settle))
    return name


def single(r: Reading, draft: Draft, value: Value) -> Term:
    return Term(n.Ref(stand_in(r, draft, tables.dict_of(r, [((), _NO_KEY, value)]), 0)))


def current(r: Reading, value: Value) -> Value:
    """With the values that the parameters in it have at this point of the code."""

    def filled(node: Any) -> Any:
        if r.built.mutables.keys().isdisjoint(free_names(node)):
            return node
        node = map_children(node, filled)
        return _now(r, node) if isinstance(node, n.Ref) and node.name in r.built.mutables else node

    return replace(value, expr=filled(value.expr)) if isinstance(value, Term | Truth) else value


def _now(r: Reading, ref: n.Ref) -> Expr:
    return fixed_term(r, tables.look_up(r, r.built.mutables[ref.name][1], ref.subs or _NO_KEY))


def assign(r: Reading, parameter: Value, value: Value) -> bool:
    """False if it is no stand-in. It may be one in the next reading."""
    ref = parameter.expr if isinstance(parameter, Term) else None
    if not isinstance(ref, n.Ref) or ref.name not in r.built.mutables:
        if r.current and r.current.library.name == "Pyomo":
            r.inferred.mutable.add(r.current.library.name)
        return False
    draft, values = r.built.mutables[ref.name]
    try:
        b.frames_in(r, draft)
        new = Term(fixed_term(r, current(r, value)))
        tables.write(r, values, ref.subs or _NO_KEY, new)
    except Unfollowed as error:
        r.refuse(error, draft)
    return True
