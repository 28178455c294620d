"""The usual shorthand for the arcs that leave, enter or lie within a node or a set of nodes."""

from collections import Counter
from dataclasses import dataclass, replace

from verifier.model import nodes as n
from verifier.readers.paper.syntax import Symbol, index_name

_SIDES = {(n.Sym("plus"),): "leave", (n.Sym("minus"),): "enter", (): "leave or enter"}
_SIDES |= {(n.Sym("out"),): "leave", (n.Sym("in"),): "enter"}


@dataclass(frozen=True)
class Spelt:
    meaning: str
    binding: list[n.Expr]
    conditions: list[n.Expr]


def spelt_out(
    clause: n.Expr,
    pair_sets: Counter[n.Expr],
    subsets: dict[str | None, n.Expr],
    scope: frozenset[str],
) -> Spelt | None:
    """`(i, j) in delta^+(S)` as `(i, j) in A`, `i in S` and `j not in S`."""
    if not isinstance(clause, n.Compare) or clause.op != "in":
        return None
    pair, over = clause.left, clause.right
    if not isinstance(over, Symbol) or not isinstance(pair, n.Tuple) or len(pair.items) != 2:
        return None
    tail, head = pair.items
    if over.as_index in scope and over.as_index in subsets:
        if subsets[over.as_index] in pair_sets:
            return None
        both = replace(clause, right=n.Binary("cross", over, over, span=over.span))
        return Spelt(f"the pairs in {over.base} are taken to be those of its members", [both], [])
    about = (*over.below, *over.args)
    if len(about) != 1 or index_name(about[0]) not in scope:
        return None
    (nodes,) = about
    is_set = index_name(nodes) in subsets
    plain = (s for s, _ in pair_sets.most_common() if isinstance(s, Symbol) and not s.scripts)
    if (arcs := next((s for s in plain if s.as_index not in scope), None)) is None:
        return None

    def has(end: n.Expr, inside: bool) -> n.Expr:
        ops = ("in", "not in") if is_set else ("=", "!=")
        return n.Compare(ops[not inside], end, nodes, span=clause.span)

    leaves = n.Logic("and", (has(tail, True), has(head, False)))
    enters = n.Logic("and", (has(tail, False), has(head, True)))
    if over.base == "delta" and (side := _SIDES.get(over.above)):  # type: ignore[arg-type]
        condition = {"leave": leaves, "enter": enters}.get(side, n.Logic("or", (leaves, enters)))
    elif is_set and not over.above:
        side, condition = "lie within", n.Logic("and", (has(tail, True), has(head, True)))
    else:
        return None
    meaning = f"{over.base} is taken to give the arcs of {arcs.base} that {side} its argument"
    return Spelt(meaning, [replace(clause, right=arcs)], [condition])
