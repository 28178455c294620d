"""The set of each index and of each subscript, by the majority of their uses.

A use that goes against the majority is left as it is, so that `lint` finds it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from verifier.model import nodes as n
from verifier.model.domains import literal
from verifier.model.kinds import Scope, binding
from verifier.model.premises import Premise
from verifier.model.rewrite import substituted
from verifier.model.source import Span
from verifier.model.walk import free_names, scoped, transform, walk
from verifier.printing.source import SymplexPrinter
from verifier.readers.paper.guesses import ON_INDICES, ON_SUBSCRIPTS, Guesses
from verifier.readers.paper.sets import Sets, factors, offset, product, shifted
from verifier.readers.paper.statements import Drafts
from verifier.readers.paper.translation import conjuncts, ordered


class Position(NamedTuple):
    name: str
    at: int


@dataclass(frozen=True)
class Use:
    """One subscript of one occurrence."""

    ref: n.Ref
    at: int
    scope: Scope
    statement: n.Declaration

    @property
    def sub(self) -> n.Expr:
        return self.ref.subs[self.at]

    @property
    def index(self) -> str | None:
        """`t`, in `t` and in `t - 1`."""
        match offset(self.sub)[0]:
            case (n.Ref(name, ()),) if binding(name, self.scope):
                return name
        return None


def uses_in(statements: list[n.Declaration]) -> dict[Position, list[Use]]:
    found: dict[Position, list[Use]] = defaultdict(list)
    for statement in statements:
        for node, scope in scoped(statement):
            if isinstance(node, n.Ref):
                for at in range(len(node.subs)):
                    found[Position(node.name, at)].append(Use(node, at, scope, statement))
    return found


def _binders_in(statements: list[n.Declaration]) -> Iterator[tuple[n.Binder, Scope]]:
    for statement in statements:
        yield from ((b, scope) for b, scope in scoped(statement) if isinstance(b, n.Binder))


class IndexSets:
    """`statements` are all that use a symbol, and `taken` the names that a new set cannot have."""

    def __init__(
        self, sets: Sets, drafts: Drafts, guesses: Guesses, printer: SymplexPrinter, taken: set[str]
    ) -> None:
        self.sets, self.drafts, self.guesses, self.taken = sets, drafts, guesses, taken
        self.shown = printer.expr
        self.homes: dict[str, n.Expr] = {}
        self.letters: set[str] = set()
        self.uses: dict[Position, list[Use]] = {}
        self.decisions: set[str] = set()
        self.pairs: list[n.Binder] = []
        self.compared: list[tuple[str, str]] = []  # the letters of `i != j`, both ways round
        self.ranging: dict[n.Expr, set[str]] = defaultdict(set)  # the letters of each set

    # The set of an index

    def find_homes(
        self,
        statements: list[n.Declaration],
        declared: dict[str, n.Expr],
        told: list[n.Declaration],
    ) -> None:
        """`told` are the entries of a notation list, with their ranges."""
        binders = list(_binders_in([*statements, *told]))
        self.letters = {name for binder, _ in binders for name in binder.names}
        self.pairs = [b for b, _ in binders if len(b.pattern) > 1 and b.over]
        self.uses = uses_in(statements)
        for test in (test for binder, _ in binders for test in conjuncts(binder.condition)):
            match test:
                case n.Compare(op, n.Ref(one, ()), n.Ref(other, ())) if op in n.ORDERINGS:
                    self.compared += [(one, other), (other, one)]
        votes: dict[str, Counter[n.Expr]] = defaultdict(Counter)
        for binder, scope in binders:
            if binder.over and len(binder.pattern) == 1:
                hull = self.sets.hull(binder.over, scope)
                self.ranging[hull].update(binder.names)
                if not free_names(hull) & self.letters and not isinstance(hull, n.SetLiteral):
                    votes[binder.names[0]][hull] += 1
        for letter in sorted(self.letters):
            home = self.drafts.homes.get(letter)
            candidates = [members for members, _ in votes[letter].most_common()]
            backing = sum(
                count for c, count in votes[letter].items() if home and self.sets.within(c, home)
            )
            if home and 4 * backing >= votes[letter].total():
                candidates.insert(0, self.sets.hull(home))
            if candidates:
                widest = (c for c in candidates if self.sets.within(candidates[0], c))
                self.homes[letter] = list(widest)[-1]
        for letter in self.homes.keys() - self.drafts.homes.keys():
            self.homes[letter] = self._widest_peer(letter)
        self.homes |= declared
        while self._spread() or self._make_up():
            pass

    def _widest_peer(self, letter: str) -> n.Expr:
        """An index with no set takes all values that its places have in other rows."""
        home = self.homes[letter]
        for position, uses in self.uses.items():
            if any(use.index == letter for use in uses):
                for other in self.origins(position):
                    if not self.is_dependent(other) and self.sets.within(home, other):
                        home = other
        return home

    def _spread(self) -> bool:
        """From indices with a set to those that stand in the same places."""
        before = len(self.homes) + len(self.sets.universes)
        for pair in (*self.pairs, *self.drafts.pair_homes):
            self._settle_pair(pair)
        for letter in sorted(self.letters - self.homes.keys()):
            stem = letter.rstrip("'").split("_")[0]
            found = Counter(
                origin
                for uses in self.uses.values()
                if any(use.index == letter for use in uses)
                for use in uses
                if use.index and (origin := self.origin(use)) and not self.is_dependent(origin)
            )
            peers = [other for own, other in self.compared if own == letter and other in self.homes]
            if stem in self.homes:
                self.homes[letter] = self.homes[stem]
            elif found:
                self.homes[letter] = found.most_common(1)[0][0]
            elif peers:
                self.homes[letter] = self.homes[peers[0]]
        return len(self.homes) + len(self.sets.universes) > before

    def _settle_pair(self, pair: n.Binder) -> None:
        assert pair.over is not None
        members = self.sets.lineage(self.sets.hull(pair.over))[-1]
        letters = [getattr(part, "name", "") for part in pair.pattern]
        if isinstance(members, n.Ref) and self.sets.is_abstract(members):
            known = [self.homes[letter] for letter in letters if letter in self.homes]
            nodes = self.drafts.graphs.get(members.name)
            if nodes and len(letters) == 2:
                self.sets.universes[members.name] = product([nodes, nodes])
            elif len(known) == len(letters) or (known and letters == ["i", "j"]):
                sides = [self.homes.get(letter, known[0]) for letter in letters]
                if not any(self.sets.depends_on(side, members.name) for side in sides):
                    self.sets.universes[members.name] = product(sides)
                    self.guesses.note(
                        f"{members.name} is taken to lie within {self.shown(product(sides))}",
                        members.span,
                    )
        elif len(sides := factors(members)) == len(letters):
            for letter, side in zip(letters, sides, strict=True):
                if letter in self.letters:
                    self.homes.setdefault(letter, side)

    def _make_up(self) -> bool:
        if not (homeless := sorted(self.letters - self.homes.keys())):
            return False
        letter = homeless[0]
        self.homes[letter] = self.new_set(letter)
        return True

    def new_set(self, letter: str) -> n.Expr:
        name = letter.upper().rstrip("'")
        holds_pairs = any(pair.over == n.Ref(name) for pair in self.pairs)
        if holds_pairs or Position(name, 0) in self.uses:  # or it is a table of sets
            name += "_all"
        if name not in self.sets.names:
            while name in self.taken:
                name += "_set"
            self.taken.add(name)
            self.sets.names.add(name)
            self.sets.made_up.add(name)
        return n.Ref(name)

    def filled(self, statement: n.Declaration, quietly: bool = False) -> n.Declaration:
        """With a set for each binder."""

        def fill(node: n.Node) -> n.Node:
            if not isinstance(node, n.Fold | n.Declaration) or all(b.over for b in node.binders):
                return node
            bare = {b.names[0]: b for b in node.binders if not b.over}
            binders = [b for b in node.binders if b.over]
            filters = [c for b in bare.values() for c in conjuncts(b.condition)]
            for pair in self.pairs:
                whole = len(pair.names) == len(pair.pattern) and set(pair.names) <= bare.keys()
                is_closed = pair.over and not free_names(pair.over) & self.letters
                ranges_alone = any(s.intersection(pair.names) for s in self.ranging.values())
                if whole and is_closed and not ranges_alone:
                    binders.append(replace(pair, condition=None, span=None))
                    bare = {name: b for name, b in bare.items() if name not in pair.names}
            for name, binder in bare.items():
                home = _without_letters(self.homes.get(name) or self.new_set(name), [*self.letters])
                if n.Compare("not in", n.Ref(name), home) in filters:
                    self.put_within(home, self.new_set(f"{name}_all"))
                    home = self.sets.parent(home) or home
                if self.is_dependent(home):
                    text = f"{name} ranges over {self.shown(home)}"
                    self.guesses.guesses.append(Premise(text, (statement.title,), ON_INDICES))
                binders.append(replace(binder, over=home, condition=None, bare=False))
                if not quietly:
                    self._say_home(name, home, statement, binder.span)
            order = [name for binder in node.binders for name in binder.names]
            binders.sort(key=lambda b: order.index(b.names[0]) if b.names else 0)
            return replace(node, binders=ordered(binders, filters))

        return transform(statement, fill)

    def _say_home(self, name: str, home: n.Expr, row: n.Declaration, span: Span | None) -> None:
        message = f"where no set is given for {name}, it is taken to range over {self.shown(home)}"
        if isinstance(home, n.Ref) and home.name in self.sets.made_up:
            message += ", a set that the text does not name"
        hint = f"`% errata: index {name} on SET` settles it"
        if name not in self.drafts.declared_homes:
            self.guesses.guess(message, span or row.span, [row.title], hint)

    # The set of a subscript

    def is_dependent(self, members: n.Expr) -> bool:
        return bool(free_names(members) & self.letters - self.taken)

    def origin(self, use: Use) -> n.Expr | None:
        """The set that the index in a subscript comes from."""
        return self.set_of(use.index, use.scope) if use.index else None

    def set_of(self, index: str, scope: Scope) -> n.Expr | None:
        if not (bound := binding(index, scope)):
            return None
        binder, at, outer = bound
        if binder.over is None:
            return self.homes.get(index)
        hull = self.sets.hull(binder.over, outer)
        if len(binder.pattern) == 1:
            return hull
        sides = factors(self.sets.lineage(hull)[-1])
        return sides[at] if len(sides) == len(binder.pattern) else None

    def origins(self, position: Position) -> Counter[n.Expr]:
        return Counter(filter(None, map(self.origin, self.uses.get(position, ()))))

    def stray_uses(self, name: str, is_declared: bool) -> Iterator[Use]:
        """Those with their subscripts swapped, or with one of another kind than is declared."""

        def is_plain(members: n.Expr | None) -> bool:
            return isinstance(members, n.Ref | n.Range) and not self.is_dependent(members)

        positions = [position for position in self.uses if position.name == name]
        for position in positions:
            for main, count in self.origins(position).most_common(1):
                for use in self.uses[position] if count > 1 and is_plain(main) else ():
                    other = self.origin(use)
                    is_swapped = any(other in self.origins(p) for p in positions if p != position)
                    if other and is_plain(other) and (is_declared or is_swapped):
                        yield from [use] if self.are_distinct(other, main) else ()

    def are_distinct(self, one: n.Expr, other: n.Expr) -> bool:
        """Whether two sets hold different things: each has its own letters, and some symbol has
        one subscript from each.
        """
        ours, theirs = self.sets.lineage(one)[-1], self.sets.lineage(other)[-1]
        if self.sets.within(one, theirs) or self.sets.within(other, ours):
            return False
        if any(self.homes.get(a) == other for a in self.ranging[one]) or any(
            self.homes.get(a) == one for a in self.ranging[other]
        ):
            return False
        sides: dict[int, set[n.Expr | None]] = defaultdict(set)
        for position, uses in self.uses.items():
            for usual, _ in self.origins(position).most_common(1):
                for use in (use for use in uses if self.origin(use) == usual):
                    sides[id(use.ref)].add(usual)
        return any({one, other} <= found for found in sides.values())

    def relate(self, declared: dict[Position, n.Expr]) -> None:
        """Sets that meet in one subscript are made to fit, unless they are distinct."""
        for position in (*declared, *(p for p in self.uses if p not in declared)):
            origins = self.origins(position)
            closed = [o for o, _ in origins.most_common() if not self.is_dependent(o)]
            closed.sort(key=lambda members: isinstance(members, n.Ref) and "_" in members.name)
            if not (main := declared.get(position) or next(iter(closed), None)):
                for use in self.uses[position]:  # each of its sets depends on another index
                    if use.index and (members := self.origin(use)):
                        self.put_within(members, self.homes.get(use.index))
                continue
            for other in origins:
                if not self.sets.within(other, main) and not self.are_distinct(other, main):
                    self._fit(other, main, position in declared)

    def _fit(self, other: n.Expr, main: n.Expr, is_declared: bool) -> None:
        for named, run in ((main, other), (other, main)):
            whole = isinstance(run, n.Range) and literal(run.first) in (0, 1)
            whole = whole and not self.is_dependent(run)
            if whole and isinstance(named, n.Ref) and not named.subs and "_" not in named.name:
                if self.sets.is_abstract(named) and not self.sets.depends_on(run, named.name):
                    self.sets.define(named.name, run)
                    message = f"{named.name} is taken to be {self.shown(run)}"
                    self.guesses.guess(message, named.span, [named.name], _declare(named.name))
                    return
        if other in self.drafts.graphs.values():
            self.put_within(main, other)
        elif isinstance(other, n.Ref) and (is_declared or other.subs or "_" in other.name):
            self.put_within(other, main)

    def put_within(self, part: n.Expr, whole: n.Expr | None) -> None:
        if not isinstance(part, n.Ref) or not whole or not self.sets.is_abstract(part):
            return
        sizes = {len(b.pattern) for b in self.pairs if getattr(b.over, "name", "") == part.name}
        if sizes and len(factors(self.sets.lineage(whole)[-1])) not in sizes:
            return
        if not self.is_dependent(whole) and not self.sets.depends_on(whole, part.name):
            self.sets.universes[part.name] = whole
            message = f"{part.name} is taken to lie within {self.shown(whole)}"
            self.guesses.guess(message, part.span, [part.name], _declare(part.name), ON_SUBSCRIPTS)

    def relate_filters(self, statements: list[n.Declaration]) -> None:
        """What is taken away from a set, or tested against its index, is part of it."""
        for node, scope in (pair for statement in statements for pair in scoped(statement)):
            match node:
                case n.Binary("diff", left, n.Ref() as part):
                    self.put_within(part, self.sets.hull(left, scope))
                case n.Compare("in" | "not in", member, n.Ref() as part):
                    items = member.items if isinstance(member, n.Tuple) else (member,)
                    sides = [self.set_of(getattr(item, "name", ""), scope) for item in items]
                    if all(sides):
                        self.put_within(part, product([side for side in sides if side]))

    def number(self, statements: list[n.Declaration], numbers: set[str]) -> dict[str, int]:
        """A set whose members are computed with is a range. Gives the sizes that this makes up."""
        constants: dict[n.Expr, list[n.Expr]] = defaultdict(list)
        extended = set()
        for members, constant in self._numeric_uses(statements):
            root = self.sets.lineage(members)[-1]
            if isinstance(root, n.Binary) and root.op == "union":
                root, constant = self.sets.lineage(root.left)[-1], n.ONE
                extended.add(root)
            constants[root].append(constant)
        sizes = {}
        for root, found in constants.items():
            if not isinstance(root, n.Ref) or root.subs or not self.sets.is_abstract(root):
                continue
            first = n.ZERO if n.ZERO in found and root not in extended else n.ONE
            ends = sorted((c for c in found if offset(c)[0]), key=lambda c: offset(c)[1])
            plain = root.name.removeprefix("cal")
            if ends or plain in numbers:
                last = ends[-1] if ends else n.Ref(plain)
            else:
                size = f"n_{root.name}"
                sizes[size] = max(1, *(int(literal(c) or 0) for c in found))
                last = n.Ref(size)
            self.sets.define(root.name, run := n.Range(first, last))
            message = f"{root.name} is taken to be {self.shown(run)}, since its members are numbers"
            self.guesses.guess(message, root.span, [root.name], _declare(root.name), ON_SUBSCRIPTS)
        return sizes

    def _numeric_uses(self, statements: list[n.Declaration]) -> Iterator[tuple[n.Expr, n.Expr]]:
        """Each set with a number that is one of its members."""
        for position, uses in self.uses.items():
            main = next((o for o, _ in self.origins(position).most_common()), None)
            for use in uses:
                is_constant = not free_names(use.sub) & self.letters - self.taken
                if main and is_constant and isinstance(use.sub, n.Num | n.Add):
                    yield main, use.sub
        for node, scope in (pair for statement in statements for pair in scoped(statement)):
            operands: list[n.Expr | None] = []
            match node:
                case n.Add(terms):
                    operands += terms
                case n.Neg(operand):
                    operands.append(operand)
                case n.Binary("*" | "/" | "mod", left, right) | n.Range(left, right):
                    operands += [left, right]
                case n.Binary("diff", left, n.SetLiteral(items)):
                    numerals = (item for item in items if isinstance(item, n.Num))
                    yield from ((self.sets.hull(left, scope), item) for item in numerals)
                case n.Binary("union", left, n.SetLiteral((n.Num(), *_))):
                    yield node, n.ONE
                case n.Compare(op, n.Ref(name, ()), n.Num() as value) if op in n.ORDERINGS:
                    if members := self.set_of(name, scope):
                        yield members, value
            for part in operands:
                if isinstance(part, n.Ref) and (members := self.set_of(part.name, scope)):
                    yield members, n.ONE

    def binders_of(self, name: str, arity: int, told: n.Ref | None) -> tuple[n.Binder, ...]:
        """The index sets of a symbol that no row declares, from the uses that fit together."""
        firsts = self.uses[Position(name, 0)]
        letters = self._letters_of(firsts, arity, told)
        binders: list[n.Binder] = []
        while (at := sum(len(binder.pattern) for binder in binders)) < arity:
            if pair := self._common_pair(firsts, at):
                pattern = tuple(map(n.Bind, letters[at : at + len(pair.pattern)]))
                binders.append(n.Binder(pattern, pair.over))
                continue
            home = self.homes.get(getattr(told.subs[at], "name", "")) if told else None
            members = self._cover(Position(name, at), letters, home)
            binders.append(n.Binder((n.Bind(letters[at]),), _without_letters(members, letters)))
        return tuple(binders)

    def _letters_of(self, uses: list[Use], arity: int, told: n.Ref | None) -> list[str]:
        refs = [*filter(None, [told]), *(use.ref for use in uses)]
        letters: list[str] = []
        for at in range(arity):
            names = (getattr(ref.subs[at], "name", "") for ref in refs if len(ref.subs) == arity)
            usable = (name for name in names if name in self.letters and name not in letters)
            letters.append(next(usable, f"i_{at + 1}"))
        return letters

    def _common_pair(self, uses: list[Use], at: int) -> n.Binder | None:
        """The set of tuples that all uses take their subscripts from, starting at that one."""
        found: list[n.Binder] = []
        for use in uses:
            bound = (
                binding(getattr(use.ref.subs[at:][0], "name", ""), use.scope)
                if use.ref.subs[at:]
                else None
            )
            if not bound or len(bound[0].pattern) < 2:
                return None
            binder = bound[0]
            parts = tuple(n.Ref(p.name) if isinstance(p, n.Bind) else p for p in binder.pattern)
            if use.ref.subs[at : at + len(parts)] != parts or not isinstance(binder.over, n.Ref):
                return None
            found.append(binder)
        sets = {binder.over for binder in found}
        return found[0] if len(sets) == 1 and not self.is_dependent(*filter(None, sets)) else None

    def _cover(self, position: Position, letters: list[str], told: n.Expr | None) -> n.Expr:
        votes: Counter[n.Expr] = Counter()
        constants: list[n.Expr] = []
        for use in self.uses[position]:
            if members := self._vote(use, letters):
                votes[members] += 1
            elif not use.index and not free_names(use.sub) & self.letters - self.taken:
                constants.append(use.sub)
        if told and free_names(told) & self.letters - self.taken <= set(letters[: position.at]):
            main = told
        elif votes:
            main = votes.most_common(1)[0][0]
        else:
            inner = (node for use in self.uses[position] for node in walk(use.sub))
            homes = (self.homes.get(node.name) for node in inner if isinstance(node, n.Ref))
            closed = (home for home in homes if home and not self.is_dependent(home))
            main = next(closed, None) or self.new_set(letters[position.at])
        found = main
        for other in votes:
            if not self.are_distinct(other, main) and not self.is_dependent(main):
                found = found if self.is_dependent(other) else self.sets.cover(found, other)
        for constant in constants:
            if not isinstance(constant, n.Ref) and not self.is_dependent(found):
                found = self.sets.cover(found, n.SetLiteral((constant,)))
        return found

    def _vote(self, use: Use, letters: list[str]) -> n.Expr | None:
        """The set of a subscript, in terms of the subscripts before it."""
        if not (members := self.origin(use)) or not use.index:
            return None
        if self.is_dependent(members):
            wider = [m for m in self.sets.lineage(members) if not self.is_dependent(m)]
            earlier = {
                getattr(s, "name", ""): n.Ref(a)
                for s, a in zip(use.ref.subs[: use.at], letters, strict=False)
            }
            home = self.homes.get(use.index)
            if wider:
                return wider[0]
            if home and not self.is_dependent(home):
                return None
            if free_names(members) & self.letters - self.taken <= earlier.keys():
                return substituted(members, earlier)
            return None
        bound, by = binding(use.index, use.scope), offset(use.sub)[1]
        run = self.sets.as_range(bound[0].over) if bound and not bound[0].condition else None
        if run and use.ref.name in self.decisions and shifted(run.first, by) == n.ZERO and by:
            return members  # `conventions` sees to the entry before the first
        if by and run and run.last:
            return n.Range(shifted(run.first, by), shifted(run.last, by))
        return members


def _without_letters(members: n.Expr, letters: list[str]) -> n.Expr:
    """A set such as a union over r, fit to stand where r is already an index."""
    own = {node.name for node in walk(members) if isinstance(node, n.Bind)}.intersection(letters)

    def primed(node: n.Node) -> n.Node:
        if isinstance(node, n.Bind | n.Ref) and node.name in own:
            return replace(node, name=node.name + "'")
        return node

    return transform(members, primed)


def _declare(name: str) -> str:
    return f"declare {name} in a `% errata:` comment if that is wrong"
