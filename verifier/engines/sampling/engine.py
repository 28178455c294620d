"""Testing on instances that are drawn within the scope."""

from dataclasses import replace
from functools import partial

from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.engines.outcome import Outcome
from verifier.engines.question import Question, Turn
from verifier.engines.sampling.sample import Instance, Sampler
from verifier.engines.sampling.shrink import Shrinker
from verifier.engines.sampling.trials import Trials
from verifier.kernel.replay import replay
from verifier.model.findings import Inconclusive, Witness
from verifier.model.values import Data


class Tester:
    """Puts the question to single instances. `witness` is that of the last one that failed."""

    def __init__(self, question: Question) -> None:
        self.question = question
        self.witness: Witness | None = None

    def verdict(self, data: Data, budget: Budget) -> bool | None:
        """Whether the instance fails. None if it tells nothing, as when solvers disagree on it."""
        try:
            found = self.question.on_instance(data, budget)
        except Inconclusive:
            budget.check()
            return None
        if not isinstance(found, Witness):
            return False if found else None
        replay(found)
        self.witness = found
        return True

    def fails(self, data: Data, budget: Budget) -> bool:
        return bool(self.verdict(data, budget))

    def witness_of(self, failing: Instance) -> Witness:
        assert self.witness is not None
        return replace(self.witness, sizes=failing.shape.sizes)


class Sampling:
    """It proves nothing. Its scope has the largest sizes among the instances that passed."""

    def __init__(self, question: Question, sampler: Sampler) -> None:
        self.question, self.sampler, self.tester = question, sampler, Tester(question)
        self.outcome = Outcome(stopped="sampling had no turn")
        self._trials = Trials(sampler, own_files=True)

    def advance(self, turn: Turn) -> None:
        trials, fails = self._trials, partial(self.tester.verdict, budget=turn.budget)
        try:
            if turn.rounds is None:
                failing = trials.run(fails, turn.budget)
            elif not (failing := trials.glance(fails, turn.budget, turn.rounds.left)):
                raise Inconclusive("sampling had only a short turn")
        except Inconclusive as error:
            self.outcome = Outcome(samples=trials.count, stopped=str(error))
            return
        if failing and turn.polish:
            budget = self.question.budget.part(efforts.SHRINKING)
            shrinker = Shrinker(self.sampler, failing, self.tester.fails, rarity=trials.count)
            failing = shrinker.shrink(budget)
        if failing:
            self.outcome = Outcome(self.tester.witness_of(failing))
        else:
            reason = "samples are no proof"
            self.outcome = Outcome(
                None, trials.largest, trials.count, partial=reason, empty=not trials.count
            )
