"""With claims alone, a repair must not pass by cutting away solutions that meet them."""

from dataclasses import replace

from verifier.checks.claims.claims import search_claims, settle_claim
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.bounded.cegis import Refinement
from verifier.engines.bounded.engine import BoundedProof
from verifier.engines.portfolio import Portfolio
from verifier.engines.question import Question, Turn
from verifier.engines.scope.coverage import Coverage
from verifier.model.model import Model
from verifier.repairs.candidates import Draft
from verifier.repairs.trials import Point, Trial, screen
from verifier.solvers.smt.solver import Rounds
from verifier.solvers.smt.space import Space

_SMALL = 3  # the sizes at which sound solutions are compared
_ROUNDS = 150


class _Lost(Exception):
    """A sound solution that a candidate cuts away. It accuses no model, so it is no witness."""

    def __init__(self, point: Point) -> None:
        super().__init__()
        self.point = point


class _LostQuestion(Question):
    def __init__(
        self, sound: Model, model: Model, kept: tuple[str, ...], options: Options, budget: Budget
    ) -> None:
        super().__init__(Coverage([model], options), budget)
        self.sound, self.model, self.kept = sound, model, kept

    def on_space(self, space: Space, turn: Turn) -> None:
        refinement = Refinement(space, self.sound, self.model, self.kept)
        if (found := refinement.find(turn.budget, turn.rounds)) is not None:
            raise _Lost(Point(*refinement.example(found)))


class Soundness:
    def __init__(self, options: Options, budget: Budget) -> None:
        self.options, self.small, self.budget = options, options.capped(_SMALL), budget
        self._decisions: dict[Model, tuple[str, ...]] = {}
        self._trials: dict[Model, list[Trial]] = {}

    def caveat(self, draft: Draft, variant: Draft, ill: bool, wider: bool = False) -> str | None:
        """None if the variant cuts away sound solutions, else what the claims leave open.

        At best it keeps every sound solution of the model without the statement. Where the claims
        say less than the statement does, it must keep those of the model as it was. This is
        searched at small sizes or, if `wider`, past the scope.
        """
        statement, dropped = draft.statements[variant.at], variant.latest is None
        assert statement is not None
        if statement.kind != "constraint":
            unharmed = ill or self.keeps(
                variant.model, draft.model, self.decisions(draft.model), wider
            )
            return "the claims cannot tell whether this is what was meant" if unharmed else None
        rest = draft.edited(variant.at, None).model
        kept = self.decisions(rest)
        if not kept and ill:
            return (
                None
                if dropped
                else f"no claim depends on {statement.name}, so only lint supports this"
            )
        if dropped:
            return None if kept else ""
        if self.keeps(variant.model, rest, kept, wider):
            return ""
        if not ill and self.keeps(variant.model, draft.model, kept, wider):
            return "the claims say less than the constraint does: check this, or give a reference"
        return None

    def only_cuts_unsound(self, model: Model, base: Model) -> bool:
        """For a model that has more rows than `base`."""
        kept = self.decisions(base)
        return all(self.keeps(model, base, kept, wider) for wider in (False, True))

    def decisions(self, model: Model) -> tuple[str, ...]:
        """Those of the claims that the model breaks. Other decisions may take new values."""
        if model not in self._decisions:
            broken = [
                c
                for c in model.claims
                if search_claims(model, [c], self.small, self.budget).witness
                or settle_claim(model, c, self.options, self.budget.part(efforts.HUNCH)).witness
            ]
            names = set().union(*map(model.reach, broken))
            self._decisions[model] = tuple(d.name for d in model.decisions if d.name in names)
        return self._decisions[model]

    def keeps(self, model: Model, base: Model, kept: tuple[str, ...], wider: bool) -> bool:
        """Whether no solution of `base` was found that meets the claims and that `model` cannot
        match.
        """
        trials = self._trials.setdefault(base, [])
        if not screen(trials, model, self.budget):
            return False
        claims = (replace(claim, kind="constraint") for claim in base.claims)
        sound = base.without(*base.claims).adding(*claims)
        options = self.options if wider else self.small
        question = _LostQuestion(sound, model, kept, options, self.budget)
        try:
            if wider:
                Portfolio(question, "smt").wider()
            else:
                BoundedProof(question).advance(Turn(self.budget, Rounds(_ROUNDS)))
        except _Lost as lost:
            trials.insert(0, Trial(lost.point.data, good=lost.point, kept=kept))
            return False
        self.budget.check()
        return True
