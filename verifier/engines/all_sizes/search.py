"""The search for a contradiction between what is known and the denial of a goal.

Rules that bring no new sum and few new constants are used freely. The others are moves, which are
tried one at a time, and then two at a time.
"""

from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from itertools import combinations, count
from typing import TypeAlias

from verifier.effort.budget import Budget
from verifier.engines.all_sizes import matching, rules
from verifier.engines.all_sizes import terms as t
from verifier.engines.all_sizes.meaning import unescaped
from verifier.engines.all_sizes.smtlib import Writer
from verifier.engines.all_sizes.terms import App, Forall, Formula, Point, Sum, Symbol, Var
from verifier.engines.all_sizes.theory import Statement
from verifier.solvers.smt.solver import GaveUp, Solver

_FIRST_PASSES, _PASSES = 3, 2  # of the free rules, at the start and after each move
_AT_ONCE = 2
_MOST_FACTS, _FACTS_OF_A_MOVE = 900, 300
_MOST_POINTS = 8  # that are taken out of one sum
_MOST_SUMS = 8  # in one move
_MOST_ATTEMPTS, _AIDED_ATTEMPTS = 40, 4
_EFFORT = 2_000_000  # z3's resource units for one query
GOAL = "the goal"


@dataclass(frozen=True)
class Fact:
    """`source` is the statement that it comes from or speaks of.

    `step` tells a reader which rule gave it, unless that is routine. A `premise` is one of the
    statement's own rows.
    """

    formula: Formula
    source: str
    step: str = ""
    premise: bool = False


def refutation(
    known: Sequence[Statement],
    goal: Formula,
    likely: Collection[str],
    starts: Sequence[App],
    budget: Budget,
    aids: Sequence[Statement] = (),
) -> list[Fact] | None:
    """Facts that contradict each other, if the goal follows from what is known and we find how.

    Each further row makes the search much wider. So the statements with the `likely` titles are
    tried first, and then those that have only the goal's decisions.
    `starts` are the decisions that may be the start times of intervals.
    With `aids`, which are true as well, only a short try is made, for a proof that needs them.
    """
    everything = _premises(known)
    simple = [fact for fact in everything if not _nests_quantifiers(fact.formula)]
    near = [fact for fact in simple if _decisions(fact.formula) <= _decisions(goal)]
    hinted = tuple(fact for fact in everything if fact.source in likely)
    if aids:
        extra = [fact for fact in _premises(aids) if _decisions(fact.formula) & _decisions(goal)]
        others = ([], near, simple) if extra else ()
        stages = [_Stage((*extra, *more), 1, _AIDED_ATTEMPTS) for more in others]
    else:
        stages = [
            *([_Stage(hinted, 1)] if hinted else []),
            *([_Stage(tuple(near), 1)] if near != simple else []),
            _Stage(tuple(simple), 2),
            *([_Stage(tuple(everything), 1)] if everything != simple else []),
        ]
    for stage in dict.fromkeys(stages):
        root = _Branch(starts, budget)
        for fact in (Fact(t.negated(goal), GOAL, premise=True), *stage.premises):
            root.add(fact)
        if closed := root if root.closes(_FIRST_PASSES) else _after_moves(root, stage):
            return closed.core()
    return None


@dataclass(frozen=True)
class _Stage:
    """`depth` is the number of moves in a row."""

    premises: tuple[Fact, ...]
    depth: int
    attempts: int = _MOST_ATTEMPTS


def _premises(statements: Sequence[Statement]) -> list[Fact]:
    return [
        Fact(formula, each.title, premise=True)
        for each in statements
        for formula in t.conjuncts(each.formula)
    ]


def _nests_quantifiers(formula: Formula) -> bool:
    return any(isinstance(node, Forall) for node in formula.below())


def _decisions(formula: Formula) -> set[Symbol]:
    return {app.symbol for app in formula.applications if app.symbol.is_decision}


def _after_moves(root: "_Branch", stage: _Stage) -> "_Branch | None":
    """A second move follows a comparison at once, and any other first move only at the end."""
    waiting = deque((root, move, 1) for move in root.moves())
    for _ in range(stage.attempts):
        if not waiting:
            break
        branch, move, level = waiting.popleft()
        child = branch.fork()
        move(child)
        if len(child.facts) == len(branch.facts):
            continue
        if child.closes(_PASSES):
            return child
        if level < stage.depth:
            further = [(child, each, level + 1) for each in child.moves()]
            at_once = _AT_ONCE if child.has_compared else 0
            waiting.extendleft(reversed(further[:at_once]))
            waiting.extend(further[at_once:])
    return None


Move: TypeAlias = Callable[["_Branch"], None]


class _Branch:
    """The facts so far, and the terms in them. Each sum and quantifier keeps its source."""

    def __init__(self, starts: Sequence[App], budget: Budget) -> None:
        self.starts, self.budget, self.writer, self._serial = starts, budget, Writer(), count(1)
        self.facts: dict[Formula, Fact] = {}
        self.seen: dict[str, dict[matching.Subscripts, None]] = {}
        self.constants: list[Var] = []
        self.words: list[App] = []
        self.sums: dict[Sum, str] = {}
        self.universals: dict[Forall, str] = {}
        self.done: set[object] = set()
        self.old_sums: frozenset[Sum] = frozenset()
        self.has_compared, self.most_facts = False, _MOST_FACTS

    def fork(self) -> "_Branch":
        child = copy(self)
        for name in ("facts", "constants", "words", "sums", "universals", "done"):
            setattr(child, name, copy(getattr(self, name)))
        child.seen = {name: dict(subscripts) for name, subscripts in self.seen.items()}
        child.old_sums = frozenset(self.sums)
        child.most_facts = min(_MOST_FACTS, len(self.facts) + _FACTS_OF_A_MOVE)
        return child

    def _is_new(self, what: object) -> bool:
        new = what not in self.done
        self.done.add(what)
        return new

    def _witness(self, indices: Sequence[Var]) -> tuple[Var, ...]:
        """Terms are told apart by their text, also across searches, so the name has the kind."""
        kinds = [index.kind for index in indices]
        witness = tuple(Var(f"?{k.name[0].lower()}{next(self._serial)}", k) for k in kinds)
        self.constants += witness
        return witness

    # Taking in a fact

    def add(self, fact: Fact) -> None:
        if fact.formula != t.TRUE and fact.formula not in self.facts:
            self.facts[fact.formula] = fact
            self._read(fact.formula, True, fact.source)

    def _read(self, formula: Formula, true: bool, source: str) -> None:
        """`true` is the value of the formula that would help the fact to hold."""
        match formula:
            case t.Not(operand):
                self._read(operand, not true, source)
            case t.And(items):
                for item in items:
                    self._read(item, true, source)
            case t.Sign(poly) | t.IsWhole(poly):
                self._read_poly(poly, source)
            case Forall() if true:
                self.universals.setdefault(formula, source)
                self._note(formula)
                for node in formula.below():
                    if isinstance(node, Sum) and node.free <= formula.free and source == GOAL:
                        self._read_poly(t.product(node), source)
            case Forall() if formula not in self.facts and self._is_new(("exception", formula)):
                self._derived(
                    rules.exception(formula, self._witness(formula.indices)), formula, source
                )

    def _derived(self, formula: Formula, rows: Forall, source: str, step: str = "") -> None:
        """A fact about a quantified formula, which is no reason to look into that again."""
        if formula == t.TRUE or formula in self.facts:
            return
        self.facts[formula] = Fact(formula, source, step)
        for denied in t.conjuncts(t.negated(formula)):
            if denied not in (rows, t.negated(rows)):
                self._read(denied, False, source)

    def _note(self, node: t.Node) -> None:
        for app in node.applications:
            if any(subscripts := matching.subscripts_of(app, node)):
                self.seen.setdefault(app.symbol.name, {})[subscripts] = None

    def _read_poly(self, poly: t.Poly, source: str) -> None:
        for monomial, _ in poly.terms:
            for atom in monomial:
                if self._is_new(atom):
                    self._read_atom(atom, source)
            if len(monomial) > 1 and self._is_new(monomial):
                self.add(Fact(rules.factors(monomial), source))
                self.add(Fact(rules.quotient(monomial), source))

    def _read_atom(self, atom: t.Atom, source: str) -> None:
        match atom:
            case App(symbol) if symbol.is_word:
                self.words.append(atom)
                for other in list(self.words):
                    self.add(Fact(rules.distinct(atom, other), source))
            case App(symbol, args):
                self.seen.setdefault(symbol.name, {})[args] = None
                for arg in args:
                    self._read_poly(arg, source)
            case t.Choice(test, then, otherwise):
                self._read(test, True, source)
                self._read(test, False, source)
                self._read_poly(then, source)
                self._read_poly(otherwise, source)
                return
            case Sum():
                self.sums[atom] = source
                self._note(atom)
        self.add(Fact(rules.definition(atom), source))

    # The free rules

    def closes(self, passes: int) -> bool:
        for _ in range(passes):
            before = len(self.facts)
            self._instantiate()
            if self._is_contradictory():
                return True
            if len(self.facts) == before or len(self.facts) >= self.most_facts:
                break
        return False

    def _points(self, total: Sum) -> list[Point]:
        return matching.points(total, self.seen, [], False)[:_MOST_POINTS]

    def _instantiate(self) -> None:
        wanted = [
            (rows, source, matching.points(rows, self.seen, self.constants, source == GOAL))
            for rows, source in self.universals.items()
        ]
        for rows, source, points in wanted:
            self.budget.check()
            for point in points:
                if len(self.facts) < self.most_facts and self._is_new((rows, point)):
                    self._derived(rules.instance(rows, point), rows, source)
        for total, source in list(self.sums.items()):
            self.budget.check()
            if (points := self._points(total)) and self._is_new((total, *points)):
                step = f"No term of {_named(total)} is negative, so it is at least any part of it."
                self.add(Fact(rules.some_terms(total, points), source, step))

    def _is_contradictory(self) -> bool:
        texts = [self.writer.formula(formula) for formula in self.facts]
        try:
            return not Solver(self.writer.script, self.budget, texts).check((), _EFFORT)
        except GaveUp:
            return False

    def core(self) -> list[Fact]:
        """Once the branch has closed: the facts that this took."""
        by_text = {self.writer.formula(formula): fact for formula, fact in self.facts.items()}
        solver, texts = Solver(self.writer.script, self.budget), list(by_text)
        if solver.check(texts):
            raise AssertionError("z3 gave two answers to one query")
        needed = set(solver.minimal_core(texts))
        return [fact for text, fact in by_text.items() if text in needed]

    # The moves

    def moves(self) -> Iterator[Move]:
        """Each concerns a sum that the last move brought, or at the start any sum."""
        groups: dict[str, list[Sum]] = {}
        for total, source in self.sums.items():
            if total not in self.old_sums:
                groups.setdefault(source, []).append(total)
        goals = groups.get(GOAL, [])[:_MOST_SUMS]
        if goals:
            yield lambda branch: branch.add_up(goals)
        for source, sums in groups.items():
            pairs = [(a, b) for a in goals for b in sums if _are_comparable(a, b)]
            if source == GOAL:
                pairs = [(a, b) for a, b in combinations(goals, 2) if _are_comparable(a, b)]
            if pairs:
                yield _comparing(pairs[:_MOST_SUMS])
        for total in goals:
            for start in self.starts:
                if len(start.args) == len(total.indices) and total.body.applications:
                    yield _packing(total, start.symbol)
        for sums in sorted(groups.values(), key=lambda sums: all(s.body.nonnegative for s in sums)):
            yield _opening(sums[:_MOST_SUMS])

    def compare(self, first: Sum, second: Sum) -> None:
        """Sums of the same terms may differ at the ends of their ranges."""
        points: list[Point] = []
        if first.body == second.body and len(first.indices) == 1:
            points = matching.fringe(first, second)
        other = "that over another range" if points else _named(second)
        step = f"Compare {_named(first)} with {other}, term by term."
        formula = rules.termwise(first, second, points, self._witness(first.indices))
        self.add(Fact(formula, self.sums[second], step))

    def open(self, total: Sum) -> None:
        source = self.sums[total]
        formula = rules.termwise(total, None, self._points(total), self._witness(total.indices))
        step = f"If {_named(total)} differs from its known terms, it has another that is not 0."
        self.add(Fact(formula, source, step))

    def pack(self, total: Sum, start: Symbol) -> None:
        first, last = self._witness(total.indices), self._witness(total.indices)
        step = (
            f"The terms of {_named(total)} are the lengths of intervals that begin at "
            f"{unescaped(start.name)}. "
            "If no two overlap, they fit between the first start and the last end."
        )
        self.add(Fact(rules.packing(total, start, first, last), GOAL, step))

    def add_up(self, targets: Sequence[Sum]) -> None:
        """Rows that hold the terms of these sums, and then those of the sums that this brings."""
        before = set(self.sums)
        premises = [
            (rows, source) for rows, source in self.universals.items() if rows in self.facts
        ]
        for _ in range(2):
            known = set(self.sums)
            for total in targets[:_MOST_SUMS]:
                for rows, source in premises:
                    self.budget.check()
                    for how in matching.combinations(rows, total):
                        weighted = "" if how.weight == t.ONE else ", each with a weight"
                        step = f"Rows of {source} are added up{weighted}."
                        self._derived(rules.added_up(rows, how), rows, source, step)
            targets = [total for total in self.sums if total not in known]
        alike = [
            (first, second)
            for position, second in enumerate(self.sums)  # those of the first round come first
            for first in list(self.sums)[:position]
            if second not in before and first.body == second.body and _are_comparable(first, second)
        ]
        for first, second in alike[:_MOST_SUMS]:
            self.compare(first, second)


def _named(total: Sum) -> str:
    names = [
        _called(atom) if isinstance(atom, App) else "its index"
        for atom in sorted(total.body.parts, key=lambda atom: not isinstance(atom, App))
        if isinstance(atom, App | Var)
    ]
    if not total.body.parts:
        return "a count"
    return f"the sum of {' times '.join(names)}" if len(names) == len(total.body.parts) else "a sum"


def _called(app: App) -> str:
    if app.symbol == t.INVERSE:
        divisor = app.args[0].atom
        return f"1 / {_called(divisor)}" if isinstance(divisor, App) else "a reciprocal"
    return "a rounded number" if app.symbol == t.FLOOR else unescaped(app.symbol.name)


def _are_comparable(first: Sum, second: Sum) -> bool:
    """Whether they have indices of the same kinds, and their ranges a name in common."""
    if first == second or [i.kind for i in first.indices] != [i.kind for i in second.indices]:
        return False
    ours, theirs = ({app.symbol for app in each.guard.applications} for each in (first, second))
    return bool(ours & theirs) or not ours or not theirs


def _comparing(pairs: Sequence[tuple[Sum, Sum]]) -> Move:
    def move(branch: _Branch) -> None:
        branch.has_compared = True
        for first, second in pairs:
            branch.compare(first, second)

    return move


def _opening(sums: Sequence[Sum]) -> Move:
    def move(branch: _Branch) -> None:
        for total in sums:
            branch.open(total)

    return move


def _packing(total: Sum, start: Symbol) -> Move:
    return lambda branch: branch.pack(total, start)
