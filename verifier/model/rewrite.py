"""Models made from models. Each function keeps the source spans."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from verifier.model.domains import domain_of
from verifier.model.model import Model
from verifier.model.nodes import (
    ONE,
    QUANTITIES,
    ZERO,
    Bind,
    Binder,
    Compare,
    Condition,
    Declaration,
    Expr,
    Interval,
    Logic,
    Neg,
    Num,
    Ref,
    Sym,
)
from verifier.model.values import INFINITY
from verifier.model.walk import N, map_children, transform, walk

FALSE = Compare("=", ZERO, ONE)


def renamed(model: Model, names: Mapping[str, str]) -> Model:
    """The model with new names for quantities and words. A name that is in the way gets a `_`."""
    names = dict(names)
    used = {d.name for d in model.declarations} | {
        node.name for d in model.declarations for node in walk(d) if isinstance(node, Bind)
    }
    for name in sorted(used & set(names.values()) - names.keys()):
        names[name] = name + "_"
        while names[name] in used:
            names[name] += "_"

    def rename(node: Any) -> Any:
        if isinstance(node, Ref | Bind | Declaration) and node.name in names:
            return replace(node, name=names[node.name])
        if isinstance(node, Sym) and node.text in names:
            return replace(node, text=names[node.text])
        return replace(node, bare=False) if isinstance(node, Binder) else node

    return replace(model.having(transform(d, rename) for d in model.declarations), data=None)


def substituted(node: N, values: Mapping[str, Expr]) -> N:
    """The node with expressions in place of indices."""
    if isinstance(node, Ref) and not node.subs and node.name in values:
        return values[node.name]  # type: ignore[return-value]
    return map_children(node, lambda child: substituted(child, values))


def relaxed(model: Model) -> Model:
    """The linear relaxation."""

    def relax(decision: Declaration) -> Declaration:
        bounds = domain_of(decision, model).bounds
        conditions = tuple(Condition(op, bound) for op, bound in bounds)
        if any(condition.op == "in" for condition in decision.conditions):
            ends = dict(bounds)
            interval = Interval(ends.get(">=", Neg(Num(INFINITY))), ends.get("<=", Num(INFINITY)))
            conditions = (Condition("in", interval),)
        return replace(decision, conditions=conditions)

    return model.having(relax(d) if d.kind == "decision" else d for d in model.declarations)


def as_claim(statement: Declaration, formula: Expr | None = None) -> Declaration:
    """A constraint or check as a claim, or another formula for each of its rows."""
    return replace(statement, kind="claim", name=statement.title, body=formula or statement.body)


def never(formula: Expr) -> Expr:
    """False wherever `formula` has a value.

    A solution that breaks it shows that the formula is reached.
    """
    return Logic("and", (formula, FALSE))


def claiming(model: Model, claim: Declaration) -> Model:
    """The model with that claim alone."""
    return model.without(*model.claims).adding(claim)


def sliced(model: Model, root: Declaration) -> Model:
    """The quantities that `root` needs, and the checks that bear on them."""
    needed = model.reach(root, QUANTITIES)
    checks = [(check, model.reach(check, QUANTITIES)) for check in model.of_kind("check")]
    while more := [names for _, names in checks if names & needed and not names <= needed]:
        needed = needed.union(*more)
    kept = {id(check) for check, names in checks if names <= needed}
    return model.having(
        d
        for d in model.declarations
        if id(d) in kept or (d.kind in QUANTITIES and d.name in needed)
    )
