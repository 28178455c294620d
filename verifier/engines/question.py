"""What a check asks of the engines, and what an engine offers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Protocol

from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.engines.outcome import Outcome
from verifier.engines.scope.coverage import Coverage
from verifier.model.findings import Inconclusive, Witness
from verifier.model.proof import Proof
from verifier.model.values import Data
from verifier.solvers.smt.solver import Rounds
from verifier.solvers.smt.space import Shape, Space


@dataclass(frozen=True)
class Turn:
    """How long an engine may search: by the budget and, with `rounds`, by rounds as well.

    A round is a step of a refinement, or a sample. Without `polish`, any witness will do,
    however ugly its numbers.
    """

    budget: Budget
    rounds: Rounds | None = None
    polish: bool = True


class Question(ABC):
    """Whether any data of the coverage is a counterexample to some statement.

    `budget` is that of the whole check. A witness is polished and confirmed on it, so that none is
    lost at the end of a turn. `obstacle` says why z3 cannot be asked, if it cannot. A `brief`
    question is part of `lint`, which should answer at once, so it goes past the scope only where
    the model's constants point there. A `provable` one is worth asking `for_all_sizes`.
    """

    obstacle = ""
    brief = False
    provable = False

    def __init__(self, coverage: Coverage, budget: Budget) -> None:
        self.coverage, self.budget = coverage, budget

    def polishing(self) -> Budget:
        """The time for making one witness readable."""
        return self.budget.part(efforts.POLISHING)

    @abstractmethod
    def on_space(self, space: Space, turn: Turn) -> Witness | None:
        """A counterexample among all data of one shape. None is a proof that there is none."""

    def for_all_sizes(self, budget: Budget) -> Proof:
        """That there is no counterexample of any size. Raises `Inconclusive` if it finds none."""
        raise Inconclusive("this question is not put for all sizes")

    def on_instance(self, data: Data, budget: Budget) -> Witness | bool:
        """A counterexample on this data, or else whether the instance counts as a test."""
        space = Space(self.coverage.models, Shape(), data)
        witness = self.on_space(space, Turn(budget))
        return witness or (False not in space.script.facts and not space.left_out)


class Engine(Protocol):
    """`outcome` is what it has shown so far. It is `stopped` until the engine has finished."""

    outcome: Outcome

    def advance(self, turn: Turn) -> None:
        """Go on from where the last turn ended. A witness in the outcome has been replayed."""
