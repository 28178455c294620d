"""Which name each symbol has, and which of its scripts are subscripts of that name.

`x_{ij}^k` is `x[i][j][k]`, `T_c` is a name of its own, and the 2 of `n^2` is a power.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from verifier.model import nodes as n
from verifier.model.walk import walk
from verifier.readers.paper.notation import Notation
from verifier.readers.paper.rows import Row, is_number_set
from verifier.readers.paper.signs import SCRIPT_FONT
from verifier.readers.paper.syntax import Chain, Over, Symbol, index_name
from verifier.readers.paper.vocabulary import LABELS, USUAL_INDICES


class Slot(NamedTuple):
    """A place among the scripts of the symbols with one base and as many scripts of that side."""

    base: str
    side: str
    size: int
    position: int


@dataclass(frozen=True)
class Reading:
    """`factor` is what looked like an argument and is multiplied."""

    name: str
    subs: tuple[n.Expr, ...]
    power: n.Expr | None = None
    factor: n.Expr | None = None


def heads(clauses: Iterable[n.Expr]) -> Iterator[str]:
    """The indices that the clauses of a sum or quantifier may bind."""
    for clause in clauses:
        parts: tuple[n.Expr, ...] = (clause,)
        match clause:
            case n.Logic("and", items):
                yield from heads(items)
            case n.Compare("in" | "subset" | "proper subset", left, _):
                parts = left.items if isinstance(left, n.Tuple | n.SetLiteral) else (left,)
            case n.Compare(_, Symbol(base) as left, _) if base[0].islower():
                parts = (left,)
            case n.Tuple(items):
                parts = items
            case Chain(links):
                parts = tuple(link.right for link in links[:-1])
        yield from filter(None, map(index_name, parts))


def bound_in(nodes: Iterable[n.Expr]) -> set[str]:
    overs = (part for node in nodes for part in walk(node) if isinstance(part, Over))
    return {name for over in overs for name in heads(over.clauses)}


def symbols_in(*nodes: n.Expr | None) -> Iterator[Symbol]:
    for node in filter(None, nodes):
        yield from (s for s in walk(node) if isinstance(s, Symbol) and not is_number_set(s))


def _counts(formulas: Iterable[n.Expr]) -> Iterator[Symbol]:
    """The `n_s` of `s = 1, ..., n_s`. An index cannot say where its own range ends."""
    for node in (node for formula in formulas for node in walk(formula)):
        match node:
            case n.Compare("in", Symbol() as index, n.Range(_, last)):
                yield from (s for s in symbols_in(last) if s == Symbol(s.base, (index,)))


def _fixed_members(rows: list[Row]) -> set[str]:
    """A letter that nothing binds, in the objective and in several rows, stands for one member."""
    bound = bound_in(row.body for row in rows).union(*(heads(row.clauses) for row in rows))
    found = [
        {index_name(script) or "" for symbol in symbols_in(row.body) for script in symbol.scripts}
        for row in rows
    ]
    in_objective = set().union(
        *(own for own, row in zip(found, rows, strict=True) if row.line.sense)
    )
    return {name for name in in_objective - bound if sum(name in own for own in found) > 2}


def _slots(symbol: Symbol) -> Iterator[tuple[Slot, n.Expr]]:
    for side, scripts in (("below", symbol.below), ("above", symbol.above), ("args", symbol.args)):
        for position, script in enumerate(scripts):
            yield Slot(symbol.base, side, len(scripts), position), script


class Symbols:
    """`letters` are the indices of the formulation."""

    def __init__(self, rows: list[Row], notation: Notation, declared_indices: set[str]) -> None:
        statements = [
            (row.body, [] if row.line.sense else row.clauses) for row in rows
        ] + [
            (n.Tuple((m.symbol, *filter(None, (m.definition, m.default)))), m.clauses)
            for m in notation.mentions
            if m.clauses or m.is_defined or isinstance(m.definition, Over)
        ]  # fmt: skip
        in_rows = list(symbols_in(*(part for row in rows for part in (row.body, *row.clauses))))
        self.entries = [m.symbol for m in notation.mentions if m.is_entry]
        self.letters = declared_indices | self._letters(statements, in_rows, notation)
        self.letters -= _fixed_members(rows) - declared_indices
        self.indexed: set[Slot] = set()
        everything = [part for body, clauses in statements for part in (body, *clauses)]
        self.counts = set(_counts([*everything, *notation.memberships]))
        for body, clauses in statements:
            bound = {*heads(clauses), *bound_in([body, *clauses])}
            for symbol in symbols_in(body, *clauses):
                self._note_indices(symbol, bound)
        for symbol in self.entries:
            self._note_indices(symbol, set())
        self.shapes = Counter((s.base, len(s.below), len(s.above), len(s.args)) for s in in_rows)
        self.first_powers = {s.base for s in in_rows if s.above in ((n.ONE,), (n.ZERO,))}
        everywhere = [*in_rows, *(mention.symbol for mention in notation.mentions)]
        self.plain_bases = {s.base for s in everywhere if not s.base.endswith(SCRIPT_FONT)}
        self.standing_alone = {s.base for s in in_rows if not s.scripts}
        self.twins = self._twins(notation)
        self.members = {s.text for symbol in in_rows for s in symbol.below if isinstance(s, n.Sym)}
        in_scripts = (s for symbol in in_rows for s in symbols_in(*symbol.below, *symbol.above))
        self.maps = {s.base for s in in_scripts if s.args and all(map(index_name, s.args))}
        self.maps &= self.letters  # the f of `z_{f(p)}`, which is an index elsewhere
        self.apart: dict[tuple[str, int], str] = {}  # the name of `N_w`, where there is an `N` too

    def _letters(
        self, statements: list[tuple[n.Expr, list[n.Expr]]], used: list[Symbol], notation: Notation
    ) -> set[str]:
        letters = {name for body, clauses in statements for name in heads(clauses)}
        letters |= bound_in(part for body, clauses in statements for part in (body, *clauses))
        carriers: dict[str | None, set[str]] = defaultdict(set)
        for symbol in used:
            for script in symbols_in(*symbol.below):
                carriers[script.as_index].add(symbol.base)
        as_scripts = Counter(id(s) for symbol in used for s in symbols_in(*symbol.scripts))
        alone = {s.as_index for s in used if id(s) not in as_scripts}
        explained = {m.symbol.as_index for m in notation.mentions if m.is_entry}
        letters |= set(heads(notation.memberships)) - explained
        for name, bases in carriers.items():
            if not name or name in alone or name in explained or not name[0].islower():
                continue
            stem, _, number = name.rstrip("'").partition("_")
            if number.isdecimal():
                continue  # one member, since nothing binds it
            if stem in USUAL_INDICES or stem in letters or (len(bases) > 2 and len(stem) == 1):
                letters.add(name)
        return letters

    def _note_indices(self, symbol: Symbol, bound: set[str]) -> None:
        """A superscript is an index only where it is bound."""
        for slot, script in () if symbol in self.counts else _slots(symbol):
            names = {part.as_index for part in symbols_in(script)}
            names |= {part.base for part in symbols_in(script) if not part.scripts}
            if names & (bound if slot.side == "above" else self.letters):
                self.indexed.add(slot)

    def _twins(self, notation: Notation) -> dict[tuple[str, tuple[str | None, ...]], str]:
        """A list with `p_g` and `p_w`, where g and w have different sets, has two symbols."""
        homes = {index_name(c.left): c.right for c in reversed(notation.memberships)}
        found: dict[tuple[str, int], list[tuple[str | None, ...]]] = defaultdict(list)
        for symbol in self.entries:
            letters = tuple(map(index_name, symbol.scripts))
            if letters and all(letter and letter in homes for letter in letters):
                found[symbol.base, len(letters)].append(letters)
        twins = {}
        for (base, _), forms in found.items():
            first = min(forms)
            for letters in forms:
                if [homes[a] for a in letters] != [homes[b] for b in first]:
                    twins[base, letters] = "".join(map(str, letters))
        return twins

    def base_name(self, base: str) -> str:
        plain = base.removesuffix(SCRIPT_FONT)
        return f"cal{plain}" if plain != base and plain in self.plain_bases else plain

    def read(self, symbol: Symbol) -> Reading:
        if symbol in self.counts:
            return Reading(f"{self.base_name(symbol.base)}_{index_name(symbol.below[0])}", ())
        if symbol.base in self.maps and symbol.args and symbol.scripts == symbol.args:
            return Reading(f"{symbol.base}_of", symbol.args)
        labels: list[str] = []
        subs: list[n.Expr] = []
        power = factor = None
        if self._multiplies(symbol):
            symbol, factor = Symbol(symbol.base, symbol.below, symbol.above), symbol.args[0]
        for slot, script in _slots(symbol):
            if slot.side == "above" and self._is_power(symbol, slot, script):
                power = script
            elif (label := self._label(symbol, slot, script)) is not None:
                labels.append(label)
            else:
                subs += self._digits(symbol, script)
        if twin := self.twins.get((symbol.base, tuple(map(index_name, symbol.scripts)))):
            labels.append(twin)
        name = "_".join([self.base_name(symbol.base), *labels])
        return Reading(self.apart.get((name, len(subs)), name), tuple(subs), power, factor)

    def _multiplies(self, symbol: Symbol) -> bool:
        """`M(n - 1)`, where `p(t - 1)` is an entry."""
        if len(symbol.args) != 1:
            return False
        if Slot(symbol.base, "args", 1, 0) not in self.indexed or (
            symbol.base in self.letters - {s.base for s in self.entries} and not symbol.below
        ):
            return not isinstance(symbol.args[0], n.Num) or symbol.base in self.standing_alone
        without = self.shapes[symbol.base, len(symbol.below), len(symbol.above), 0]
        listed = any(entry.base == symbol.base and entry.args for entry in self.entries)
        return isinstance(symbol.args[0], n.Add) and without > 0 and not listed

    def _is_power(self, symbol: Symbol, slot: Slot, script: n.Expr) -> bool:
        if slot.size > 1 or symbol in self.entries:
            return False
        if slot in self.indexed:
            return False
        if isinstance(script, n.Num):
            listed = any(e.base == symbol.base and e.above == symbol.above for e in self.entries)
            return script.value > 1 and symbol.base not in self.first_powers and not listed
        return not isinstance(script, Symbol | n.Sym)

    def _label(self, symbol: Symbol, slot: Slot, script: n.Expr) -> str | None:
        """The text of a script that is part of the name."""
        text = index_name(script)
        if isinstance(script, n.Num | n.Sym):
            text = str(script.value) if isinstance(script, n.Num) else script.text
        elif slot.side == "above" and isinstance(script, Symbol) and script.above:
            inner = self.read(script)  # a set may be a label, as in `x^{S^{imp}}`
            return None if inner.subs or inner.power or script.base[0].islower() else inner.name
        if text is None:
            return None
        is_letter = text in self.letters and isinstance(script, Symbol)
        if slot.side == "above" and not is_letter:
            listed = any(e.base == symbol.base and e.above == symbol.above for e in self.entries)
            if listed or not isinstance(script, n.Num):
                has_index = slot in self.indexed and self._names_member(script)
                return None if has_index and not listed else self.base_name(text)
        if slot in self.indexed:
            return text if isinstance(script, n.Sym) and text in LABELS else None
        if slot.side == "below" and self._digits(symbol, script) != [script]:
            return None
        if slot.side == "below" and isinstance(script, n.Num):
            others = (Slot(symbol.base, "below", slot.size, at) for at in range(slot.size))
            if any(other in self.indexed for other in others):
                return None
        return None if slot.side == "args" else self.base_name(text)

    def _names_member(self, script: n.Expr) -> bool:
        return isinstance(script, Symbol) and script.base[0].islower()

    def _digits(self, symbol: Symbol, script: n.Expr) -> list[n.Expr]:
        """`x_{12}` beside `x_{ij}` has two subscripts."""
        if isinstance(script, n.Num) and symbol.below == (script,):
            digits = str(script.value)
            one, many = (Slot(symbol.base, "below", count, 0) for count in (1, len(digits)))
            if digits.isdecimal() and one not in self.indexed and many in self.indexed:
                return [n.Num(int(digit), span=script.span) for digit in digits]
        return [script]
