"""What we take for granted of inputs that the code does not declare.

Nothing is assumed that the file's own instance goes against.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, reduce

from verifier.kernel.admit import is_instance
from verifier.kernel.evaluate import Evaluator
from verifier.model import nodes as n
from verifier.model.domains import dimension
from verifier.model.findings import InputError
from verifier.model.kinds import binding
from verifier.model.model import Model
from verifier.model.nodes import QUANTITIES, Declaration, Expr
from verifier.model.values import Data, Number, is_number, is_whole
from verifier.model.walk import free_names, walk
from verifier.readers.python import terms as t
from verifier.readers.python.preconditions import EXIST, Preconditions, Scope, axes
from verifier.readers.python.provenance import Provenance

Component = tuple[str, int]
_MAGNITUDE = re.compile(r"(math|numpy|numpy\.linalg)\.(hypot|dist|sqrt|norm|f?abs|exp)\(")


class Assumptions:
    """`model.data` has the inputs that the file writes out, which may be only some."""

    def __init__(
        self,
        model: Model,
        wholes: set[str],
        provenance: dict[str, Provenance],
        extents: dict[str, set[str]],
    ) -> None:
        """`extents` gives for each input those that are its lengths or its keys."""
        self.model, self.wholes, self.provenance, self.extents = model, wholes, provenance, extents
        self.reasons: list[
            str
        ] = []  # of the checks that are added, unless they speak for themselves
        self.data: Data = model.data or {}
        self.nodes = [pair for d in model.declarations for pair in t.with_scopes(d)]

    def applied(self) -> Model:
        for name, conditions in self.domains().items():
            self.narrow(name, conditions)
        for declaration in self.model.inputs:
            if not declaration.is_set and (conditions := self.numbers(declaration)):
                old = self.model.quantities[declaration.name]
                self.model = self.model.replacing(
                    old, replace(old, conditions=old.conditions + conditions)
                )
        evaluator, checks = Evaluator(self.model, self.data), []
        lengths = {name for name, origin in self.provenance.items() if origin.extent == "len"}
        constants = {d.name for d in self.model.inputs if self.is_constant(d)}
        computed = {name for name, origin in self.provenance.items() if origin.kind == "computed"}
        reasons = Preconditions(self.model, lengths, self.extents, constants, computed).checks()
        reasons |= dict.fromkeys(self.fitting_members(), EXIST)
        for check, reason in reasons.items():
            try:
                if not self.model.reach(check, QUANTITIES) <= self.data.keys() or evaluator.truth(
                    check.formula, {}
                ):
                    checks.append(check)
                    self.reasons.append(reason)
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

    @cached_property
    def homes(self) -> dict[Component, Expr]:
        """What serves as a subscript of a decision lies in the set of that subscript.

        A filter shows nothing by itself, since that is where the slips are. It only suggests a set,
        which counts if the instance lies in it.
        """
        homes: dict[Component, Expr] = {}
        for node, scope in self.nodes:
            pairs: list[tuple[Expr, Expr | None]] = []
            if isinstance(node, n.Ref) and node.name in self.model.varying:
                sets = axes(self.model.quantities[node.name])
                pairs = [x for x in zip(node.subs, sets, strict=False) if x[0] not in self.tested]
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
                        source = self.source(ours, scope)
                        pairs += [(ours, over)] if source and self.shows(source[0], over) else []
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
                        if self.shows(node.right.name, over):
                            homes.setdefault((node.right.name, at), over)
            for sub, axis in pairs:
                if (
                    axis
                    and (source := self.source(sub, scope))
                    and source[0] not in free_names(axis)
                ):
                    homes.setdefault(source, axis)
        return homes

    def shows(self, name: str, over: Expr) -> bool:
        return {name, *free_names(over)} <= self.data.keys()

    @cached_property
    def tested(self) -> set[Expr]:
        """The values of which the code asks first whether they are in a set or within limits."""
        statements = self.model.of_kind("constraint", "minimize", "maximize")
        nodes = (x for d in statements for x in walk(d) if isinstance(x, n.Binder | n.If))
        tests = (x for node in nodes if node.condition for x in walk(node.condition))
        return {
            side
            for x in tests
            if isinstance(x, n.Compare) and x.op not in ("=", "!=")
            for side, other in ((x.left, x.right), (x.right, x.left))
            if not t.indices_in(other) and (side is x.left or "in" not in x.op)
        }

    def fitting_members(self) -> Iterator[Declaration]:
        """Of a set of tuples, only some of whose components are subscripts."""
        for (name, at), home in self.homes.items():
            d = self.model.quantities[name]
            if d.is_set and not d.binders and all(c.op == "dimen" for c in d.conditions):
                names = [f"{t.INDEX}.{x}" for x in range(dimension(n.Ref(name), self.model) or 1)]
                binder = n.Binder(tuple(map(n.Bind, names)), n.Ref(name))
                formula = n.Fold("forall", (binder,), n.Compare("in", n.Ref(names[at]), home))
                if len(names) > 1:
                    yield Declaration("check", "", (), formula, assumed=True, span=d.span)

    def domains(self) -> dict[str, tuple[n.Condition, ...]]:
        found: dict[str, tuple[n.Condition, ...]] = {}
        calls = (x for x, _ in self.nodes if isinstance(x, n.Call) and x.function == "member")
        ordered = {name for call in calls for name in free_names(call.args[1])}
        for d in self.model.inputs:
            widths = [
                c.operand.value
                for c in d.conditions
                if c.op == "dimen" and isinstance(c.operand, n.Num)
            ]
            sets = [self.homes.get((d.name, at)) for at in range(int(max(widths, default=1)))]
            if all(sets) and len(widths) == len(d.conditions) and d.name not in ordered:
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
        if self.is_constant(declaration):
            return (n.Condition("in", pinned(self.data, name), assumed=True),)
        found = []
        if (name in self.counts or name in self.wholes) and all(map(is_whole, values)):
            found += [] if n.Condition("integer") in stated else [n.Condition("integer")]
        negative_default = isinstance(declaration.body, n.Num) and declaration.body.value < 0
        if (
            not any(c.operand for c in stated)
            and all(x >= 0 for x in values)
            and not negative_default
            and not self.has_any_sign(name)
        ):
            least = self.asserted_minimum(declaration)
            if least is None or least >= 0:
                found.append(n.Condition(">=", n.ZERO, assumed=least is None))
        return tuple(found)

    def is_constant(self, declaration: Declaration) -> bool:
        """A number, other than a size, in code that takes its data from elsewhere."""
        name, origin = declaration.name, self.provenance[declaration.name]
        if (
            origin.kind != "literal"
            or origin.parameter
            or origin.extent
            or not pinned(self.data, name)
        ):
            return False
        elsewhere = any(x.kind in ("argument", "loaded") for x in self.provenance.values())
        return elsewhere and name not in self.counts

    def has_any_sign(self, name: str) -> bool:
        """What the code computes, or asks for its sign, may be negative."""
        origin = self.provenance[name]
        if origin.kind == "computed" and name not in self.counts:
            return not _MAGNITUDE.match(origin.root)
        return name in self.signed

    @cached_property
    def signed(self) -> set[str]:
        found = set()
        for node in (x for d in self.model.declarations if d.kind != "check" for x in walk(d)):
            match node:
                case (
                    n.Call("abs", (n.Ref(name),))
                    | n.Call("min" | "max", (n.Ref(name), n.ZERO) | (n.ZERO, n.Ref(name)))
                    | n.Compare("<", n.Ref(name), n.ZERO)
                    | n.Compare(">", n.ZERO, n.Ref(name))
                    | n.If(n.Compare(">=", n.Ref(name), n.ZERO))
                    | n.Binder(condition=n.Compare(">=", n.Ref(name), n.ZERO))
                ):
                    found.add(name)
        return found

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
        """The inputs that are compared with a word, or with the members of an input set."""
        comparisons = (node for node, _ in self.nodes if isinstance(node, n.Compare))
        sides = (
            (x.left, x.right)
            for x in comparisons
            if any(isinstance(y, n.Sym) for y in (x.left, x.right, *getattr(x.right, "items", ())))
        )
        found = {x.name for pair in sides for x in pair if isinstance(x, n.Ref)}
        for node, scope in self.nodes:
            if isinstance(node, n.Compare) and node.op in ("=", "!="):
                for ours, theirs in ((node.left, node.right), (node.right, node.left)):
                    bound = binding(t.index_name(theirs) or "", scope)
                    if bound and isinstance(bound[0].over, n.Ref) and isinstance(ours, n.Ref):
                        found.add(ours.name)
        return found


def pinned(data: Data, name: str) -> Expr | None:
    """The set of the one number that is written out for an input."""
    value = data.get(name, {}).get((), "")
    return n.SetLiteral((n.Num(value),)) if is_number(value) else None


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
