"""From facts that contradict each other to the steps that show it.

z3 finds which facts are needed, but its word is no step. So those few are refuted once more, by
clause learning over an exact simplex method. Each conflict of the simplex method is a
`combination`, and each learnt clause a step by `cases`.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count

from verifier.effort import efforts, meter
from verifier.effort.budget import Budget
from verifier.engines.all_sizes import arithmetic
from verifier.engines.all_sizes.simplex import Bound, Conflict, Simplex, ratio
from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.rules import RULES
from verifier.kernel.certificates.steps import Step, meaning_of_and
from verifier.kernel.certificates.terms import Formula


@dataclass(frozen=True)
class _Clause:
    """A literal is the number of a formula, with a minus if it is denied.

    A clause without a `step` says what an `and` means.
    """

    literals: tuple[int, ...]
    step: int | None


def closing(facts: Iterable[tuple[Step, Formula]], budget: Budget) -> tuple[Step, ...] | None:
    """The steps that are needed, of these and of new ones. None if no contradiction is found.

    It may go past the budget's share of work, so that no proof is lost when a turn ends.
    """
    solver, last = _Solver(), meter.spent() + efforts.CLOSING.most
    for step, formula in facts:
        solver.add(step, formula)
    while meter.spent() < last and budget.seconds_left:
        meter.charge(meter.LOOP)
        if conflict := solver.propagate() or solver.infeasibility():
            if not solver.learn(conflict).literals:
                return _trimmed(solver.steps)
        elif not solver.decide() and not solver.refine():
            break
    return None


def _trimmed(steps: Sequence[Step]) -> tuple[Step, ...]:
    needed = {len(steps) - 1}
    for position in reversed(range(len(steps))):
        if position in needed and steps[position].rule == "cases":
            needed.update(steps[position].args[1])
    places = dict(zip(sorted(needed), count()))
    return tuple(
        Step("cases", (step.args[0], tuple(places[used] for used in step.args[1])))
        if (step := steps[position]).rule == "cases"
        else step
        for position in places
    )


class _Solver:
    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.simplex = Simplex()
        self._literals: dict[Formula, int] = {}
        self._formulas: dict[int, Formula] = {}
        self._bounds: dict[int, list[Bound]] = {}
        self._having: dict[int, list[_Clause]] = defaultdict(list)  # by each literal
        self._options: dict[int, tuple[int, ...]] = {}  # of which a denied `and` needs one
        self._waiting: list[_Clause] = []  # clauses that may have become units
        # The literals that are true, in their order, each with its level and its reason
        self._true: dict[int, tuple[int, _Clause | None]] = {}
        self._level, self._is_feasible = 0, True
        self._activity = Counter[int]()
        self._used: set[Step] = set()

    def add(self, step: Step, formula: Formula) -> None:
        self._used.add(step)
        self._clause([self._literal(formula)], step)

    def _literal(self, formula: Formula) -> int:
        if isinstance(formula, t.Not):
            return -self._literal(formula.operand)
        if formula not in self._literals:
            number = self._literals[formula] = len(self._literals) + 1
            for literal, meant in ((number, formula), (-number, t.negated(formula))):
                self._formulas[literal] = meant
            if isinstance(formula, t.And):
                made = [self._clause(map(self._literal, c), None) for c in meaning_of_and(formula)]
                self._options[-number] = made[0].literals[1:]
        return self._literals[formula]

    def _clause(self, literals: Iterable[int], step: Step | None) -> _Clause:
        clause = _Clause(tuple(dict.fromkeys(literals)), len(self.steps) if step else None)
        self.steps += [step] if step else []
        for literal in clause.literals:
            self._having[literal].append(clause)
        self._waiting.append(clause)
        return clause

    def _assign(self, literal: int, level: int, reason: _Clause | None) -> None:
        self._true[literal] = level, reason
        self._waiting += self._having[-literal]
        if literal not in self._bounds:
            formula = self._formulas[literal]
            self._bounds[literal] = arithmetic.bounds_of(self.simplex, formula, literal)
        self._is_feasible &= not self._bounds[literal]

    def propagate(self) -> _Clause | None:
        """A clause that is false, if there is one."""
        true = self._true
        while self._waiting:
            clause = self._waiting.pop()
            if not (left := [literal for literal in clause.literals if -literal not in true]):
                return clause
            if len(left) == 1 and left[0] not in true:
                levels = (true[-each][0] for each in clause.literals if each != left[0])
                self._assign(left[0], max(levels, default=0), clause)
        return None

    def infeasibility(self) -> _Clause | None:
        if self._is_feasible:
            return None
        meter.charge(meter.PROVER_TERM * len(self._true) / 4)
        conflict = self.simplex.conflict(b for literal in self._true for b in self._bounds[literal])
        self._is_feasible = not conflict
        return self._combination(conflict) if conflict else None

    def _combination(self, conflict: Conflict) -> _Clause:
        formulas = tuple(self._formulas[bound.literal] for bound, _ in conflict)
        factors = arithmetic.whole_multipliers([ratio(y, bound.scale) for bound, y in conflict])
        step = Step("combination", (formulas, factors))
        return self._clause([-bound.literal for bound, _ in conflict], step)

    def learn(self, conflict: _Clause) -> _Clause:
        """The clause of the first unique implication point, and a jump back to where it bites."""
        blamed, used = {-literal for literal in conflict.literals}, [conflict]
        top = max((self._true[literal][0] for literal in blamed), default=0)
        for literal, (level, reason) in reversed(self._true.items()):
            if literal in blamed and level == top:
                self._activity[abs(literal)] += len(self.steps)
                if top and sum(self._true[each][0] == top for each in blamed) == 1:
                    break
                assert reason
                blamed = (blamed | {-each for each in reason.literals}) - {literal, -literal}
                used.append(reason)
        learnt, assumed = conflict, sorted(blamed)
        if used[1:] or not blamed:
            positions = tuple(sorted({each.step for each in used if each.step is not None}))
            step = Step("cases", (tuple(self._formulas[each] for each in assumed), positions))
            learnt = self._clause([-each for each in assumed], step)
        levels = (self._true[literal][0] for literal in assumed)
        self._go_back(max((level for level in levels if level < top), default=0))
        self._waiting.append(learnt)
        return learnt

    def _go_back(self, level: int) -> None:
        for literal in [each for each, (own, _) in self._true.items() if own > level]:
            del self._true[literal]
            self._waiting += self._having[literal]
        self._level, self._is_feasible = level, False

    def decide(self) -> bool:
        """Try one way to meet a disjunction that is true and not yet met."""
        true = self._true
        options = [
            option
            for literal in true
            if (own := self._options.get(literal)) and not any(each in true for each in own)
            for option in own
            if -option not in true
        ]
        if options:
            self._suppose(max(options, key=lambda option: self._activity[abs(option)]))
        return bool(options)

    def _suppose(self, literal: int) -> None:
        self._level += 1
        self._assign(literal, self._level, None)

    def refine(self) -> bool:
        """Rule out the present values. False if nothing speaks against them."""
        truths = [self._formulas[literal] for literal in self._true]
        meter.charge(meter.PROVER_TERM * len(truths))
        for steps in (
            arithmetic.definitions(truths),
            arithmetic.broken_disequalities(self.simplex, truths),
            arithmetic.broken_congruences(self.simplex, truths),
        ):
            if new := [step for step in dict.fromkeys(steps) if step not in self._used]:
                for step in new if new[0].rule in ("definition", "wholeness") else new[:1]:
                    self.add(step, RULES[step.rule](*step.args))
                return True
        if bound := arithmetic.split(self.simplex):
            self._suppose(self._literal(bound))
        return bool(bound)
