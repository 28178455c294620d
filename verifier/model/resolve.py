"""Settle what the parsers cannot know from one statement alone.

Takes declarations as parsed and gives a model in which bare binders have their sets, words are
`Sym`, an integer `n` used as a set is `1..n`, and locals know whether they are sets. Names that
mean nothing are left as they are, for `lint` to report.
"""

import re
from dataclasses import replace
from functools import reduce
from typing import Any

from verifier.model.domains import dimension, domain_of
from verifier.model.model import Model
from verifier.model.nodes import (
    ONE,
    SET_OPERATORS,
    Binary,
    Bind,
    Binder,
    Compare,
    Condition,
    Declaration,
    Expr,
    Fold,
    If,
    Interval,
    Node,
    Num,
    Range,
    Ref,
    SetLiteral,
    Sym,
    Tuple,
)
from verifier.model.walk import map_children, walk

_LONGEST_TUPLE = 20


def resolve(model: Model) -> Model:
    resolver = Resolver(model)
    # Whether a local is a set can depend on other locals, in any order.
    for _ in model.of_kind("local"):
        marked = [resolver.marked(d) for d in resolver.model.declarations]
        if all(a is b for a, b in zip(marked, resolver.model.declarations, strict=True)):
            break
        resolver.model = model.having(marked)
    return model.having(resolver.declaration(d) for d in resolver.model.declarations)


def words_of(model: Model) -> set[str]:
    """The names that Symplex set literals such as `{Red, Green}` introduce as members."""
    if not model.language.rules.bare_words:
        return set()
    taken = {d.name for d in model.of_kind("input", "local", "decision", "index")}
    words: set[str] = set()
    for declaration in model.of_kind("input", "local", "index"):
        nodes = list(walk(declaration))
        bound = {node.name for node in nodes if isinstance(node, Bind)}
        for items in (node.items for node in nodes if isinstance(node, SetLiteral)):
            for item in (p for i in items for p in (i.items if isinstance(i, Tuple) else (i,))):
                if isinstance(item, Sym):
                    words.add(item.text)
                elif isinstance(item, Ref) and not item.subs and item.name not in bound:
                    words.add(item.name)
    return words - taken


class Resolver:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.words = words_of(model)
        self.indices = {d.name: d for d in reversed(model.of_kind("index"))}
        self.rules = model.language.rules
        self.subsets: dict[str, Expr] = {}  # the indices at hand that are sets, with their universe

    def enter(self, binder: Binder) -> None:
        """From here on, the binder says what its indices stand for."""
        for name in binder.names:
            self.subsets.pop(name, None)
            if binder.universe:
                self.subsets[name] = binder.universe

    def leave(self, binders: tuple[Binder, ...]) -> None:
        for name in (name for binder in binders for name in binder.names):
            self.subsets.pop(name, None)

    def marked(self, declaration: Declaration) -> Declaration:
        unmarked = (
            self.rules.untyped_definitions
            and declaration.kind == "local"
            and not declaration.is_set
        )
        if unmarked and self.is_set(declaration.body):
            return replace(declaration, is_set=True)
        return declaration

    def is_set(self, node: Node | None) -> bool:
        match node:
            case Ref(name, ()) if name in self.subsets:
                return True
            case Ref(name):
                return name in self.model.quantities and self.model.quantities[name].is_set
            case Binary("*" | "^", left, _):
                return self.is_set(left)
            case Binary(op, _, _):
                return op in SET_OPERATORS
            case Fold(op, _, _):
                return op in ("setof", "union")
            case If(_, then, _):
                return self.is_set(then)
        return isinstance(node, Range | SetLiteral | Interval)

    def index_of(self, name: str) -> Declaration | None:
        """The `index` declaration of `j`, `j_1` or `j'`."""
        return self.indices.get(name) or self.indices.get(re.sub(r"(_\d+|'+)$", "", name))

    def declaration(self, declaration: Declaration) -> Declaration:
        resolved: Declaration = self.node(declaration, frozenset())
        if resolved.kind == "index" and resolved.body:
            return replace(resolved, body=self.as_set(resolved.body, frozenset()))
        return resolved

    def as_set(self, over: Expr, scope: frozenset[str]) -> Expr:
        """`1..n` for an integer `n`."""
        counts = isinstance(over, Num)
        if isinstance(over, Ref) and over.name not in scope:
            found = self.model.quantities.get(over.name)
            if found and not found.is_set and not found.broken and not found.binders:
                counts = found.kind == "local" or (
                    found.kind == "input" and domain_of(found, self.model).integer
                )
        return Range(ONE, over, span=over.span) if counts and self.rules.counts_are_ranges else over

    def node(self, node: Any, scope: frozenset[str], selects: bool = False) -> Any:
        if isinstance(node, Binder):
            return self.binder(node, scope, selects)
        if isinstance(node, Ref) and not node.subs and node.name in self.words - scope:
            return Sym(node.name, span=node.span)
        selects = isinstance(node, Fold) and node.op == "setof" and node.body is not None

        def child(part: Node) -> Any:
            nonlocal scope
            done = self.node(
                part, scope, selects and self.rules.known_names_select_in == "comprehensions"
            )
            if isinstance(done, Binder):
                scope = scope.union(done.names)
            return done

        node = map_children(node, child)
        if isinstance(node, Fold | Declaration):
            self.leave(node.binders)
        return self.set_forms(node, scope)

    def set_forms(self, node: Node, scope: frozenset[str]) -> Node:
        match node:
            case Binary("*", left, right) if self.is_set(left) and self.is_set(right):
                return replace(node, op="cross")
            case Binary("^", left, Num(int() as n)) if self.is_set(left) and 0 < n < _LONGEST_TUPLE:
                return replace(_product([left] * n), span=node.span)
            case SetLiteral(items) if (
                items and self.rules.braces_multiply and self.is_set(items[0])
            ):
                binders = tuple(Binder((), item, span=item.span) for item in items)
                return Fold("setof", binders, None, span=node.span)
            case Condition("in" | "subset", Expr() as operand):
                return replace(node, operand=self.as_set(operand, scope))
            case Compare("in" | "not in", _, right):
                return replace(node, right=self.as_set(right, scope))
        return node

    def binder(self, binder: Binder, scope: frozenset[str], selects: bool) -> Binder:
        pattern, over = binder.pattern, binder.over
        if binder.bare:
            indices = [self.index_of(name) for name in binder.names]
            sets = [
                self.as_set(self.node(index.body, frozenset()), frozenset())
                for index in indices
                if index and index.body
            ]
            over = _product(sets) if len(sets) == len(indices) else over
            if (
                over is None
                and len(pattern) == 1
                and binder.names[0] in (*self.model.quantities, *self.subsets)
            ):
                named = Ref(binder.names[0], span=pattern[0].span)
                if (
                    self.is_set(over := self.as_set(named, scope))
                    or dimension(over, self.model) is None
                ):
                    binder, pattern = replace(binder, bare=False), ()
                else:
                    over = None
        elif over is not None:
            over = self.as_set(self.node(over, scope), scope)
            in_tuples = self.rules.known_names_select_in == "tuples"
            known = scope.union(self.model.quantities) if in_tuples else scope
            if selects or (len(pattern) > 1 and in_tuples):
                pattern = tuple(
                    Ref(p.name, span=p.span) if isinstance(p, Bind) and p.name in known else p
                    for p in pattern
                )
            pattern = tuple(self.node(part, scope) for part in pattern)
        binder = replace(binder, pattern=pattern, over=over)
        self.enter(binder)
        if binder.condition is None:
            return binder
        return replace(binder, condition=self.node(binder.condition, scope.union(binder.names)))


def _product(sets: list[Expr]) -> Expr:
    return reduce(lambda left, right: Binary("cross", left, right), sets)
