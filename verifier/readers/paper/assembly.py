"""From draft statements to the declarations of a model."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace

from verifier.model import nodes as n
from verifier.model.codes import Code
from verifier.model.domains import literal
from verifier.model.premises import Premise
from verifier.model.rewrite import substituted
from verifier.model.source import Span
from verifier.model.values import INFINITY
from verifier.model.walk import free_names, transform, walk
from verifier.model.wording import did_you_mean, listed
from verifier.printing.source import SymplexPrinter
from verifier.readers.paper.conventions import with_start, without_missing_terms
from verifier.readers.paper.guesses import ON_INDICES, ON_SUBSCRIPTS, Guesses
from verifier.readers.paper.index_sets import IndexSets, Position, Use, uses_in
from verifier.readers.paper.roles import (
    guessed_decisions,
    references,
    said_decisions,
    with_one_arity,
)
from verifier.readers.paper.sets import Sets, offset
from verifier.readers.paper.statements import Drafter, Fact
from verifier.readers.paper.translation import Wanted, conjuncts, ordered


class Assembly:
    """`hinted` are the statements of `% errata:` comments, and `explained` the letters that the
    text around the formulation uses.
    """

    def __init__(
        self,
        drafter: Drafter,
        hinted: list[n.Declaration],
        explained: set[str],
        printer: SymplexPrinter,
    ) -> None:
        self.drafts, self.exact, self.explained = drafter.drafts, drafter.exact, explained
        self.guesses: Guesses = drafter.guesses
        self.forms, self.letters = drafter.translator.forms, drafter.symbols.letters
        self.used_as: dict[str, Counter[Wanted]] = defaultdict(Counter)
        self.hinted = {d.name: d for d in hinted if d.kind in n.QUANTITIES}
        self.drafts.declared_homes = {d.name: d.formula for d in hinted if d.kind == "index"}
        self.sets = Sets(set(), self.drafts.definitions)
        self.printer = printer
        self.facts: dict[str, list[Fact]] = defaultdict(list)
        self.sizes: dict[str, int] = {}
        self.rows: list[n.Declaration] = []

    def declarations(self) -> list[n.Declaration]:
        drafts = self.drafts
        self._take_hints()
        self._spread_over_families()
        self.arities, renamed = with_one_arity(drafts, said_decisions(drafts), self.guesses)
        for (name, arity), used in self.forms.items():
            self.used_as[renamed.get((name, arity), name)] += used
        self.sets.names.update(name for name, used in self.used_as.items() if used["set"])
        self.decisions = said_decisions(drafts)
        if not self.exact:
            self.decisions = guessed_decisions(drafts, self.decisions, self.guesses)
            self._name_members()
        self.decisions -= self.hinted.keys() | (set() if self.exact else self.sets.names)
        self.decisions |= {d.name for d in self.hinted.values() if d.kind == "decision"}
        for name in self.decisions:
            drafts.definitions.pop(name, None)
        for fact in drafts.facts:
            if len(fact.ref.subs) in (0, self.arities.get(fact.ref.name)) or not fact.mention:
                self.facts[fact.ref.name].append(fact)
        self._settle_index_sets()
        return self._all_declarations()

    def places_in_text(self) -> dict[str, Span]:
        """Where each symbol is explained, or else given its domain."""
        places = {name: local.span for name, local in self.drafts.definitions.items()}
        for fact in sorted(self.drafts.facts, key=lambda fact: not fact.mention):
            places[fact.ref.name] = places.get(fact.ref.name) or fact.statement.span
        return {name: place for name, place in places.items() if place}

    def _take_hints(self) -> None:
        for name, declaration in self.hinted.items():
            self.drafts.definitions.pop(name, None)
            if declaration.kind == "local" and not declaration.broken:
                self.drafts.definitions[name] = declaration
            for condition in declaration.conditions:
                if condition.op == "subset" and condition.operand:
                    self.sets.universes[name] = condition.operand

    def _spread_over_families(self) -> None:
        """`x >= 0` is said of `x_1` and `x_2`, and `x_1, ..., x_n >= 0` of all entries."""
        used = {ref.name for statement in self.drafts.statements for ref in references(statement)}
        for fact in [f for f in self.drafts.facts if not f.mention and f.ref.name not in used]:
            family = sorted(name for name in used if name.startswith(fact.ref.name + "_"))
            for name in family if not fact.ref.subs else ():
                statement = replace(fact.statement, body=replace(fact.ref, name=name))
                self.drafts.facts.append(Fact(statement, fact.conditions))
            if family and not fact.ref.subs:
                self.drafts.facts.remove(fact)

    def _name_members(self) -> None:
        """The D of `N union {D}` is a member, and no number of the data."""
        words: set[str] = set()
        for node in (node for statement in self._statements() for node in walk(statement)):
            match node:
                case (
                    n.Binary("union", _, n.SetLiteral(items))
                    | n.Binary("union", n.SetLiteral(items), _)
                    | n.Binder(_, n.SetLiteral(items))
                    | n.Declaration(body=n.SetLiteral(items))
                ):
                    words.update(i.name for i in items if isinstance(i, n.Ref) and not i.subs)
        words = {w for w in words - self.letters if not self.used_as[w]["number"]}

        def name(node: n.Node) -> n.Node:
            def member(part: n.Expr) -> n.Expr:
                is_word = isinstance(part, n.Ref) and not part.subs and part.name in words
                return (
                    n.Sym(part.name, span=part.span)
                    if isinstance(part, n.Ref) and is_word
                    else part
                )

            match node:
                case n.SetLiteral(items) | n.Tuple(items):
                    return replace(node, items=tuple(map(member, items)))
                case n.Ref(_, subs):
                    return replace(node, subs=tuple(map(member, subs)))
                case n.Compare("=" | "!=", _, right):
                    return replace(node, right=member(right))
            return node

        if words:
            self._rewrite(lambda statement: transform(statement, name))

    def _rewrite(self, change: Callable[[n.Declaration], n.Declaration]) -> None:
        drafts = self.drafts
        drafts.statements = list(map(change, drafts.statements))
        for name, local in drafts.definitions.items():
            drafts.definitions[name] = change(local)
        for fact in drafts.facts:
            fact.statement, fact.row = change(fact.statement), fact.row and change(fact.row)

    def _statements(self) -> list[n.Declaration]:
        """Those whose uses of a symbol count."""
        drafts = self.drafts
        said = [
            f.statement for f in drafts.facts if f.is_quantified and (not f.mention or self.exact)
        ]
        return [*drafts.statements, *said, *drafts.definitions.values()]

    def _settle_index_sets(self) -> None:
        drafts, sets = self.drafts, self.sets
        for name, facts in self.facts.items():
            for condition in (c for fact in facts for c in fact.conditions if c.op == "subset"):
                assert condition.operand is not None
                if self.exact or not free_names(condition.operand) & self.letters:
                    is_finite = self.exact or not isinstance(condition.operand, n.Interval)
                    if is_finite and not sets.depends_on(condition.operand, name):
                        sets.universes.setdefault(name, condition.operand)
                        sets.names.add(name)
        taken = {name for name, uses in self.used_as.items() if uses["number"] or uses["set"]}
        taken = (taken - self.letters) | self.hinted.keys()
        self.indices = indices = IndexSets(sets, drafts, self.guesses, self.printer, taken)
        indices.decisions = self.decisions
        told = [f.statement for f in drafts.facts if f.mention and f.is_quantified]
        indices.find_homes(self._statements(), drafts.declared_homes, told)
        drafts.statements = [indices.filled(statement) for statement in drafts.statements]
        for name, local in list(drafts.definitions.items()):
            drafts.definitions[name] = indices.filled(local, quietly=True)
        for fact in drafts.facts:
            fact.names_sets = all(binder.over for binder in fact.statement.binders)
            if fact.is_quantified or fact.row:
                fact.statement = indices.filled(fact.statement, quietly=True)
                fact.row = fact.row and indices.filled(fact.row, quietly=True)
        statements = self._statements()
        indices.uses = uses_in(statements)
        if self.exact:
            return
        declared = {
            Position(name, at): members
            for name in list(self.facts)
            for fact in filter(None, [self._declaring(name)])
            for at in range(len(fact.ref.subs))
            if (
                members := indices.origin(Use(fact.ref, at, fact.statement.binders, fact.statement))
            )
        }
        indices.relate(declared)
        indices.relate_filters(statements)
        self.sizes = indices.number(statements, {k for k, v in self.used_as.items() if v["number"]})
        self._doubt_unexplained_sets()

    def _doubt_unexplained_sets(self) -> None:
        """A set that one row alone uses, in the place of a set that the text introduces."""
        for name, universe in self.sets.universes.items():
            rows = [s for s in self._statements() if name in free_names(s)]
            is_known = isinstance(universe, n.Ref) and universe.name in self.explained
            if len(rows) == 1 and is_known and len(name) == 1 and name not in self.explained:
                span = next(ref.span for ref in references(rows[0]) if ref.name == name)
                message = f"the set {name} is introduced nowhere, and no other row uses it"
                hint = f"did you mean {self.printer.expr(universe)}?"
                self.guesses.slip("undefined-name", message, span, hint)

    def _doubt_unexplained_symbols(
        self, symbols: dict[str, n.Declaration], places: dict[str, n.Ref]
    ) -> None:
        """A symbol that one row alone uses, in a text that lists nearly all the others."""
        indexed = {name for name, d in symbols.items() if d.binders and not d.is_set}
        entries = {f.ref.name for f in self.drafts.facts if f.mention and f.mention.is_entry}
        bases = {base.partition("_")[0].rstrip("~'") for base in self.explained}
        strangers = [name for name in indexed - entries if name.partition("_")[0] not in bases]
        spellings = {name.lower(): name for name in indexed & entries if len(name) > 3}
        for name in [name for name in strangers if name.lower() in spellings]:
            hint = f"did you mean {spellings[name.lower()]}?"
            self.guesses.slip(
                "undefined-name", f"{name} is introduced nowhere", places[name].span, hint
            )
            strangers.remove(name)
        if len(indexed & entries) < 3 or len(strangers) > 1:
            return
        for name in strangers:
            rows = [s for s in self._statements() if name in free_names(s)]
            is_defined = any(_defines(row, name) for row in rows)
            if (
                len(rows) == 1
                and not is_defined
                and not self.facts[name]
                and name not in self.drafts.definitions
            ):
                message = f"{name} is introduced nowhere, and no other row uses it"
                hint = did_you_mean(name, indexed & entries)
                self.guesses.slip("undefined-name", message, places[name].span, hint)

    def _declaring(self, name: str) -> Fact | None:
        """The fact that gives the index sets of a symbol, if its facts agree on them."""
        facts = [
            fact
            for fact in self.facts[name]
            if fact.is_quantified and len(fact.ref.subs) == self.arities.get(name, 0)
        ]
        typed = [fact for fact in facts if not fact.mention and not fact.row]
        rows = typed or [fact for fact in facts if not fact.mention]
        if not rows:
            told = (f for f in facts if f.mention and f.names_sets and _own_binders(f) is not None)
            return next((f for f in told if self.exact or (f.mention and f.mention.is_entry)), None)
        forms = {_anonymous(_own_binders(fact)) for fact in rows}
        return rows[0] if len(forms) == 1 and None not in forms else None

    def _binders(self, name: str, arity: int) -> tuple[tuple[n.Binder, ...], bool]:
        """The index sets of a symbol, and whether the source declares them."""
        fact = self._declaring(name)
        if fact and (binders := _own_binders(fact)) is not None:
            return binders, True
        if not arity:
            return (), True
        entries = (f for f in self.facts[name] if f.mention and f.is_quantified and f.ref.subs)
        return self.indices.binders_of(name, arity, next((f.ref for f in entries), None)), False

    def _all_declarations(self) -> list[n.Declaration]:
        statements = self.drafts.statements
        places: dict[str, n.Ref] = {}
        todo = [
            *statements,
            *(f.statement for f in self.drafts.facts if not f.mention or self.exact),
        ]
        todo += self.drafts.definitions.values() if self.exact else ()
        done: dict[str, n.Declaration] = {}
        for statement in todo:  # it grows
            for ref in references(statement):
                is_index = (
                    not ref.subs and ref.name in self.letters and self._is_loose(ref, statement)
                )
                if ref.name not in places and not is_index:
                    places[ref.name] = ref
                    made = self._quantity(ref)
                    done[ref.name] = made[0]
                    self.rows += made[1:]
                    todo += made
        if not self.exact:
            decisions = {name: done[name] for name in self.decisions & done.keys()}
            statements = [without_missing_terms(s, decisions, self.guesses) for s in statements]
            self._say_what_was_inferred(done, places)
        rows = [row for row in self.rows if row.span]
        in_order = sorted([*statements, *rows], key=self._place_in_print)
        return [*in_dependency_order(done), *in_order, *(r for r in self.rows if not r.span)]

    def _place_in_print(self, statement: n.Declaration) -> int:
        return self.drafts.spans.index(statement.span) if statement.span in self.drafts.spans else 0

    def _is_loose(self, ref: n.Ref, statement: n.Declaration) -> bool:
        """Whether an index letter that nothing binds is an index all the same."""
        subs = (sub for node in walk(statement) if isinstance(node, n.Ref) for sub in node.subs)
        is_told = any(fact.mention and not fact.ref.subs for fact in self.facts[ref.name])
        return not is_told and any(ref.name in free_names(sub) for sub in subs)

    def _quantity(self, first: n.Ref) -> list[n.Declaration]:
        """The declaration of a name, and the rows that come with it."""
        name = first.name
        if local := self.drafts.definitions.get(name):
            return [replace(local, span=local.span or first.span)]
        facts = self.facts[name]
        binders, is_declared = self._binders(name, self.arities.get(name, len(first.subs)))
        span = next((f.statement.span for f in facts if not f.mention), None)
        span = span or next((f.statement.span for f in facts), first.span)
        if name in self.decisions:
            decision = n.Declaration("decision", name, binders, span=span)
            return self._decision(decision, facts)
        declaration = n.Declaration("input", name, binders, span=span, assumed=not is_declared)
        is_element = self.exact and any(c.op != "subset" for f in facts for c in f.conditions)
        if name in self.sets.names and not is_element:
            universe = self.sets.universes.get(name)
            told = [c for f in facts for c in _in_terms_of(declaration, f, f.conditions)]
            if self.exact and (subsets := [c for c in told if c.op == "subset"]):
                default = next((fact.default for fact in facts if fact.default), None)
                return [replace(declaration, body=default, conditions=tuple(subsets), is_set=True)]
            is_told = any(c.op == "subset" for c in told)
            within = (n.Condition("subset", universe, assumed=not is_told),) if universe else ()
            assumed = declaration.assumed or name in self.sets.made_up
            return [replace(declaration, conditions=within, is_set=True, assumed=assumed)]
        return [self._input(declaration, facts)]

    def _decision(self, decision: n.Declaration, facts: list[Fact]) -> list[n.Declaration]:
        """A bound on some of its entries only stays a row."""
        conditions: list[n.Condition] = []
        rows: list[n.Declaration] = []
        has_row = any(not fact.mention for fact in facts)
        for fact in facts:
            if mention := fact.mention:
                trusted = mention.is_entry or mention.role == "decision" or not conditions
                whole = [c for c in fact.conditions if c.op in ("binary", "integer")]
                told = (
                    (whole if mention.is_entry and not self._is_relaxed(facts) else [])
                    if has_row
                    else fact.conditions
                )
                conditions += _in_terms_of(decision, fact, told) if trusted else []
            elif fact.row and not self._covers(fact, decision):
                rows.append(fact.row)
            else:
                conditions += _in_terms_of(decision, fact, fact.conditions)
                if not self.exact and self._is_partial(fact, decision):
                    message = f"this domain is taken to hold for all entries of {decision.name}"
                    self.guesses.guess(message, fact.ref.span, [])
        name, span = decision.name, decision.span
        if not conditions and not rows and name not in self.hinted:
            hint = f"give it a domain row, or write `% errata: replace decision {name} ...`"
            message = f"{name} has no domain, and is taken to be continuous and free"
            self.guesses.guess(message, span, [name], hint)
        if any(c.op in ("<", ">", "!=", "subset") for c in conditions):
            message = f"the domain of {name} is taken to be closed, as a solver would take it"
            self.guesses.guess(message, span, [name])
        closed = (replace(c, op=c.op + "=") if c.op in ("<", ">") else c for c in conditions)
        conditions = [c for c in dict.fromkeys(closed) if c.op not in ("!=", "subset")]
        conditions = [c for c in conditions if literal(c.operand) != -INFINITY]
        faults = tuple(fault for fact in facts for fault in fact.statement.faults)
        self.guesses.remarks += faults
        decision = replace(decision, conditions=tuple(conditions))
        if self.exact:
            return [decision]
        return [*with_start(decision, self.indices, self.drafts.given_values, self.guesses), *rows]

    def _is_relaxed(self, facts: list[Fact]) -> bool:
        """Whether a row puts a symbol between 0 and 1, whatever the text said of it before."""
        return any(not f.mention and n.Condition("<=", n.ONE) in f.conditions for f in facts)

    def _is_partial(self, fact: Fact, decision: n.Declaration) -> bool:
        """Whether a domain row plainly leaves some entries out."""
        if self._covers(fact, decision):
            return False
        has_filter = any(binder.condition for binder in fact.statement.binders)
        is_fixed = any(isinstance(sub, n.Num) for sub in fact.ref.subs)
        others = (f for f in self.facts[decision.name] if f is not fact and not f.mention)
        return has_filter or is_fixed or any(f.conditions != fact.conditions for f in others)

    def _covers(self, fact: Fact, decision: n.Declaration) -> bool:
        """Whether a domain row speaks of all entries."""
        own = _own_binders(fact)
        if not fact.ref.subs or (own is not None and not fact.is_quantified):
            return True
        return own is not None and _anonymous(own) == _anonymous(decision.binders)

    def _input(self, declaration: n.Declaration, facts: list[Fact]) -> n.Declaration:
        name = declaration.name
        conditions = [
            condition
            for fact in facts
            for condition in _in_terms_of(declaration, fact, fact.conditions)
            if not fact.mention
            or fact.mention.is_entry
            or condition.op in (">=", ">", "integer", "binary")
        ]
        has_sign = any(c.op in (">=", ">", "in", "binary") for c in conditions)
        if not self.exact and any(n.Condition("<", n.ZERO) in fact.conditions for fact in facts):
            conditions, has_sign = [c for c in conditions if c.op == "integer"], True  # of any sign
        conditions = [c for c in dict.fromkeys(conditions) if literal(c.operand) != -INFINITY]
        if self.exact:
            default = next((f.default for f in facts if f.default), None)
            return replace(declaration, conditions=tuple(conditions), body=default)
        assumed: list[n.Condition] = []
        if members := self._stands_for_member_of(name):
            assumed.append(n.Condition("in", members))
        elif name in self.sizes or self._ends_range(name):
            assumed += [n.Condition("integer")] if n.Condition("integer") not in conditions else []
            assumed += [] if has_sign else [n.Condition(">=", n.Num(self.sizes.get(name, 1)))]
        elif self._divides(name) and not any(c.op in (">", "in", "binary") for c in conditions):
            assumed.append(n.Condition(">", n.ZERO))
        elif not has_sign:
            assumed.append(n.Condition(">=", n.ZERO))
        conditions += [replace(condition, assumed=True) for condition in assumed]
        is_made_up = name in self.sizes
        return replace(
            declaration, conditions=tuple(conditions), assumed=declaration.assumed or is_made_up
        )

    def _divides(self, name: str) -> bool:
        nodes = (node for statement in self._statements() for node in walk(statement))
        divisors = (node.right for node in nodes if isinstance(node, n.Binary) and node.op == "/")
        return any(isinstance(part, n.Ref) and part.name == name for part in divisors)

    def _ends_range(self, name: str) -> bool:
        nodes = (node for statement in self._statements() for node in walk(statement))
        ends = (node for node in nodes if isinstance(node, n.Range))
        subs = (use.sub for uses in self.indices.uses.values() for use in uses)
        homes = (home for home in self.indices.homes.values() if isinstance(home, n.Range))
        return any(name in free_names(part) for part in (*ends, *homes, *subs))

    def _stands_for_member_of(self, name: str) -> n.Expr | None:
        """The set of the subscript in which a symbol stands, like the source s in `x_{sj}`."""
        if self.used_as[name]["number"]:
            return None
        for position, uses in self.indices.uses.items():
            if any(isinstance(use.sub, n.Ref) and use.sub.name == name for use in uses):
                for members, _ in self.indices.origins(position).most_common():
                    if not self.indices.is_dependent(members) and not self.sets.depends_on(
                        members, name
                    ):
                        return members
        for node in (node for statement in self._statements() for node in walk(statement)):
            match node:
                case n.Binary("diff", whole, n.SetLiteral(items)) if n.Ref(name) in items:
                    if not self.indices.is_dependent(whole) and not self.sets.depends_on(
                        whole, name
                    ):
                        return self.sets.hull(whole)
                case n.Compare("=" | "!=", n.Ref(index, ()), n.Ref(other)) | n.Compare(
                    "=" | "!=", n.Ref(other, (_, *_)), n.Ref(index, ())
                ) if other == name:
                    home = self.indices.homes.get(index)
                    if (
                        home
                        and not self.indices.is_dependent(home)
                        and not self.sets.depends_on(home, name)
                    ):
                        return home
        return None

    def _doubt_notation(self, symbols: dict[str, n.Declaration]) -> None:
        """A subscript accuses a row only if it is of another kind than in all other uses, or if it
        leaves plain sets that are printed.
        """
        tangled = [
            name
            for name, symbol in symbols.items()
            if any(
                len(b.pattern) > 1 or self.indices.is_dependent(b.over or n.ZERO)
                for b in symbol.binders
            )
        ]
        strays = {
            use.statement.title
            for name in symbols
            for use in self.indices.stray_uses(name, bool(self._declaring(name)))
        }
        rows = (s for s in self.drafts.statements if free_names(s) & symbols.keys())
        usual = [row.title for row in (*rows, *symbols.values()) if row.title not in strays]
        told = [
            name
            for name in self.decisions & symbols.keys()
            if all(fact.mention for fact in self.facts[name])
        ]
        doubts: list[tuple[str, list[str], Code]] = [
            ("the text does not say how the sets are related", usual, "index-set-mismatch"),
            ("the text does not say which members the sets have", tangled, "index-out-of-range"),
            ("a variable with no domain row may be data", sorted(told), "nonlinear"),
            ("the text may use a symbol outside the formulation", [*symbols], "unused"),
        ]
        for text, names, code in doubts:
            if names:
                self.guesses.doubt_notation(text, names, (code,))

    def _say_what_was_inferred(
        self, done: dict[str, n.Declaration], places: dict[str, n.Ref]
    ) -> None:
        own = {name: d for name, d in done.items() if name not in self.hinted}

        def first(names: list[str]) -> Span | None:
            return places[names[0]].span

        if inferred := [
            name
            for name, d in own.items()
            if d.binders and not self._declaring(name) and d.kind != "local"
        ]:
            message = f"the index sets of {listed(inferred)} are taken from their uses"
            self.guesses.guess(message, first(inferred), inferred, codes=ON_SUBSCRIPTS)
            self.guesses.doubt_notation(message, inferred, ("index-out-of-range", "no-value"))
        self._doubt_notation(own)
        text = "the declaration is put together from the text"
        self.guesses.doubt_notation(text, [*own], ON_INDICES)
        self.guesses.guesses.append(Premise(text, ("",), ON_INDICES))
        self._doubt_unexplained_symbols(own, places)
        kinds: dict[str, list[str]] = defaultdict(list)
        for name, declaration in own.items():
            match [c for c in declaration.conditions if c.assumed and c.op != "subset"]:
                case [n.Condition("in", n.Expr() as members)]:
                    kinds[f"in {self.printer.expr(members)}"].append(name)
                case [n.Condition("integer"), n.Condition(_, n.Expr() as least)]:
                    kinds[f"whole and at least {offset(least)[1]}"].append(name)
                case [n.Condition("integer")]:
                    kinds["whole"].append(name)
                case [n.Condition(">")]:
                    kinds["above 0, since rows divide by such data"].append(name)
                case [_]:
                    kinds["at least 0"].append(name)
        for kind, names in kinds.items():
            verb = "are" if names[1:] else "is"
            hint = f"a comment such as `% errata: input {names[0]} ...` gives another range"
            self.guesses.note(f"{listed(names)} {verb} taken to be {kind}", first(names), hint)


def _defines(row: n.Declaration, name: str) -> bool:
    match row.body:
        case n.Compare("=", n.Ref(left), _):
            return left == name
    return False


def _own_binders(fact: Fact) -> tuple[n.Binder, ...] | None:
    """The binders of a fact in the order of its subscripts, if those are just its indices."""
    names = [sub.name if isinstance(sub, n.Ref) and not sub.subs else "" for sub in fact.ref.subs]
    binders = fact.statement.binders
    if sorted(names) != sorted(name for binder in binders for name in binder.names):
        return None
    plain = sorted(binders, key=lambda binder: names.index(binder.names[0]) if binder.names else 0)
    found = ordered(
        [replace(b, condition=None) for b in plain],
        [c for b in binders for c in conjuncts(b.condition)],
    )
    return found if [name for binder in found for name in binder.names] == names else None


def _anonymous(binders: tuple[n.Binder, ...] | None) -> tuple[object, ...] | None:
    """Equal for binders that differ only in their letters."""
    if binders is None:
        return None
    names = [name for binder in binders for name in binder.names]
    places: dict[str, n.Expr] = {name: n.Ref(str(at)) for at, name in enumerate(names)}
    parts = (part for binder in binders for part in (binder.over, binder.condition))
    return tuple(part and substituted(part, places) for part in parts)


def _in_terms_of(
    declaration: n.Declaration, fact: Fact, conditions: list[n.Condition]
) -> list[n.Condition]:
    """With the indices of the declaration for those of the fact."""
    ours = [n.Ref(name) for binder in declaration.binders for name in binder.names]
    theirs = [getattr(sub, "name", "") for sub in fact.ref.subs]
    values: dict[str, n.Expr] = dict(zip(theirs, ours, strict=False))
    return [substituted(condition, values) for condition in conditions]


def in_dependency_order(quantities: dict[str, n.Declaration]) -> list[n.Declaration]:
    """Data before decisions, and each after what its declaration speaks of."""
    done: dict[str, n.Declaration] = {}
    started: set[str] = set()

    def add(name: str) -> None:
        if name in quantities and name not in started:
            started.add(name)
            for other in sorted(free_names(quantities[name])):
                add(other)
            done[name] = quantities[name]

    for name in sorted(quantities, key=lambda name: quantities[name].kind == "decision"):
        add(name)
    return list(done.values())
