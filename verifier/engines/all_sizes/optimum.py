"""Proving that two models have the same optimum and the same feasibility.

It is enough that each solution of either model gives a solution of the other that is no worse.
The map between the decisions is a guess, and the proof is what shows it to be right.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.engines.all_sizes.argument import SIDES, Argument, NotProved, certified, start_times
from verifier.engines.all_sizes.examples import examples
from verifier.engines.all_sizes.guesses import Guess, Guesser
from verifier.engines.all_sizes.identity import proof_of_identity
from verifier.engines.all_sizes.maps import Maps
from verifier.engines.all_sizes.writing import part_json
from verifier.kernel.certificates.terms import Unsupported
from verifier.kernel.certificates.theory import Statement
from verifier.model.findings import Inconclusive
from verifier.model.model import Model
from verifier.model.proof import Proof


def prove_same_optimum(model: Model, reference: Model, budget: Budget) -> Proof:
    if model.sign != reference.sign:
        raise NotProved
    if proof := proof_of_identity(model, reference):
        return proof
    solved = cache(lambda: examples(reference, model, budget.part(efforts.SIDE)))
    forth = Guesser(Maps(reference, model), solved)
    back = Guesser(Maps(model, reference), lambda: [each.reversed() for each in solved()])
    guesses = forth.guesses(budget), back.guesses(budget)
    directions = _Direction(forth, SIDES[1]), _Direction(back, SIDES[0])
    parts = [
        each.proved(promising, budget) for each, promising in zip(directions, guesses, strict=True)
    ]
    return certified([model, reference], {"parts": parts})


class _Direction:
    """From the solutions of one model to those of the other."""

    def __init__(self, guesser: Guesser, target_name: str) -> None:
        self.guesser, self.maps, self.target_name = guesser, guesser.maps, target_name
        self.starts = list(start_times(self.maps.ours))

    def proved(self, guesses: list[Guess], budget: Budget) -> dict[str, Any]:
        """Its part of the certificate."""
        for guess in guesses[:-1]:
            with suppress(Inconclusive):
                return self._proved(guess, budget.part(efforts.HALF))
        return self._proved(guesses[-1], budget)

    def _proved(self, guess: Guess, budget: Budget) -> dict[str, Any]:
        argument, least = Argument(), list(self.guesser.least.values())
        lemmas = self._lemmas(guess, argument, budget)
        self._show(argument, guess.objective, [lemmas, []], budget.part(efforts.HALF))
        for row in guess.rows:
            goal = replace(row, title=f"{row.title} in {self.target_name}")
            needed = guess.needs_least.get(row.title)
            aids = [[], least] if needed is None else [least if needed else []]
            self._show(argument, goal, aids, budget)
        argument.show_values(self.maps.theory, self.maps.ours, budget)
        return part_json(argument.lemmas, self.maps.written(guess.images))

    def _show(
        self, argument: Argument, goal: Statement, aids: Sequence[list[Statement]], budget: Budget
    ) -> None:
        """As `Argument.show`, with each list of aids in turn."""
        for each in dict.fromkeys(map(tuple, aids)):
            own = Argument()
            with suppress(NotProved):
                own.show(goal, self.guesser.known, budget, self.starts, each)
                argument.extend(own)
                return
        raise NotProved

    def _lemmas(self, guess: Guess, argument: Argument, budget: Budget) -> list[Statement]:
        """For the objective: identities, such as that a stock is a sum of earlier terms."""
        proved = []
        if self.guesser.open_parts(guess.objective) and self.maps.priced - guess.images.keys():
            with suppress(Inconclusive, Unsupported):
                for identity in self.maps.identities(guess.images, self.guesser.solved()):
                    if self.guesser.open_parts(identity):
                        self._show(argument, identity, [[]], budget.part(efforts.SIDE))
                        proved.append(identity)
        return proved
