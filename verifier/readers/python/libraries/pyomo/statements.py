"""Constraints, objectives, and the other components that apply a rule."""

from verifier.readers.python import building as b
from verifier.readers.python import containers as c
from verifier.readers.python import scopes as s
from verifier.readers.python import tables
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.draft import Row
from verifier.readers.python.libraries.pyomo.objects import SENSES, Block, Statement
from verifier.readers.python.libraries.pyomo.rules import for_all_keys, setting_for
from verifier.readers.python.operators import truth
from verifier.readers.python.scalars import key_of, term
from verifier.readers.python.state import Reading
from verifier.readers.python.tables import Key
from verifier.readers.python.values import (
    NONE,
    Function,
    Term,
    Unfollowed,
    Value,
)


class _Unfilled(Statement):
    """An indexed constraint without a rule, whose rows are assigned one by one."""

    def __init__(self, r: Reading, block: Block, name: str) -> None:
        super().__init__(block.draft, name, "Constraint")
        self.scope, self.keys = r.scope, list[Key]()

    def set_item(self, r: Reading, key: Value, value: Value) -> None:
        b.or_refused(r, Arguments(this=self), lambda: self.fill(r, key_of(r, key), value))

    def fill(self, r: Reading, key: Key, value: Value) -> Value:
        own_cell = set(s.references(s.beyond(r.scope, self.scope))) <= set(key)
        if not own_cell or not all(tables.differs(other, key) for other in self.keys):
            raise Unfollowed("this may replace a row that was assigned before")
        self.keys.append(key)
        return self.add(r, value)

    def warn_if_empty(self, r: Reading) -> None:
        if not self.keys:
            message = f"`{self.name}` has no rule and is never filled, so it has no rows"
            r.remark("ignored-setting", message, "pass its rule as `rule=`")


def constraint(r: Reading, block: Block, name: str, call: Arguments) -> Value:
    if call.positional and not call.named and not s.loops(r.scope):
        unfilled = _Unfilled(r, block, name)
        b.later(r, block.draft, lambda: unfilled.warn_if_empty(r))
        return unfilled
    given, found = (
        Arguments(named=call.named).bind("rule|expr"),
        Statement(block.draft, name, "Constraint"),
    )

    def make(key: Key) -> Value:
        rule = given["rule"]
        with r.at(rule.names.file.span(rule.node) if isinstance(rule, Function) else r.span):
            return found.add(r, setting_for(r, block, rule, key) or NONE)

    block.when_built(r, lambda: for_all_keys(r, block, "Constraint", call.positional, make))
    return found


def constraint_list(r: Reading, block: Block, name: str, call: Arguments) -> Value:
    found, rule = Statement(block.draft, name, "ConstraintList"), call.bind("rule").given("rule")

    def fill() -> None:
        for piece in c.pieces(r, setting_for(r, block, rule, ()) or NONE):
            with r.inside(*piece.frames):
                found.add(r, piece.value)

    if rule:
        block.when_built(r, fill)
    return found


def objective(r: Reading, block: Block, name: str, call: Arguments) -> Value:
    if call.positional or b.frames_in(r, block.draft):
        raise Unfollowed(
            "an objective that is indexed, or stands under a condition, is not followed"
        )
    given, found = call.bind("rule|expr sense"), Statement(block.draft, name, "Objective")
    found.sense = b.one_of(given.get("sense"), SENSES, "minimize", "direction")

    def build() -> None:
        rule = given["rule"]
        found.value = Term(term(r, setting_for(r, block, rule, ()) or NONE))
        span = rule.names.file.span(rule.node) if isinstance(rule, Function) else r.span
        block.root.objectives.append((found, Row((), found.value.expr, span, name)))

    block.when_built(r, build)
    return found


def expression(r: Reading, block: Block, name: str, call: Arguments) -> Value:
    rule = Arguments(named=call.named).bind("rule|expr|initialize")["rule"]

    def make(key: Key) -> Value:
        found = setting_for(r, block, rule, key) or NONE
        return b.as_expression(found) if isinstance(found, Term) else found

    return for_all_keys(r, block, "Expression", call.positional, make)


def inner_block(r: Reading, block: Block, name: str, call: Arguments) -> Value:
    rule = Arguments(named=call.named).bind("rule").given("rule")

    def make(key: Key) -> Value:
        inner = Block(r, block.draft)
        inner.root = block.root
        if (
            isinstance(returned := setting_for(r, inner, rule, key), Block)
            and returned is not inner
        ):
            raise Unfollowed("the rule of a block gives another block")
        return inner

    if call.positional and not rule:
        raise Unfollowed("an indexed block without a rule is not followed")
    return for_all_keys(r, block, "Block", call.positional, make)


def build_check(r: Reading, block: Block, name: str, call: Arguments) -> Value:
    rule = Arguments(named=call.named).bind("rule")["rule"]

    def make(key: Key) -> Value:
        r.built.checks.append(
            Row(r.scope, truth(r, setting_for(r, block, rule, key) or NONE), r.span)
        )
        return NONE

    block.when_built(r, lambda: for_all_keys(r, block, "BuildCheck", call.positional, make))
    return b.Inert()


def build_action(r: Reading, block: Block, name: str, call: Arguments) -> Value:
    rule = Arguments(named=call.named).bind("rule")["rule"]
    block.when_built(
        r,
        lambda: for_all_keys(
            r,
            block,
            "BuildAction",
            call.positional,
            lambda key: setting_for(r, block, rule, key) or NONE,
        ),
    )
    return b.Inert()
