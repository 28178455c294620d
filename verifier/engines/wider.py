"""The search past the scope: z3 and samples at larger sizes, with little effort."""

import heapq
import random
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.efforts import Effort
from verifier.engines.bounded.sweep import ShapeSearch
from verifier.engines.outcome import Outcome
from verifier.engines.question import Question, Turn
from verifier.engines.sampling.engine import Tester
from verifier.engines.sampling.sample import Instance, Sampler
from verifier.engines.sampling.shrink import Shrinker
from verifier.engines.scope.constants import points_past
from verifier.engines.scope.ladder import Rung, ladder
from verifier.model.findings import Beyond, Inconclusive, Sizes, Witness
from verifier.model.values import Data
from verifier.solvers.smt.space import Shape

_SAMPLES_OF_A_RUNG = 60
_SAMPLES_AFTER_Z3 = 2  # of a rung that z3 has finished, as a check on our translation
_PINNED_DRAWS = 2
_OVERHEAD = 300  # what any sample costs, in terms


class WiderSearch:
    """It covers only what `outcome.beyond` names, and never strengthens a verdict.

    A rung that takes too long is given up, and so is every rung above it. It has one turn.
    """

    def __init__(
        self,
        question: Question,
        sampler: Sampler,
        z3: bool,
        samples: bool,
        pinned: Iterable[str],
        effort: Effort | None = None,
    ) -> None:
        coverage = question.coverage
        is_hinted = not effort and points_past(coverage.models, coverage.scope())
        self.effort = effort or (efforts.WIDER_IF_HINTED if is_hinted else efforts.WIDER)
        self.question, self.sampler, self.tester = question, sampler, Tester(question)
        self.uses_z3, self.uses_samples = z3, samples
        self.shapes = ShapeSearch(sampler, pinned)
        self.outcome = Outcome(stopped="the wider search had no turn")
        self._largest: Sizes = {}
        self._searches = self._samples = 0
        self._finished: list[Rung] = []

    def advance(self, turn: Turn) -> None:
        rungs = [
            rung
            for rung in ladder(self.question.coverage, self.question.brief)
            if self._allowed(rung)
        ]
        budget, failing = turn.budget.part(self.effort), None
        one_search, one_sample = budget.fixed(efforts.HUNCH), budget.fixed(efforts.SIDE)
        if self.uses_z3:
            share = budget.part(efforts.BEFORE_SAMPLES) if self.uses_samples else budget
            failing = self._by_z3(rungs, share, one_search)
        by_z3 = failing is not None
        if self.uses_samples and not failing:
            failing = self._by_samples(rungs, budget, one_sample)
        if failing:
            self._note(failing.shape)
        tried = Beyond(self._largest, self._samples, self._searches) if self._largest else None
        if failing and turn.polish:
            failing = self.shrunk(failing, by_z3)
        self.outcome = Outcome(self.tester.witness_of(failing) if failing else None, beyond=tried)

    def _allowed(self, rung: Rung) -> bool:
        coverage = self.question.coverage
        return coverage.allows(coverage.shapes(rung.sizes)[0])

    def _note(self, shape: Shape) -> None:
        for name, size in (shape.sizes | shape.caps).items():
            self._largest[name] = max(size, self._largest.get(name, size))

    def _search(self, shape: Shape, budget: Budget, polish: bool = False) -> Witness | bool:
        turn = Turn(budget, polish=polish)
        found = self.shapes.search(
            shape, lambda space: self.question.on_space(space, turn), budget, _PINNED_DRAWS
        )
        if isinstance(found, Witness):
            self.tester.witness = found
        return found

    def _by_z3(self, rungs: list[Rung], budget: Budget, each: Effort) -> Instance | None:
        too_hard: list[Rung] = []
        for rung in rungs:
            if not budget.remaining:
                break
            if any(map(rung.covers, too_hard)):
                continue
            shape = self.question.coverage.shapes(rung.sizes)[0]
            try:
                found = self._search(shape, budget.part(each))
            except (Inconclusive, OverflowError):
                too_hard.append(rung)
                continue
            if isinstance(found, Witness):
                self._searches += 1
                return Instance(shape, found.data)
            if found:
                self._searches += 1
                self._note(shape)
            if not self.shapes.pinned and not self.question.coverage.obstacle:
                self._finished.append(rung)
        return None

    def _by_samples(self, rungs: list[Rung], budget: Budget, each: Effort) -> Instance | None:
        """Each rung gets about the same work, and one of a worse rank less."""
        coverage = self.question.coverage
        generator = random.Random(coverage.options.seed)
        costs = [(rung.terms + _OVERHEAD) * 2**rung.rank for rung in rungs]
        queue = [(cost, position) for position, cost in enumerate(costs)]
        heapq.heapify(queue)
        too_hard: list[Rung] = []
        seen: set[str] = set()
        while queue and budget.remaining and self._samples < 2 * coverage.options.samples:
            spent, position = heapq.heappop(queue)
            rung, step = rungs[position], budget.part(each)
            most = _SAMPLES_AFTER_Z3 if rung in self._finished else _SAMPLES_OF_A_RUNG
            if any(map(rung.covers, too_hard)) or spent > most * costs[position]:
                continue
            shapes = [*coverage.shapes(rung.sizes), *coverage.unusual_shapes(rung.sizes)]
            shape = generator.choice(shapes) if spent > costs[position] else shapes[0]
            try:
                data = self.sampler.draw_for(shape, generator.randrange, step, spread=1)
                if data is not None and repr(data) not in seen:
                    seen.add(repr(data))
                    if self._fails(Instance(shape, data), step):
                        return Instance(shape, data)
            except (Inconclusive, OverflowError):
                too_hard.append(rung)
            heapq.heappush(queue, (spent + costs[position], position))
        return None

    def _fails(self, instance: Instance, budget: Budget) -> bool:
        if (verdict := self.tester.verdict(instance.data, budget)) is not None:
            self._samples += 1
            self._note(instance.shape)
        return bool(verdict)

    def shrunk(self, failing: Instance, by_z3: bool) -> Instance:
        """z3 is asked about smaller shapes only if it could manage this one."""

        def search(shape: Shape, budget: Budget, polish: bool = False) -> Data | None:
            found = self._search(shape, budget, polish)
            return found.data if isinstance(found, Witness) else None

        budget = self.question.budget.part(efforts.SHRINKING)
        shrinker = Shrinker(self.sampler, failing, self.tester.fails)
        shrinker.lower_sizes(budget.part(efforts.HALF), search if by_z3 else None)
        if by_z3:
            with suppress(Inconclusive):
                if data := search(shrinker.best.shape, budget.part(efforts.HALF), polish=True):
                    shrinker.best = replace(shrinker.best, data=data)
        shrinker.simplify_values(budget.part(efforts.BRIEF))
        return shrinker.best
