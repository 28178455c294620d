"""Proving that two models have the same optimum and the same feasibility.

It is enough that each solution of either model gives a solution of the other that is no worse.
The map between the decisions is a guess, and the proof is what shows it to be right.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.engines.all_sizes.argument import Argument, NotProved, start_times
from verifier.engines.all_sizes.examples import examples
from verifier.engines.all_sizes.guesses import Guess, Guesser
from verifier.engines.all_sizes.identity import are_the_same
from verifier.engines.all_sizes.maps import Maps
from verifier.engines.all_sizes.terms import Unsupported
from verifier.engines.all_sizes.theory import Statement
from verifier.model.findings import Inconclusive
from verifier.model.model import Model
from verifier.model.proof import Proof
from verifier.model.wording import listed

# Parts of the time that is left.


def prove_same_optimum(model: Model, reference: Model, budget: Budget) -> Proof:
    if model.sign != reference.sign:
        raise NotProved
    if are_the_same(model, reference):
        return Proof(("The two models have the same statements, up to their names and order.",))
    solved = cache(lambda: examples(reference, model, budget.part(efforts.SIDE)))
    forth = Guesser(Maps(reference, model), solved)
    back = Guesser(Maps(model, reference), lambda: [each.reversed() for each in solved()])
    guesses = forth.guesses(budget), back.guesses(budget)
    directions = (
        _Direction(forth, "the reference", "the model"),
        _Direction(back, "the model", "the reference"),
    )
    argument = Argument()
    for direction, promising in zip(directions, guesses, strict=True):
        argument.extend(direction.proved(promising, budget))
        argument.show_values(direction.maps.theory, direction.maps.ours, budget)
    return argument.proof()


class _Direction:
    """From the solutions of one model to those of the other."""

    def __init__(self, guesser: Guesser, source_name: str, target_name: str) -> None:
        self.guesser, self.maps = guesser, guesser.maps
        self.source_name, self.target_name = source_name, target_name
        self.starts = list(start_times(self.maps.ours))

    def proved(self, guesses: list[Guess], budget: Budget) -> Argument:
        for guess in guesses[:-1]:
            with suppress(Inconclusive):
                return self._proved(guess, budget.part(efforts.HALF))
        return self._proved(guesses[-1], budget)

    def _proved(self, guess: Guess, budget: Budget) -> Argument:
        argument, least = Argument([self._headline(guess)]), list(self.guesser.least.values())
        lemmas = self._lemmas(guess, argument, budget)
        self._show(argument, guess.objective, [lemmas, []], budget.part(efforts.HALF))
        shown = []
        for row in guess.rows:
            goal = replace(row, title=f"{row.title} in {self.target_name}")
            needed = guess.needs_least.get(row.title)
            aids = [[], least] if needed is None else [least if needed else []]
            shown.append(self._show(argument, goal, aids, budget))
        if not all(shown):
            which = "The other" if any(shown) else "All"
            argument.lines.append(f"{which} rows and bounds are the same in both.")
        lowered = [name for name, each in self.guesser.least.items() if each.title in argument.used]
        if lowered:
            line = (
                f"In a solution of {self.source_name}, first lower {listed(lowered)} until each "
                "value is held up by a tight row or bound. That makes the solution no worse."
            )
            argument.lines.insert(0, line)
        return argument

    def _headline(self, guess: Guess) -> str:
        changed = [
            image.text if image.fitted else f"{name} = {image.text}"
            for name, image in guess.images.items()
            if image.text != name
        ]
        how = f"with {listed(changed)}" if changed else "as it is"
        return (
            f"A solution of {self.source_name}, {how}, is one of {self.target_name} and no worse."
        )

    def _show(
        self, argument: Argument, goal: Statement, aids: Sequence[list[Statement]], budget: Budget
    ) -> bool:
        """As `Argument.show`, with each list of aids in turn."""
        for each in dict.fromkeys(map(tuple, aids)):
            own = Argument()
            with suppress(NotProved):
                shown = own.show(goal, self.guesser.known, budget, self.starts, each)
                argument.extend(own)
                return shown
        raise NotProved

    def _lemmas(self, guess: Guess, argument: Argument, budget: Budget) -> list[Statement]:
        """For the objective: identities, such as that a stock is a sum of earlier terms."""
        proved = []
        if self.guesser.open_parts(guess.objective) and self.maps.priced - guess.images.keys():
            with suppress(Inconclusive, Unsupported):
                for identity in self.maps.identities(guess.images, self.guesser.solved()):
                    if self._show(argument, identity, [[]], budget.part(efforts.SIDE)):
                        proved.append(identity)
        return proved
