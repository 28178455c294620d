"""Special ordered sets and piecewise-linear functions."""

from itertools import pairwise

from verifier.model import nodes as n
from verifier.model.nodes import Expr
from verifier.model.values import is_number
from verifier.readers.python import building as b
from verifier.readers.python import containers as c
from verifier.readers.python import tables
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.libraries import common
from verifier.readers.python.libraries.pyomo.objects import Block
from verifier.readers.python.libraries.pyomo.rules import for_all_keys, setting_for
from verifier.readers.python.literals import known
from verifier.readers.python.scalars import fixed_term, term
from verifier.readers.python.state import Reading
from verifier.readers.python.tables import Key, Piece
from verifier.readers.python.values import (
    NONE,
    Function,
    Group,
    Truth,
    Unfollowed,
    Value,
    whole,
)


def special_set(r: Reading, block: Block, name: str, call: Arguments) -> Value:
    given = Arguments(named=call.named).bind("var sos|level index weights rule")
    if (order := whole(given["sos"])) not in (1, 2):
        raise Unfollowed("only special ordered sets of type 1 and 2 are supported")
    if call.positional and not (given.given("rule") or given.given("index")):
        raise Unfollowed("an indexed SOSConstraint needs `index` or `rule`")

    def make(key: Key) -> Value:
        if rule := given.given("rule"):
            members, weights = setting_for(r, block, rule, key) or NONE, None
            if isinstance(members, Group):
                members, weights = c.unpacked(r, members, 2)
        else:
            index = setting_for(r, block, given.given("index"), key)
            members = _entries(r, given["var"], index or given["var"])
            weights = given.given("weights")
            weights = weights and _entries(r, weights, index or given["var"])
        return common.special_set(r, block.draft, order or 1, members, weights, name)

    block.when_built(r, lambda: for_all_keys(r, block, "SOSConstraint", call.positional, make))
    return b.Rows(block.draft)


def _entries(r: Reading, table: Value, keys: Value) -> Value:
    """`[table[key] for key in keys]`."""
    found = []
    for piece in c.pieces(r, keys):
        with r.inside(*piece.frames):
            found.append(Piece(piece.frames, c.item(r, table, piece.value)))
    return tables.list_of(r, found)


def piecewise(r: Reading, block: Block, name: str, call: Arguments) -> Value:
    """The point lies on, above or below one of the segments, whichever way Pyomo encodes that."""
    given = Arguments(named=call.named).bind(
        "pw_pts pw_constr_type f_rule pw_repn force_pw warning_tol"
    )
    op = b.one_of(given["pw_constr_type"], {"EQ": "=", "UB": "<=", "LB": ">="}, "", "type of row")
    if len(call.positional) < 2:
        raise Unfollowed("Piecewise needs its two variables")
    *axes, result, argument = call.positional

    def make(key: Key) -> Value:
        x, y = (term(r, setting_for(r, block, v, key) or NONE) for v in (argument, result))
        points = known(given["pw_pts"])
        if not isinstance(points, list) or not all(map(is_number, points)) or len(points) < 2:
            raise Unfollowed("the breakpoints must be one list that is written out")
        rule, ends = given["f_rule"], [n.Num(point) for point in points]
        if isinstance(rule, Function):
            heights = [setting_for(r, block, rule, (*key, end)) or NONE for end in ends]
        else:
            heights = list(c.unpacked(r, rule, len(ends)))
        corners = [(end, fixed_term(r, height)) for end, height in zip(ends, heights, strict=True)]
        segments = [_on_segment(x, y, op, start, end) for start, end in pairwise(corners)]
        return b.add_row(r, block.draft, Truth(t.either(*segments)), name)

    block.when_built(r, lambda: for_all_keys(r, block, "Piecewise", tuple(axes), make))
    return b.Rows(block.draft)


def _on_segment(
    x: Expr, y: Expr, op: str, start: tuple[Expr, Expr], end: tuple[Expr, Expr]
) -> Expr:
    (left, low), (right, high) = start, end
    inside = t.both(n.Compare(">=", x, left), n.Compare("<=", x, right))
    if left == right:  # a step
        above = n.Compare(">=", y, t.called("min", low, high))
        below = n.Compare("<=", y, t.called("max", low, high))
        return t.both(inside, *{"=": (above, below), "<=": (below,), ">=": (above,)}[op])
    slope = t.combined("/", t.added(high, t.negated(low)), t.added(right, t.negated(left)))
    line = t.added(low, t.combined("*", slope, t.added(x, t.negated(left))))
    return t.both(inside, n.Compare(op, y, line))
