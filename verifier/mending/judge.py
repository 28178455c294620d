"""What a repair must pass: lint, the claims, and the reference or else the sound solutions."""

import random
from contextlib import suppress

from verifier.checks.claims import check_claims, search_claim, search_together
from verifier.checks.conflicts import check_feasible
from verifier.checks.equivalence import SAME_OPTIMUM, difference_on, search_optimum
from verifier.checks.subscripts import breaking_row, check_subscripts
from verifier.clock import Clock
from verifier.findings import Check, Inconclusive, InputError, Witness
from verifier.mending.trials import Point, Trial, screen
from verifier.options import Options
from verifier.search.optimum import agree, estimates
from verifier.search.sweep import Sweep
from verifier.static.probes import Probe, probes
from verifier.static.types import Types
from verifier.tree.model import Model
from verifier.tree.nodes import QUANTITIES, Declaration, Node
from verifier.tree.values import Data

_SEEDS = 16  # instances drawn at the start
_FAILING_SEEDS = 4
_SMALL = 2  # the sizes at which claims are tried before they are proved


class Judge:
    """Each counterexample to a candidate joins `trials`, or `instances` if it is about a
    subscript.
    """

    def __init__(
        self, sound: Model, reference: Model | None, options: Options, clock: Clock
    ) -> None:
        self.reference, self.options, self.clock = reference, options, clock
        self.given = sound.declarations
        self.small = options.capped(_SMALL)
        self.trials: list[Trial] = []
        self._ranges: dict[object, bool] = {}
        self._types: tuple[list[Declaration], Types] | None = None
        sampler = Sweep([sound, *filter(None, [reference])], options, clock).sampler
        generator = random.Random(options.seed)
        draws = (sampler.draw_for(shape, generator.randrange) for shape in sampler.shapes[:6])
        self.instances: list[Data] = [data for data in draws if data is not None]
        self.seeds = [
            drawn[1] for _ in range(_SEEDS) if (drawn := sampler.draw(generator.randrange))
        ]

    def fault(self, model: Model, statement: Declaration) -> Node | None:
        """The first node that `lint` objects to, as far as the known instances show."""
        if statement.kind == "local" and statement.name in model.reach(statement, QUANTITIES):
            if statement not in self.given:  # an edit must not make a definition recursive
                return statement
        frame = [d for d in model.declarations if d.kind in ("input", "local", "decision", "index")]
        if not self._types or self._types[0] != frame:
            self._types, self._ranges = (frame, Types(model)), {}
        if self._types[1].findings(statement):
            return self._types[1].places[0]
        return next(
            (
                p.ref
                for p in probes(model, statement, self._types[1])
                if self._leaves_range(p, model)
            ),
            None,
        )

    def _leaves_range(self, probe: Probe, model: Model) -> bool:
        if (identity := (probe.claim, len(self.instances))) not in self._ranges:
            self._ranges[identity] = any(
                breaking_row(probe, model, data, False) for data in self.instances
            )
        return self._ranges[identity]

    def seed(self, model: Model) -> None:
        """Fill the pool from sampled instances and from every claim that the model breaks."""
        seeds, self.seeds, failing = self.seeds, [], 0
        for data in seeds if self.reference else ():
            assert self.reference
            with suppress(InputError, Inconclusive):
                ours, theirs = estimates((model, self.reference), data, self.clock)
                if agree(ours, theirs):
                    self.trials += [Trial(data, expected=theirs)] * (theirs.status == "optimal")
                elif (failing := failing + 1) <= _FAILING_SEEDS:
                    self.learn(difference_on(model, self.reference, data, self.clock))
        for claim in model.claims:
            self.learn(search_claim(model, claim, self.small, self.clock, polish=False).witness)

    def learn(self, witness: Witness | None) -> None:
        if witness is None:
            return
        data = witness.data
        if witness.kind == "subscript":
            self.instances.append(data)
        elif witness.kind == "claim":
            self.trials.insert(0, Trial(data, Point(data, witness.solution or {})))
        elif witness.kind == "optimum":
            ours, theirs = (
                None if s.solution is None else Point(data, s.solution) for s in witness.solved
            )
            loose = (
                ours
                and ours.solution is witness.solution
                and witness.solved[1].status != "unbounded"
            )
            carries = theirs and theirs.fits(witness.model.without(*witness.model.constraints))
            self.trials.insert(
                0,
                Trial(
                    data, ours if loose else None, theirs if carries else None, witness.solved[1]
                ),
            )

    def screen(self, model: Model, trials: list[Trial] | None = None) -> bool:
        return screen(self.trials if trials is None else trials, model, self.clock)

    def admits_bad(self, model: Model) -> bool:
        self.clock.left()
        return any(trial.admits_bad(model) for trial in self.trials)

    def distance(self, model: Model) -> int:
        """How many of the known solutions the model is wrong about, as far as shows with no
        solver.
        """
        return sum(trial.admits_bad(model) + trial.misses_good(model) for trial in self.trials)

    def verify(self, model: Model) -> tuple[Check, ...] | None:
        """The checks that the model passes, or None.

        Small sizes go first, since they refute quickly.
        """
        checks: list[Check] = []
        if open_questions := probes(model):
            result = check_subscripts(model, open_questions, self.options, self.clock.share(0.3))
            checks += result.checks
            for finding in result.errors:
                self.learn(finding.witness)
                return None
        if model.claims and (witness := search_together(model, self.small, self.clock).witness):
            self.learn(witness)
            return None
        if self.reference:
            clock = self.clock.share(0.3)
            outcome = search_optimum(model, self.reference, self.options, clock, smallest=False)
            checks.append(outcome.check(SAME_OPTIMUM, clock))
            if outcome.witness:
                self.learn(outcome.witness)
                return None
        elif model.inputs and check_feasible(model, self.options, self.clock.share(0.3)).findings:
            return None
        if model.claims:
            result = check_claims(model, self.options, self.clock.share(0.6))
            checks += result.checks
            for finding in result.findings:
                self.learn(finding.witness)
                return None
        return tuple(checks)
