"""The big-M coefficient of a row, and its switch."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import sympy

from verifier.analysis.forms import Algebra, shortfall
from verifier.model import nodes as n
from verifier.model.domains import domain_of
from verifier.model.model import Model
from verifier.model.rewrite import substituted
from verifier.model.spelling import print_expr
from verifier.model.walk import children, walk

_MOST_NODES = 2000


@dataclass(frozen=True)
class BigM:
    """The row `demand <= supply + big × switch`, which is meant to apply where `switch` is 0.

    | field | says |
    | --- | --- |
    | `others` | the decisions in `demand` and `supply` |
    | `tightened` | the row with a smaller value that the declared bounds allow, if there is one |
    | `gate` | the row was written with this switch, unlike `x >= low × y` or `x <= 2 + 3 y` |
    | `ones`, `zeros` | the binaries that apply the row by being 1, and by being 0 |
    | `two_sided` | both `demand` and `supply` have decisions |
    | `gap`, `allowance` | `demand` has a term without decisions, and `supply` has |
    | `weighted` | a plain input limits sums weighted by data, as in `sum w[i] x[i] <= cap y` |
    """

    constraint: n.Declaration
    big: n.Expr
    switch: n.Expr
    demand: n.Expr
    supply: n.Expr
    others: tuple[str, ...]
    ones: frozenset[str]
    zeros: frozenset[str]
    gate: bool
    two_sided: bool
    gap: bool
    allowance: bool
    weighted: bool
    tightened: n.Declaration | None = None

    def describe(self, model: Model) -> str:
        text = print_expr(self.big, model)
        return "the big-M" if text.lower() in ("m", "bigm", "big_m") else f"the big-M {text}"

    def having(self, big: n.Expr) -> n.Declaration:
        """The constraint with another value for M."""
        term = _times(big, self.switch)
        if self.supply == n.ZERO:
            row = n.Compare("<=", self.demand, term)
        elif isinstance(self.constraint.formula, n.Compare) and self.constraint.formula.op == ">=":
            row = n.Compare(">=", self.supply, _plus(self.demand, n.Neg(term)))
        else:
            row = n.Compare("<=", self.demand, _plus(self.supply, term))
        return replace(self.constraint, body=row)

    def raised(self, extra: n.Expr) -> n.Declaration:
        """The constraint as it was written, with so much more room where it is switched off."""
        row, term = self.constraint.formula, _times(extra, self.switch)
        assert isinstance(row, n.Compare)
        right = _plus(row.right, term if row.op == "<=" else n.Neg(term))
        return replace(self.constraint, body=replace(row, right=right))


def _times(factor: n.Expr, expr: n.Expr) -> n.Expr:
    return expr if factor == n.ONE else n.Binary("*", factor, expr)


def _plus(expr: n.Expr, term: n.Expr) -> n.Expr:
    if expr == n.ZERO:
        return term
    return n.Add((*expr.terms, term) if isinstance(expr, n.Add) else (expr, term))


def big_m(model: Model, constraint: n.Declaration) -> BigM | None:
    """The switched form of a row, unless it plainly states a capacity."""
    found = switched(Algebra(model), constraint)
    return None if found is None or found.weighted else found


def has_switched_term(model: Model, constraint: n.Declaration) -> bool:
    """Whether a row has a decision that is not binary and, outside of its sums, a multiple of
    binaries. It may then hold a big-M, whatever its form.
    """

    def kinds(node: n.Node) -> set[bool]:
        reached = (model.quantities[name] for name in model.reach(node) & model.varying)
        return {domain_of(d, model).binary for d in reached if d.kind == "decision"}

    def has_multiple(node: n.Node) -> bool:
        if isinstance(node, n.Binary) and node.op == "*" and kinds(node) == {True}:
            return True
        return not isinstance(node, n.Fold) and any(map(has_multiple, children(node)))

    return kinds(constraint.formula) == {True, False} and has_multiple(constraint.formula)


class SwitchedForms:
    """An instance repeats a few forms of row with other variables. Each is analysed once."""

    def __init__(self, model: Model) -> None:
        self.model, self.algebra = model, Algebra(model)
        self._known: dict[object, tuple[list[str], BigM | None]] = {}

    def of(self, constraint: n.Declaration) -> BigM | None:
        refs = [node for node in walk(constraint) if isinstance(node, n.Ref)]
        names = list(dict.fromkeys(ref.name for ref in refs))
        decisions = [self.model.quantities.get(name) for name in names]
        plain = [d for d in decisions if d and d.kind == "decision" and not d.binders]
        if constraint.binders or len(plain) < len(names):
            return switched(self.algebra, constraint)
        numbered = substituted(
            constraint.formula, {x: n.Ref(str(at)) for at, x in enumerate(names)}
        )
        form = numbered, tuple(decision.conditions for decision in plain)
        if form not in self._known:
            self._known[form] = names, switched(self.algebra, constraint)
        old, row = self._known[form]
        return row and _renamed(row, constraint, dict(zip(old, names, strict=True)))


def _renamed(row: BigM, constraint: n.Declaration, names: dict[str, str]) -> BigM:
    refs = {old: n.Ref(new) for old, new in names.items()}
    tighter = row.tightened and replace(constraint, body=substituted(row.tightened.formula, refs))
    return replace(
        row,
        constraint=constraint,
        switch=substituted(row.switch, refs),
        demand=substituted(row.demand, refs),
        supply=substituted(row.supply, refs),
        others=tuple(sorted(names[name] for name in row.others)),
        ones=frozenset(names[name] for name in row.ones),
        zeros=frozenset(names[name] for name in row.zeros),
        tightened=tighter,
    )


def switched(algebra: Algebra, constraint: n.Declaration) -> BigM | None:
    """By the one coefficient, other than 1, that the binaries of an inequality share."""
    model, row = algebra.model, constraint.formula
    if not isinstance(row, n.Compare) or row.op == "=" or sum(1 for _ in walk(row)) > _MOST_NODES:
        return None
    excess = algebra.excess(row)
    factors, constant = _linear(algebra, excess)
    groups: dict[Any, list[Any]] = {}
    for variable, factor in factors.items():
        decision = algebra.decision(variable)
        if decision and domain_of(decision, model).binary and factor not in (1, -1):
            size = -factor if factor.could_extract_minus_sign() else factor
            groups.setdefault(size, []).append(variable)
    if len(groups) != 1 or len(next(iter(groups.values()))) == len(factors):
        return None
    ((big, switches),) = groups.items()
    written = next(_products(algebra, row, big, switches), None)
    big = written.value if written else big
    if written and written.count:
        share = written.count
    else:
        weight, leading = big.as_ordered_terms()[0].as_coeff_Mul()
        share = constant.as_coefficients_dict().get(leading, 0) / weight
    ones = [s for s in switches if factors[s] != big]
    zeros = [s for s in switches if factors[s] == big]
    count = max(round(share), len(ones))
    switch = count + sympy.Add(*zeros) - sympy.Add(*ones)
    others = [v for v in factors if v not in switches]
    rest, fixed = sympy.expand(excess - big * switch), sympy.expand(constant - big * count)
    demand, supply = _sides(rest)
    gap, allowance = _sides(fixed)
    names = {name for v in others for name in model.reach(algebra.meanings[v]) & model.varying}
    # `a x + b (1 - x)` states a value for each case, and the difference of the two is no M.
    is_one_value = bool(written) or not (big.is_Add or big.is_number)
    found = BigM(
        constraint,
        big=written.expr if written else algebra.tree(big),
        switch=algebra.tree(switch),
        demand=algebra.tree(demand),
        supply=algebra.tree(supply),
        others=tuple(sorted(names)),
        ones=_names(algebra, ones),
        zeros=_names(algebra, zeros),
        gate=is_one_value and count == len(ones) and (not ones or bool(share > count - 1)),
        two_sided=len({factors[v].could_extract_minus_sign() for v in others}) == 2,
        gap=gap != 0,
        allowance=allowance != 0,
        weighted=_is_capacity(algebra, big, others),
    )
    enough = shortfall(algebra, rest, others) if len(others) < 50 else None
    if enough is None or enough.is_nonpositive:
        return found
    if (spare := sympy.expand(big - enough)) == 0 or not spare.is_nonnegative:
        return found
    if found.gate or len(ones) != 1 or zeros or count != 1:
        return replace(found, tightened=found.having(algebra.tree(enough)))
    floor, level = map(algebra.tree, _sides(sympy.expand(rest + enough)))
    step = _times(algebra.tree(enough), algebra.tree(ones[0]))
    tight = n.Compare(">=", level, _plus(floor, step))
    return replace(found, tightened=replace(constraint, body=tight))


def _linear(algebra: Algebra, excess: Any) -> tuple[dict[Any, Any], Any]:
    """The factor of each symbol that depends on a decision, and the remainder."""
    factors, constant = dict.fromkeys(algebra.variables(excess), sympy.S.Zero), sympy.S.Zero
    for term in sympy.Add.make_args(excess):
        if variable := next((s for s in term.free_symbols if s in factors), None):
            factors[variable] += term.coeff(variable)
        else:
            constant += term
    return factors, constant


def _sides(value: Any) -> tuple[Any, Any]:
    """The terms with a minus sign, negated, and the others."""
    terms = sympy.Add.make_args(value)
    below = sympy.Add(*(-term for term in terms if term.could_extract_minus_sign()))
    return below, value + below


def _names(algebra: Algebra, symbols: list[Any]) -> frozenset[str]:
    return frozenset(decision.name for s in symbols if (decision := algebra.decision(s)))


@dataclass(frozen=True)
class _Written:
    """M as the row has it, and the `count` of `M × (count - x - y)`."""

    expr: n.Expr
    value: Any
    count: Any


def _products(algebra: Algebra, row: n.Expr, big: Any, switches: list[Any]) -> Iterator[_Written]:
    for node in walk(row):
        if not isinstance(node, n.Binary) or node.op != "*":
            continue
        for factor, other in ((node.left, node.right), (node.right, node.left)):
            if algebra.model.reach(factor) & algebra.model.varying:
                continue
            while isinstance(factor, n.Neg):
                factor = factor.operand
            value = sympy.expand(algebra.symbolic(factor))
            if value in (big, -big) and not value.is_negative:
                count, terms = sympy.expand(algebra.symbolic(other)).as_coeff_Add()
                if algebra.model.reach(other) & _names(algebra, switches):
                    has_all = terms.free_symbols == set(switches)
                    yield _Written(factor, value, abs(count) if has_all else 0)


def _is_capacity(algebra: Algebra, big: Any, others: list[Any]) -> bool:
    inputs = {d.name for d in algebra.model.inputs}
    limit = algebra.meanings.get(big)
    return (
        isinstance(limit, n.Ref)
        and limit.name in inputs
        and all(
            isinstance(load, n.Fold)
            and load.body is not None
            and not algebra.decision(variable)
            and not inputs.isdisjoint(algebra.model.reach(load.body))
            for variable in others
            for load in [algebra.meanings[variable]]
        )
    )
