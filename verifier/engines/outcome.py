"""What a search has shown, and the verdict that this supports."""

from dataclasses import dataclass, field

from verifier.effort.budget import Budget
from verifier.model.findings import Beyond, Check, Sizes, Witness, unfinished
from verifier.model.proof import Proof

NO_DATA = "no data of these sizes is valid and gives every row a value"


@dataclass(frozen=True)
class Outcome:
    """`stopped` says why the search did not finish, and `partial` why it is no proof.

    `proved` is the part of the scope for which there is a proof all the same. An `empty` search
    met no data to speak of. `left_out` says that a statement has no value on some valid data.
    With a `proof` for all sizes, `scope` is only how far the search went as well.
    """

    witness: Witness | None = None
    scope: Sizes = field(default_factory=dict)
    samples: int = 0
    stopped: str = ""
    partial: str = ""
    proved: Sizes = field(default_factory=dict)
    empty: bool = False
    left_out: bool = False
    beyond: Beyond | None = None
    proof: Proof | None = None

    def __post_init__(self) -> None:
        if self.witness and self.proof:
            raise AssertionError("a statement has both a proof for all sizes and a counterexample")

    @property
    def clear(self) -> bool:
        """The search finished and found nothing."""
        return not self.witness and not self.stopped

    @property
    def is_proof(self) -> bool:
        return self.clear and not self.partial

    @property
    def has_evidence(self) -> bool:
        """It met some data, or has a proof that needs none."""
        return bool(self.proof or self.beyond or not self.empty)

    def check(self, name: str, budget: Budget) -> Check:
        seconds, scope, beyond = budget.elapsed, self.scope, self.beyond
        if self.witness:
            return Check(name, "refuted", self.witness.sizes, seconds, beyond=beyond)
        if self.stopped:
            detail = unfinished(self.stopped, scope)
            return Check(name, "unknown", scope, seconds, None, detail, self.proved, beyond)
        if self.empty and not beyond:
            return Check(name, "unknown", scope, seconds, detail=f"vacuous: {NO_DATA}")
        if self.empty and beyond:
            tries = beyond.samples + beyond.searches
            return Check(name, "tested", beyond.sizes, seconds, tries, NO_DATA, beyond=beyond)
        if self.partial:
            samples = self.samples
            return Check(name, "tested", scope, seconds, samples, self.partial, self.proved, beyond)
        return Check(name, "holds", scope, seconds, beyond=beyond, proof=self.proof)
