"""Trying one question on every shape, and saying exactly how far that got."""

import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from verifier.clock import Clock
from verifier.exact.replay import replay
from verifier.findings import Check, Inconclusive, Result, Sizes, Witness, show_sizes
from verifier.options import Options
from verifier.search.sample import Sampler
from verifier.search.shapes import Plan, plan_for
from verifier.smt.script import NeedsValues
from verifier.smt.space import Shape, Space
from verifier.tree.model import Model
from verifier.tree.nodes import QUANTITIES

Attempt = Callable[[Space], Witness | None]


@dataclass(frozen=True)
class Outcome:
    """`stopped` says why the search did not finish, and `partial` why it is no proof."""

    witness: Witness | None = None
    scope: Sizes = field(default_factory=dict)
    samples: int = 0
    stopped: str = ""
    partial: str = ""

    @property
    def clear(self) -> bool:
        """The search finished and found nothing."""
        return not self.witness and not self.stopped

    def check(self, name: str, clock: Clock) -> Check:
        if self.witness:
            return Check(name, "refuted", self.witness.sizes, clock.used)
        if self.stopped:
            finished = (
                f"finished up to {show_sizes(self.scope)}" if self.scope else "no size was finished"
            )
            return Check(
                name, "unknown", self.scope, clock.used, detail=f"{self.stopped}; {finished}"
            )
        if self.partial:
            return Check(name, "tested", self.scope, clock.used, self.samples, self.partial)
        return Check(name, "holds", self.scope, clock.used)


class Sweep:
    """The data that passes the checks of all `models`, in the scope of the options."""

    def __init__(
        self, models: Sequence[Model], options: Options, clock: Clock, name: str = ""
    ) -> None:
        self.models, self.options, self.clock, self.name = models, options, clock, name
        self.plan: Plan = plan_for(models, options)
        self.pins: set[str] = set()
        self.samples = 0

    @cached_property
    def sampler(self) -> Sampler:
        return Sampler(self.models, self.plan)

    def run(self, attempt: Attempt, shapes: Iterable[tuple[int, Shape]] | None = None) -> Outcome:
        """The first witness that `attempt` finds. It is replayed here."""
        finished, tried = -1, 0
        try:
            for level, shape in self.plan.shapes() if shapes is None else shapes:
                if level > finished and self.name:
                    unfinished = Outcome(
                        scope=self.plan.scope(level), stopped="the check was stopped"
                    )
                    self.clock.report(Result(checks=(unfinished.check(self.name, self.clock),)))
                finished, tried = level, tried + 1
                self.clock.left()
                if witness := self.on_shape(attempt, shape):
                    replay(witness)
                    return Outcome(replace(witness, sizes=shape.sizes))
        except (Inconclusive, OverflowError) as error:
            return Outcome(scope=self.plan.scope(finished), stopped=str(error))
        partial = (
            f"{', '.join(sorted(self.pins))} took sampled values"
            if self.pins
            else self.plan.partial
        )
        return Outcome(
            None, self.plan.scope(), self.samples if self.pins else tried, partial=partial
        )

    def on_shape(self, attempt: Attempt, shape: Shape) -> Witness | None:
        """With all data symbolic if z3 can take that, else with sampled values for some inputs."""
        while True:
            try:
                if self.pins:
                    return self._sampled(attempt, shape)
                space = Space(self.models, shape)
                return None if False in space.script.facts else attempt(space)
            except NeedsValues as need:
                wanted = set(need.names)
                for model in self.models:
                    for declaration in (d for d in model.inputs if d.name in need.names):
                        wanted |= model.reach(declaration, QUANTITIES)
                wanted &= {d.name for model in self.models for d in model.inputs}
                if wanted <= self.pins:
                    raise
                self.pins |= wanted

    def _sampled(self, attempt: Attempt, shape: Shape) -> Witness | None:
        generator = random.Random(f"{self.options.seed} {shape}")
        seen = []
        for count in range(max(3, self.options.samples // 16)):
            self.clock.left()
            data = self.sampler.draw_for(shape, generator.randrange if count else lambda _: 0)
            if (
                data is not None
                and (pinned := {name: data[name] for name in sorted(self.pins)}) not in seen
            ):
                seen.append(pinned)
                self.samples += 1
                if witness := attempt(Space(self.models, shape, pinned)):
                    return witness
        return None
