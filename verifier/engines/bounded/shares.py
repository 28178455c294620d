"""A model in which a share gives way to the quantity that it is a share of.

`demand[j] * share[i, j]` is not linear while the demand is unknown. So the product becomes the
decision, and the rows that have the bare share are multiplied by the demand. Where the demand is 0,
the share stays and the product is 0. The solutions of the two models correspond one to one, with
equal objectives.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce

from verifier.model import nodes as n
from verifier.model.axes import frame_of
from verifier.model.domains import domain_of, literal
from verifier.model.model import Model
from verifier.model.walk import free_names, walk


class _Misfit(Exception):
    """The share is used in a way that the change of decision does not cover."""


def without_shares(model: Model) -> Model:
    """The model itself if no row has such a product that can be removed."""
    for row in model.constraints:
        for factors in (_factors(node) for node in walk(row) if isinstance(node, n.Binary)):
            refs = [each for each in factors if isinstance(each, n.Ref)]
            for share, base in ((a, b) for a in refs for b in refs):
                if change := _change(model, share, base):
                    with suppress(_Misfit):
                        return change.applied()
    return model


def _factors(expr: n.Expr) -> list[n.Expr]:
    if isinstance(expr, n.Binary) and expr.op == "*":
        return [*_factors(expr.left), *_factors(expr.right)]
    return [expr]


def _product(factors: list[n.Expr]) -> n.Expr:
    return reduce(lambda left, right: n.Binary("*", left, right), factors)


def _change(model: Model, share: n.Ref, base: n.Ref) -> "_Change | None":
    decision, given = model.quantities.get(share.name), model.quantities.get(base.name)
    if not decision or not given or (decision.kind, given.kind) != ("decision", "input"):
        return None
    if {share.name, base.name} & {
        node.name for d in model.declarations for node in walk(d) if isinstance(node, n.Bind)
    }:
        return None
    domain = domain_of(decision, model)
    if domain.integer or domain.among or not set(base.subs) <= set(share.subs):
        return None
    lows = map(literal, domain_of(given, model).side(">=", ">"))
    if not any(low is not None and low >= 0 for low in lows):
        return None
    return _Change(model, decision, base.name, tuple(map(share.subs.index, base.subs)))


@dataclass(frozen=True)
class _Change:
    """The input `base` has those subscripts of the `share` that stand at `positions`."""

    model: Model
    share: n.Declaration
    base: str
    positions: tuple[int, ...]

    def applied(self) -> Model:
        return self.model.having(map(self._declaration, self.model.declarations))

    def _declaration(self, declaration: n.Declaration) -> n.Declaration:
        if declaration is self.share:
            return self._bounded()
        if declaration.kind in n.PROPERTIES or not self._has_share(declaration):
            return declaration
        if any(map(self._has_share, declaration.binders)):
            raise _Misfit
        match declaration.kind, declaration.body:
            case "minimize" | "maximize", n.Expr() as body:
                return replace(declaration, body=self._times(body, None))
            case "constraint", n.Compare("=" | "<=" | ">=" as op, left, right):
                base = self._bare_base(declaration.formula)
                body = n.Compare(op, self._times(left, base), self._times(right, base))
                return replace(declaration, body=body)
        raise _Misfit

    def _bounded(self) -> n.Declaration:
        frame = frame_of(self.share, self.model)
        scale = _scale(self._base_of(n.Ref(self.share.name, frame.indices)))
        bounds = domain_of(self.share, self.model).bounds
        conditions = (n.Condition(op, n.Binary("*", bound, scale)) for op, bound in bounds)
        return replace(self.share, binders=frame.binders, conditions=tuple(conditions))

    def _has_share(self, node: n.Node) -> bool:
        return self.share.name in free_names(node)

    def _base_of(self, share: n.Ref) -> n.Ref:
        return n.Ref(self.base, tuple(share.subs[position] for position in self.positions))

    def _bare_base(self, row: n.Expr) -> n.Ref | None:
        """What to multiply the row by. It must mean the same in all of the row."""
        with suppress(_Misfit):
            assert isinstance(row, n.Compare)
            self._times(n.Add((row.left, row.right)), None)
            return None
        shares = (e for e in walk(row) if isinstance(e, n.Ref) and e.name == self.share.name)
        base = self._base_of(next(shares))
        if any(isinstance(e, n.Bind) and e.name in free_names(base) for e in walk(row)):
            raise _Misfit
        return base

    def _times(self, expr: n.Expr, base: n.Ref | None) -> n.Expr:
        """The expression in the new decision, times the scale of `base` if there is one."""
        if not self._has_share(expr):
            return n.Binary("*", expr, _scale(base)) if base else expr
        match expr:
            case n.Add(terms):
                return n.Add(tuple(self._times(term, base) for term in terms))
            case n.Neg(operand):
                return n.Neg(self._times(operand, base))
            case n.Fold("sum", binders, n.Expr() as body) if not any(map(self._has_share, binders)):
                return n.Fold("sum", binders, self._times(body, base))
            case n.Ref(_, subs) if not any(map(self._has_share, subs)):
                if self._base_of(expr) == base:
                    return expr
            case n.Binary("*", _, _):
                others = [each for each in _factors(expr) if not self._has_share(each)]
                match [each for each in _factors(expr) if self._has_share(each)]:
                    case [n.Ref() as share] if not base and self._base_of(share) in others:
                        own = self._base_of(share)
                        others.remove(own)
                        new = self._times(share, own)  # read in both cases, as the share was
                        amount = n.If(_is_positive(own), new, n.Binary("*", n.ZERO, new))
                        return _product([*others, amount])
                    case [factor]:
                        return _product([*others, self._times(factor, base)])
        raise _Misfit


def _is_positive(base: n.Ref) -> n.Expr:
    return n.Compare(">", base, n.ZERO)


def _scale(base: n.Ref) -> n.Expr:
    return n.If(_is_positive(base), base, n.ONE)
