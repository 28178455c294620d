"""Exists-forall by refinement: data on which one model has a solution that another cannot match.

One solver, the proposer, picks data and a solution of `first`. Another, the matcher, looks for a
solution of `second` on that data that is as good. If there is none, that is the answer. If there
is one, it is widened to a region of data and solutions in which the same kind of match works, and
the proposer must stay out of that region.

Every excluded region holds only solutions that have a match. So when the proposer runs out of
proposals, every solution has one. Each region holds the last proposal, so none comes twice.
"""

from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import cached_property

from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.engines.bounded.dominance import Dominance
from verifier.engines.bounded.pairing import Pairing, without_lone_switches
from verifier.engines.bounded.prices import multiplies_only_terms, not_positive_by_prices
from verifier.model.domains import key_length
from verifier.model.findings import Inconclusive
from verifier.model.model import Model
from verifier.model.values import Data
from verifier.solvers.smt.polish import EFFORT, polished
from verifier.solvers.smt.script import NeedsValues
from verifier.solvers.smt.solver import Rounds, Solver, fixing
from verifier.solvers.smt.space import Assignment, Side, Space
from verifier.solvers.smt.terms import Truth, all_of, difference, negate

_POLISHING_ROUNDS = 12
_PRICED_ROUNDS = 600
_PLAIN_ROUNDS = 4  # before the means for hard comparisons are set up
_FIRST_ROUNDS = 150  # for small whole numbers, which matter more than the least such


def shared_decisions(first: Model, second: Model) -> list[str]:
    """The decisions that both have, with the same number of subscripts."""
    theirs = {d.name: key_length(d.binders, second) for d in second.decisions}
    return [
        d.name for d in first.decisions if theirs.get(d.name, -1) == key_length(d.binders, first)
    ]


class Refinement:
    """A match has the same values for the decisions `kept` and, if `costs`, is no dearer.

    With `by_prices`, nonlinear objectives are compared price by price. If that leaves a solution
    unmatched or takes too long, the inputs that are `priced` need values after all.

    With `optima`, all that matters is whether some solution has no match, and not which. Then one
    that another solution of `first` dominates may be passed over.
    """

    def __init__(
        self,
        space: Space,
        first: Model,
        second: Model,
        kept: Collection[str] = (),
        costs: bool = True,
        by_prices: bool = False,
        optima: bool = False,
    ) -> None:
        assert not (optima and kept)
        self.optima = optima
        self.space, self.second, self.kept, self.costs = space, second, kept, costs
        self.by_prices = by_prices and all(map(multiplies_only_terms, (first, second)))
        self.priced: set[str] = set()
        self.same_amounts: Truth | None = None  # of the last match that was asked for
        self._rounds = 0
        self.ours = Side(space, first)
        self.shared = shared_decisions(first, second)
        self.feasible = self.ours.feasible()
        self._proposer: Solver | None = None
        self._matcher: _Matcher | None = None
        # The first region is free: the solutions that match as they are, carried over by name.
        carried = self.theirs(self.shared)
        has_own_variables = any(carried.variables.values())
        self._unmatched = True if has_own_variables else negate(self.matches(carried))

    @property
    def is_hard(self) -> bool:
        return self.optima and self._rounds >= _PLAIN_ROUNDS

    @cached_property
    def _dominance(self) -> Dominance:
        return Dominance(self.ours)

    def theirs(self, tied: Collection[str], images: Data | None = None) -> Side:
        """The second model, with our variables for the `tied` decisions."""
        given = {name: self.ours.tables[name] for name in tied} | (images or {})
        return Side(self.space, self.second, "b", given)

    def matches(self, theirs: Side) -> Truth:
        return all_of(self.conditions(theirs))

    def conditions(self, theirs: Side) -> list[Truth]:
        """That `theirs` is feasible and no dearer, given that ours is feasible."""
        known = set(self.feasible)
        rows = [row for row in theirs.feasible() if row not in known]
        if self.costs and not _same_cost(self.ours, theirs):
            rows.append(self._no_dearer(theirs))
        return rows

    def _no_dearer(self, theirs: Side) -> Truth:
        script = self.space.script
        rows_are_linear = not script.nonlinear
        excess = difference(theirs.cost(), self.ours.cost())
        if self.by_prices and rows_are_linear and script.nonlinear:
            if (enough := not_positive_by_prices(self.space, excess)) is not None:
                self.priced |= script.nonlinear
                script.nonlinear.clear()
                self.same_amounts = not_positive_by_prices(self.space, excess, exactly=True)
                return enough
        return script.compare("<=", excess, 0)

    def find(
        self, budget: Budget, rounds: Rounds | None = None, wishes: Sequence[Truth] = ()
    ) -> Assignment | None:
        """An unmatched solution with its data. After `Inconclusive`, another call goes on."""
        if self._unmatched is False:
            return None
        script = self.space.script
        proposer = self._proposer or Solver(script, budget, [*self.feasible, self._unmatched])
        self._proposer, proposer.budget = proposer, budget
        while proposer.check(wishes, EFFORT if rounds else 0):
            self._matcher = self._matcher or _Matcher(self, budget)
            proposal = proposer.assignment()
            matched = self._is_dominated(proposal, proposer) or self._matcher.excludes(
                proposal, proposer
            )
            self._rounds += 1
            if self.priced and (not matched or self._rounds > _PRICED_ROUNDS):
                raise NeedsValues(self.priced)
            if not matched:
                return proposal
            if rounds:
                rounds.spend()
        if not wishes:
            self._unmatched = False
        return None

    def _is_dominated(self, proposal: Assignment, proposer: Solver) -> bool:
        """If so, the proposer is kept from all solutions that have the same slack to spare."""
        cut = self._dominance.cut(proposal, proposer.budget) if self.is_hard else None
        if cut is not None:
            proposer.add([cut])
        return cut is not None

    def polished(self, found: Assignment, budget: Budget) -> Assignment:
        """Another unmatched solution, with data that is as readable as it can be made."""
        script, granted = self.space.script, False
        switches = [name for name, sort in script.sorts.items() if sort == "Bool"]
        alike = fixing(script, (name for name in switches if not name.startswith("|b.")), found)

        def find(wishes: Sequence[Truth]) -> Assignment | None:
            """Small numbers are easiest to find with the sets and binaries that are known to do."""
            nonlocal granted
            if granted:
                return self.find(budget.part(efforts.HALF), Rounds(_POLISHING_ROUNDS), wishes)
            better = None
            with suppress(Inconclusive):
                better = self.find(
                    budget.part(efforts.SIDE), Rounds(_FIRST_ROUNDS), [alike, *wishes]
                )
            if better is None:
                better = self.find(budget.part(efforts.SIDE), Rounds(_FIRST_ROUNDS), wishes)
            granted = better is not None
            return better

        return polished(self.space, find, found)

    def example(self, found: Assignment) -> tuple[Data, Data]:
        """The data, and the solution of the first model."""
        data = self.space.data(found)
        return data, self.ours.solution(found, data)


class _Matcher:
    """Looks for the match of one proposal after another.

    A tie says that one family of their variables equals ours of the same name. A match that keeps
    ties is a rule for many solutions, not just for this one, so it excludes a larger region.
    So does one that needs the same amount of all that has a price: those equations are a linear map
    between the two sets of variables.
    """

    def __init__(self, refinement: Refinement, budget: Budget) -> None:
        script, ours = refinement.space.script, refinement.ours
        self.refinement = refinement
        theirs = self.theirs = refinement.theirs(refinement.kept)
        self.formula = refinement.matches(theirs)
        self.same_amounts = refinement.same_amounts
        if script.nonlinear:
            raise NeedsValues(set(script.nonlinear))
        self.free = [name for family in theirs.variables.values() for name in family.values()]
        self.given = [name for name in script.sorts if not name.startswith("|b.")]
        self.ties: dict[Truth, dict[str, str]] = {}
        self.tied_names: dict[Truth, str] = {}
        for name in refinement.shared:
            keys = [key for key in theirs.variables[name] if key in ours.variables[name]]
            pairs = {theirs.variables[name][key]: ours.variables[name][key] for key in keys}
            if pairs and all(script.sorts[b] == script.sorts[a] for b, a in pairs.items()):
                tie = all_of(script.same(b, a) for b, a in pairs.items())
                self.ties[tie], self.tied_names[tie] = pairs, name
        self.solver = Solver(script, budget, [self.formula])

    def excludes(self, proposal: Assignment, proposer: Solver) -> bool:
        """Whether the proposal has a match. If so, the proposer is kept out of its region."""
        solver = self.solver
        solver.budget = proposer.budget
        rule = [*self.ties, self.same_amounts] if self.same_amounts else []
        pairing = self._pairing if self.refinement.is_hard and not rule else None
        assumptions = [*self.ties, *rule, *([pairing.formula] if pairing else [])]
        with solver.holding(fixing(solver.script, self.given, proposal), assumptions):
            if pairing and self._excludes_by_pairing(pairing, proposer):
                return True
            if rule and solver.check(rule):
                self._exclude(proposer, all_of([self.formula, rule[-1]]), self.ties)
                return True
            if not solver.check():
                return False
            proposer.exclude(solver, self.formula, {}, self.free)
            ties = list(self.ties)
            while ties and not solver.check(ties):
                ties.remove(solver.core(ties)[-1])
            if ties:
                self._exclude(proposer, self.formula, ties)
        return True

    @cached_property
    def _pairing(self) -> Pairing | None:
        """Objectives that are products of unknowns have none."""
        if self.refinement.priced:
            return None
        pairing = Pairing(self.refinement.ours, self.theirs)
        return pairing if pairing.names else None

    def _excludes_by_pairing(self, pairing: Pairing, proposer: Solver) -> bool:
        """Only if the paired decisions cannot simply keep their values."""
        solver, refinement = self.solver, self.refinement
        own = [tie for tie, name in self.tied_names.items() if name in pairing.names]
        if (own and solver.check(own)) or not solver.check([pairing.formula]):
            return False
        theirs = refinement.theirs((), pairing.images(solver.assignment()))
        free = {name for family in theirs.variables.values() for name in family.values()}
        formula, lone = without_lone_switches(solver.script, refinement.conditions(theirs), free)
        proposer.exclude(solver, formula, {}, sorted(free - lone))
        return True

    def _exclude(self, proposer: Solver, formula: Truth, ties: Collection[Truth]) -> None:
        tied = {b: a for tie in ties for b, a in self.ties[tie].items()}
        proposer.exclude(self.solver, formula, tied, [b for b in self.free if b not in tied])


def _same_cost(ours: Side, theirs: Side) -> bool:
    """Whether the two objectives are one expression in the same variables and definitions."""
    first, second = ours.model.objective, theirs.model.objective
    if not first or not second:
        return first is second
    if (first.kind, first.body) != (second.kind, second.body):
        return False
    for name in theirs.model.reach(second):
        own, other = theirs.model.quantities[name], ours.model.quantities.get(name)
        if other is None or own.kind != other.kind or theirs.variables.get(name):
            return False
        if own.kind == "local" and own != other:
            return False
    return True
