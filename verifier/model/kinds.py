"""Where the members of a set, and the values of an index, come from.

A kind is a set of origins: an abstract set (`Ref`), a `Range`, or a single `Num` or `Sym`. The
empty kind means "unknown". A set has one kind for each component of its members.
"""

from collections.abc import Iterator
from itertools import zip_longest
from typing import TypeAlias

from verifier.model.domains import dimension, domain_of
from verifier.model.model import Model
from verifier.model.nodes import (
    SET_OPERATORS,
    Binary,
    Bind,
    Binder,
    Call,
    Compare,
    Declaration,
    Expr,
    Fold,
    If,
    Node,
    Num,
    Range,
    Ref,
    SetLiteral,
    Sym,
    Tuple,
)

Kind: TypeAlias = frozenset[Expr]
Scope: TypeAlias = tuple[Binder, ...]
UNKNOWN: Kind = frozenset()


def is_abstract(declaration: Declaration) -> bool:
    """An input set whose declaration does not say what its members are."""
    within = any(condition.op == "subset" for condition in declaration.conditions)
    return declaration.kind == "input" and declaration.is_set and not within


def binding(name: str, scope: Scope) -> tuple[Binder, int, Scope] | None:
    """The binder of an index, its place in the pattern, and the scope around that binder."""
    for level in reversed(range(len(scope))):
        if Bind(name) in scope[level].pattern:
            return scope[level], scope[level].pattern.index(Bind(name)), scope[:level]
    return None


class Kinds:
    def __init__(self, model: Model) -> None:
        self.model = model
        self._sets: dict[str, list[Kind]] = {}

    def of_set(self, expr: Expr | None, scope: Scope = ()) -> list[Kind]:
        match expr:
            case Ref(name, ()) if bound := binding(name, scope):
                binder, _, outer = bound
                return self.of_set(binder.universe, outer)
            case Ref(name) if name in self.model.quantities:
                if name not in self._sets:
                    self._sets[name] = []  # for a definition that refers to itself
                    self._sets[name] = self._declared(self.model.quantities[name])
                return self._sets[name]
            case Range():
                return [frozenset({expr})]
            case SetLiteral(items):
                return _merged([self.of_member(item, scope) for item in items])
            case Binary("cross", left, right):
                sides = self.of_set(left, scope), self.of_set(right, scope)
                return sides[0] + sides[1] if all(sides) else []
            case Binary("diff", left, _):
                return self.of_set(left, scope)
            case Binary(_, left, right) | If(_, left, right):
                return _merged([self.of_set(left, scope), self.of_set(right, scope)])
            case Fold("setof", binders, None):
                return self.of_key(binders, scope)
            case Fold("setof", binders, Expr() as body):
                return self.of_member(body, scope + binders)
            case Fold("union", binders, body):
                return self.of_set(body, scope + binders)
        return []

    def _declared(self, declaration: Declaration) -> list[Kind]:
        if is_abstract(declaration):
            own: Kind = frozenset({Ref(declaration.name)})
            return [own] * (dimension(Ref(declaration.name), self.model) or 1)
        among = domain_of(declaration, self.model).among if declaration.kind == "input" else []
        return self.of_set(among[0] if among else declaration.body, declaration.binders)

    def of_key(self, binders: Scope, scope: Scope = ()) -> list[Kind]:
        """The kinds of the subscripts that the binders make."""
        found: list[Kind] = []
        for level, binder in enumerate(binders):
            kinds = self.of_set(binder.over, scope + binders[:level])
            if not binder.pattern and not kinds:
                return []
            pairs = zip_longest(binder.pattern, kinds, fillvalue=None)
            found += [k or UNKNOWN for part, k in pairs if part is None or isinstance(part, Bind)]
        return found

    def of_member(self, expr: Expr, scope: Scope) -> list[Kind]:
        parts = expr.items if isinstance(expr, Tuple) else (expr,)
        return [self.of_value(part, scope) for part in parts]

    def of_value(self, expr: Node, scope: Scope) -> Kind:
        match expr:
            case Num() | Sym():
                return frozenset({expr})
            case Call("member", (_, members)):
                return next(iter(self.of_set(members, scope)), UNKNOWN)
            case Ref(name, ()) if bound := binding(name, scope):
                binder, position, outer = bound
                return next(iter(self.of_set(binder.over, outer)[position:]), UNKNOWN)
            case Ref(name) if name in self.model.quantities:
                if not self.model.quantities[name].is_set:
                    return next(iter(self.of_set(expr)), UNKNOWN)
        return UNKNOWN

    def meetings(self, node: Node, scope: Scope) -> Iterator[tuple[Kind, Kind]]:
        """The pairs of kinds whose members this node matches with each other."""
        match node:
            case Ref(name, subs) if subs and name in self.model.quantities:
                ours = self.of_member(Tuple(subs), scope)
                theirs = self.of_key(self.model.quantities[name].binders)
            case Compare("in" | "not in", left, right) | Call("ord", (left, right)):
                ours, theirs = self.of_member(left, scope), self.of_set(right, scope)
            case Binder(pattern, over) if pattern:
                theirs = self.of_set(over, scope)
                ours = [
                    kind if isinstance(part, Bind) else self.of_value(part, scope)
                    for part, kind in zip(pattern, theirs, strict=False)
                ]
            case Compare(op, left, right) | Binary(op, left, right) if (
                isinstance(node, Compare) or op in SET_OPERATORS
            ) and op != "cross":
                ours, theirs = (
                    self.of_set(side, scope)
                    or self.of_member(side, scope) * (side != SetLiteral(()))
                    for side in (left, right)
                )
            case _:
                return
        yield from zip(ours, theirs, strict=False)


def _merged(alternatives: list[list[Kind]]) -> list[Kind]:
    return [
        UNKNOWN.union(*kinds) if all(kinds) else UNKNOWN
        for kinds in zip(*filter(None, alternatives), strict=False)
    ]
