"""The small edits of one statement.

Repair searches them, and the benchmark makes mutants with them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from verifier.model import nodes as n
from verifier.model.domains import dimension, key_length
from verifier.model.kinds import Kind, Kinds, Scope
from verifier.model.model import Model
from verifier.model.resolve import Resolver
from verifier.model.rewrite import substituted
from verifier.model.spelling import printer_for
from verifier.model.walk import free_names, scoped, swap, walk

_ROW_RELATIONS = ("<=", ">=", "=")
_Local = Iterator[tuple[str, n.Node]]  # what is done, and the node that takes the old one's place


@dataclass(frozen=True, slots=True)
class Edit:
    """`result` is None where the constraint is dropped."""

    text: str
    result: n.Declaration | None


class Editor:
    """A number may be replaced by any of the `stand_ins`. With `removals`, terms may be dropped."""

    def __init__(
        self, model: Model, stand_ins: Sequence[n.Expr] = (), removals: bool = False
    ) -> None:
        self.stand_ins, self.removals = stand_ins, removals
        self.model, self.resolver, self.kinds = model, Resolver(model), Kinds(model)
        self.printer = printer_for(model)
        self.forms = {
            name: (key_length(d.binders, model), dimension(n.Ref(name), model))
            for name, d in model.quantities.items()
        }
        nodes = [node for d in model.declarations if not d.broken for node in walk(d)]
        self.words = sorted({node.text for node in nodes if isinstance(node, n.Sym)})

    def edits(
        self, statement: n.Declaration, within: n.Node | None = None, plausible: bool = False
    ) -> Iterator[Edit]:
        """With `within`, only the edits inside that node and those that change what is bound.

        `plausible` leaves out those that put an index where its set has no place.
        """
        sets = [node.over for node in walk(statement) if isinstance(node, n.Binder)]
        inside = {*map(id, walk(within)), *map(id, sets)} if within else None
        for node, scope in scoped(statement):
            if (
                inside is None
                or id(node) in inside
                or isinstance(node, n.Binder | n.Compare | n.Range)
            ):
                for text, new in self.local(node, scope, statement):
                    if plausible and self.misplaced(node, new, scope):
                        continue
                    yield Edit(text, swap(statement, node, new))
        if statement.kind in ("constraint", *n.OBJECTIVES):
            for text, result in (
                *self.exchanges(statement),
                *self.moves(statement),
                *self.bindings(statement),
            ):
                yield Edit(text, result)
        if statement.kind in n.OBJECTIVES:
            other: n.Kind = "maximize" if statement.kind == "minimize" else "minimize"
            yield Edit(f"{other} instead", replace(statement, kind=other))
        if statement.kind == "constraint":
            yield Edit(f"drop {statement.name}", None)

    def misplaced(self, old: n.Node, new: n.Node, scope: Scope) -> bool:
        if not isinstance(old, n.Ref) or not isinstance(new, n.Ref):
            return False
        pairs = (
            self.kinds.meetings(new, scope)
            if new.subs
            else [(self.kinds.of_value(old, scope), self.kinds.of_value(new, scope))]
        )
        return any(a and b and _family(a).isdisjoint(_family(b)) for a, b in pairs)

    def show(self, node: n.Expr) -> str:
        return self.printer.expr(node)

    def local(self, node: n.Node, scope: Scope, statement: n.Declaration) -> _Local:
        indices = list(dict.fromkeys(name for binder in scope for name in binder.names))
        if isinstance(node, n.Num) and node.value:
            for other in (other for other in self.stand_ins if other != node):
                yield f"change {self.show(node)} to {self.show(other)}", other
        match node:
            case n.Ref() | n.Sym():
                for other in self.alternatives(node, indices, scope):
                    yield f"replace {self.show(node)} by {self.show(other)}", other
                yield from self.subscripts(node, scope) if isinstance(node, n.Ref) else ()
            case n.Num(int() as value):
                yield from (
                    (f"change {value} to {value + by}", n.Num(value + by))
                    for by in (1, -1)
                    if value + by > 0
                )
                yield from [("change 1 to 0", n.ZERO)] * (value == 1)
            case n.Add(terms):
                for at, term in enumerate(terms):
                    flipped = (*terms[:at], _negated(term), *terms[at + 1 :])
                    yield (
                        f"flip the sign of {self.show(_unsigned(term))}",
                        replace(node, terms=flipped),
                    )
                    if self.removals and not any(term == n.Ref(i) for i in indices):
                        rest = _sum([*terms[:at], *terms[at + 1 :]])
                        yield f"drop the term {self.show(_unsigned(term))}", rest
            case n.Compare() if node is statement.body and statement.kind == "constraint":
                yield from self.row(node)
            case n.Compare(op):
                for relation in n.ORDERINGS if op in n.ORDERINGS else (n.OPPOSITE[op],):
                    if relation != op:
                        yield (
                            f"change `{op}` to `{relation}` in {self.show(node)}",
                            replace(node, op=relation),
                        )
            case n.Range(first, n.Expr() as last):
                for low, high in ((1, 0), (0, 1), (1, 1), (-1, 0), (0, -1), (-1, -1)):
                    new = replace(node, first=_shifted(first, low), last=_shifted(last, high))
                    yield f"change {self.show(node)} to {self.show(new)}", new
            case n.Call("min" | "max", args):
                for at, arg in enumerate(args):
                    for by in () if isinstance(arg, n.Num) else (1, -1):
                        moved = _shifted(arg, by)
                        yield (
                            f"change {self.show(arg)} to {self.show(moved)}",
                            replace(node, args=(*args[:at], moved, *args[at + 1 :])),
                        )
            case n.Binder():
                yield from self.binder(node, indices, statement)
            case n.Fold("sum", binders, n.Add(terms)):
                for at, term in enumerate(terms):
                    if (used := _needed(binders, term)) != binders:
                        rest = replace(node, body=_sum([*terms[:at], *terms[at + 1 :]]))
                        alone = n.Fold("sum", used, _unsigned(term)) if used else _unsigned(term)
                        yield (
                            f"take {self.show(_unsigned(term))} out of the sum",
                            n.Add((rest, n.Neg(alone) if isinstance(term, n.Neg) else alone)),
                        )

    def row(self, row: n.Compare) -> _Local:
        for op in _ROW_RELATIONS:
            if op != row.op:
                yield f"change `{row.op}` to `{op}`", replace(row, op=op)
        if not isinstance(row.right, n.Num) and not _has_constant(row.right):
            yield "add 1 on the right", replace(row, right=_shifted(row.right, 1))
            yield "subtract 1 on the right", replace(row, right=_shifted(row.right, -1))
        for side in (row.left, row.right):
            if not isinstance(side, n.Add) and side != n.ZERO:
                yield f"flip the sign of {self.show(side)}", swap(row, side, _negated(side))

    def alternatives(
        self, node: n.Ref | n.Sym, indices: list[str], scope: Scope
    ) -> Iterator[n.Expr]:
        """Other indices, words and names of the same form."""
        if isinstance(node, n.Sym):
            yield from (n.Sym(word) for word in self.words if word != node.text)
            yield from (
                n.Ref(name) for name in indices if node in self.kinds.of_value(n.Ref(name), scope)
            )
            return
        known = self.forms.get(node.name) if node.subs or node.name not in indices else None
        if not node.subs and known is None:
            yield from (n.Ref(name) for name in indices if name != node.name)
            yield from (
                word
                for word in sorted(self.kinds.of_value(node, scope), key=repr)
                if isinstance(word, n.Sym)
            )
        elif known == (0, 0) and node.name not in self.model.varying:
            ranges = {name: self.kinds.of_value(n.Ref(name), scope) for name in indices}
            yield from (
                n.Ref(name)
                for name, kind in ranges.items()
                if any(isinstance(r, n.Range) and r.last == node for r in kind)
            )
        for name, form in self.forms.items():
            fits = form == known if known else form[0] == len(node.subs)
            if (
                node.name in indices and not node.subs
            ):  # an index may stand for the end of its range
                fits = any(
                    isinstance(r, n.Range) and r.last == n.Ref(name)
                    for r in self.kinds.of_value(node, scope)
                )
            if (
                fits
                and name != node.name
                and (not known or (name in self.model.varying) == (node.name in self.model.varying))
            ):
                yield replace(node, name=name)

    def subscripts(self, ref: n.Ref, scope: Scope) -> _Local:
        for a, b in combinations(range(len(ref.subs)), 2):
            subs = list(ref.subs)
            subs[a], subs[b] = subs[b], subs[a]
            if tuple(subs) != ref.subs:
                yield f"swap two subscripts of {self.show(ref)}", replace(ref, subs=tuple(subs))
        for at, sub in enumerate(ref.subs):
            if isinstance(sub, n.Add) or any(
                isinstance(origin, n.Range) for origin in self.kinds.of_value(sub, scope)
            ):
                for by in (1, -1):
                    new = replace(
                        ref, subs=(*ref.subs[:at], _shifted(sub, by), *ref.subs[at + 1 :])
                    )
                    yield f"replace {self.show(ref)} by {self.show(new)}", new

    def binder(self, binder: n.Binder, indices: list[str], statement: n.Declaration) -> _Local:
        if isinstance(binder.condition, n.Not):
            yield "negate the filter", replace(binder, condition=binder.condition.operand)
        elif binder.condition and not isinstance(binder.condition, n.Compare):
            yield "negate the filter", replace(binder, condition=n.Not(binder.condition))
        if len(binder.pattern) == len(binder.names) == 1:
            others = (
                self.loose(statement) if statement.kind != "decision" else self.resolver.indices
            )
            for name in (
                name for name in others if name not in indices and name != binder.names[0]
            ):
                for new in self.binders_for(name, statement):
                    yield (
                        f"bind {name} in place of {binder.names[0]}",
                        replace(new, condition=binder.condition, span=binder.span),
                    )

    def loose(self, statement: n.Declaration) -> list[str]:
        return sorted(free_names(statement) - self.model.quantities.keys())

    def binders_for(self, name: str, statement: n.Declaration) -> list[n.Binder]:
        """Over the set of the index's declaration, or else of the places where it is a
        subscript.
        """
        if self.resolver.index_of(name):
            return [
                self.resolver.binder(n.Binder((n.Bind(name),), None, bare=True), frozenset(), False)
            ]
        sets: list[n.Expr | None] = []
        for ref in (
            node
            for node in walk(statement)
            if isinstance(node, n.Ref) and node.name in self.model.quantities
        ):
            binders = self.model.quantities[ref.name].binders
            if len(binders) == len(ref.subs):
                sets += [
                    b.over
                    for b, sub in zip(binders, ref.subs, strict=True)
                    if name in free_names(sub)
                ]
        return [n.Binder((n.Bind(name),), over) for over in dict.fromkeys(sets) if over]

    def exchanges(self, statement: n.Declaration) -> Iterator[tuple[str, n.Declaration]]:
        """Two indices change places in the body, but not in binders."""
        refs = [node for node, scope in scoped(statement.formula) if isinstance(node, n.Ref)]
        names = [s.name for ref in refs for s in ref.subs if isinstance(s, n.Ref) and not s.subs]
        in_binders = {
            id(part)
            for node in walk(statement.formula)
            if isinstance(node, n.Binder)
            for part in walk(node)
        }
        for a, b in combinations(dict.fromkeys(names), 2):
            result = statement
            for ref in (r for r in refs if r.subs and id(r) not in in_binders):
                result = swap(result, ref, substituted(ref, {a: n.Ref(b), b: n.Ref(a)}))
            yield f"exchange {a} and {b}", result

    def moves(self, statement: n.Declaration) -> Iterator[tuple[str, n.Declaration]]:
        """An index goes from a sum to the quantifier, or the other way."""
        outer = (node for node, scope in scoped(statement) if scope == statement.binders)
        sums = [node for node in outer if isinstance(node, n.Fold) and node.op == "sum"]
        for fold in sums if statement.kind == "constraint" else ():
            for binder in fold.binders:
                text = f"move {self.printer.head(binder)} from the sum to the quantifier"
                for chosen in ([fold], [other for other in sums if binder in other.binders]):
                    result = statement
                    for old in chosen:
                        result = swap(result, old, _without(old, binder))
                    yield text, replace(result, binders=(*result.binders, binder))
        for binder in (binder for binder in statement.binders if binder.names):
            rest = tuple(other for other in statement.binders if other is not binder)
            if summed := _summed(replace(statement, binders=rest), binder):
                yield f"move {self.printer.head(binder)} from the quantifier to a sum", summed

    def bindings(self, statement: n.Declaration) -> Iterator[tuple[str, n.Declaration]]:
        for name in self.loose(statement):
            for binder in self.binders_for(name, statement):
                if statement.kind == "constraint":
                    yield (
                        f"bind {name} by a new quantifier",
                        replace(statement, binders=(*statement.binders, binder)),
                    )
                if summed := _summed(statement, binder):
                    yield f"bind {name} by a new sum", summed


def _family(kind: Kind) -> set[object]:
    """Words are akin to words, numbers to numbers, and the members of a set to that set's."""
    return {origin if isinstance(origin, n.Ref) else isinstance(origin, n.Sym) for origin in kind}


def _summed(statement: n.Declaration, binder: n.Binder) -> n.Declaration | None:
    """Each term in which the binder's indices are free is summed over it."""

    def wrap(expr: n.Expr) -> n.Expr:
        if not free_names(expr) & set(binder.names):
            return expr
        match expr:
            case n.Compare(_, left, right):
                return replace(expr, left=wrap(left), right=wrap(right))
            case n.Add(terms):
                return replace(expr, terms=tuple(map(wrap, terms)))
            case n.Neg(operand):
                return replace(expr, operand=wrap(operand))
            case n.Fold("sum", binders, _):
                return replace(expr, binders=(binder, *binders))
        return n.Fold("sum", (binder,), expr)

    if (
        isinstance(statement.formula, n.Between)
        or (body := wrap(statement.formula)) is statement.formula
    ):
        return None
    return replace(statement, body=body)


def _without(fold: n.Fold, binder: n.Binder) -> n.Expr:
    rest = tuple(other for other in fold.binders if other != binder)
    return replace(fold, binders=rest) if rest or not fold.body else fold.body


def _needed(binders: Scope, term: n.Expr) -> Scope:
    """The binders that the term depends on."""
    needed: Scope = ()
    for binder in reversed(binders):
        if free_names(n.Fold("sum", needed, term)) & set(binder.names):
            needed = (binder, *needed)
    return needed


def _sum(terms: list[n.Expr]) -> n.Expr:
    return n.Add(tuple(terms)) if len(terms) > 1 else terms[0] if terms else n.ZERO


def _unsigned(term: n.Expr) -> n.Expr:
    return term.operand if isinstance(term, n.Neg) else term


def _negated(term: n.Expr) -> n.Expr:
    return term.operand if isinstance(term, n.Neg) else n.Neg(term)


def _has_constant(expr: n.Expr) -> bool:
    return isinstance(expr, n.Add) and any(
        isinstance(_unsigned(term), n.Num) for term in expr.terms
    )


def _shifted(expr: n.Expr, by: int) -> n.Expr:
    if not by:
        return expr
    terms = list(expr.terms) if isinstance(expr, n.Add) else [expr]
    if isinstance(last := _unsigned(terms[-1]), n.Num) and isinstance(last.value, int):
        by += last.value if terms.pop() is last else -last.value
    return _sum(terms + [n.Num(by) if by > 0 else n.Neg(n.Num(-by))] * (by != 0))
