"""One line of the search: the facts so far, and the rules that are used freely on their terms."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from itertools import count

from verifier.effort import meter
from verifier.effort.budget import Budget
from verifier.engines.all_sizes import matching
from verifier.engines.all_sizes.closing import closing
from verifier.engines.all_sizes.smtlib import Writer
from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.rules import RULES
from verifier.kernel.certificates.steps import Step
from verifier.kernel.certificates.terms import App, Forall, Formula, Point, Sum, Var
from verifier.solvers.smt.solver import GaveUp, Solver

_MOST_FACTS, _FACTS_OF_A_MOVE = 900, 300
_MOST_POINTS = 8  # that are taken out of one sum
_EFFORT = 2_000_000  # z3's resource units for one query
_CHARACTERS_OF_A_TERM = 10
GOAL = "the goal"


@dataclass(frozen=True)
class Fact:
    """The `step` gives the formula. `source` is the statement that it comes from or speaks of."""

    formula: Formula
    source: str
    step: Step


def charge_for(formula: Formula) -> None:
    """By its length, so that the work is the same whether or not its parts were remembered."""
    meter.charge(meter.PROVER_TERM * len(formula.text) / _CHARACTERS_OF_A_TERM)


def _fact(step: Step, source: str) -> Fact:
    charge_for(formula := RULES[step.rule](*step.args))
    return Fact(formula, source, step)


class Branch:
    """The facts so far, and the terms in them. Each sum and quantifier keeps its source."""

    def __init__(self, budget: Budget) -> None:
        self.budget, self.writer, self._serial = budget, Writer(), count(1)
        self.facts: dict[Formula, Fact] = {}
        self.seen: dict[str, dict[matching.Subscripts, None]] = {}
        self.constants: list[Var] = []
        self.words: list[App] = []
        self.sums: dict[Sum, str] = {}
        self.universals: dict[Forall, str] = {}
        self.done: set[object] = set()
        self.old_sums: frozenset[Sum] = frozenset()
        self.has_compared, self.most_facts = False, _MOST_FACTS
        self.focus: Var | None = None  # a witness that the next move is about

    def fork(self) -> "Branch":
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

    def witness(self, indices: Sequence[Var]) -> tuple[Var, ...]:
        witness = tuple(t.named("?", index.kind, next(self._serial)) for index in indices)
        self.constants += witness
        return witness

    # Taking in a fact

    def add(self, fact: Fact) -> None:
        if fact.formula != t.TRUE and fact.formula not in self.facts:
            self.facts[fact.formula] = fact
            self._read(fact.formula, True, fact.source)

    def use(self, source: str, rule: str, *args: object) -> None:
        self.add(_fact(Step(rule, args), source))

    def by_induction(self, goal: Forall, measure: t.Poly) -> None:
        """Before the goal is denied, so that its first exception is the only one."""
        self.done.add(("exception", goal))
        self.derive(Step("induction", (goal, measure, self.witness(goal.indices))), GOAL)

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
                self.derive(Step("exception", (formula, self.witness(formula.indices))), source)

    def derive(self, step: Step, source: str) -> None:
        """A step from a quantified formula, which is no reason to look into that again."""
        fact, rows = _fact(step, source), step.args[0]
        if (formula := fact.formula) == t.TRUE or formula in self.facts:
            return
        self.facts[formula] = fact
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
                self.use(source, "factors", monomial)
                self.use(source, "quotient", monomial)
                self._multiply_counts(monomial, source)

    def _multiply_counts(self, monomial: t.Monomial, source: str) -> None:
        """What a count is equal to, it is equal to in a product as well."""
        for position, atom in enumerate(monomial):
            if isinstance(atom, Sum) and (ends := matching.range_of(atom)):
                others = t.product(*monomial[:position], *monomial[position + 1 :])
                self.use(source, "signs", t.product(atom) - (ends[1] - ends[0] + t.ONE), others)

    def _read_atom(self, atom: t.Atom, source: str) -> None:
        match atom:
            case App(symbol) if symbol.is_word:
                self.words.append(atom)
                for other in list(self.words):
                    self.use(source, "distinct", atom, other)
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
                if ends := matching.range_of(atom):
                    self.use(source, "count", *ends)
        self.use(source, "definition", atom)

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

    def points(self, total: Sum) -> list[Point]:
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
                    self.derive(Step("instance", (rows, point)), source)
        for total, source in list(self.sums.items()):
            self.budget.check()
            if (points := self.points(total)) and self._is_new((total, *points)):
                self.use(source, "some_terms", total, tuple(points))

    def _is_contradictory(self) -> bool:
        texts = [self.writer.formula(formula) for formula in self.facts]
        try:
            return not Solver(self.writer.script, self.budget, texts).check((), _EFFORT)
        except GaveUp:
            return False

    def steps(self) -> tuple[Step, ...] | None:
        """Once the branch has closed: the steps from the facts that this took."""
        by_text = {self.writer.formula(formula): fact for formula, fact in self.facts.items()}
        solver, texts = Solver(self.writer.script, self.budget), list(by_text)
        if solver.check(texts):
            raise AssertionError("z3 gave two answers to one query")
        needed = set(solver.minimal_core(texts))
        core = (fact for text, fact in by_text.items() if text in needed)
        return closing(((fact.step, fact.formula) for fact in core), self.budget)
