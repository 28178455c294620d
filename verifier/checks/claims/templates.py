"""Properties that models of a familiar form usually have, written as claims about one model."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations

from verifier.analysis.filters import is_contradictory
from verifier.model.axes import Frame, filtered, frame_of
from verifier.model.domains import domain_of, literal
from verifier.model.model import Model
from verifier.model.nodes import (
    ONE,
    OPPOSITE,
    ZERO,
    Add,
    Binder,
    Compare,
    Declaration,
    Expr,
    Logic,
    Ref,
)
from verifier.model.walk import free_names, scoped

_MOST_FAMILIES = 100  # every two of them are tried
_STARTS = ("start", "begin", "arriv")
_ENDS = ("end", "finish", "compl", "stop", "depart")


@dataclass(frozen=True)
class Template:
    """`meaning` says the claim in words. It is of interest only where `matters` can be true.

    `subject` is the decision that it is mainly about, and `topic` holds all that it relates.
    """

    claim: Declaration
    meaning: str
    matters: Expr
    subject: str
    topic: frozenset[str]


@dataclass(frozen=True)
class _Family:
    name: str
    frame: Frame
    switch: bool
    signed: bool

    @property
    def ref(self) -> Ref:
        return Ref(self.name, self.frame.indices)

    @property
    def sets(self) -> list[object]:
        return [axis.members for axis in self.frame.axes]


def templates(model: Model) -> Iterator[Template]:
    """Of those with one subject, the strongest come first."""
    families = [_family(d, model) for d in model.decisions[:_MOST_FAMILIES]]
    rows = {frozenset(model.reach(row) & model.varying) for row in model.constraints}
    for one, other in permutations(families, 2):
        related = any({one.name, other.name} <= row for row in rows)
        if one.switch and related:
            yield from _off_means_zero(one, other)
            yield from _order(one, other, model)
        elif not one.switch and not other.switch:
            yield from _end_after_start(one, other)


def _family(decision: Declaration, model: Model) -> _Family:
    domain = domain_of(decision, model)
    lows = [literal(bound) for bound in domain.side(">=")]
    signed = all(low is not None and low < 0 for low in lows)
    return _Family(decision.name, frame_of(decision, model), domain.binary, signed)


def _claim(name: str, frame: Frame, formula: Expr) -> Declaration:
    return Declaration("claim", name, frame.binders, formula)


def _lined_up(small: _Family, large: _Family) -> Ref | None:
    """The variable of `small` that goes with each of `large`, if there is just one way to tell."""
    if small.sets == large.sets:
        return Ref(small.name, large.frame.indices)
    if any(large.sets.count(members) != 1 for members in small.sets):
        return None
    return Ref(small.name, tuple(large.frame.indices[large.sets.index(s)] for s in small.sets))


def _off_means_zero(switch: _Family, flow: _Family) -> Iterator[Template]:
    if flow.signed or (flow.switch and len(flow.sets) <= len(switch.sets)):
        return
    if on := _lined_up(switch, flow):
        formula = Logic("implies", (Compare("=", on, ZERO), Compare("=", flow.ref, ZERO)))
        yield Template(
            _claim(f"{flow.name}_needs_{switch.name}", flow.frame, formula),
            f"{flow.name} is 0 where {switch.name} is off",
            Compare(">", flow.ref, ZERO),
            switch.name,
            frozenset({switch.name, flow.name}),
        )


def _end_after_start(start: _Family, end: _Family) -> Iterator[Template]:
    """Only their names tell a start and an end from any other two decisions."""

    def called(family: _Family, words: tuple[str, ...]) -> bool:
        return any(word in family.name.lower() for word in words)

    if start.sets == end.sets and called(start, _STARTS) and called(end, _ENDS):
        begins = Ref(start.name, end.frame.indices)
        yield Template(
            _claim(f"{end.name}_after_{start.name}", end.frame, Compare(">=", end.ref, begins)),
            f"{end.name} does not come before {start.name}",
            Compare(">", end.ref, begins),
            end.name,
            frozenset({start.name, end.name}),
        )


def _order(order: _Family, time: _Family, model: Model) -> Iterator[Template]:
    if len(order.sets) != 2 or time.switch or [time.sets] * 2 != [[s] for s in order.sets]:
        return
    i, j = order.frame.indices
    topic, chosen = frozenset({order.name, time.name}), Compare("=", order.ref, ONE)

    def template(name: str, formula: Expr, meaning: str) -> Template:
        claim = _used_pairs(_claim(name, order.frame, formula), order, model)
        return Template(claim, meaning, chosen, order.name, topic)

    def ends_before(a: Expr, b: Expr, length: str) -> Expr:
        return Compare("<=", Add((Ref(time.name, (a,)), Ref(length, (a,)))), Ref(time.name, (b,)))

    for length in _lengths(order, time, model):
        formula = Logic("or", (ends_before(i, j, length), ends_before(j, i, length)))
        meaning = f"the spans that begin at {time.name} and last {length} do not overlap"
        yield template(f"{time.name}_no_overlap", formula, meaning)
    ordered = Compare("<=", Ref(time.name, (i,)), Ref(time.name, (j,)))
    formula = Logic("implies", (chosen, ordered))
    yield template(f"{order.name}_orders_{time.name}", formula, f"{order.name} orders {time.name}")


def _used_pairs(claim: Declaration, order: _Family, model: Model) -> Declaration:
    """The claim for two different members, and only in the order that the rows take them in."""
    uses = [
        (node.subs, scope)
        for row in model.constraints
        for node, scope in scoped(row)
        if isinstance(node, Ref) and node.name == order.name
    ]

    def never(op: str, pair: tuple[Expr, ...], scope: tuple[Binder, ...]) -> bool:
        return is_contradictory((*scope, Binder((), None, Compare(op, *pair))), model)

    kept = next((op for op in ("<", ">") if all(never(OPPOSITE[op], *use) for use in uses)), "!=")
    if never(OPPOSITE[kept], order.frame.indices, claim.binders):
        return claim
    return filtered(claim, Compare(kept, *order.frame.indices))


def _lengths(order: _Family, time: _Family, model: Model) -> list[str]:
    """The tables, with an entry for each time, that a row with both families reads."""
    rows = [
        names for row in model.constraints if {order.name, time.name} <= (names := free_names(row))
    ]
    return [
        d.name
        for d in model.inputs
        if not d.is_set
        and any(d.name in names for names in rows)
        and [axis.members for axis in frame_of(d, model).axes] == time.sets
    ]
