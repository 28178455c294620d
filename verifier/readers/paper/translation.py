"""From printed formulas to expressions of the tree.

A binder whose set print does not name is left with none, and an index that nothing binds is left
free. `index_sets` settles both.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from verifier.model import nodes as n
from verifier.model.codes import Code
from verifier.model.values import INFINITY
from verifier.model.walk import conjunction, free_names, map_children, walk
from verifier.readers.paper.graphs import spelt_out
from verifier.readers.paper.guesses import Guesses
from verifier.readers.paper.rows import is_number_set
from verifier.readers.paper.signs import SCRIPT_FONT
from verifier.readers.paper.symbols import Symbols, symbols_in
from verifier.readers.paper.syntax import (
    Cases,
    Chain,
    Marker,
    NotRead,
    Over,
    Prose,
    Symbol,
    index_name,
)

Wanted: TypeAlias = Literal["number", "member", "set"]
Scope: TypeAlias = frozenset[str]
Form: TypeAlias = tuple[str, int]  # a name, and its number of subscripts
VECTORS = "products of vectors and matrices are not read"
EMPTY = n.SetLiteral(())
_ON_MEANING: tuple[Code, ...] = ("optimum-differs", "infeasible")
_SUBSET = ("subset", "proper subset")


@dataclass
class _Entry:
    """A binder in the making."""

    pattern: tuple[n.Expr, ...]
    over: n.Expr | None
    clause: n.Expr

    @property
    def names(self) -> list[str]:
        return [part.name for part in self.pattern if isinstance(part, n.Bind)]


def ordered(binders: Sequence[n.Binder], conditions: Sequence[n.Expr] = ()) -> tuple[n.Binder, ...]:
    """Each binder after those that its set speaks of, and each condition as early as it can be."""
    conditions = [*(c for b in binders for c in conjuncts(b.condition)), *conditions]
    waiting, done = [replace(b, condition=None) for b in binders], list[n.Binder]()

    def unbound(but: n.Binder | None = None) -> set[str]:
        return {name for other in waiting if other is not but for name in other.names}

    while waiting:
        binder = next((b for b in waiting if not free_names(b) & unbound(b)), waiting[0])
        waiting = [other for other in waiting if other is not binder]
        ready = [c for c in conditions if not free_names(c) & unbound()]
        conditions = [c for c in conditions if free_names(c) & unbound()]
        done.append(replace(binder, condition=conjunction(ready)))
    return tuple(done)


def conjuncts(condition: n.Expr | None) -> list[n.Expr]:
    if isinstance(condition, n.Logic) and condition.op == "and":
        return [part for item in condition.items for part in conjuncts(item)]
    return [condition] if condition else []


class Translator:
    """It records how each name is used. `definitions` are those made within a quantifier."""

    def __init__(self, symbols: Symbols, clauses: list[n.Expr], guesses: Guesses, exact: bool):
        self.symbols, self.guesses, self.exact = symbols, guesses, exact
        self.forms: dict[Form, Counter[Wanted]] = defaultdict(Counter)
        self.definitions: list[tuple[Symbol, n.Expr]] = []
        self.in_objective = False
        self.counts: set[Form] = set()  # the numbers that also stand for the range up to them
        self.clashes: dict[Form, Wanted] = {}  # a set and a number, and which is renamed
        self.sets_of_letter: dict[str | None, set[str]] = defaultdict(set)
        self.set_bases: set[str] = set()
        self.pair_sets: Counter[n.Expr] = Counter()
        self.tuple_sizes: dict[n.Expr, int] = {}
        self.subsets: dict[
            str | None, n.Expr
        ] = {}  # the set that each S in `S subset V` is part of
        for node in (node for clause in clauses for node in walk(clause)):
            if isinstance(node, n.Compare) and node.op in ("in", "not in", *_SUBSET):
                self._note_membership(node)

    def _note_membership(self, clause: n.Compare) -> None:
        self.sets_of_letter[index_name(clause.left)] |= {s.base for s in symbols_in(clause.right)}
        members = [clause.right, clause.left] if clause.op in _SUBSET else [clause.right]
        while members:
            match members.pop():
                case Symbol(base):
                    self.set_bases.add(base)
                case n.Binary(_, left, right):
                    members += [left, right]
        if isinstance(clause.left, n.Tuple):
            self.pair_sets[clause.right] += 1
            self.tuple_sizes[clause.right] = len(clause.left.items)
        if clause.op in _SUBSET:
            self.subsets[index_name(clause.left)] = clause.right

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(name for (name, _), used in self.forms.items() if used))

    def holds_pairs(self, members: n.Expr) -> bool:
        """Whether `i, j in A` means one pair. It does in the arcs A of a graph with nodes i."""
        if members in self.pair_sets:
            return True
        is_usual = isinstance(members, Symbol) and members.base.rstrip(SCRIPT_FONT) in ("A", "E")
        letters = [
            letter
            for letter, sets in self.sets_of_letter.items()
            if getattr(members, "base", "") in sets
        ]
        return is_usual and letters == ["j"] and bool(self.sets_of_letter["i"])

    def is_set(self, node: n.Expr) -> bool:
        match node:
            case Symbol(base):
                return base in self.set_bases
            case n.Binary("cross", left, _) | n.If(_, left, _):
                return self.is_set(left)
            case n.Binary(op):
                return op in n.SET_OPERATORS
            case Over(op):
                return op in ("setof", "union")
        return isinstance(node, n.SetLiteral | n.Range)

    def expr(self, node: n.Expr, scope: Scope, wanted: Wanted = "number") -> n.Expr:
        if wanted == "set" and (found := self.members(node, scope)):
            return found
        match node:
            case Symbol():
                return self.symbol(node, scope, wanted)
            case n.Sym(text):
                if self.exact:
                    return node
                self.forms[text, 0][wanted] += 1
                return n.Ref(text, span=node.span)
            case Over():
                return self.fold(node, scope)
            case Chain(links):
                parts = tuple(self.expr(link, scope) for link in links)
                return n.Logic("and", parts, span=node.span)
            case n.Compare():
                return self.comparison(node, scope)
            case n.Call("card", (inner,)):
                is_word = isinstance(inner, n.Sym) or len(index_name(inner) or "") > 3
                is_capital = isinstance(inner, Symbol) and inner.base[0].isupper()
                if self.is_set(inner) or is_word or is_capital:
                    return replace(node, args=(self.expr(inner, scope, "set"),))
                return n.Call("abs", (self.expr(inner, scope),), span=node.span)
            case n.Call("acyclic" | "card", (inner,)):
                return replace(node, args=(self.expr(inner, scope, "set"),))
            case n.SetLiteral((n.Add() | n.Binary() | Over() as inner,)) if (
                wanted == "number" and not self.exact
            ):
                return self.expr(inner, scope)  # braces that only group
            case n.Binary("*", n.Num(1), (n.Compare() | n.SetLiteral((n.Compare(),))) as test):
                holds = test.items[0] if isinstance(test, n.SetLiteral) else test
                return n.If(self.expr(holds, scope), n.ONE, n.ZERO, span=node.span)
            case n.Binary("cross") if not self.is_set(node):
                node = replace(node, op="*")
            case n.Binary(op) if op in n.SET_OPERATORS:
                return self.expr(node, scope, "set")
            case n.SetLiteral() | n.Tuple():
                return map_children(node, lambda item: self.expr(item, scope, "member"))
            case n.If(condition, then, otherwise):
                last = otherwise and self.expr(otherwise, scope, wanted)
                arms = self.expr(then, scope, wanted), last
                return n.If(self.expr(condition, scope), *arms, span=node.span)
            case Cases():
                raise NotRead("cases that are told in words are not read", node.span)
            case Marker() | Prose():
                raise NotRead("this is not understood here", node.span)
        return map_children(node, lambda child: self.expr(child, scope))

    def members(self, node: n.Expr, scope: Scope) -> n.Expr | None:
        """The ways in which print writes operations on sets."""

        def operand(part: n.Expr) -> n.Expr:
            lone = index_name(part) in (scope | self.symbols.letters) and not self.is_set(part)
            lone |= index_name(part) in scope and index_name(part) not in self.subsets
            lone |= isinstance(part, n.Sym) and part.text in self.symbols.members
            if isinstance(part, n.Num) or lone:
                part = n.SetLiteral((part,), span=part.span)
            return self.expr(part, scope, "set")

        match node:
            case Symbol(base, _, above) if base.startswith("set "):
                return _numbers(base, above, node)
            case Symbol(base, (), () | (Symbol("c" | "C"),) as above, ()) if (
                subset := base if above else base.removesuffix("_bar")
            ) in scope - {node.as_index} and subset in self.subsets:  # the complement of a subset
                whole = self.expr(self.subsets[subset], scope, "set")
                return n.Binary("diff", whole, n.Ref(subset, span=node.span), span=node.span)
            case n.Add((first, *rest)):
                found = self.expr(first, scope, "set")
                for term in rest:
                    op, part = (
                        ("diff", term.operand) if isinstance(term, n.Neg) else ("union", term)
                    )
                    found = n.Binary(op, found, operand(part), span=node.span)
                return found
            case n.Binary("^", left, power):
                return self.raised(self.expr(left, scope, "set"), power, node)
            case n.Binary("diff") if (product := self.with_factor_cut(node)) is not node:
                return self.members(product, scope)
            case n.Binary(op, left, right):
                op = {"*": "cross", "/": "diff"}.get(op, op)
                return n.Binary(op, self.expr(left, scope, "set"), operand(right), span=node.span)
        return None

    def with_factor_cut(self, node: n.Expr) -> n.Expr:
        """In `I \\ {1} x J \\ {2}`, single members are taken from a factor, and not from pairs."""
        if not isinstance(node, n.Binary) or node.op != "diff":
            return node
        whole = self.with_factor_cut(node.left)
        match whole, node.right:
            case n.Binary("cross", first, last), n.SetLiteral(items) as gone if items and not any(
                isinstance(item, n.Tuple) for item in items
            ):
                return n.Binary("cross", first, n.Binary("diff", last, gone), span=node.span)
            case Symbol() | n.Sym(), n.Binary("cross", n.SetLiteral() as gone, last) if (
                whole not in self.pair_sets
            ):
                return n.Binary("cross", n.Binary("diff", whole, gone), last, span=node.span)
        return node

    def raised(self, members: n.Expr, power: n.Expr, node: n.Expr) -> n.Expr:
        if not isinstance(power, n.Num) or power.value not in range(1, 6):
            raise NotRead("this power of a set is not read", node.span)
        found = members
        for _ in range(int(power.value) - 1):
            found = n.Binary("cross", found, members, span=node.span)
        return found

    def symbol(self, symbol: Symbol, scope: Scope, wanted: Wanted) -> n.Expr:
        index = symbol.as_index
        if index in scope or (index in self.symbols.letters and wanted == "member"):
            return n.Ref(str(index), span=symbol.span)
        if is_number_set(symbol):
            raise NotRead("a set of numbers is not expected here", symbol.span)
        if symbol.above in ((n.Sym("top"),), (Symbol("T"),)) and not symbol.below:
            hint = "write it as a sum over an index"
            raise NotRead(VECTORS, symbol.span, hint)
        reading = self.symbols.read(symbol)
        if self.clashes.get((reading.name, len(reading.subs))) == wanted:
            reading = replace(reading, name=f"{reading.name}_{wanted}")
        subs = tuple(self.expr(sub, scope, "member") for sub in reading.subs)
        found: n.Expr = n.Ref(reading.name, subs, span=symbol.span)
        form = reading.name, len(subs)
        if form in self.counts and wanted == "set":
            found = n.Range(n.ONE, found, span=symbol.span)
            self.forms[form]["number"] += 1
        elif subs or reading.name not in scope:
            self.forms[form][wanted] += 1
        if reading.power and wanted == "set":
            return self.raised(found, reading.power, symbol)
        if reading.power:
            found = n.Binary("^", found, self.expr(reading.power, scope), span=symbol.span)
        if reading.factor:
            if isinstance(reading.factor, Symbol) and not self.exact:
                message = f"{reading.name} is taken to multiply its bracket, and to be no function"
                self.guesses.guess(message, symbol.span, [], codes=_ON_MEANING)
            found = n.Binary("*", found, self.expr(reading.factor, scope), span=symbol.span)
        return found

    def comparison(self, node: n.Compare, scope: Scope) -> n.Expr:
        op, sides = node.op, (node.left, node.right)
        left: Wanted = "number"
        right: Wanted
        of_sets = any(map(self.is_literal_set, sides)) or all(map(self.is_set, sides))
        if op in ("in", "not in"):
            left, right = "member", "set"
        elif op.endswith("subset") or (op in ("=", "!=") and of_sets):
            left = right = "set"
        elif op in ("=", "!=") and any(index_name(side) in scope for side in sides):
            left = right = "member"
        else:
            right = left
        found = n.Compare(
            {"proper subset": "subset", ":=": "="}.get(op, op),
            self.expr(node.left, scope, left),
            self.expr(node.right, scope, right),
            span=node.span,
        )
        if op == "proper subset":
            return n.Logic("and", (found, replace(found, op="!=")), span=node.span)
        return found

    def is_literal_set(self, node: n.Expr) -> bool:
        return self.is_set(node) and not isinstance(node, Symbol)

    def fold(self, over: Over, scope: Scope) -> n.Expr:
        clauses, body = over.clauses, over.body
        if over.op == "setof" and body and all(_is_condition(c) for c in clauses):
            if index_name(body) not in self.symbols.letters and not isinstance(body, n.Tuple):
                raise NotRead("this set names no index", over.span, "write it as {i in S : ...}")
            clauses, body = (body, Marker("such"), *clauses), None
        binders, conditions = self.binders(clauses, scope, in_row=False)
        inner = scope.union(*(binder.names for binder in binders))
        wanted: Wanted = {"setof": "member", "union": "set"}.get(over.op, "number")  # type: ignore[assignment]
        term = body and self.expr(body, inner, wanted)
        if not binders:
            if over.op != "sum" or not term or not (condition := conjunction(conditions)):
                raise NotRead("no index is bound here", over.span)
            return n.If(condition, term, n.ZERO, span=over.span)
        return n.Fold(over.op, binders, term, span=over.span)

    def binders(
        self, clauses: Sequence[n.Expr], scope: Scope, in_row: bool
    ) -> tuple[tuple[n.Binder, ...], list[n.Expr]]:
        """The binders with the conditions in them, and the conditions again."""
        entries, filters = _Clauses(self, scope, in_row).sort(clauses)
        inner = scope.union(*(entry.names for entry in entries))
        binders, conditions = [], [self.expr(part, inner) for part in filters]
        for entry in entries:
            pattern = tuple(
                part if isinstance(part, n.Bind) else self.expr(part, inner, "member")
                for part in entry.pattern
            )
            others = scope | (inner - set(entry.names))
            over = entry.over and self.expr(entry.over, others, "set")
            if isinstance(over, n.Interval) and not (over.low_open or over.high_open or self.exact):
                over = n.Range(over.low, over.high, span=over.span)  # an index is whole
            if over and isinstance(entry.clause, n.Compare) and entry.clause.op in _SUBSET:
                conditions += self.on_subset(entry, over, conditions)
                over = n.Call("subsets", (over,), span=over.span)
            binders.append(n.Binder(pattern, over, span=entry.clause.span))
        return ordered(binders, conditions), conditions

    def on_subset(self, entry: _Entry, whole: n.Expr, conditions: list[n.Expr]) -> list[n.Expr]:
        """Print seldom means the empty set, unless it says which sizes it means."""
        (name,), clause = entry.names, entry.clause
        assert isinstance(clause, n.Compare)
        subset, found = n.Ref(name), list[n.Expr]()
        self.set_bases.add(name)
        if clause.op == "proper subset":
            found.append(n.Compare("!=", subset, whole))
        parts = [part for condition in conditions for part in conjuncts(condition)]
        size = n.Call("card", (subset,))
        excluded = any(
            isinstance(part, n.Compare)
            and (
                (part.op, part.left) in ((">=", size), (">", size), ("=", size))
                or (part.op, part.right) in (("<=", size), ("<", size), ("in", subset))
                or (part.op == "!=" and EMPTY in (part.left, part.right))
            )
            for part in parts
        )
        if not excluded and not self.exact:
            found.append(n.Compare("!=", subset, EMPTY))
            self.guesses.note(f"{name} is taken not to be empty", clause.span)
        return found


def _is_condition(clause: n.Expr) -> bool:
    return not (isinstance(clause, n.Compare) and clause.op == "in") and not isinstance(
        clause, Chain
    )


def _numbers(base: str, above: tuple[n.Expr, ...], node: n.Expr) -> n.Expr:
    """The natural numbers start at 0."""
    infinity, marks = n.Num(INFINITY), {a.text for a in above if isinstance(a, n.Sym)}
    if least := next((a for a in above if isinstance(a, n.Num)), None):
        if base == "set R":
            return n.Interval(least, infinity, False, span=node.span)
        return n.Range(least, None, span=node.span)
    if base == "set B":
        return n.SetLiteral((n.ZERO, n.ONE), span=node.span)
    if base == "set R":
        low = n.ZERO if marks - {"minus"} else n.Neg(infinity)
        high = n.ZERO if "minus" in marks else infinity
        return n.Interval(low, high, "positive" in marks, span=node.span)
    if "positive" in marks or (base == "set N" and "plus" in marks):
        return n.Range(n.ONE, None, span=node.span)
    if base == "set N" or marks - {"minus"}:
        return n.Range(n.ZERO, None, span=node.span)
    return n.Range(n.Neg(infinity), n.ZERO if marks else None, span=node.span)


class _Clauses:
    """Sorts the clauses of one sum or quantifier into binders and conditions."""

    def __init__(self, translator: Translator, scope: Scope, in_row: bool) -> None:
        self.translator, self.scope, self.in_row = translator, scope, in_row
        self.entries: list[_Entry] = []
        self.conditions: list[n.Expr] = []
        self.listed: list[Symbol] = []  # `i, j` before `in V`
        self.such = False
        self.previous: n.Expr | None = None

    def sort(self, clauses: Sequence[n.Expr]) -> tuple[list[_Entry], list[n.Expr]]:
        for clause in self.with_shared_bounds(list(_flattened(clauses))):
            self.take(clause)
            self.previous = clause
        self.flush()
        return self.entries, self.conditions

    def with_shared_bounds(self, clauses: list[n.Expr]) -> list[n.Expr]:
        """`1 <= i, j <= n` is two ranges."""
        for at in range(len(clauses) - 1):
            match clauses[at : at + 2]:
                case [n.Compare("<=", n.Num(), i) as low, n.Compare("<=", j, _) as high] if all(
                    self.is_new(index_name(index)) for index in (i, j)
                ) and not any(getattr(c, "left", None) in (i, j) for c in clauses[:at]):
                    links = (low, replace(high, left=i)), (replace(low, right=j), high)
                    clauses[at : at + 2] = [Chain(pair, span=low.span) for pair in links]
        return clauses

    def is_new(self, name: str | None) -> bool:
        """Whether nothing has given that index a set yet."""
        given = any(name in entry.names and entry.over for entry in self.entries)
        return name is not None and name not in self.scope and not given

    def bind(self, parts: Sequence[n.Expr], over: n.Expr | None, clause: n.Expr) -> None:
        pattern: list[n.Expr] = []
        for part in parts:
            name = index_name(part)
            is_index = len(parts) == 1 or (self.is_new(name) and n.Bind(str(name)) not in pattern)
            if len(parts) > 1 and self.such and not self.in_row:  # `j : (i, j) in A`
                is_index &= any(name in entry.names for entry in self.entries)
            pattern.append(n.Bind(str(name), span=part.span) if is_index else part)
        entry = _Entry(tuple(pattern), over, clause)
        same = [e for e in self.entries if not e.over and set(e.names) <= set(entry.names)]
        if over is None and any(set(entry.names) <= set(e.names) for e in self.entries):
            return
        self.entries = [e for e in self.entries if all(e is not other for other in same)] + [entry]

    def flush(self) -> None:
        for symbol in self.listed:
            self.bind([symbol], None, symbol)
        self.listed = []

    def take(self, clause: n.Expr) -> None:
        translator = self.translator
        if not translator.exact and (
            spelt := spelt_out(clause, translator.pair_sets, translator.subsets, self.scope)
        ):
            translator.guesses.guess(spelt.meaning, clause.span, [], codes=_ON_MEANING)
            self.flush()
            for part in spelt.binding:
                self.take(part)
            self.conditions += spelt.conditions
            return
        match clause:
            case Marker(role):
                self.flush()
                self.such = role == "such"
            case Prose(text):
                if self.such or self.listed or self.previous != Marker("forall"):
                    raise NotRead(
                        "a condition in words is not read", clause.span, "write a formula"
                    )
                message = f'the word "{text}" is taken to say only what the index stands for'
                self.translator.guesses.guess(message, clause.span, [])
            case Symbol() if clause.as_index and not self.such:
                self.listed.append(clause)
            case n.Tuple(items) if all(map(index_name, items)):
                self.listed += [item for item in items if isinstance(item, Symbol)]
            case n.Compare("in", n.Compare(_, Symbol() as first, Symbol() as second) as test, _):
                self.take(replace(clause, left=n.Tuple((first, second))))  # `(i != j) in S`
                self.conditions.append(test)
            case n.Compare("in", Symbol(), Over("setof", tests, Symbol() as whole)) if (
                translator.is_set(whole) and index_name(whole) not in translator.symbols.letters
            ):  # `d in {D | a_d = 1}`
                self.take(replace(clause, right=whole))
                self.conditions += tests
            case n.Compare("in", Symbol() as index, Over("setof", tests, member)) if (
                member == index and not self.in_row
            ):  # `j in {j : (i, j) in A}`
                for part in (index, Marker("such"), *tests):
                    self.take(part)
            case n.Compare("in", n.SetLiteral((_, _) as ends) as edge, _) if all(
                map(index_name, ends)
            ):
                message = "each edge is taken to be listed once, as a pair"
                translator.guesses.guess(message, edge.span, [], codes=_ON_MEANING)
                self.take(replace(clause, left=n.Tuple(ends, span=edge.span)))
            case n.Compare("in", n.Tuple(items), _) if any(isinstance(i, n.Compare) for i in items):
                indices = tuple(i.left if isinstance(i, n.Compare) else i for i in items)
                self.take(replace(clause, left=n.Tuple(indices)))  # `(t > 1, s) in T x S`
                self.conditions += [item for item in items if isinstance(item, n.Compare)]
            case n.Compare("in", n.Tuple(items), over):
                self.flush()
                inner = [
                    i.below[0]
                    for i in items
                    if isinstance(i, Symbol) and len(i.scripts) == len(i.below) == 1
                ]
                if len(inner) == len(items) and all(map(_is_indexed, items)) and not self.such:
                    message = "this pair is taken to be that of its subscripts"
                    self.translator.guesses.guess(message, clause.left.span, [])
                    items = tuple(inner)
                if any(_is_indexed(item) for item in items) and not self.such:
                    hint = "write indices in the brackets, as in (i, j)"
                    raise NotRead("this does not bind an index", clause.left.span, hint)
                new = [name for item in items if self.is_new(name := index_name(item))]
                if self.such and not self.in_row:
                    new = [name for name in new if any(name in e.names for e in self.entries)]
                if new:
                    self.bind(items, over, clause)
                else:
                    self.conditions.append(clause)
            case n.Compare("in" | "subset" | "proper subset", Symbol() as index) if index.as_index:
                self.membership(index, clause)
            case Chain((n.Compare("in") as first, n.Compare("=" | ":=", Symbol() as name, value))):
                self.take(first)  # `t in T = {1, ..., n}`
                self.translator.definitions.append((name, value))
            case Chain(
                (n.Compare(_, Symbol() as index, Symbol()) as test, n.Compare("in") as last)
            ) if test.op in n.ORDERINGS and self.is_new(index.as_index):  # `i != j in V`
                for part in (index, last):
                    self.take(part)
                self.conditions.append(test)
            case n.Num() | n.Add() if (
                isinstance(self.previous, n.Compare) and self.previous.op == "!="
            ):  # `i != 0, n + 1`
                self.conditions.append(replace(self.previous, right=clause))
            case Chain(links) if self.is_range(links):
                self.chain(links, clause)
            case Chain((first, second)) if second.op in _SUBSET:  # `empty != S subset V`
                self.take(second)
                self.conditions.append(first)
            case n.Compare("=" | ":=", Symbol() as name, value) if (
                name.scripts and self.translator.is_literal_set(value) and not self.translator.exact
            ):
                self.translator.definitions.append((name, value))
            case n.Compare() | Chain() | n.Logic() | n.Not() | n.Call() | Over():
                self.flush()
                self.condition(clause)
            case _:
                raise NotRead("this is neither a range nor a condition", clause.span)

    def membership(self, index: Symbol, clause: n.Compare) -> None:
        name, translator = index.as_index, self.translator
        ours = any(name in entry.names and entry.over for entry in self.entries)
        if ours or (name in self.scope and (self.such or clause.op != "in")):
            self.flush()
            self.conditions.append(clause)
            return
        listed, self.listed = self.listed, []
        size = translator.tuple_sizes.get(clause.right, 2)
        if len(listed) + 1 == size and translator.holds_pairs(clause.right):
            self.bind([*listed, index], clause.right, clause)
            return
        for other in listed:
            theirs = translator.sets_of_letter[other.as_index]
            shares = not theirs or theirs & translator.sets_of_letter[name]
            self.bind([other], clause.right if shares else None, clause)
        self.bind([index], clause.right, clause)

    def is_range(self, links: tuple[n.Compare, ...]) -> bool:
        inner = [link.right for link in links[:-1]]
        rising = all(link.op in ("<=", "<") for link in (links[0], links[-1]))
        return rising and all(self.is_new(index_name(part)) for part in inner)

    def chain(self, links: tuple[n.Compare, ...], clause: n.Expr) -> None:
        """`1 <= i < j <= n`."""
        first, last = links[0].left, links[-1].right
        if links[0].op == "<":
            first = n.Num(first.value + 1) if isinstance(first, n.Num) else n.Add((first, n.ONE))
        if links[-1].op == "<":
            last = n.Add((last, n.Neg(n.ONE)))
        for index in (*self.listed, *(link.right for link in links[:-1])):
            self.bind([index], n.Range(first, last, span=clause.span), clause)
        self.listed = []
        self.conditions += links[1:-1]

    def condition(self, clause: n.Expr) -> None:
        """`j != i` binds j if nothing else does."""
        if isinstance(clause, n.Compare) and clause.op in (*n.ORDERINGS, "not in"):
            letters = self.translator.symbols.letters
            left, right = (index_name(side) for side in (clause.left, clause.right))
            bound = {name for entry in self.entries for name in entry.names} | self.scope
            if left in letters - bound and clause.op == "=" and self.in_row and not self.such:
                self.bind([clause.left], n.SetLiteral((clause.right,), span=clause.span), clause)
                return
            alone = not self.entries
            if left in letters - bound and (alone or self.in_row or clause.op == "not in"):
                self.bind([clause.left], None, clause)
            both = self.translator.in_objective or clause.op in ("<", ">") or left in self.scope
            if right in letters - bound and (self.in_row or (alone and both)):
                self.bind([clause.right], None, clause)
        self.conditions.append(clause)


def _is_indexed(node: n.Expr) -> bool:
    return isinstance(node, Symbol) and node.as_index is None


def _flattened(clauses: Sequence[n.Expr]) -> Iterator[n.Expr]:
    for clause in clauses:
        if isinstance(clause, n.Logic) and clause.op == "and":
            yield from _flattened(clause.items)
        else:
            yield clause
