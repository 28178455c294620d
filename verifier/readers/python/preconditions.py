"""What must be true of the data if Python is to get through the code without an exception."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from verifier.model import nodes as n
from verifier.model.kinds import binding
from verifier.model.model import Model
from verifier.model.nodes import Declaration, Expr
from verifier.model.walk import children, free_names
from verifier.readers.python import terms as t

Scope = tuple[n.Binder, ...]
EXIST = "the subscripts that come from other data exist"


class Preconditions:
    def __init__(
        self,
        model: Model,
        lengths: set[str],
        extents: dict[str, set[str]],
        constants: set[str],
        computed: set[str],
    ) -> None:
        """`extents` gives for each input those that are its lengths or its keys."""
        self.model, self.lengths, self.extents = model, lengths, extents
        self.constants, self.computed = constants, computed
        self.nodes = [pair for d in model.declarations for pair in t.with_scopes(d)]

    def checks(self) -> dict[Declaration, str]:
        """Each with its wording, unless it speaks for itself."""
        found = dict.fromkeys(self.filled_ranges(), "")
        found |= dict.fromkeys(self.raising(self.in_list), "the lists are long enough")
        found |= dict.fromkeys((*self.fitting_subscripts(), *self.fitting_lengths()), EXIST)
        found |= dict.fromkeys(self.raising(self.in_family), EXIST)
        return found | dict.fromkeys(self.raising(self.divisor), "no divisor is zero")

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
            for sub, axis in zip(node.subs, axes(quantities[node.name]), strict=False):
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
            for sub, axis in zip(node.subs, axes(quantities[node.name]), strict=False):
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

    def raising(self, need: Callable[[n.Node, Scope], Expr]) -> Iterator[Declaration]:
        """For each statement, that Python meets no node whose `need` is not met."""

        def met(node: n.Node, scope: Scope) -> Expr:
            match node:
                case n.If(test, then, Expr() as otherwise) if not t.varies(test):
                    first = t.either(t.opposite(test), met(then, scope))
                    return t.both(met(test, scope), first, t.either(test, met(otherwise, scope)))
                case n.Logic(_, (first, *_)):
                    return met(first, scope)
                case n.Fold(_, (outer, *_) as binders) | Declaration(_, _, (outer, *_) as binders):
                    parts = (x for x in children(node) if not isinstance(x, n.Binder))
                    body = t.both(*(met(x, scope + binders) for x in parts))
                    every = n.Fold("forall", binders, body) if t.indices_in(body) else body
                    return t.both(met(outer.over or n.ZERO, scope), every)
            return t.both(need(node, scope), *(met(x, scope) for x in children(node)))

        for d in self.model.of_kind("decision", "constraint", "minimize", "maximize"):
            if any(need(*pair) != t.TRUE for pair in t.with_scopes(d)):
                formula = met(d, ())
                if formula != t.TRUE and not t.varies(formula):
                    yield Declaration("check", "", (), formula, assumed=True, span=d.span)

    def divisor(self, node: n.Node, scope: Scope) -> Expr:
        """A divisor that is made of data alone is not zero. One with an index may be a slip."""
        if not isinstance(node, n.Binary) or node.op != "/" or t.varies(node.right):
            return t.TRUE
        if free_names(node.right) - t.indices_in(node.right) <= self.constants:
            return t.TRUE
        has_index = any(map(t.index_name, t.affine(node.right)[0]))
        return t.TRUE if has_index else n.Compare("!=", node.right, n.ZERO)

    def in_family(self, node: n.Node, scope: Scope) -> Expr:
        """A subscript exists if it is looked up in a table, or its range is computed."""
        if not isinstance(node, n.Ref) or node.name not in self.model.varying:
            return t.TRUE
        found = []
        for sub, axis in zip(node.subs, axes(self.model.quantities[node.name]), strict=False):
            own = [b for b in scope if t.indices_in(sub) & set(b.names)]
            is_looked_up = isinstance(sub, n.Fold) and bool(free_names(sub) - t.indices_in(sub))
            ranges = (b.over for b in own if isinstance(b.over, n.Range))
            is_computed = any(free_names(x) & self.computed - free_names(axis or x) for x in ranges)
            if axis and (is_looked_up or is_computed):
                found.append(n.Compare("in", sub, axis))
        return t.both(*found)

    def in_list(self, node: n.Node, scope: Scope) -> Expr:
        """An index that runs up to another size than the length of its list is below that."""
        match node:
            case n.Ref(name, (n.Ref(index, ()) as place,)) if bound := binding(index, scope):
                lengths, over = self.extents.get(name, set()) & self.lengths, bound[0].over
                if len(lengths) == 1 and isinstance(over, n.Range) and not t.indices_in(over):
                    if lengths.isdisjoint(free_names(over)) and over.last:
                        return n.Compare("<", place, n.Ref(min(lengths)))
        return t.TRUE


def axes(declaration: Declaration) -> list[Expr | None]:
    """The set of each subscript, where it is one that depends on no other subscript."""
    found: list[Expr | None] = []
    for binder in declaration.binders:
        closed = len(binder.names) == 1 and binder.over and not t.indices_in(binder.over)
        found += [binder.over] if closed else [None] * len(binder.names)
    return found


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
