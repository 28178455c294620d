"""What a person would write for an edited statement: no `0 - y`, `1 * x` or `- -x`."""

from dataclasses import replace

from verifier.model import nodes as n
from verifier.model.walk import transform, walk


def tidied(new: n.Declaration, old: n.Declaration) -> n.Declaration:
    """The same statement. What the author wrote, and the edit did not touch, stays as it is."""
    untouched = set(walk(old))
    return transform(new, lambda node: node if node in untouched else _plainer(node))


def _plainer(node: n.Node) -> n.Node:
    match node:
        case n.Neg(n.Neg(operand)):
            return operand
        case n.Neg(n.Num(0)):
            return n.ZERO
        case n.Binary("*", n.Num(1), other) | n.Binary("*" | "/", other, n.Num(1)):
            return other
        case n.Binary("*", n.Num(0), _) | n.Binary("*", _, n.Num(0)):
            return n.ZERO
        case n.Binary("*", left, n.Neg(right)) | n.Binary("*", n.Neg(left), right):
            product = _plainer(replace(node, left=left, right=right))
            assert isinstance(product, n.Expr)
            return _plainer(n.Neg(product))
        case n.Add(terms):
            flat = (part for t in terms for part in (t.terms if isinstance(t, n.Add) else (t,)))
            kept = tuple(term for term in flat if term != n.ZERO)
            if len(kept) > 1:
                return node if kept == terms else replace(node, terms=kept)
            return kept[0] if kept else n.ZERO
    return node
