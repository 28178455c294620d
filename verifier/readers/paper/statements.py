"""The rows and the notation of a formulation as draft statements."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace

from verifier.model import nodes as n
from verifier.model.domains import literal
from verifier.model.premises import Premise
from verifier.model.source import Span
from verifier.model.values import INFINITY
from verifier.model.walk import free_names, scoped, walk
from verifier.model.wording import listed
from verifier.readers.paper.guesses import Guesses
from verifier.readers.paper.notation import Mention, Notation
from verifier.readers.paper.rows import Line, Row, is_number_set, subject_of
from verifier.readers.paper.sums import has_idle_sum, with_long_sums, with_own_letters
from verifier.readers.paper.symbols import Symbols, heads, symbols_in
from verifier.readers.paper.syntax import Chain, Marker, NotRead, Over, Symbol, index_name
from verifier.readers.paper.translation import VECTORS, Translator, conjuncts, ordered

_FEW = 2  # so many rows may lack their quantifier by a slip


@dataclass(eq=False)
class Fact:
    """What a domain row or the text says of a symbol: where it exists, and which values it takes.

    `statement` has the symbol as its body. `row` is the same as a constraint, if it is a row.
    """

    statement: n.Declaration
    conditions: list[n.Condition]
    mention: Mention | None = None
    row: n.Declaration | None = None
    is_quantified: bool = False
    names_sets: bool = False  # for all of its indices
    default: n.Expr | None = None

    @property
    def ref(self) -> n.Ref:
        assert isinstance(self.statement.body, n.Ref)
        return self.statement.body


@dataclass
class Drafts:
    """`named_decisions` stand below `min`, or alone between two bounds."""

    statements: list[n.Declaration] = field(default_factory=list)
    facts: list[Fact] = field(default_factory=list)
    definitions: dict[str, n.Declaration] = field(default_factory=dict)
    given_values: list[n.Compare] = field(default_factory=list)  # `s_0 = 0` in the text
    named_decisions: set[str] = field(default_factory=set)
    homes: dict[str, n.Expr] = field(default_factory=dict)  # the sets that the text gives indices
    declared_homes: dict[str, n.Expr] = field(default_factory=dict)  # those that comments give
    titles: dict[Line, list[str]] = field(default_factory=dict)  # what each row has become
    spans: list[Span] = field(default_factory=list)  # of the rows, in the order of print
    pair_homes: list[n.Binder] = field(default_factory=list)
    graphs: dict[str, n.Expr] = field(default_factory=dict)  # the nodes of each set of arcs


def row_name(line: Line, position: int) -> str:
    """By the number of the equation, or else by its label, or else by its place in the model."""
    if re.fullmatch(r"[^\W\d]\w*", line.number):
        return line.number
    if re.fullmatch(r"\w{0,3}[.-]?\d[\w.'-]{0,8}", line.number):
        return "EQ_" + re.sub(r"\W", "_", line.number)
    if line.labels and (label := re.sub(r"\W+", "_", line.labels[0]).strip("_")):
        return label if label[0].isalpha() else f"EQ_{label}"
    return f"ROW_{position}"


class Drafter:
    def __init__(self, symbols: Symbols, translator: Translator, guesses: Guesses) -> None:
        self.symbols, self.translator, self.guesses = symbols, translator, guesses
        self.exact = translator.exact
        self.drafts = Drafts()
        self.taken: Counter[str] = Counter()
        self.half_quantified: dict[Line, tuple[str, Span | None]] = {}
        self.in_vectors = False  # whether a row has shown that the letters are vectors
        self.unquantified: dict[Line, tuple[str, Span | None]] = {}  # rows, with their complaints

    def rows(self, lines: dict[Line, list[Row] | NotRead]) -> None:
        every = [row for rows in lines.values() if isinstance(rows, list) for row in rows]
        for position, (line, rows) in enumerate(lines.items()):
            name = row_name(line, position)
            self.drafts.spans.append(line.span)
            statements, facts = len(self.drafts.statements), len(self.drafts.facts)
            try:
                if isinstance(rows, NotRead):
                    raise rows
                for row in rows:
                    self.objective(row) if line.sense else self.relation(row, name)
            except NotRead as error:
                self.in_vectors |= error.message == VECTORS
                kind: n.Kind = line.sense or "constraint"
                name = "" if line.sense else self.unique(name)
                hint = error.hint or (
                    f"state it in a comment: `% errata: replace {kind} {name and name + ' is '}...`"
                )
                fault = n.Fault("unsupported", error.message, error.span or line.span, hint)
                broken = n.Declaration(kind, name, broken=True, faults=(fault,), span=line.span)
                self.drafts.statements.append(broken)
            titles = [statement.title for statement in self.drafts.statements[statements:]]
            for fact in () if line.sense else self.drafts.facts[facts:]:
                titles += [fact.ref.name, *([fact.row.name] if fact.row else [])]
            self.drafts.titles[line] = titles
        quantifies = any(row.clauses and not row.line.sense for row in every)
        for lacking in (self.unquantified, self.half_quantified):
            if quantifies and len(lacking) <= _FEW:  # else it is the author's habit
                hint = "other rows have their whole quantifier"
                for message, span in lacking.values():
                    self.guesses.slip("unbound-index", message, span, hint)

    def unique(self, name: str) -> str:
        self.taken[name] += 1
        return name if self.taken[name] == 1 else f"{name}_{self.taken[name]}"

    def objective(self, row: Row) -> None:
        assert row.line.sense
        self.translator.in_objective = True
        try:
            body = self.translator.expr(row.body, frozenset())
        finally:
            self.translator.in_objective = False
        for clause in row.clauses:
            if isinstance(symbol := subject_of(clause) or clause, Symbol):
                self.drafts.named_decisions.add(self.symbols.read(symbol).name)
                if isinstance(clause, n.Compare) and (values := self.values(clause, frozenset())):
                    bare = n.Declaration("check", "", (), n.Ref(self.symbols.read(symbol).name))
                    self.drafts.facts.append(Fact(replace(bare, span=clause.span), values))
        name = row.line.number if self.exact and row.line.number.isidentifier() else ""
        statement = n.Declaration(row.line.sense, name, (), body, span=row.line.span)
        statement = self.with_long_sums(statement)
        if not self.exact and not has_idle_sum(statement):
            if free := self.free_indices(statement):
                text = f"{listed(free)} is an index, and no member that the data names"
                self.guesses.guesses.append(Premise(text, (statement.title,), ("unbound-index",)))
        self.drafts.statements.append(statement)

    def relation(self, row: Row, name: str) -> None:
        binders, conditions = self.translator.binders(row.clauses, frozenset(), in_row=True)
        scope = frozenset(index for binder in binders for index in binder.names)
        subject = subject_of(row.body)
        if subject and not self.exact and (values := self.values(row.body, scope)):
            self.domain_row(row, subject, values, binders, name)
            return
        if self.in_vectors and not binders and not any(isinstance(p, Over) for p in walk(row.body)):
            raise NotRead(VECTORS, row.body.span, "write it as a sum over an index")
        if not isinstance(row.body, n.Compare | Chain | n.Logic) and not self.exact:
            raise NotRead("this is neither an objective nor a relation", row.body.span)
        body = self.translator.expr(row.body, scope)
        if isinstance(row.body, Chain) and subject and row.body.links[0].op != "=":
            self.drafts.named_decisions.add(self.symbols.read(subject).name)
        parts = conjuncts(body) if isinstance(row.body, Chain) else [body]
        match parts:
            case [n.Compare("<=" | ">=" as op, low, middle), n.Compare(second, _, high)] if (
                op == second
            ):
                parts = [n.Between(op, low, middle, high, span=body.span)]
        if conditions and not binders:
            binders = ordered([n.Binder((), n.SetLiteral((n.ONE,)))], conditions)
        for part in parts:
            statement = n.Declaration(
                "constraint", self.unique(name), binders, part, span=row.line.span
            )
            statement = self.with_long_sums(statement)
            if not self.exact:
                statement = with_own_letters(statement, self.guesses)
            self.drafts.statements.append(self.quantified(statement, row))

    def domain_row(
        self,
        row: Row,
        subject: Symbol,
        values: list[n.Condition],
        binders: tuple[n.Binder, ...],
        name: str,
    ) -> None:
        scope = frozenset(index for binder in binders for index in binder.names)
        ref = self.translator.expr(subject, scope)
        if not isinstance(ref, n.Ref):
            raise NotRead("this is not a symbol that can have a domain", subject.span)
        statement = n.Declaration("check", name, binders, ref, span=row.line.span)
        statement = self.quantified(statement, row, is_domain=True)
        as_row = None
        if all(condition.op in ("<=", ">=") for condition in values):
            body = self.translator.expr(row.body, scope)
            if isinstance(body, n.Logic):
                low, high = (condition.operand or n.ZERO for condition in values)
                body = n.Between("<=", low, ref, high, span=body.span)
            as_row = replace(statement, kind="constraint", name=self.unique(name), body=body)
        self.drafts.facts.append(Fact(statement, values, None, as_row, bool(binders)))

    def values(
        self, relation: n.Expr, scope: frozenset[str], of_data: bool = False
    ) -> list[n.Condition]:
        """What a relation that states a domain says of the values of its subject."""

        def number(node: n.Expr) -> n.Expr:
            return self.translator.expr(node, scope)

        match relation:
            case n.Compare("in", _, n.Binary("^", values, _)) if is_number_set(values):
                return self.values(replace(relation, right=values), scope)
            case n.Compare("in", _, values):
                members = self.translator.expr(values, scope, "set")
                if self.exact and isinstance(members, n.Range) and members.last:
                    return [n.Condition("in", members)]
                return _conditions(members)
            case n.Compare("subset" | "proper subset", _, values) if of_data:
                return [n.Condition("subset", self.translator.expr(values, scope, "set"))]
            case n.Compare(">=", _, n.Num(0)) | n.Compare("<=", n.Num(0), _):
                return [n.Condition(">=", n.ZERO)]
            case n.Compare(">=" | ">" | "<=" | "<" | "!=" as op, Symbol(), bound) if of_data:
                if self.exact or literal(bound) is not None:
                    return [n.Condition(op, number(bound))]
            case Chain((n.Compare("<=", n.Num() as low, _), n.Compare("<=", _, n.Num() as high))):
                return [n.Condition(">=", low), n.Condition("<=", high)]
        return []

    def free_indices(self, statement: n.Declaration) -> dict[str, n.Ref]:
        """A letter that is in no subscript of the row is taken for a number of the data."""
        nodes = list(scoped(statement))
        subs = (sub for node, _ in nodes if isinstance(node, n.Ref) for sub in node.subs)
        in_subs = {part.name for sub in subs for part in walk(sub) if isinstance(part, n.Ref)}
        found: dict[str, n.Ref] = {}
        for node, scope in nodes:
            if isinstance(node, n.Ref) and not node.subs and node.name in self.symbols.letters:
                if node.name in in_subs and not any(node.name in b.names for b in scope):
                    found.setdefault(node.name, node)
        return found

    def with_long_sums(self, statement: n.Declaration) -> n.Declaration:
        if self.exact:
            return statement
        return with_long_sums(statement, set(self.free_indices(statement)), self.guesses)

    def quantified(
        self, statement: n.Declaration, row: Row, is_domain: bool = False
    ) -> n.Declaration:
        """An index that nothing binds ranges over its set, unless the row binds the wrong one."""
        used = free_names(statement.formula)
        if row.shares_quantifier or is_domain:
            needed = set(used)
            for binder in reversed(statement.binders):
                if needed.intersection(binder.names):
                    needed |= free_names(replace(binder, condition=None))
            kept = [b for b in statement.binders if needed.intersection(b.names)]
            gone = {name for b in statement.binders for name in b.names if b not in kept}
            filters = [c for b in statement.binders for c in conjuncts(b.condition)]
            binders = ordered(
                [replace(b, condition=None) for b in kept],
                [c for c in filters if not free_names(c) & gone],
            )
            idle = set() if row.shares_quantifier else gone
            statement = replace(statement, binders=binders)
        else:
            used = used.union(*map(free_names, statement.binders))
            idle = {name for binder in statement.binders for name in binder.names} - used
        free = self.free_indices(statement)
        if not free or self.exact or (idle and not is_domain):
            return statement
        names, first = listed(free), next(iter(free.values()))
        if idle:
            message = f"no quantifier binds the index {names}"
            hint = f"the row is quantified over {listed(sorted(idle))}, which it does not use"
            statement = replace(
                statement, faults=(n.Fault("unbound-index", message, first.span, hint, "warning"),)
            )
        elif not is_domain:
            if not row.line.follows_for_all and not row.line.letters_before.issuperset(free):
                message = f"no quantifier or sum binds the index {names} in {statement.name}"
                if statement.binders and row.clauses[0] != Marker("such"):
                    self.half_quantified[row.line] = message, first.span
                else:
                    self.unquantified[row.line] = message, first.span
            message = f"{statement.name} is taken to hold for all {names}"
            self.guesses.guess(message, first.span, [statement.name], "write its quantifier")
        text = f"the row holds for all {names}"
        self.guesses.guesses.append(
            Premise(text, (statement.name,), ("rebound-index", "unbound-index"))
        )
        added = [n.Binder((n.Bind(name),), None, bare=True) for name in free]
        return replace(statement, binders=ordered([*statement.binders, *added]))

    # The text

    def notation(self, notation: Notation) -> None:
        """Only what bears on the symbols of the rows, and on those that it brings in."""
        by_name: dict[str, list[Mention]] = defaultdict(list)
        for mention in notation.mentions:
            if self.exact and not (mention.is_entry and mention.role):
                continue
            if mention.symbol.as_index not in self.symbols.letters or mention.is_entry:
                by_name[self.symbols.read(mention.symbol).name].append(mention)
        for clause in notation.memberships:
            self.home(clause)
        for symbol, value in self.translator.definitions:
            name = self.symbols.read(symbol).name
            by_name[name].insert(
                0, Mention(symbol, "data", True, definition=value, is_defined=True)
            )
        done: set[str] = set()
        while todo := [
            name for name in (by_name if self.exact else self.translator.names) if name not in done
        ]:
            for name in todo:
                done.add(name)
                for mention in by_name.get(name, ()):
                    try:
                        self.mention(name, mention)
                    except NotRead:
                        continue
        for nodes, arcs in notation.graphs:
            name = self.symbols.read(arcs).name
            if name in self.translator.names:
                self.drafts.graphs.setdefault(name, self.translator.expr(nodes, frozenset(), "set"))

    def home(self, clause: n.Compare) -> None:
        names = list(heads([clause]))
        if not self.symbols.letters.issuperset(names) or set(names) <= self.drafts.homes.keys():
            return
        try:
            over = self.translator.expr(clause.right, frozenset(), "set")
        except NotRead:
            return
        if len(names) == 1 and isinstance(clause.left, Symbol):
            self.drafts.homes[names[0]] = over
        else:
            self.drafts.pair_homes.append(n.Binder(tuple(map(n.Bind, names)), over))

    def mention(self, name: str, mention: Mention) -> None:
        translator, reading = self.translator, self.symbols.read(mention.symbol)
        if reading.power or reading.factor:
            return
        letters = [index_name(sub) for sub in reading.subs]
        is_general = all(letter in self.symbols.letters for letter in letters)
        if not is_general:
            if all(
                isinstance(sub, n.Num) or index_name(sub) in self.symbols.letters
                for sub in reading.subs
            ):
                scope = frozenset(filter(None, letters))
                ref = n.Ref(name, tuple(translator.expr(s, scope, "member") for s in reading.subs))
                value = translator.expr(mention.definition, scope) if mention.definition else ref
                self.drafts.given_values.append(
                    n.Compare("=", ref, value, span=mention.symbol.span)
                )
            return
        own = [str(letter) for letter in letters]
        if not (self.exact or mention.is_entry or translator.forms[name, len(own)]):
            return
        if not (self.exact or translator.forms[name, len(own)]):
            mention = replace(mention, definition=None)
        clauses = (
            mention.clauses
            if self.exact
            else [c for c in mention.clauses if set(heads([c])) <= set(own)]
        )
        binders, _ = translator.binders(clauses, frozenset(), in_row=True)
        bound = {index for binder in binders for index in binder.names}
        binders = ordered(
            [
                *binders,
                *(
                    n.Binder((n.Bind(i),), None, bare=True)
                    for i in dict.fromkeys(own)
                    if i not in bound
                ),
            ]
        )
        scope = frozenset(own) | bound
        ref = n.Ref(name, tuple(map(n.Ref, own)), span=mention.symbol.span)
        values = [c for fact in mention.facts for c in self.values(fact, scope, of_data=True)]
        if self.exact and "finite set" in mention.words:
            translator.forms[name, len(own)]["set"] += 1
        is_set = translator.forms[name, len(own)]["set"] > 0 or any(
            c.op == "subset" for c in values
        )
        if (
            mention.definition
            and name not in self.drafts.definitions
            and self.defines(mention, is_set)
        ):
            is_set = is_set or translator.is_set(mention.definition)
            body = translator.expr(mention.definition, scope, "set" if is_set else "number")
            local = n.Declaration("local", name, binders, body, is_set=is_set, span=_place(mention))
            local = replace(local, conditions=tuple(values)) if self.exact else local
            if not self.free_indices(local) and (
                name not in free_names(body) or self.exact or isinstance(body, n.SetLiteral)
            ):
                self.drafts.definitions[name] = local
        if len(set(own)) == len(own):
            statement = n.Declaration("check", "", binders, ref, span=_place(mention))
            quantified = set(own) <= bound | (
                self.drafts.homes.keys() if mention.is_entry else set()
            )
            default = mention.default and translator.expr(mention.default, scope)
            fact = Fact(statement, values, mention, None, quantified, default=default)
            self.drafts.facts.append(fact)

    def defines(self, mention: Mention, is_set: bool) -> bool:
        """`n = |V|`, `V = {1, ..., n}` and `M = sum_j p_j` do. `n = 5` speaks of one case."""
        value = mention.definition
        assert value is not None
        if mention.is_defined and mention.role != "decision":
            return True
        if is_set:
            return self.translator.is_literal_set(value) or isinstance(value, n.Add)
        if mention.role == "decision" or not any(symbols_in(value)):
            return False
        is_size = isinstance(value, n.Call) and value.function == "card"
        is_total = any(isinstance(node, Over) for node in walk(value))
        return is_size or is_total or (mention.role == "data" and not isinstance(value, Symbol))


def _place(mention: Mention) -> Span | None:
    return mention.symbol.span


def _conditions(values: n.Expr) -> list[n.Condition]:
    match values:
        case n.SetLiteral(items) if [literal(item) for item in items] in ([0, 1], [1, 0]):
            return [n.Condition("binary")]
        case n.Range(first, last, None):
            found = [n.Condition("integer"), n.Condition(">=", first)]
            found += [n.Condition("<=", last)] if last else []
        case n.Interval(low, high, low_open, high_open):
            found = [
                n.Condition(">" if low_open else ">=", low),
                n.Condition("<" if high_open else "<=", high),
            ]
        case _:
            return [n.Condition("in", values)]
    finite = [c for c in found if literal(c.operand) not in (INFINITY, -INFINITY)]
    return finite or [n.Condition(">=", n.Neg(n.Num(INFINITY)))]
