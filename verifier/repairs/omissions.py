"""Edits that put into a statement what print has left out: a term, a factor or a filter.

There are many of them, so the search makes at most one in a statement.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from verifier.model import nodes as n
from verifier.model.kinds import Scope
from verifier.model.model import Model
from verifier.model.spelling import print_expr
from verifier.model.walk import conjunction, free_names, scoped, swap, walk
from verifier.repairs.edits import Edit
from verifier.repairs.vocabulary import Vocabulary, akin

_FROM_REFERENCE = ", as the reference has it"


class Omissions:
    """Parts come from the model's own names, and from the reference's statement of that name."""

    def __init__(self, model: Model, reference: Model | None) -> None:
        self.model, self.reference, self.vocabulary = model, reference, Vocabulary(model)

    def edits(self, statement: n.Declaration) -> Iterator[Edit]:
        """The likeliest kinds first. The results need not be well-formed."""
        if statement.kind not in ("constraint", "local", *n.OBJECTIVES) or statement.is_set:
            return
        known = self.model.quantities.keys() | free_names(statement)
        for kind in (self._filters, self._factors, self._numbers, self._terms, self._borrowed):
            for edit in kind(statement):
                if edit.result and free_names(edit.result) <= known:  # no index is left unbound
                    yield edit

    def _show(self, expr: n.Expr) -> str:
        return print_expr(expr, self.model)

    def _filters(self, statement: n.Declaration) -> Iterator[Edit]:
        kinds = self.vocabulary.kinds
        for binder, scope in _innermost_binders(statement):
            tests: list[n.Expr] = []
            for a, b in combinations(self.vocabulary.indices(scope), 2):
                if akin(kinds.of_value(a, scope), kinds.of_value(b, scope)):
                    tests += [n.Compare(op, a, b) for op in ("!=", "<", ">", "<=", ">=")]
            for index in map(n.Ref, binder.names):
                for origin in kinds.of_value(index, scope):
                    if isinstance(origin, n.Range) and origin.last:
                        tests += [n.Compare(">", index, origin.first)]
                        tests += [n.Compare("<", index, origin.last)]
            for test in tests:
                yield Edit(f"add the filter {self._show(test)}", _filtered(statement, binder, test))

    def _factors(self, statement: n.Declaration) -> Iterator[Edit]:
        """Data multiplies any term, and a switch multiplies one that has no decision."""
        words = self.vocabulary
        for term, scope in _terms_of(statement):
            varies = bool(self.model.varying & free_names(term))
            factors: list[n.Expr] = [r for d in words.data for r in words.references(d, scope)]
            if varies:
                factors += words.indices(scope)
            elif statement.kind == "constraint":
                switches = [ref for d in words.switches for ref in words.references(d, scope)]
                factors += [*switches, *(n.Add((n.ONE, n.Neg(ref))) for ref in switches)]
            for factor in factors:
                pair = (factor, term) if varies else (term, factor)
                new = factor if term == n.ONE else n.Binary("*", *pair)
                text = f"multiply {self._show(term)} by {self._show(factor)}"
                if term != n.ZERO:
                    yield Edit(text, swap(statement, term, new))

    def _numbers(self, statement: n.Declaration) -> Iterator[Edit]:
        """A constant, such as a big-M, that should be data or a sum of data."""
        words = self.vocabulary
        subscripts = {
            id(part)
            for node in walk(statement)
            if isinstance(node, n.Ref | n.Binder)
            for part in walk(node)
        }
        for node, scope in scoped(statement):
            if not isinstance(node, n.Num) or id(node) in subscripts:
                continue
            for quantity in words.data:
                sums = (*words.totals(quantity, scope), *words.totals(quantity, scope, "max"))
                for new in (*words.references(quantity, scope), *sums):
                    text = f"change {self._show(node)} to {self._show(new)}"
                    yield Edit(text, swap(statement, node, new))

    def _terms(self, statement: n.Declaration) -> Iterator[Edit]:
        words = self.vocabulary
        for place, scope in _sums_of(statement):
            terms: list[n.Expr] = []
            for quantity in (*words.decisions, *words.data):
                terms += words.references(quantity, scope, shifts=quantity in words.decisions)
                if scope == statement.binders:
                    terms += words.totals(quantity, scope)
            if statement.kind in n.OBJECTIVES:
                terms += self._costs(statement, scope)
            for term in terms:
                yield from self._adding(statement, place, term)

    def _costs(self, objective: n.Declaration, scope: Scope) -> Iterator[n.Expr]:
        """An input that the objective lacks, times a decision."""
        words, present = self.vocabulary, self.model.reach(objective)
        prices = [d for d in words.data if d.name not in present]
        for decision in words.decisions:
            binders = () if scope else words.own_binders(decision)
            for variable in words.references(decision, scope or binders)[:2]:
                for price in (ref for d in prices for ref in words.references(d, scope or binders)):
                    cost = n.Binary("*", price, variable)
                    yield n.Fold("sum", binders, cost) if binders else cost

    def _adding(
        self, statement: n.Declaration, place: n.Expr, term: n.Expr, origin: str = ""
    ) -> Iterator[Edit]:
        present = place.terms if isinstance(place, n.Add) else (place,)
        for verb, signed in (("add", term), ("subtract", n.Neg(term))):
            if signed not in present:
                new = swap(statement, place, n.Add((*present, signed)))
                yield Edit(f"{verb} {self._show(term)}{origin}", new)

    def _borrowed(self, statement: n.Declaration) -> Iterator[Edit]:
        """Terms, factors and filters that only the reference's statement of this name has."""
        statements = self.reference.declarations if self.reference else ()
        theirs = next((d for d in statements if d.title == statement.title and d.body), None)
        if not theirs:
            return
        ours = set(walk(statement))
        for term in dict.fromkeys(term for term, _ in _terms_of(theirs, whole_sums=True)):
            if term not in ours:
                for place, _ in _sums_of(statement):
                    yield from self._adding(statement, place, term, _FROM_REFERENCE)
        for part in dict.fromkeys(
            p for p in walk(theirs) if isinstance(p, n.Expr) and p not in ours
        ):
            for old in (node for node in walk(statement) if _stands_in(node, part)):
                assert isinstance(old, n.Expr)
                text = f"change {self._show(old)} to {self._show(part)}{_FROM_REFERENCE}"
                yield Edit(text, swap(statement, old, part))
        for test in (b.condition for b in walk(theirs) if isinstance(b, n.Binder)):
            for binder, _ in _innermost_binders(statement) if test and test not in ours else ():
                assert test is not None
                text = f"add the filter {self._show(test)}{_FROM_REFERENCE}"
                yield Edit(text, _filtered(statement, binder, test))


def _stands_in(old: n.Node, part: n.Expr) -> bool:
    """Whether `old` may be what is left of `part`: a number, or one of its factors."""
    if isinstance(part, n.Binary) and part.op == "*" and old in (part.left, part.right):
        return True
    return isinstance(old, n.Num) and isinstance(part, n.Ref | n.Add | n.Fold | n.Call | n.Binary)


def _filtered(statement: n.Declaration, binder: n.Binder, test: n.Expr) -> n.Declaration:
    condition = conjunction([*filter(None, [binder.condition]), test])
    return swap(statement, binder, replace(binder, condition=condition))


def _innermost_binders(statement: n.Declaration) -> Iterator[tuple[n.Binder, Scope]]:
    """The last binder of the quantifier and of each sum, with all that is bound there."""
    for node, scope in scoped(statement):
        if isinstance(node, n.Declaration | n.Fold) and node.binders:
            yield node.binders[-1], (*scope, *node.binders)


def _sides(statement: n.Declaration) -> list[n.Expr]:
    match statement.formula:
        case n.Compare(_, left, right):
            return [left, right]
        case n.Between(_, left, middle, right):
            return [middle, left, right]
    return [statement.formula]


def _sums_of(statement: n.Declaration) -> Iterator[tuple[n.Expr, Scope]]:
    """The places where a term can be added: one side, the body of each sum, and each bracket."""
    sides = _sides(statement)
    yield next((side for side in sides if isinstance(side, n.Add)), sides[-1]), statement.binders
    for node, scope in scoped(statement):
        if isinstance(node, n.Fold) and node.op == "sum" and node.body:
            yield node.body, (*scope, *node.binders)
        elif isinstance(node, n.Binary) and node.op == "*":
            yield from ((f, scope) for f in (node.left, node.right) if isinstance(f, n.Add))


def _terms_of(statement: n.Declaration, whole_sums: bool = False) -> Iterator[tuple[n.Expr, Scope]]:
    """Without their signs, and with those inside sums."""

    def terms(expr: n.Expr, scope: Scope) -> Iterator[tuple[n.Expr, Scope]]:
        match expr:
            case n.Add(parts):
                for part in parts:
                    yield from terms(part, scope)
            case n.Neg(operand):
                yield from terms(operand, scope)
            case n.Fold("sum", binders, n.Expr() as body):
                if whole_sums:
                    yield expr, scope
                yield from terms(body, (*scope, *binders))
            case _:
                yield expr, scope

    for side in _sides(statement):
        yield from terms(side, statement.binders)
