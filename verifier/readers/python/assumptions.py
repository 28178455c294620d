"""What we take for granted of inputs that the code does not declare.

Nothing is assumed that the file's own instance goes against.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, reduce

from verifier.kernel.admit import is_instance
from verifier.kernel.evaluate import Evaluator
from verifier.model import nodes as n
from verifier.model.findings import InputError
from verifier.model.kinds import binding
from verifier.model.model import Model
from verifier.model.nodes import QUANTITIES, Declaration, Expr
from verifier.model.values import Data, Number, is_number, is_whole
from verifier.model.walk import free_names
from verifier.readers.python import terms as t

Scope = tuple[n.Binder, ...]
Component = tuple[str, int]


class Assumptions:
    """`model.data` has the inputs that the file writes out, which may be only some."""

    def __init__(
        self, model: Model, wholes: set[str], lengths: set[str], extents: dict[str, set[str]]
    ) -> None:
        """`extents` gives for each input those that are its lengths or its keys."""
        self.model, self.wholes, self.lengths, self.extents = model, wholes, lengths, extents
        self.data: Data = model.data or {}
        self.nodes = [pair for d in model.declarations for pair in t.with_scopes(d)]
        self.complete = all(d.name in self.data or d.body for d in model.inputs)

    def applied(self) -> Model:
        self.complete = self.complete and is_instance(self.data, self.model)
        for name, conditions in self.domains().items():
            self.narrow(name, conditions)
        for declaration in self.model.inputs:
            if not declaration.is_set and (conditions := self.numbers(declaration)):
                old = self.model.quantities[declaration.name]
                self.model = self.model.replacing(
                    old, replace(old, conditions=old.conditions + conditions)
                )
        evaluator, checks = Evaluator(self.model, self.data), []
        fitting = (*self.filled_ranges(), *self.fitting_subscripts(), *self.fitting_lengths())
        for check in dict.fromkeys(fitting):
            try:
                if not self.model.reach(check, QUANTITIES) <= self.data.keys() or evaluator.truth(
                    check.formula, {}
                ):
                    checks.append(check)
            except InputError:
                continue
        return self.model.having(
            [
                *self.model.inputs,
                *checks,
                *(d for d in self.model.declarations if d.kind != "input"),
            ]
        )

    def narrow(self, name: str, conditions: tuple[n.Condition, ...]) -> None:
        old = self.model.quantities[name]
        new = replace(old, conditions=conditions)
        model = self.model.replacing(old, new)
        if name in model.reach(new, QUANTITIES):
            return
        needed = model.reach(new, QUANTITIES) | {name}
        part = model.having(d for d in model.inputs if d.name in needed)
        if not needed <= self.data.keys() or is_instance(self.data, part):
            self.model = model

    def source(self, expr: Expr, scope: Scope) -> Component | None:
        """The input whose value, or a component of whose members, the expression is."""
        quantities = self.model.quantities
        if not isinstance(expr, n.Ref):
            return None
        if not expr.subs and (bound := binding(expr.name, scope)):
            over = bound[0].over
            return (
                (over.name, bound[1])
                if isinstance(over, n.Ref) and over.name in quantities
                else None
            )
        return (
            (expr.name, 0)
            if expr.name in quantities and quantities[expr.name].kind == "input"
            else None
        )

    def axes(self, declaration: Declaration) -> list[Expr | None]:
        """The set of each subscript, where it is one that depends on no other subscript."""
        found: list[Expr | None] = []
        for binder in declaration.binders:
            closed = len(binder.names) == 1 and binder.over and not t.indices_in(binder.over)
            found += [binder.over] if closed else [None] * len(binder.names)
        return found

    def domains(self) -> dict[str, tuple[n.Condition, ...]]:
        """What serves as a subscript of a decision lies in the set of that subscript."""
        homes: dict[Component, Expr] = {}
        for node, scope in self.nodes:
            pairs: list[tuple[Expr, Expr | None]] = []
            if isinstance(node, n.Ref) and node.name in self.model.varying:
                pairs = list(
                    zip(node.subs, self.axes(self.model.quantities[node.name]), strict=False)
                )
            elif isinstance(node, n.Compare) and node.op == "=":
                for ours, theirs in ((node.left, node.right), (node.right, node.left)):
                    bound = binding(theirs.name, scope) if isinstance(theirs, n.Ref) else None
                    over = bound[0].over if bound and len(bound[0].names) == 1 else None
                    own = binding(ours.name, scope) if isinstance(ours, n.Ref) else None
                    if (
                        over
                        and not t.indices_in(over)
                        and (
                            len(own[0].names) > 1
                            if own
                            else isinstance(ours, n.Ref) and bool(ours.subs)
                        )
                    ):
                        pairs.append((ours, over))
            elif (
                isinstance(node, n.Compare)
                and node.op in ("in", "not in")
                and isinstance(node.right, n.Ref)
            ):
                parts = node.left.items if isinstance(node.left, n.Tuple) else (node.left,)
                for at, part in enumerate(parts):
                    bound = binding(part.name, scope) if isinstance(part, n.Ref) else None
                    over = bound[0].over if bound and len(bound[0].names) == 1 else None
                    if over and not t.indices_in(over) and node.right.name not in free_names(over):
                        homes.setdefault((node.right.name, at), over)
            for sub, axis in pairs:
                if (
                    axis
                    and (source := self.source(sub, scope))
                    and source[0] not in free_names(axis)
                ):
                    homes.setdefault(source, axis)
        found: dict[str, tuple[n.Condition, ...]] = {}
        for d in self.model.inputs:
            widths = [
                c.operand.value
                for c in d.conditions
                if c.op == "dimen" and isinstance(c.operand, n.Num)
            ]
            sets = [homes.get((d.name, at)) for at in range(int(max(widths, default=1)))]
            if all(sets) and len(widths) == len(d.conditions):
                universe = reduce(lambda a, b: n.Binary("cross", a, b), filter(None, sets))
                if d.is_set or d.name not in self.counts:
                    assumed = not self.is_asserted_within(d, sets)
                    found[d.name] = (
                        n.Condition("subset" if d.is_set else "in", universe, assumed=assumed),
                    )
        return found

    @cached_property
    def counts(self) -> set[str]:
        """The inputs that Python needs to be whole: the ends of ranges, and their terms."""
        ends = [
            x
            for node, _ in self.nodes
            if isinstance(node, n.Range)
            for x in (node.first, node.last, node.step)
            if x
        ]
        ends += [
            x
            for node, _ in self.nodes
            if isinstance(node, n.Ref)
            for x in node.subs
            if isinstance(x, n.Add)
        ]
        return {part.name for end in ends for part in t.affine(end)[0] if isinstance(part, n.Ref)}

    def numbers(self, declaration: Declaration) -> tuple[n.Condition, ...]:
        name, stated = declaration.name, self.model.quantities[declaration.name].conditions
        values = list(self.data.get(name, {}).values())
        if any(c.op == "in" for c in stated):
            return ()
        if not all(map(is_number, values)) or name in self.labels:
            return (n.Condition("symbolic"),)
        found = []
        if (name in self.counts or name in self.wholes) and all(map(is_whole, values)):
            found += [] if n.Condition("integer") in stated else [n.Condition("integer")]
        negative_default = isinstance(declaration.body, n.Num) and declaration.body.value < 0
        if (
            not any(c.operand for c in stated)
            and all(x >= 0 for x in values)
            and not negative_default
        ):
            least = self.asserted_minimum(declaration)
            if least is None or least >= 0:
                found.append(n.Condition(">=", n.ZERO, assumed=least is None))
        return tuple(found)

    def asserted_minimum(self, declaration: Declaration) -> Number | None:
        """The lower bound that an `assert` states for all entries of an input."""
        bounds = []
        for fact, scope in self.asserted:
            high, low = (fact.left, fact.right) if ">" in fact.op else (fact.right, fact.left)
            if (
                fact.op in ("<", "<=", ">", ">=")
                and isinstance(high, n.Ref)
                and high.name == declaration.name
                and isinstance(low, n.Num)
                and self.covers(high.subs, scope, declaration)
            ):
                bounds.append(low.value)
        return max(bounds, default=None)

    def covers(self, subs: tuple[Expr, ...], scope: Scope, declaration: Declaration) -> bool:
        """Whether the subscripts run through a whole list or dict, or the input's own sets."""
        if subs != tuple(n.Ref(name) for binder in scope for name in binder.names):
            return False
        own = [name for binder in declaration.binders for name in binder.names]
        sets = [
            t.put(b.over, dict(zip(own, subs, strict=False))) for b in declaration.binders if b.over
        ]
        extents = self.extents.get(declaration.name, set())
        return all(b.over in sets or _extent_of(b.over) in extents for b in scope)

    @cached_property
    def asserted(self) -> list[tuple[n.Compare, Scope]]:
        checks = (d for d in self.model.of_kind("check") if not d.assumed)
        return [fact for check in checks for fact in _facts(check.formula, ())]

    def is_asserted_within(self, declaration: Declaration, sets: list[Expr | None]) -> bool:
        """Whether `assert` says of each component of an input that it is in its set."""
        stated = {
            (source[1], fact.right)
            for fact, scope in self.asserted
            if fact.op == "in"
            and (source := self.source(fact.left, scope))
            and source[0] == declaration.name
            and (
                declaration.is_set
                or self.covers(getattr(fact.left, "subs", ()), scope, declaration)
            )
        }
        return stated >= set(enumerate(sets))

    @cached_property
    def labels(self) -> set[str]:
        """The inputs that are compared with a word."""
        comparisons = (node for node, _ in self.nodes if isinstance(node, n.Compare))
        sides = (
            (x.left, x.right)
            for x in comparisons
            if any(isinstance(y, n.Sym) for y in (x.left, x.right, *getattr(x.right, "items", ())))
        )
        return {x.name for pair in sides for x in pair if isinstance(x, n.Ref)}

    def filled_ranges(self) -> Iterator[Declaration]:
        """A range whose first or last item the code reads in any case is not meant to be empty.

        What a claim reads does not count, since it would narrow the other claims.
        """
        quantities = self.model.quantities
        statements = (d for d in self.model.declarations if d.kind not in n.PROPERTIES)
        for node, scope in (pair for d in statements for pair in t.with_scopes(d)):
            if not isinstance(node, n.Ref) or not node.subs or node.name not in quantities:
                continue
            guards = {name for binder in scope for name in free_names(binder)} & quantities.keys()
            for sub, axis in zip(node.subs, self.axes(quantities[node.name]), strict=False):
                if not isinstance(axis, n.Range) or axis.step or not axis.last:
                    continue
                at_end = 0 in (t.gap(sub, axis.first), t.gap(sub, axis.last))
                width = t.collected(axis.last, n.Neg(axis.first))
                if at_end and free_names(width) and not free_names(width) & guards:
                    least = -t.affine(width)[1]
                    formula = n.Compare(">=", t.shifted(width, least), n.Num(least))
                    yield Declaration("check", "", (), formula, assumed=True, span=node.span)

    def fitting_subscripts(self) -> Iterator[Declaration]:
        """Python stops at a subscript that does not exist, so data that leads to one is not meant.

        That is assumed where the subscript comes from other data than its set does. A subscript
        that is computed from a range is left to be checked.
        """
        quantities = self.model.quantities
        for node, scope in self.nodes:
            if not isinstance(node, n.Ref) or not node.subs or node.name not in self.model.varying:
                continue
            for sub, axis in zip(node.subs, self.axes(quantities[node.name]), strict=False):
                if axis is None or not free_names(axis) or not self.is_foreign(sub, axis, scope):
                    continue
                body = n.Compare("in", sub, axis)
                if (
                    t.indices_in(sub)
                    and (len(scope) > 1 or scope[0].condition)
                    and not t.index_name(sub)
                ):
                    continue
                binders = _needed(sub, scope)
                if binders is not None:
                    formula: Expr = n.Fold("forall", binders, body) if binders else body
                    yield Declaration(
                        "check", "", (), _canonical(formula), assumed=True, span=node.span
                    )

    def fitting_lengths(self) -> Iterator[Declaration]:
        """A list whose subscript wraps around has the items that the other passes read."""
        for node, scope in self.nodes:
            match node:
                case n.Ref(name, (n.If(n.Compare("<", place, n.ZERO), _, same),)) if place == same:
                    lengths = self.extents.get(name, set()) & self.lengths
                case _:
                    continue
            binders = _needed(place, scope) or ()
            if len(lengths) == len(binders) == len(t.indices_in(place)) == 1:
                if lengths.isdisjoint(free_names(binders[0])):
                    length = n.Ref(min(lengths))
                    fits = t.both(
                        n.Compare("<", place, length), n.Compare(">=", place, n.Neg(length))
                    )
                    formula = _canonical(n.Fold("forall", binders, fits))
                    yield Declaration("check", "", (), formula, assumed=True, span=node.span)

    def is_foreign(self, sub: Expr, axis: Expr, scope: Scope) -> bool:
        if t.is_constant(sub):
            return not (isinstance(axis, n.Range) and axis.first == sub)
        if not (
            bound := binding(sub.name, scope) if isinstance(sub, n.Ref) and not sub.subs else None
        ):
            return False
        over = bound[0].over
        if not isinstance(over, n.Range | n.SetLiteral) or over == axis or t.indices_in(over):
            return False
        ours, theirs = free_names(over), free_names(axis)
        return not ours or (
            ours != theirs
            and (not isinstance(axis, n.Range) or bool((ours | theirs) & self.lengths))
        )


def _facts(formula: Expr, scope: Scope) -> Iterator[tuple[n.Compare, Scope]]:
    """The comparisons that a check states without any condition."""
    match formula:
        case n.Compare():
            yield formula, scope
        case n.Logic("and", items):
            for item in items:
                yield from _facts(item, scope)
        case n.Not(n.Logic("or", items)):
            for item in items:
                yield from _facts(t.opposite(item), scope)
        case n.Not(n.Fold("exists", binders, Expr() as body)):
            yield from _facts(n.Fold("forall", binders, t.opposite(body)), scope)
        case n.Fold("forall", (*outer, last), t.FALSE) if last.condition:  # an `if` with `raise`
            binders = (*outer, replace(last, condition=None))
            yield from _facts(n.Fold("forall", binders, t.opposite(last.condition)), scope)
        case n.Fold("forall", binders, Expr() as body) if not any(b.condition for b in binders):
            yield from _facts(body, scope + binders)


def _extent_of(over: Expr | None) -> str | None:
    """The input that is this set, or the length whose positions it is."""
    if isinstance(over, n.Range) and over.first == n.ZERO and over.last and not over.step:
        over = t.shifted(over.last, 1)
    return over.name if isinstance(over, n.Ref) else None


def _needed(sub: Expr, scope: Scope) -> Scope | None:
    """The binder of a subscript, unless a condition may keep it from some of its members."""
    names = t.indices_in(sub)
    if any(binder.condition and names & t.indices_in(binder.condition) for binder in scope):
        return None
    found = tuple(replace(b, condition=None) for b in scope if names & set(b.names))
    alone = all(len(b.names) == 1 and not (b.over and t.indices_in(b.over)) for b in found)
    return found if alone else None


def _canonical(formula: Expr) -> Expr:
    """With one name for the index, so that equal checks are seen to be equal."""
    if not isinstance(formula, n.Fold) or formula.body is None:
        return formula
    (binder,), index = formula.binders, t.INDEX
    body = t.put(formula.body, {binder.names[0]: n.Ref(index)})
    return n.Fold("forall", (replace(binder, pattern=(n.Bind(index),)),), body)
