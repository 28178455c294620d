"""Putting one query to z3 for shape after shape, and saying exactly how far that got."""

import math
import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.outcome import Outcome
from verifier.engines.sampling.sample import Sampler
from verifier.engines.scope.coverage import Coverage, Step
from verifier.kernel.replay import replay
from verifier.model.findings import Inconclusive, Scope, Sizes, Witness
from verifier.model.model import Model
from verifier.model.nodes import QUANTITIES
from verifier.model.wording import listed
from verifier.solvers.smt.script import NeedsValues
from verifier.solvers.smt.solver import GaveUp, Solver, facts_can_hold
from verifier.solvers.smt.space import Shape, Space
from verifier.solvers.smt.terms import all_of, negate

Attempt = Callable[[Space], Witness | None]
_LEFT_OUT = "some valid data leaves a statement without a value, and is not covered"
_EXISTENCE_EFFORT = 200_000


def sweep(models: Sequence[Model], options: Options, budget: Budget, attempt: Attempt) -> Outcome:
    """The smallest witness that `attempt` finds within the options."""
    return Sweep(Coverage(models, options)).run(attempt, budget)


class ShapeSearch:
    """One shape at a time, with all data symbolic if z3 can take that.

    If it cannot, the inputs in the way are `pinned` to sampled values from then on. `left_out`
    says that some valid data was not searched, because a statement has no value on it.
    """

    def __init__(self, sampler: Sampler, pinned: Iterable[str] = ()) -> None:
        self.sampler, self.models = sampler, sampler.coverage.models
        self.pinned, self.samples, self.left_out = set(pinned), 0, False
        self._open: Space | None = None

    def search(self, shape: Shape, attempt: Attempt, budget: Budget, draws: int) -> Witness | bool:
        """A replayed witness, or else whether the shape has any data.

        After a time-out, the same shape gets the same `Space`, so that `attempt` can go on.
        """
        while True:
            try:
                if self.pinned:
                    return self._sampled(shape, attempt, budget, draws)
                if not self._open or self._open.shape != shape:
                    self._open = Space(self.models, shape)
                return self._on_space(self._open, attempt, budget)
            except NeedsValues as need:
                if (wanted := self._with_their_inputs(need.names)) <= self.pinned:
                    raise
                self.pinned |= wanted

    def _on_space(self, space: Space, attempt: Attempt, budget: Budget) -> Witness | bool:
        script = space.script
        if False in script.validity():
            return False
        if witness := attempt(space):
            replay(witness)
            return replace(witness, sizes=space.shape.sizes)
        if script.needs and not self.left_out:
            unmet = negate(all_of(need.truth for need in script.needs))
            self.left_out = Solver(script, budget, [*script.validity(), unmet], facts=False).check()
        self.left_out = self.left_out or space.left_out
        return _has_data(space, budget)

    def _with_their_inputs(self, names: set[str]) -> set[str]:
        wanted = set(names)
        for model in self.models:
            for declaration in (d for d in model.inputs if d.name in names):
                wanted |= model.reach(declaration, QUANTITIES)
        return wanted & {d.name for model in self.models for d in model.inputs}

    def _sampled(
        self, shape: Shape, attempt: Attempt, budget: Budget, draws: int
    ) -> Witness | bool:
        generator = random.Random(f"{self.sampler.coverage.options.seed} {shape}")
        seen, has_data = [], False
        for count in range(draws):
            budget.check()
            choose = generator.randrange if count else lambda _: 0
            if (data := self.sampler.draw_for(shape, choose, budget)) is None:
                continue
            if (values := {name: data[name] for name in sorted(self.pinned)}) not in seen:
                seen.append(values)
                found = self._on_space(Space(self.models, shape, values), attempt, budget)
                if isinstance(found, Witness):
                    return found
                has_data = has_data or found
        self.samples += len(seen)
        return has_data


def _has_data(space: Space, budget: Budget) -> bool:
    """Where z3 cannot tell, there may be some."""
    if not space.script.facts:
        return True
    try:
        return facts_can_hold(space.script, budget, _EXISTENCE_EFFORT)
    except (GaveUp, NeedsValues):
        return True


class Sweep:
    """The shapes of a coverage, smallest first.

    An outcome without `stopped` or `partial` is a proof: every shape was searched with all its
    data symbolic, the shapes stand for all data of their sizes, and no valid data was left out.
    A run that is stopped can be run again, and goes on at the shape where it stopped.
    """

    def __init__(self, coverage: Coverage, steps: Iterable[Step] | None = None) -> None:
        self.coverage, self.shapes = coverage, ShapeSearch(Sampler(coverage))
        self._steps = iter(coverage.steps() if steps is None else steps)
        self._step = next(self._steps, None)
        self._tried = 0
        self._proved: float = -1  # the level that was finished when the proof was lost
        self._reached: Sizes | None = None  # the largest sizes that had data

    @property
    def at_last_level(self) -> bool:
        top = max(self.coverage.scope().values(), default=0)
        return not self._step or self._step.finished >= top - 1

    def run(
        self, attempt: Attempt, budget: Budget, progress: Callable[[Outcome], None] | None = None
    ) -> Outcome:
        """`progress` gets the outcome so far whenever a level is finished."""
        draws = max(3, self.coverage.options.samples // 16)
        while step := self._step:
            if not self._obstacle():
                self._proved = step.finished
            try:
                budget.check()
                found = self.shapes.search(step.shape, attempt, budget, draws)
            except (Inconclusive, OverflowError) as error:
                return self._unfinished(step, str(error))
            if isinstance(found, Witness):
                return Outcome(found)
            if found:
                self._note_data(step.shape)
            self._step, self._tried = next(self._steps, None), self._tried + 1
            if progress and self._step and self._step.finished > step.finished:
                progress(self._unfinished(self._step, "the check was stopped"))
        return Outcome(
            scope=self._scope(math.inf),
            samples=self.shapes.samples or self._tried,
            partial=self._obstacle(),
            proved=self._scope(self._proved) if self._obstacle() else {},
            empty=self._reached is None,
            left_out=self.shapes.left_out,
        )

    def _unfinished(self, step: Step, reason: str) -> Outcome:
        proved = self._scope(self._proved if self._obstacle() else step.finished)
        scope = self._scope(step.finished)
        return Outcome(scope=scope, stopped=reason, partial=self._obstacle(), proved=proved)

    def _obstacle(self) -> str:
        if self.shapes.left_out:
            return _LEFT_OUT
        if names := sorted(self.shapes.pinned):
            return f"z3 cannot decide the nonlinear terms in {listed(names)} for all values"
        return self.coverage.obstacle

    def _note_data(self, shape: Shape) -> None:
        known = self._reached or shape.sizes
        self._reached = {name: max(size, known[name]) for name, size in shape.sizes.items()}

    def _scope(self, level: float) -> Sizes:
        """It names no size that is larger than all that had data."""
        if level < 0:
            return {}
        scope, reached = self.coverage.scope(level), self._reached or {}
        largest = {name: min(top, math.ceil(reached.get(name, top))) for name, top in scope.items()}
        return Scope(largest, scope.lowest)
