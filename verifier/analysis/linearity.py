"""How a constraint or an objective may depend on decisions."""

from collections.abc import Iterator
from dataclasses import dataclass

from verifier.model import nodes as n
from verifier.model.codes import Code
from verifier.model.general import is_row
from verifier.model.resolve import Resolver
from verifier.model.walk import children, free_names

Scope = frozenset[str]
Above = tuple[str, ...]  # the definitions on the way to an expression
_ALLOW = "if that is meant, add the line `allow general constraints`"


@dataclass(frozen=True)
class Defect:
    """`{}` in the message stands for the expression."""

    code: Code
    message: str
    expr: n.Expr
    hint: str = ""


class Linearity:
    def __init__(self, resolver: Resolver) -> None:
        self.resolver, self.model = resolver, resolver.model
        self.general = self.model.language.rules.general_constraints
        self.can_allow = self.model.language.rules.has_allow

    def defects(self, statement: n.Declaration, scope: Scope) -> Iterator[Defect]:
        body = statement.formula
        of_sets = isinstance(body, n.Compare) and self.resolver.is_set(body.left)
        if statement.kind != "constraint":
            yield from self.term(body, scope, ())
        elif not of_sets and (self.general or is_row(body)):
            yield from self.formula(body, scope, ())
        else:
            hint = "logic and strict inequalities can be stated as a `claim`"
            if self.can_allow and not of_sets:
                hint += ", or after the line `allow general constraints`"
            yield Defect("type", "a constraint is a row with =, <= or >=", body, hint)

    def varies(self, node: n.Node, scope: Scope) -> bool:
        return not self.model.varying.isdisjoint(free_names(node, scope))

    def inner(self, fold: n.Fold, scope: Scope) -> Scope | None:
        """The scope of the body, unless decisions choose the indices."""
        if self.varies(n.Fold("setof", fold.binders, None), scope):
            return None
        return scope.union(*(binder.names for binder in fold.binders))

    def definition(self, ref: n.Ref, above: Above) -> Iterator[tuple[n.Expr, Scope, Above]]:
        found = self.model.quantities.get(ref.name)
        if found and found.body and ref.name not in above:
            indices = frozenset(index for binder in found.binders for index in binder.names)
            yield found.body, indices, (*above, ref.name)

    def formula(self, expr: n.Expr, scope: Scope, above: Above) -> Iterator[Defect]:
        if not self.varies(expr, scope):
            return
        match expr:
            case n.Compare(op, _, _) | n.Between(op, _, _, _) if op in n.ORDERINGS:
                for side in _parts(expr):
                    yield from self.term(side, scope, above)
            case n.Not() | n.Logic() | n.If():
                for part in _parts(expr):
                    yield from self.formula(part, scope, above)
            case n.Fold("forall" | "exists", _, n.Expr() as body) if (
                inner := self.inner(expr, scope)
            ) is not None:
                yield from self.formula(body, inner, above)
            case n.Ref(name, subs) if self.model.quantities[name].kind == "local" and not any(
                self.varies(sub, scope) for sub in subs
            ):
                for definition in self.definition(expr, above):
                    yield from self.formula(*definition)
            case _:
                hint = "compare it with =, <= or >="
                yield Defect("nonlinear", "{} is not a linear condition", expr, hint)

    def term(self, expr: n.Expr, scope: Scope, above: Above) -> Iterator[Defect]:
        if not self.varies(expr, scope):
            return
        parts, inner = _parts(expr), self.inner(expr, scope) if isinstance(expr, n.Fold) else None
        match expr:
            case n.Ref() if not any(self.varies(sub, scope) for sub in parts):
                for definition in self.definition(expr, above):
                    yield from self.term(*definition)
            case n.Neg() | n.Add():
                pass
            case n.Binary("*" | "/" as op, left, right) if not self.varies(right, scope) or (
                op == "*" and not self.varies(left, scope)
            ):
                pass
            case n.If(condition, _, _) if self.general or not self.varies(condition, scope):
                yield from self.formula(parts.pop(0), scope, above)
            case n.Fold(op, _, n.Expr() as body) if inner is not None and (
                op == "sum" or (self.general and op in ("min", "max"))
            ):
                parts, scope = [body], inner
            case n.Call("min" | "max" | "abs", _) | n.Binary("less", _, _) if self.general:
                pass
            case _:
                allowed = isinstance(expr, n.Call) and expr.function in ("min", "max", "abs")
                hint = _ALLOW if allowed and self.can_allow else ""
                yield Defect("nonlinear", "{} is not linear in the decisions", expr, hint)
                return
        for part in parts:
            yield from self.term(part, scope, above)


def _parts(expr: n.Expr) -> list[n.Expr]:
    return [child for child in children(expr) if isinstance(child, n.Expr)]
