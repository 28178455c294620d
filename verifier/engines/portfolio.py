"""The engines take turns on one question, and the result is the sum of what each has shown."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.efforts import Effort
from verifier.effort.options import EngineName
from verifier.engines.all_sizes.engine import AllSizes
from verifier.engines.bounded.engine import BoundedProof
from verifier.engines.outcome import Outcome
from verifier.engines.question import Engine, Question, Turn
from verifier.engines.sampling.engine import Sampling, Tester
from verifier.engines.sampling.sample import Instance
from verifier.engines.sampling.shrink import Shrinker
from verifier.engines.wider import WiderSearch
from verifier.model.findings import Inconclusive, Witness
from verifier.model.likeness import is_plain
from verifier.model.values import Data
from verifier.model.wording import counted
from verifier.solvers.smt.solver import Rounds


@dataclass(frozen=True)
class Slot:
    """One turn of an engine. With `rounds`, it also ends after so many refinements or samples."""

    engine: Callable[["Portfolio"], Engine | None]  # None if it has nothing to add
    effort: Effort
    rounds: int | None = None


def _bounded(portfolio: "Portfolio") -> Engine | None:
    return portfolio.proof if portfolio.uses_z3 else None


def _proving(portfolio: "Portfolio") -> Engine | None:
    """Where z3 can give no proof and the samples have passed, it only looks for a witness."""
    is_futile = portfolio.proof.outcome.partial and portfolio.sampling.outcome.clear
    return None if is_futile else _bounded(portfolio)


def _samples(portfolio: "Portfolio") -> Engine | None:
    wanted = portfolio.uses_samples and not portfolio.proof.is_exhaustive
    return portfolio.sampling if wanted else None


def _all_sizes(portfolio: "Portfolio") -> Engine | None:
    question = portfolio.question
    is_settled = portfolio.outcome.is_proof and not question.coverage.sizes
    return (
        AllSizes(question) if portfolio.uses_z3 and question.provable and not is_settled else None
    )


def _wider_if_stuck(portfolio: "Portfolio") -> Engine | None:
    is_stuck = portfolio.uses_z3 and portfolio.proof.outcome.stopped
    return portfolio.widened() if is_stuck and portfolio.widens_if_stuck else None


# A short turn of z3 is enough for most questions. Where it is not, the other engines come before
# its long turns, since a fault that they can find should not wait for a proof that may never come.
# Each engine goes on where it stopped, and one that has finished is passed over.
SCHEDULE = (
    Slot(_bounded, efforts.FIRST_SEARCH, rounds=60),
    Slot(_all_sizes, efforts.ALL_SIZES),
    Slot(_bounded, efforts.HUNCH, rounds=60),
    Slot(_samples, efforts.HUNCH, rounds=12),
    Slot(_bounded, efforts.SIDE),
    Slot(_samples, efforts.SIDE),
    Slot(_wider_if_stuck, efforts.SIDE),
    Slot(_proving, efforts.HALF),
    Slot(_samples, efforts.MOST),
    Slot(_proving, efforts.ALL),
    Slot(_samples, efforts.ALL),
)


class Portfolio:
    """`bounded` settles the question within the scope, and `wider` then looks past it.

    `progress` gets the outcome that would stand if the process were killed now. `wider` is the
    effort past the scope, where that is not the usual one.
    """

    def __init__(
        self,
        question: Question,
        engine: EngineName = "auto",
        polish: bool = True,
        progress: Callable[[Outcome], None] = lambda _: None,
        wider: Effort | None = None,
    ) -> None:
        self.question, self.budget, self.polish = question, question.budget, polish
        self.progress = progress
        self.uses_z3 = engine != "random" and not question.obstacle
        self.uses_samples = engine != "smt" or not self.uses_z3
        self.widens_if_stuck = True
        self.proof = BoundedProof(question, lambda so_far: progress(self._sum(so_far)))
        self.sampler = self.proof.sweep.shapes.sampler
        self.sampling = Sampling(question, self.sampler)
        self.engines: list[Engine] = [self.proof, self.sampling]
        self._widening: WiderSearch | None = None
        self._wider = wider

    @property
    def outcome(self) -> Outcome:
        return self._sum(self.proof.outcome)

    def settle(self) -> Outcome:
        self.bounded()
        return self.wider()

    def bounded(self, widen_if_stuck: bool = True) -> Outcome:
        """What z3 has searched before a proof for all sizes is the check on that proof. It goes on
        after one only if the user has set the sizes to search.
        """
        self.widens_if_stuck = widen_if_stuck
        for slot in SCHEDULE:
            self._deal(slot)
            if self.outcome.proof:
                if not self.question.coverage.unlimited:
                    self._deal(Slot(_bounded, efforts.SIDE, rounds=60))
                return self.outcome
        return self._finished() if self.uses_z3 else self.outcome

    def wider(self) -> Outcome:
        if not self.outcome.proof:
            self._deal(Slot(Portfolio.widened, efforts.ALL))
        return self.outcome

    def widened(self) -> Engine | None:
        """The search past the scope, unless it has had its one turn."""
        if self._widening:
            return None
        pinned = self.proof.sweep.shapes.pinned
        self._widening = WiderSearch(
            self.question, self.sampler, self.uses_z3, self.uses_samples, pinned, self._wider
        )
        return self._widening

    def on_instance(self, data: Data, shrink: bool = False) -> Witness | None:
        """On the user's own data. Raises `Inconclusive` if that cannot be told soon."""
        tester, coverage = Tester(self.question), self.question.coverage
        verdict = tester.verdict(data, self.budget.part(efforts.ON_INSTANCE))
        if verdict is None:
            raise Inconclusive("the instance tells nothing")
        if not verdict:
            return None
        failing = Instance(coverage.shape_of(data), data)
        if shrink:
            failing = Shrinker(self.sampler, failing, tester.fails).shrink(self._shrinking())
        return tester.witness_of(failing)

    def _deal(self, slot: Slot) -> None:
        if self.outcome.witness or not self.budget.remaining:
            return
        if not (engine := slot.engine(self)) or not engine.outcome.stopped:
            return
        if engine not in self.engines:
            self.engines.append(engine)
        rounds = Rounds(slot.rounds) if slot.rounds else None
        engine.advance(Turn(self.budget.part(slot.effort), rounds, self.polish))
        if self.outcome.witness or self.outcome.stopped:
            self.progress(self.outcome)

    def _shrinking(self) -> Budget:
        return self.budget.part(efforts.POLISHING)

    def _finished(self) -> Outcome:
        """z3 may know a smaller witness than sampling, and sampling plainer numbers than z3."""
        if not self.polish:
            return self.outcome
        if self.sampling.outcome.witness and self.proof.outcome.stopped:
            self.proof.advance(Turn(self._shrinking()))
        if (own := self.proof.outcome.witness) and not is_plain(own.data, self.sampler.models):
            tester = Tester(self.question)
            failing = Instance(self.question.coverage.shape_of(own.data), own.data)
            shrinker = Shrinker(self.sampler, failing, tester.fails)
            shrinker.simplify_values(self._shrinking())
            if tester.witness:
                self.proof.outcome = Outcome(replace(tester.witness, sizes=own.sizes))
        return self.outcome

    def _sum(self, proof: Outcome) -> Outcome:
        sampled = self.sampling.outcome
        wider = self._widening.outcome if self._widening else Outcome()
        outcomes = [proof, *(engine.outcome for engine in self.engines[1:])]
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
