"""The engines take turns on one question, and the result is the sum of what each has shown."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from verifier.effort.clock import Clock
from verifier.effort.options import EngineName
from verifier.engines.all_sizes.engine import AllSizes
from verifier.engines.bounded.cegis import Rounds
from verifier.engines.bounded.engine import BoundedProof
from verifier.engines.outcome import Outcome
from verifier.engines.question import Engine, Question, Turn
from verifier.engines.sampling.engine import SHRINKING_SECONDS, Sampling, Tester
from verifier.engines.sampling.sample import Instance
from verifier.engines.sampling.shrink import Shrinker, is_plain
from verifier.engines.scope.constants import points_past
from verifier.engines.wider import WiderSearch
from verifier.model.findings import Inconclusive, Witness
from verifier.model.values import Data
from verifier.model.wording import counted

# Each of these gets one turn on a `provable` question, after z3's first glance at it. A witness in
# its outcome refutes, and a `proof` settles the question for all sizes.
FURTHER_ENGINES: list[Callable[[Question], Engine]] = [
    AllSizes,
]

_GLANCE_SECONDS = 2.5  # of the processor's time, in which z3 finds most faults
_FURTHER_SHARE = 0.25  # of the time, for each further engine
_FIRST_ROUNDS = 60  # of refinement, before the first samples
_FIRST_SAMPLES = 12
_SECOND_SECONDS = 6.0  # for the refinement after them
_WITHOUT_PROOF = 0.15  # of the time, for z3 to look for a witness where it cannot give a proof
_WIDER_SECONDS = 3.0  # of the processor's time, or a twentieth of the time limit if that is more
_HINTED = 4  # times as long


class Portfolio:
    """`bounded` settles the question within the scope, and `wider` then looks past it.

    `progress` gets the outcome that would stand if the process were killed now.
    """

    def __init__(
        self,
        question: Question,
        engine: EngineName = "auto",
        polish: bool = True,
        progress: Callable[[Outcome], None] = lambda _: None,
        wider_seconds: float | None = None,
    ) -> None:
        self.question, self.clock, self.polish = question, question.clock, polish
        self.progress = progress
        self.uses_z3 = engine != "random" and not question.obstacle
        self.uses_samples = engine != "smt" or not self.uses_z3
        self.proof = BoundedProof(question, lambda so_far: progress(self._sum(so_far)))
        self.sampler = self.proof.sweep.shapes.sampler
        self.sampling = Sampling(question, self.sampler)
        self.further: list[Engine] = []
        self.widening: WiderSearch | None = None
        self._wider_seconds = wider_seconds

    @cached_property
    def wider_seconds(self) -> float:
        """More where the models' constants hint at a fault that the scope is too small for."""
        if self._wider_seconds:
            return self._wider_seconds
        coverage = self.question.coverage
        seconds = max(_WIDER_SECONDS, coverage.options.time_limit / 20)
        return seconds * _HINTED if points_past(coverage.models, coverage.scope()) else seconds

    @property
    def outcome(self) -> Outcome:
        return self._sum(self.proof.outcome)

    def settle(self) -> Outcome:
        self.bounded()
        return self.wider()

    def bounded(self, widen_if_stuck: bool = True) -> Outcome:
        """z3 gets a short turn, which is enough for most questions.

        The further engines come within it. What z3 has searched by then is the check on a proof for
        all sizes, unless the user has set the sizes to search.

        A refinement that has used up its rounds usually needs only some more, and gets them after a
        few samples. If that is not enough, the other engines get a short turn each, since a fault
        that they can find should not wait for a proof that may never come. Then z3 goes on where it
        stopped. It keeps the rest of the time once it is at the largest sizes, and otherwise shares
        it with sampling.
        """
        if not self.uses_z3:
            self._turn(self.sampling, 1)
            return self.outcome
        patience = Rounds(_FIRST_ROUNDS)
        if self.question.provable:
            self._turn(self.proof, 0.15, patience, _GLANCE_SECONDS)
            self._further_turns()
        if self.outcome.proof:
            if not self.question.coverage.unlimited:
                self._turn(self.proof, 0.25, patience)
            return self.outcome
        quarter = self.clock.share(0.25)
        self._turn(self.proof, 0.25, patience)
        if self.proof.outcome.stopped and quarter.remaining:
            self._turn(self.sampling, 0.1, Rounds(_FIRST_SAMPLES))
            self._turn(self.proof, 0.25, seconds=_SECOND_SECONDS)
        self._turn(self.sampling, 0.2)
        if widen_if_stuck and self.proof.outcome.stopped:
            self._widen(0.2)
        if self.proof.outcome.partial and self.sampling.outcome.clear:
            self._turn(self.proof, _WITHOUT_PROOF)
            return self._finished()
        self._turn(self.proof, 0.5)
        if not self.proof.sweep.at_last_level:
            self._turn(self.sampling, 0.8)
        self._turn(self.proof, 1)
        self._turn(self.sampling, 1)
        return self._finished()

    def wider(self) -> Outcome:
        self._widen(0.8)
        return self.outcome

    def on_instance(self, data: Data, shrink: bool = False) -> Witness | None:
        """On the user's own data. Raises `Inconclusive` if that cannot be told in a short time."""
        tester, coverage = Tester(self.question), self.question.coverage
        verdict = tester.verdict(data, self.clock.share(0.4).effort(2 * self.wider_seconds))
        if verdict is None:
            raise Inconclusive("the instance tells nothing")
        if not verdict:
            return None
        failing = Instance(coverage.shape_of(data), data)
        if shrink:
            failing = Shrinker(self.sampler, failing, tester.fails).shrink(self._shrinking())
        return tester.witness_of(failing)

    def _further_turns(self) -> None:
        for make in FURTHER_ENGINES:
            outcome = self.outcome
            if outcome.proof or (outcome.is_proof and not self.question.coverage.sizes):
                return
            self.further.append(make(self.question))
            self._turn(self.further[-1], _FURTHER_SHARE)

    def _turn(
        self,
        engine: Engine,
        share: float,
        patience: Rounds | None = None,
        seconds: float = math.inf,
    ) -> None:
        if engine is self.sampling and (self.proof.is_exhaustive or not self.uses_samples):
            return
        if engine.outcome.stopped and not self.outcome.witness and self.clock.remaining:
            clock = self.clock.share(share)
            if seconds < math.inf:
                clock = clock.effort(seconds)
            engine.advance(Turn(clock, patience, self.polish))
            if self.outcome.witness or self.outcome.stopped:
                self.progress(self.outcome)

    def _widen(self, share: float) -> None:
        if self.widening or self.outcome.witness or self.outcome.proof or not self.clock.remaining:
            return
        pinned = self.proof.sweep.shapes.pinned
        self.widening = WiderSearch(
            self.question, self.sampler, self.uses_z3, self.uses_samples, pinned
        )
        clock = self.clock.share(share).effort(self.wider_seconds)
        self.widening.advance(Turn(clock, polish=self.polish))

    def _shrinking(self) -> Clock:
        return self.clock.share(0.5).effort(SHRINKING_SECONDS)

    def _finished(self) -> Outcome:
        """z3 may know a smaller witness than sampling, and sampling plainer numbers than z3."""
        if not self.polish:
            return self.outcome
        if self.sampling.outcome.witness and self.proof.outcome.stopped:
            self.proof.advance(Turn(self._shrinking()))
        if (own := self.proof.outcome.witness) and not is_plain(own.data):
            tester = Tester(self.question)
            failing = Instance(self.question.coverage.shape_of(own.data), own.data)
            shrinker = Shrinker(self.sampler, failing, tester.fails)
            shrinker.simplify_values(self._shrinking())
            if tester.witness:
                self.proof.outcome = Outcome(replace(tester.witness, sizes=own.sizes))
        return self.outcome

    def _sum(self, proof: Outcome) -> Outcome:
        sampled = self.sampling.outcome
        wider = self.widening.outcome if self.widening else Outcome()
        outcomes = [proof, sampled, *(engine.outcome for engine in self.further), wider]
        witness = next((each.witness for each in outcomes if each.witness), None)
        if general := next((each.proof for each in outcomes if each.proof), None):
            return Outcome(witness, proof.scope, empty=proof.empty, proof=general)
        if witness:
            return Outcome(witness, beyond=wider.beyond)
        if proof.is_proof:
            total = proof
        elif sampled.clear and (not sampled.empty or not self.uses_z3):
            total = replace(sampled, partial=self._why_no_proof(proof), proved=proof.proved)
        elif proof.clear:
            total = replace(proof, samples=proof.samples + sampled.samples)
        else:
            total = proof if self.uses_z3 else sampled
            if sampled.samples:
                tried = counted(sampled.samples, "instance")
                total = replace(total, stopped=f"{total.stopped}, after {tried}")
        return replace(total, beyond=wider.beyond)

    def _why_no_proof(self, proof: Outcome) -> str:
        if not self.uses_z3:
            return self.question.obstacle or "the engine `random` attempts no proof"
        return proof.partial or f"z3 did not finish its proof: {proof.stopped}"
