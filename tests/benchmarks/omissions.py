"""Slips in which something is left out. They are cut from the tree, and no edit makes them."""

from dataclasses import replace

from verifier.model import nodes as n
from verifier.model.walk import swap, walk


def omissions(model):
    """Each is a kind, a model, and the statement that differs."""
    for statement in (*model.constraints, model.objective):
        for kind, old, new in _losses(statement, model):
            yield kind, model.replacing(statement, swap(statement, old, new)), statement
        if statement.kind == "constraint":
            yield "family of rows", model.without(statement), statement


def _losses(statement, model):
    def is_data(expr):
        names = {node.name for node in walk(expr) if isinstance(node, n.Ref)}
        return not names & model.varying and bool(names & model.quantities.keys())

    in_subscripts = {
        id(part)
        for node in walk(statement)
        if isinstance(node, n.Ref | n.Binder)
        for part in walk(node)
        if part is not node
    }
    for node in walk(statement):
        if id(node) in in_subscripts:
            continue
        match node:
            case n.Binder(condition=n.Expr()):
                yield "filter", node, replace(node, condition=None)
            case n.Add(terms):
                for at in range(len(terms)):
                    rest = terms[:at] + terms[at + 1 :]
                    yield "term", node, n.Add(rest) if len(rest) > 1 else rest[0]
            case n.Binary("*", left, right):
                for factor, other in ((left, right), (right, left)):
                    if is_data(factor) != is_data(other):
                        yield "factor", node, other
            case n.Ref() if is_data(node) and node.name in model.quantities:
                yield "data as a constant", node, n.Num(3)
