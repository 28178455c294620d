"""Whether two models have the same optimum and feasibility on all data."""

from dataclasses import replace
from itertools import permutations

from verifier.checks.claims.claims import Vacuity, emptiness, further, settle_claim
from verifier.checks.diagnosis.differences import anchor, difference_finding, difference_on
from verifier.checks.diagnosis.rounding import compared_within_tolerance
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.all_sizes.optimum import prove_same_optimum
from verifier.engines.bounded.cegis import Refinement
from verifier.engines.bounded.shares import without_shares
from verifier.engines.bounded.solutions import NOTHING_IS_FEASIBLE
from verifier.engines.outcome import Outcome
from verifier.engines.portfolio import Portfolio
from verifier.engines.question import Question, Turn
from verifier.engines.scope.coverage import Coverage
from verifier.model.findings import SAME_OPTIMUM, Evidence, Inconclusive, InputError, Witness
from verifier.model.likeness import is_plain
from verifier.model.model import Model
from verifier.model.proof import Proof
from verifier.model.values import Data
from verifier.solvers.instance.optimum import agree, estimates
from verifier.solvers.smt.script import NeedsValues
from verifier.solvers.smt.space import Space


class OptimumQuestion(Question):
    """Whether one of the models reaches a value that the other cannot."""

    def __init__(
        self,
        model: Model,
        reference: Model,
        options: Options,
        budget: Budget,
        provable: bool = False,
    ) -> None:
        super().__init__(Coverage([model, reference], options), budget)
        self.model, self.reference, self.provable = model, reference, provable
        if model.sign != reference.sign:
            self.obstacle = "one model minimises and the other maximises, so there is no proof"
        self._linear = _WithoutShares(model, reference) if provable else None
        self._unfinished: dict[Space, dict[bool, Refinement]] = {}

    def on_space(self, space: Space, turn: Turn) -> Witness | None:
        """A refinement keeps what it has ruled out, so a later turn on this space goes on."""
        if self._linear and not space.pinned and self._linear.agree(space, turn):
            return None
        witness = self._difference(space, turn)
        del self._unfinished[space]
        return witness

    def _difference(self, space: Space, turn: Turn) -> Witness | None:
        for ours_first in (False, True):
            refinement = self._refinement(space, ours_first)
            if (found := refinement.find(turn.budget, turn.rounds)) is None:
                continue
            if turn.polish:
                found = refinement.polished(found, self.polishing())
            data = space.data(found)
            if turn.polish and not ours_first and not is_plain(data, space.models):
                data = self._plainer(space) or data
            if witness := difference_on(self.model, self.reference, data, self.budget):
                return witness
            raise Inconclusive("the solvers did not confirm z3's counterexample")
        return None

    def for_all_sizes(self, budget: Budget) -> Proof:
        return prove_same_optimum(self.model, self.reference, budget)

    def _refinement(self, space: Space, ours_first: bool) -> Refinement:
        directions = self._unfinished.setdefault(space, {})
        if ours_first not in directions:
            pair = (self.model, self.reference) if ours_first else (self.reference, self.model)
            by_prices = self.provable and not space.pinned
            directions[ours_first] = Refinement(space, *pair, by_prices=by_prices, optima=True)
        return directions[ours_first]

    def _plainer(self, space: Space) -> Data | None:
        """The models may differ the other way round too, and with smaller numbers."""
        refinement, budget = self._refinement(space, True), self.polishing().part(efforts.HALF)
        try:
            found = refinement.find(budget)
        except Inconclusive:
            return None
        data = None if found is None else space.data(refinement.polished(found, budget))
        return data if data and is_plain(data, space.models) else None

    def on_instance(self, data: Data, budget: Budget) -> Witness | bool:
        if (differs := estimates_differ(self.model, self.reference, data, budget)) is None:
            return False
        if not differs:
            return True
        budget = self.budget.part(efforts.CONFIRMING)
        return difference_on(self.model, self.reference, data, budget) or True


class _WithoutShares:
    """The comparison of two equivalent models whose rows are linear. It only ever proves.

    It has spaces of its own, so that it narrows no other search. After a failure it is not used.
    """

    def __init__(self, *models: Model) -> None:
        self.models = [without_shares(model) for model in models]
        self.is_of_use = any(new is not old for new, old in zip(self.models, models, strict=True))
        self._unfinished: dict[Space, list[Refinement]] = {}

    def agree(self, space: Space, turn: Turn) -> bool:
        if not self.is_of_use:
            return False
        try:
            if space not in self._unfinished:
                own, pairs = Space(space.models, space.shape), permutations(self.models)
                self._unfinished[space] = [
                    Refinement(own, a, b, by_prices=True, optima=True) for a, b in pairs
                ]
            self.is_of_use = all(
                each.find(turn.budget, turn.rounds) is None and not each.space.script.needs
                for each in self._unfinished[space]
            )
            del self._unfinished[space]
        except NeedsValues:
            self.is_of_use = False
        return self.is_of_use


def estimates_differ(model: Model, reference: Model, data: Data, budget: Budget) -> bool | None:
    """None where a model has no value on the data, or where the solvers cannot tell."""
    try:
        answers = estimates((model, reference), data, budget)
    except InputError:
        return None
    if any(answer.status in ("feasible", "unknown") for answer in answers):
        budget.check()
        return None
    return not agree(*answers)


def check_optimum(model: Model, reference: Model, options: Options, budget: Budget) -> Evidence:
    """Models that agree because neither has a solution have not been shown to agree."""
    if not (model.inputs or reference.inputs):
        if rounded := compared_within_tolerance(model, reference, {}, SAME_OPTIMUM, budget):
            return rounded

    def result(outcome: Outcome) -> Evidence:
        findings = (difference_finding(outcome.witness, budget),) if outcome.witness else ()
        return Evidence(findings, (outcome.check(SAME_OPTIMUM, budget),))

    question = OptimumQuestion(model, reference, options, budget, provable=True)
    portfolio = Portfolio(
        question, options.engine, progress=lambda each: budget.report(result(each))
    )
    solutions = settle_claim(
        model, NOTHING_IS_FEASIBLE, options, budget.part(efforts.SIDE), [reference]
    )
    if solutions.stopped:  # the comparison may have to do without
        vacuity = None
    else:
        message = "the models agree only because "
        vacuity = Vacuity(solutions, emptiness(solutions), message, anchor(model), None)

    def judged(outcome: Outcome) -> Evidence:
        if outcome.clear and vacuity:
            return vacuity.judge(replace(outcome, empty=False), SAME_OPTIMUM, budget)
        return result(outcome)

    if (outcome := portfolio.bounded()).clear:
        budget.report(judged(outcome))
        outcome = further(portfolio, model)
    return judged(outcome)
