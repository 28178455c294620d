"""An edge that print calls by one letter, where the rows need its two ends."""

from dataclasses import replace

from verifier.model import nodes as n
from verifier.model.walk import transform, walk
from verifier.readers.paper.notation import Notation
from verifier.readers.paper.rows import Line, Row
from verifier.readers.paper.symbols import symbols_in
from verifier.readers.paper.syntax import NotRead, Symbol, index_name

Lines = dict[Line, list[Row] | NotRead]


def with_edges_as_pairs(lines: Lines, notation: Notation) -> tuple[Lines, Notation]:
    """If e ranges over `delta(S)` or `E(S)` for a set S of nodes, it is `(e_1, e_2)` throughout."""
    rows = [row for found in lines.values() if isinstance(found, list) for row in found]
    parts = (node for row in rows for part in (row.body, *row.clauses) for node in walk(part))
    tests = [node for node in parts if isinstance(node, n.Compare)]
    wholes = {test.left: test.right for test in tests if test.op.endswith("subset")}
    cuts = [
        (test.left, wholes[about])
        for test in tests
        if test.op == "in" and index_name(test.left) and isinstance(test.right, Symbol)
        for about in (*test.right.below, *test.right.args)
        if about in wholes and test.right.base in ("delta", "E", "A")
    ]
    if not cuts or not isinstance(edge := cuts[0][0], Symbol):
        return lines, notation
    ends = tuple(Symbol(edge.base, (n.Num(end),), span=edge.span) for end in (1, 2))

    def spread(scripts: tuple[n.Expr, ...]) -> tuple[n.Expr, ...]:
        return tuple(part for script in scripts for part in (ends if script == edge else [script]))

    def as_pair(node: n.Node) -> n.Node:
        match node:
            case Symbol(_, below, _, args):
                return replace(node, below=spread(below), args=spread(args))
            case n.Compare("in", member, _) if member == edge:
                return replace(node, left=n.Tuple(ends, span=member.span))
        return node

    def each(formulas: list[n.Expr]) -> list[n.Expr]:
        return [transform(formula, as_pair) for formula in formulas]

    changed: Lines = {
        line: found
        if isinstance(found, NotRead)
        else [replace(r, body=transform(r.body, as_pair), clauses=each(r.clauses)) for r in found]
        for line, found in lines.items()
    }
    mentions = [
        replace(
            m, symbol=transform(m.symbol, as_pair), facts=each(m.facts), clauses=each(m.clauses)
        )
        for m in notation.mentions
        if not (m.symbol.args and m.symbol.base in ("delta", "E", "A"))
    ]
    memberships = [transform(membership, as_pair) for membership in notation.memberships]
    sets = (t.right for t in tests if t.op == "in" and t.left == edge)
    nodes = next(symbols_in(cuts[0][1]), Symbol("V"))
    graphs = [(nodes, arcs) for arcs in sets if isinstance(arcs, Symbol) and not arcs.scripts]
    told = Notation(mentions, memberships, [*notation.graphs, *graphs], notation.bases)
    return changed, told
