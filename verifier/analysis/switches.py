"""The big-M coefficient of a row, and its switch."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from verifier.analysis.forms import Algebra
from verifier.model import nodes as n
from verifier.model.domains import domain_of
from verifier.model.model import Model
from verifier.model.normal_form import form_of
from verifier.model.polynomials import Atom, Form, Rational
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

    @property
    def can_apply(self) -> bool:
        """Whether the switch is 0 for some values 0 and 1 of its terms, as `2 - y` is not."""
        switch = form_of(self.switch)
        return switch.constant <= len(switch.sides()[1].terms)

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
    if not (parts := excess.linear_in(model.varying)):
        return None
    factors, constant = parts
    groups: dict[Form, list[Atom]] = {}
    for variable, factor in factors.items():
        decision = algebra.decision(variable)
        if decision and domain_of(decision, model).binary and factor.number not in (1, -1):
            groups.setdefault(-factor if _looks_negative(factor) else factor, []).append(variable)
    if len(groups) != 1 or len(next(iter(groups.values()))) == len(factors):
        return None
    ((big, switches),) = groups.items()
    written = next(_products(algebra, row, big, switches), None)
    big = written.value if written else big
    if written and written.count:
        share = written.count
    else:
        share = Fraction(constant.terms.get(big.leading, 0), big.terms[big.leading])
    ones = [s for s in switches if factors[s] != big]
    zeros = [s for s in switches if factors[s] == big]
    count = max(round(share), len(ones))
    switch = Form.total(zeros) - Form.total(ones) + count
    others = [v for v in factors if v not in switches]
    rest = excess - big * switch
    supply, demand = rest.sides()
    allowance, gap = (constant - big * count).sides()
    names = {name for v in others for name in model.reach(v.expr) & model.varying}
    # `a x + b (1 - x)` states a value for each case, and the difference of the two is no M.
    is_one_value = bool(written) or (len(big.terms) == 1 and big.number is None)
    found = BigM(
        constraint,
        big=written.expr if written else big.tree(),
        switch=switch.tree(),
        demand=demand.tree(),
        supply=supply.tree(),
        others=tuple(sorted(names)),
        ones=_names(algebra, ones),
        zeros=_names(algebra, zeros),
        gate=is_one_value and count == len(ones) and (not ones or share > count - 1),
        two_sided=len({_looks_negative(factors[v]) for v in others}) == 2,
        gap=bool(gap),
        allowance=bool(allowance),
        weighted=_is_capacity(algebra, big, others),
    )
    enough = algebra.shortfall(rest) if len(others) < 50 else None
    if enough is None or algebra.is_nonnegative(-enough):
        return found
    if big == enough or not algebra.is_nonnegative(big - enough):
        return found
    if found.gate or len(ones) != 1 or zeros or count != 1:
        return replace(found, tightened=found.having(enough.tree()))
    level, floor = (rest + enough).sides()
    step = _times(enough.tree(), ones[0].expr)
    tight = n.Compare(">=", level.tree(), _plus(floor.tree(), step))
    return replace(found, tightened=replace(constraint, body=tight))


def _looks_negative(factor: Form) -> bool:
    """Most terms have a minus sign. True of just one of a form and its negation."""
    plus, minus = (len(side.terms) for side in factor.sides())
    return minus > plus if minus != plus else factor.terms[factor.leading] < 0


def _names(algebra: Algebra, atoms: list[Atom]) -> frozenset[str]:
    return frozenset(decision.name for atom in atoms if (decision := algebra.decision(atom)))


@dataclass(frozen=True)
class _Written:
    """M as the row has it, and the `count` of `M × (count - x - y)`."""

    expr: n.Expr
    value: Form
    count: Rational


def _products(algebra: Algebra, row: n.Expr, big: Form, switches: list[Atom]) -> Iterator[_Written]:
    for node in walk(row):
        if not isinstance(node, n.Binary) or node.op != "*":
            continue
        for factor, other in ((node.left, node.right), (node.right, node.left)):
            if algebra.model.reach(factor) & algebra.model.varying:
                continue
            while isinstance(factor, n.Neg):
                factor = factor.operand
            value = algebra.form(factor)
            if value in (big, -big) and (value.number or 0) >= 0:
                if algebra.model.reach(other) & _names(algebra, switches):
                    switch = algebra.form(other)
                    count = switch.constant if set(switch.atoms) == set(switches) else 0
                    yield _Written(factor, value, max(count, -count))


def _is_capacity(algebra: Algebra, big: Form, others: list[Atom]) -> bool:
    inputs = {d.name for d in algebra.model.inputs}
    limit = big.atom and big.atom.expr
    return (
        isinstance(limit, n.Ref)
        and limit.name in inputs
        and all(
            isinstance(load.expr, n.Fold)
            and load.expr.body is not None
            and not algebra.decision(load)
            and not inputs.isdisjoint(algebra.model.reach(load.expr.body))
            for load in others
        )
    )
