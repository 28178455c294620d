"""Statements that are not plain linear rows: logic, `min`, `max`, `abs` and `if` of decisions."""

from collections.abc import Iterator
from dataclasses import dataclass

from verifier.model import nodes as n
from verifier.model.model import Model
from verifier.model.walk import free_names, scoped


@dataclass(frozen=True)
class Kink:
    """A formula can change its truth, or a term its slope, only where such a gap changes sign."""

    binders: tuple[n.Binder, ...]
    gap: n.Expr


def is_row(formula: n.Expr) -> bool:
    return isinstance(formula, n.Between) or (
        isinstance(formula, n.Compare) and formula.op in ("=", "<=", ">=")
    )


def general_statements(model: Model) -> list[n.Declaration]:
    """The constraints, and the objective, that are not linear rows as they stand."""
    if not model.language.rules.general_constraints:
        return []
    statements = [*model.constraints, *filter(None, [model.objective])]
    return [d for d in statements if not d.broken and is_general(d, model)]


def is_general(statement: n.Declaration, model: Model) -> bool:
    if statement.kind == "constraint" and not is_row(statement.formula):
        return True
    return any(
        not isinstance(node, n.Compare | n.Between) or node is not statement.formula
        for node, _ in _turning_points(statement, model)
    )


def kinks(statement: n.Declaration, model: Model) -> Iterator[Kink]:
    """Those of the statement and of the definitions that it uses."""
    for node, scope in _turning_points(statement, model):
        match node:
            case n.Compare(_, left, right) | n.Binary(_, left, right):
                yield Kink(scope, _less(left, right))
            case n.Between(_, left, middle, right):
                yield from (Kink(scope, _less(middle, end)) for end in (left, right))
            case n.Call("abs", (argument,)):
                yield Kink(scope, argument)
            case n.Call(_, arguments):
                yield from (Kink(scope, _less(argument, node)) for argument in arguments)
            case n.Fold(_, binders, n.Expr() as body):
                yield Kink((*scope, *binders), _less(body, node))


def _less(left: n.Expr, right: n.Expr) -> n.Expr:
    return n.Add((left, n.Neg(right)))


def _turning_points(
    statement: n.Declaration, model: Model
) -> Iterator[tuple[n.Node, tuple[n.Binder, ...]]]:
    used = sorted(model.reach(statement) & model.varying)
    definitions = [d for name in used if (d := model.quantities[name]).kind == "local"]
    for node, scope in (pair for d in (statement, *definitions) for pair in scoped(d)):
        match node:
            case (
                n.Compare()
                | n.Between()
                | n.Binary("less", _, _)
                | n.Call("abs" | "min" | "max", _)
                | n.Fold("min" | "max", _, _)
            ):
                bound = frozenset(name for binder in scope for name in binder.names)
                if model.varying & free_names(node, bound):
                    yield node, scope
