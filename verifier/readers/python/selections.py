"""`combinations` and `permutations`: tuples of a fixed size, or the subsets of a set."""

from collections.abc import Callable

from verifier.model import nodes as n
from verifier.model.nodes import Expr
from verifier.readers.python import containers as c
from verifier.readers.python import data, tables
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.methods import Method
from verifier.readers.python.scalars import fixed_term
from verifier.readers.python.state import Reading
from verifier.readers.python.tables import Piece
from verifier.readers.python.values import (
    Data,
    Domain,
    Group,
    Table,
    Term,
    Unfollowed,
    Value,
    grouped,
    whole,
)

_MOST_CHOSEN = 4


def selections(relation: str) -> Method:
    """Tuples of the items at positions that stand in a relation."""

    def run(r: Reading, call: Arguments) -> Value:
        given = call.bind("iterable r")
        if (size := whole(given["r"])) is not None and 0 < size <= _MOST_CHOSEN:
            return _tuples(r, given["iterable"], size, relation)
        if relation != "<":
            raise Unfollowed("only selections of a small, fixed number of items are followed")
        universe = _distinct(r, given["iterable"])
        loop = r.loop(n.Call("subsets", (universe.over, fixed_term(r, given["r"])), span=r.span))
        return tables.list_of(r, [Piece((loop,), Domain(n.Ref(loop.names[0]), universe.width))])

    return run


def _tuples(r: Reading, items: Value, size: int, relation: str) -> Table:
    places, item_at = _places(r, items, ordered=relation != "!=")
    frames: list[s.Frame] = []
    for _ in range(size):
        earlier, loop = s.references(frames), r.loop(places)
        frames += [loop, *(s.Guard(n.Compare(relation, x, n.Ref(loop.names[0]))) for x in earlier)]
    with r.inside(*frames):
        chosen = Group(tuple(map(item_at, s.references(frames))))
    return tables.list_of(r, [Piece(tuple(frames), chosen)])


def _places(r: Reading, items: Value, ordered: bool) -> tuple[Expr, Callable[[Expr], Value]]:
    """What tells the items apart, and the item for each. A subset of a range is in its order."""
    if isinstance(items, Domain) and items.width == 1:
        for binder in s.binders(s.loops(r.scope)):
            if binder.universe and binder.names == (t.index_name(items.over),):
                ascending = isinstance(binder.universe, n.Range) and not binder.universe.step
                if not ordered or (ascending and not items.is_set):
                    return items.over, Term
    count, nth = c.sequence(r, items)
    return n.Range(n.ZERO, t.shifted(count, -1)), nth


def _distinct(r: Reading, items: Value) -> Domain:
    """The items as a set, if none of them can stand twice."""
    items = c.holder(r, items)
    if isinstance(items, Domain) or (isinstance(items, Data) and not data.by_position(r, items)):
        found = c.as_set(r, items)
    else:
        match c.pieces(r, items):
            case [Piece(frames, item)] if s.loops(frames) and item == grouped(s.references(frames)):
                found = c.as_set(r, items)
            case _:
                message = "the subsets of a list that may repeat an item are not followed"
                raise Unfollowed(message, fault=r.fault(Unfollowed(message)))
    if isinstance(found.over, n.Range) and isinstance(items, Domain) and items.is_set:
        loop = r.loop(found.over)  # a set of numbers need not give them in their order
        return Domain(n.Fold("setof", s.binders([loop]), n.Ref(loop.names[0])))
    return found
