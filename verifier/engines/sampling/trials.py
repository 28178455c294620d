"""Trying different instances: first those that Hypothesis draws, then as many more as it takes."""

import math
import random
from collections.abc import Callable

from verifier.effort.budget import Budget
from verifier.engines.sampling.sample import Instance, Sampler
from verifier.model.findings import Sizes
from verifier.model.values import Data

Fails = Callable[[Data], bool | None]  # None for an instance that tells nothing
_PATIENCE = 300  # draws in a row that add nothing, after which there seem to be no more instances
_WIDEN_AFTER = 10  # such draws, after which values become more varied


class Trials:
    """As many different instances as the options ask for, where so many exist.

    `count` of them have passed so far, and `largest` has their largest sizes. With
    `own_files`, Hypothesis keeps its files out of the working folder.
    """

    def __init__(self, sampler: Sampler, own_files: bool = False) -> None:
        self.sampler, self.options = sampler, sampler.coverage.options
        self.count = 0
        self._own_files = own_files
        self.largest: Sizes = {}
        self._seen: set[str] = set()
        self._generator = random.Random(self.options.seed)
        self._begun, self._fruitless, self._spread = False, 0, 1

    def glance(self, fails: Fails, budget: Budget, draws: int) -> Instance | None:
        """The first instance that fails, of a few that are drawn without Hypothesis."""
        for _ in range(min(draws, self.options.samples - self.count)):
            budget.check()
            drawn = self.sampler.draw(self._generator.randrange, budget)
            if drawn and self._fails(drawn, fails):
                return drawn
        return None

    def run(self, fails: Fails, budget: Budget) -> Instance | None:
        """The first instance that fails. After `Inconclusive`, another run goes on from there."""
        if not self._begun:
            self._begun = True
            if failing := self._by_hypothesis(fails, budget):
                return failing
        while self.count < self.options.samples and self._fruitless < _PATIENCE:
            budget.check()
            before = self.count
            drawn = self.sampler.draw(self._generator.randrange, budget, self._spread)
            if drawn and self._fails(drawn, fails):
                return drawn
            self._fruitless = 0 if self.count > before else self._fruitless + 1
            if self._fruitless == _WIDEN_AFTER:
                self._spread = min(2 * self._spread, self.options.samples)
        return None

    def _fails(self, instance: Instance, fails: Fails) -> bool:
        if (text := repr(instance.data)) in self._seen:
            return False
        verdict = fails(instance.data)
        self._seen.add(text)
        if verdict is False:
            self.count += 1
            for name, size in instance.shape.sizes.items():
                self.largest[name] = max(math.ceil(size), self.largest.get(name, size))
        return bool(verdict)

    def _by_hypothesis(self, fails: Fails, budget: Budget) -> Instance | None:
        """Hypothesis favours the simplest values and repeats itself, so it gets three quarters."""
        from verifier.engines.sampling import fuzz  # Hypothesis is slow to load

        if self._own_files:
            fuzz.keep_files_apart()
        wanted = self.options.samples - self.count
        if wanted <= 0:
            return None
        return fuzz.first_failing(
            self.sampler, lambda drawn: self._fails(drawn, fails), wanted - wanted // 4, budget
        )
