"""The maps that are worth an attempt at a proof, each with the goals that it sets."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice

from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.engines.all_sizes.argument import NotProved
from verifier.engines.all_sizes.branch import charge_for
from verifier.engines.all_sizes.examples import Example
from verifier.engines.all_sizes.maps import Map, Maps
from verifier.engines.all_sizes.screening import Values, needs_least
from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.least import least_solution
from verifier.kernel.certificates.meaning import unescaped
from verifier.kernel.certificates.terms import Unsupported
from verifier.kernel.certificates.theory import Statement, feasibility, no_worse

_MOST_GUESSES = 24  # that are written down, of which the most promising are tried
_MOST_TRIED = 3


@dataclass(frozen=True)
class Guess:
    """If the goals hold, the images are a solution of the target that is no worse.

    `needs_least` says for some rows, by title, whether they hold only of a least solution.
    """

    images: Map
    objective: Statement
    rows: tuple[Statement, ...]
    needs_least: Mapping[str, bool] = field(default_factory=dict)

    @property
    def goals(self) -> tuple[Statement, ...]:
        return self.objective, *self.rows


class Guesser:
    """`known` holds of every solution of the source, and `least` of one that is no worse."""

    def __init__(self, maps: Maps, solved: Callable[[], list[Example]]) -> None:
        self.maps, self.solved = maps, solved
        self.known = [*feasibility(maps.ours), *maps.theory.data]
        self.least = least_solution(maps.ours)
        self._given = {part for each in self.known for part in t.conjuncts(each.formula)}

    def open_parts(self, *goals: Statement) -> list[t.Formula]:
        """Those that are not plainly among what is known."""
        parts = (part for goal in goals for part in t.conjuncts(goal.formula))
        return [part for part in parts if part not in self._given]

    def guesses(self, budget: Budget) -> list[Guess]:
        """Those that fit small solutions come first. Raises `NotProved` if there are none.

        If the objectives differ, even a decision that both declare may mean something else.
        """
        found = self._ranked(self.maps.by_form(), budget)
        if found and not self.open_parts(*found[0].goals):
            return found
        alike = found and not self.open_parts(found[0].objective)
        if doubtful := self.maps.unsettled() if alike else self.maps.target.decisions:
            fitted = self.maps.by_examples(doubtful, self.solved(), budget)
            found = [*self._ranked(fitted, budget), *found]
        likely = self._screened(found, self.solved() if doubtful else [], budget)
        if not (best := list(islice(likely, _MOST_TRIED))):
            raise NotProved
        return best

    def _ranked(self, maps: Iterable[Map], budget: Budget) -> list[Guess]:
        """Those that leave the least to prove come first."""
        found = []
        for images in islice(maps, _MOST_GUESSES):
            budget.check()
            with suppress(Unsupported):
                theirs = self.maps.as_checked(images)
                guess = Guess(images, no_worse(self.maps.ours, theirs), tuple(feasibility(theirs)))
                for goal in guess.goals:
                    charge_for(goal.formula)
                if not (parts := self.open_parts(*guess.goals)):
                    return [guess]
                if t.FALSE not in parts:
                    found.append(guess)
        return sorted(found, key=lambda guess: len(self.open_parts(*guess.goals)))

    def _screened(
        self, guesses: list[Guess], examples: list[Example], budget: Budget
    ) -> Iterator[Guess]:
        """A guess that changes nothing can also be put to z3 for all data of a small size."""
        source, target = self.maps.source, self.maps.target
        for guess in {each.goals: each for each in guesses}.values():
            if any(
                self._fails_on(guess, example, budget) for example in examples if example.is_optimal
            ):
                continue
            if any(image.text != name for name, image in guess.images.items()):
                yield guess
                continue
            with suppress(NotProved):
                needs = needs_least(source, target, budget.part(efforts.SIDE))
                yield replace(guess, needs_least=needs)

    def _fails_on(self, guess: Guess, example: Example, budget: Budget) -> bool:
        """An optimal solution need not have the least values of decisions that cost nothing."""
        budget.check()
        slack, values = self.least.keys() - self.maps.priced, Values(example)
        return any(
            values.refute(part)
            for part in self.open_parts(*guess.goals)
            if slack.isdisjoint(unescaped(app.symbol.name) for app in part.applications)
        )
