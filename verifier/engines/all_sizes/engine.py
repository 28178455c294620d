"""The proof for all sizes and all data."""

from verifier.engines.outcome import Outcome
from verifier.engines.question import Question, Turn
from verifier.kernel.certificates.terms import Unsupported
from verifier.model.findings import Inconclusive
from verifier.model.walk import walk

_MOST_NODES = 20_000  # a model that is written out row by row has more


class AllSizes:
    """It finds no counterexample. Where it finds no proof either, it has shown nothing."""

    def __init__(self, question: Question) -> None:
        self.question = question
        self.outcome = Outcome(stopped="there is no proof for all sizes")

    def advance(self, turn: Turn) -> None:
        coverage = self.question.coverage
        statements = (d for model in coverage.models for d in model.declarations)
        if sum(1 for d in statements for _ in walk(d)) > _MOST_NODES:
            return
        try:
            self.outcome = Outcome(proof=self.question.for_all_sizes(turn.budget))
        except (Inconclusive, Unsupported, RecursionError):
            return
