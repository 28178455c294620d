"""Edits of a constant that switches rows off, such as a big-M, in all the rows that share it.

No edit of one such row mends the model, so the search would not get there row by row.
"""

from collections.abc import Iterator

from verifier.model import nodes as n
from verifier.model.model import Model
from verifier.model.spelling import print_expr
from verifier.model.walk import free_names, map_children, walk
from verifier.repairs.candidates import Draft
from verifier.repairs.vocabulary import Vocabulary


def with_other_constants(draft: Draft, reference: Model) -> Iterator[Draft]:
    """The reference's constants come first, and then sums and maxima of the model's data."""
    model, words = draft.model, Vocabulary(draft.model)
    totals: list[n.Expr] = [
        total for d in words.data for op in ("sum", "max") for total in words.totals(d, (), op)
    ]
    theirs = [new for new in _borrowed(reference) if free_names(new) <= model.quantities.keys()]
    for old in dict.fromkeys(c for row in model.constraints for c in _constants(row, model)):
        rows = [
            (at, row)
            for at, row in enumerate(draft.statements)
            if row and row.kind == "constraint" and old in _constants(row, model)
        ]
        larger = [] if isinstance(old, n.Num) else [n.Add((old, total)) for total in totals]
        for new in dict.fromkeys([*theirs, *totals, *larger]):
            if new == old or (isinstance(old, n.Num) and len(rows) == 1):
                continue
            origin = ", as the reference has it" if new in theirs else ""
            text = f"change {print_expr(old, model)} to {print_expr(new, model)}{origin}"
            variant = draft
            for at, row in rows:
                variant = variant.edited(at, _with_factor(row, old, new), text)
            yield variant


def _constants(row: n.Declaration, model: Model) -> list[n.Expr]:
    """The factors of its decisions that are the same in each of its rows."""
    data = model.quantities.keys() - model.varying
    products = (node for node in walk(row) if isinstance(node, n.Binary) and node.op == "*")
    return [
        factor
        for node in products
        for factor, other in ((node.left, node.right), (node.right, node.left))
        if free_names(factor) <= data and free_names(other) & model.varying
    ]


def _borrowed(reference: Model) -> Iterator[n.Expr]:
    for row in reference.constraints:
        for constant in _constants(row, reference):
            if isinstance(meant := reference.definition(constant), n.Expr):
                yield meant


def _with_factor(row: n.Declaration, old: n.Expr, new: n.Expr) -> n.Declaration:
    """A small number may stand in the row for other reasons too, so only factors change."""

    def changed(node: n.Node) -> n.Node:
        is_product = isinstance(node, n.Binary) and node.op == "*"
        return map_children(node, lambda part: new if is_product and part == old else changed(part))

    return map_children(row, changed)
