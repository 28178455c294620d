"""With claims alone, a repair must not pass by cutting away solutions that meet them."""

from dataclasses import replace

from verifier.checks.claims import search_claim
from verifier.clock import Clock
from verifier.mending.candidates import Draft
from verifier.mending.trials import Point, Trial, screen
from verifier.options import Options
from verifier.search.refine import Patience, Refinement
from verifier.search.sweep import Sweep
from verifier.smt.space import Space
from verifier.tree.model import Model

_SMALL = 3  # the sizes at which sound solutions are compared
_ROUNDS = 150


class _Cut(Exception):
    pass


class Soundness:
    def __init__(self, options: Options, clock: Clock) -> None:
        self.options, self.clock = options.capped(_SMALL), clock
        self._decisions: dict[Model, tuple[str, ...]] = {}
        self._trials: dict[Model, list[Trial]] = {}

    def caveat(self, draft: Draft, variant: Draft, ill: bool) -> str | None:
        """None if the variant cuts away sound solutions, else what the claims leave open.

        At best it keeps every sound solution of the model without the statement. Where the claims
        say less than the statement does, it must keep those of the model as it was.
        """
        statement, dropped = draft.statements[variant.at], variant.latest is None
        assert statement is not None
        if statement.kind != "constraint":
            unharmed = ill or self.keeps(variant.model, draft.model, self.decisions(draft.model))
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
        if self.keeps(variant.model, rest, kept):
            return ""
        if not ill and self.keeps(variant.model, draft.model, kept):
            return "the claims say less than the constraint does: check this, or give a reference"
        return None

    def decisions(self, model: Model) -> tuple[str, ...]:
        """Those of the claims that the model breaks. Other decisions may take new values."""
        if model not in self._decisions:
            broken = [
                c
                for c in model.claims
                if search_claim(model, c, self.options, self.clock, polish=False).witness
            ]
            names = set().union(*map(model.reach, broken))
            self._decisions[model] = tuple(d.name for d in model.decisions if d.name in names)
        return self._decisions[model]

    def keeps(self, model: Model, base: Model, kept: tuple[str, ...]) -> bool:
        """Whether no solution of `base` was found that meets the claims and that `model` cannot
        match.
        """
        trials, patience = self._trials.setdefault(base, []), Patience(_ROUNDS)
        if not screen(trials, model, self.clock):
            return False
        sound = base.without(*base.claims).adding(
            *(replace(c, kind="constraint") for c in base.claims)
        )

        def attempt(space: Space) -> None:
            if found := Refinement(
                space, sound, model, self.clock, kept, patience=patience
            ).unmatched(polish=False):
                trials.insert(0, Trial(found[0], good=Point(*found), kept=kept))
                raise _Cut

        try:
            Sweep([model], self.options, self.clock).run(attempt)
        except _Cut:
            return False
        self.clock.left()
        return True
