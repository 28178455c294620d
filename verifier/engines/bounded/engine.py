"""The bounded proof: z3 on all data of each shape in the scope."""

from collections.abc import Callable

from verifier.engines.bounded.sweep import Sweep
from verifier.engines.outcome import Outcome
from verifier.engines.question import Question, Turn


class BoundedProof:
    """Shapes come smallest first, so a witness has the least sizes that any has."""

    def __init__(
        self, question: Question, progress: Callable[[Outcome], None] | None = None
    ) -> None:
        self.question, self.progress = question, progress
        self.sweep = Sweep(question.coverage)
        self.outcome = Outcome(stopped="z3 had no turn")

    @property
    def is_exhaustive(self) -> bool:
        """Whether it has searched all data of the scope on which the models have a value."""
        sampled = self.sweep.shapes.pinned or self.question.coverage.obstacle
        return self.outcome.clear and not sampled

    def advance(self, turn: Turn) -> None:
        self.outcome = self.sweep.run(
            lambda space: self.question.on_space(space, turn), turn.budget, self.progress
        )
