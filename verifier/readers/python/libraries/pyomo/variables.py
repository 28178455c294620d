"""Variables with their domains and bounds."""

from dataclasses import dataclass

from verifier.model import nodes as n
from verifier.model.nodes import Expr
from verifier.readers.python import building as b
from verifier.readers.python import containers as c
from verifier.readers.python import mutables
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.draft import Setting
from verifier.readers.python.libraries.pyomo.objects import Block, Component
from verifier.readers.python.libraries.pyomo.rules import for_all_keys, setting_for
from verifier.readers.python.library import Handler
from verifier.readers.python.operators import truth
from verifier.readers.python.scalars import fixed_term
from verifier.readers.python.state import Reading
from verifier.readers.python.tables import Key
from verifier.readers.python.values import (
    NONE,
    Data,
    Domain,
    Group,
    Term,
    Unfollowed,
    Value,
)


@dataclass(frozen=True)
class Numbers(Value):
    """A domain such as `NonNegativeReals`."""

    lower: Expr = t.MINUS_ENDLESS
    upper: Expr = t.ENDLESS
    integer: bool = False
    strict: bool = False

    @property
    def conditions(self) -> tuple[n.Condition, ...]:
        ends = (
            (">" if self.strict else ">=", self.lower),
            ("<" if self.strict else "<=", self.upper),
        )
        found = [
            n.Condition(op, end) for op, end in ends if end not in (t.ENDLESS, t.MINUS_ENDLESS)
        ]
        return (n.Condition("integer"), *found) if self.integer else tuple(found)


DOMAINS = {
    **dict.fromkeys(("Reals", "Any"), Numbers()),
    "NonNegativeReals": Numbers(n.ZERO),
    "PositiveReals": Numbers(n.ZERO, strict=True),
    "NonPositiveReals": Numbers(upper=n.ZERO),
    "NegativeReals": Numbers(upper=n.ZERO, strict=True),
    **dict.fromkeys(("UnitInterval", "PercentFraction"), Numbers(n.ZERO, n.ONE)),
    "Integers": Numbers(integer=True),
    "NonNegativeIntegers": Numbers(n.ZERO, integer=True),
    "PositiveIntegers": Numbers(n.ONE, integer=True),
    "NonPositiveIntegers": Numbers(upper=n.ZERO, integer=True),
    "NegativeIntegers": Numbers(upper=n.Num(-1), integer=True),
    **dict.fromkeys(("Binary", "Boolean"), Numbers(n.ZERO, n.ONE, integer=True)),
}


def variable(r: Reading, block: Block, name: str, call: Arguments) -> Value:
    given = Arguments(named=call.named).bind("domain|within bounds initialize dense")

    def make(key: Key) -> Value:
        domain = setting_for(r, block, given.given("domain"), key) or Numbers()
        if isinstance(domain, Component):
            domain = domain.content(r)
        if (
            isinstance(domain, Domain)
            and isinstance(run := domain.over, n.Range)
            and run.last
            and not run.step
        ):
            domain = Numbers(run.first, run.last, integer=True)
        if not isinstance(domain, Numbers):
            raise Unfollowed("this domain is not supported, or it depends on the data")
        bounds = setting_for(r, block, given.given("bounds"), key) or NONE
        ends = r.each_way(bounds, lambda arm: Group((NONE, NONE)) if arm == NONE else arm)
        low, high = c.unpacked(r, ends, 2)
        lower = _both("max", b.bound_of(r, low, t.MINUS_ENDLESS), domain.lower, t.MINUS_ENDLESS)
        upper = _both("min", b.bound_of(r, high, t.ENDLESS), domain.upper, t.ENDLESS)
        kind = "integer" if domain.integer else "continuous"
        found = b.new_variable(
            r, block.library, block.draft, lower=lower, upper=upper, kind=kind, label=name
        )
        decision = b.variable_of(r, found)[0]
        decision.limits, decision.own_bounds = (domain.lower, domain.upper), bounds != NONE
        if isinstance(start := given.given("initialize"), Term | Data) and not key:
            b.set_start(r, Arguments((start,), this=found))
        return found

    return for_all_keys(r, block, "Var", call.positional, make)


def _both(op: str, bound: Expr, limit: Expr, endless: Expr) -> Expr:
    """The tighter of a bound and the end of a domain."""
    if isinstance(bound, n.If) and bound.otherwise:
        return t.chosen(
            bound.condition,
            *(_both(op, arm, limit, endless) for arm in (bound.then, bound.otherwise)),
        )
    if endless in (bound, limit) or bound == limit:
        return limit if bound == endless else bound
    return t.called(op, bound, limit)


def fix(r: Reading, call: Arguments) -> Value:
    value = call.bind("value").given("value")
    value = value and mutables.current(r, value)
    b.change(r, call.this, "fixed", fixed_term(r, value) if value else b.start_of(r, call.this))
    return NONE


def set_fixed(r: Reading, call: Arguments) -> Value:
    if truth(r, call.only()) != t.TRUE:
        raise Unfollowed("freeing a variable again is not followed")
    return fix(r, Arguments(this=call.this))


def bound_setter(setting: Setting) -> Handler:
    def run(r: Reading, call: Arguments) -> Value:
        lower, upper = b.variable_of(r, call.this)[0].limits
        op, limit, endless = (
            ("max", lower, t.MINUS_ENDLESS) if setting == "lower" else ("min", upper, t.ENDLESS)
        )
        b.change(
            r, call.this, setting, _both(op, b.bound_of(r, call.only(), endless), limit, endless)
        )
        return NONE

    return run


def set_domain(r: Reading, call: Arguments) -> Value:
    decision, domain = b.variable_of(r, call.this)[0], call.only()
    if not isinstance(domain, Numbers) or decision.changes or decision.own_bounds:
        raise Unfollowed("a new domain is followed only for variables without bounds of their own")
    b.retype(r, call.this, "integer" if domain.integer else "continuous")
    decision.limits = domain.lower, domain.upper
    decision.settings["lower"], decision.settings["upper"] = decision.limits
    return NONE
