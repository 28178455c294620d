"""What a repair must pass: lint, the claims, and the reference or else the sound solutions."""

import random
from contextlib import suppress
from dataclasses import replace

from verifier.analysis.partial import doubtful_statements
from verifier.analysis.probes import Probe, probes
from verifier.analysis.types import Types
from verifier.checks.claims.claims import ClaimQuestion, claims_together, search_claims
from verifier.checks.claims.possible import check_possible
from verifier.checks.compare.equivalence import OptimumQuestion
from verifier.checks.diagnosis.differences import difference_on
from verifier.checks.feasibility.boundedness import unboundedness
from verifier.checks.feasibility.feasibility import check_feasible, solution_on
from verifier.checks.lint.subscripts import breaking_row, check_subscripts
from verifier.checks.lint.values import check_values
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.bounded.solutions import refute
from verifier.engines.portfolio import Portfolio
from verifier.engines.question import Question
from verifier.engines.sampling.sample import Sampler
from verifier.engines.scope.coverage import Coverage
from verifier.kernel.admit import own_instance
from verifier.model.findings import (
    SAME_OPTIMUM,
    Check,
    Evidence,
    Finding,
    Inconclusive,
    InputError,
    Witness,
)
from verifier.model.model import Model
from verifier.model.nodes import QUANTITIES, Declaration, Node
from verifier.model.values import Data
from verifier.repairs.trials import Point, Trial, screen
from verifier.solvers.instance.optimum import agree, estimates
from verifier.solvers.smt.space import Shape, Space

OWN_INSTANCE = "the model's own instance passes"
_SEEDS = 16  # instances drawn at the start
_FAILING_SEEDS = 4
_SMALL = 2  # the sizes at which claims are tried before they are proved


class Judge:
    """Each counterexample to a candidate joins `trials`, or `instances` if it is about a
    subscript.
    """

    def __init__(
        self,
        sound: Model,
        reference: Model | None,
        options: Options,
        budget: Budget,
        seeks_rays: bool = True,
    ) -> None:
        self.reference, self.options, self.budget = reference, options, budget
        self.given = sound.declarations
        self.given_constraints = sound.constraints
        self.broken_claims: dict[str, None] = {}  # by the model as it was given
        self.seeks_rays, self.rays = seeks_rays, dict[Model, Finding]()
        self.small = options.capped(_SMALL)
        self.trials: list[Trial] = []
        self._ranges: dict[object, bool] = {}
        self._types: tuple[list[Declaration], Types] | None = None
        self.own = own_instance(sound)
        sampler = self._sampler = Sampler(Coverage([sound, *filter(None, [reference])], options))
        generator = self._generator = random.Random(options.seed)
        draws = (
            sampler.draw_for(shape, generator.randrange, budget) for shape in sampler.shapes[:6]
        )
        self.instances: list[Data] = [data for data in draws if data is not None]
        self._unseeded = True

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
        if self.reference and self._unseeded:
            self._unseeded = False
            self._seed_by_samples(model, self.reference)
        for claim in model.claims:
            if witness := search_claims(model, [claim], self.small, self.budget).witness:
                self.learn(witness)
                if model.constraints == self.given_constraints:
                    self.broken_claims[claim.name] = None

    def _seed_by_samples(self, model: Model, reference: Model) -> None:
        draws = (self._sampler.draw(self._generator.randrange, self.budget) for _ in range(_SEEDS))
        failing = 0
        for data in (drawn.data for drawn in draws if drawn):
            with suppress(InputError, Inconclusive):
                ours, theirs = estimates((model, reference), data, self.budget)
                if not agree(ours, theirs):
                    if (failing := failing + 1) <= _FAILING_SEEDS:
                        self.learn(difference_on(model, reference, data, self.budget))
                elif theirs.status == "optimal":
                    self.trials.append(Trial(data, expected=theirs))

    def learn(self, witness: Witness | None) -> None:
        if witness is None:
            return
        data = witness.data
        if witness.kind == "subscript":
            self.instances.append(data)
        elif witness.kind == "claim":
            self.trials.insert(0, Trial(data, Point(data, witness.solution or {})))
        elif witness.kind == "ray":
            self.trials.insert(0, Trial(data, needs_optimum=True))
        elif witness.kind == "impossible" and witness.row:
            self.trials.insert(0, Trial(data, wanted=witness.row))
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
        return screen(self.trials if trials is None else trials, model, self.budget)

    def admits_bad(self, model: Model) -> bool:
        self.budget.check()
        return any(trial.admits_bad(model) for trial in self.trials)

    def distance(self, model: Model) -> int:
        """How many of the known solutions the model is wrong about, as far as shows with no
        solver.
        """
        return sum(trial.admits_bad(model) + trial.misses_good(model) for trial in self.trials)

    def verify(self, model: Model) -> tuple[Check, ...] | None:
        """The checks that the model passes within the scope, or None if it fails one.

        Small sizes go first, since they refute quickly.
        """
        checks: list[Check] = []
        steps = (
            self._subscripts,
            self._small_claims,
            self._own_instance,
            self._optimum if self.reference else self._feasibility,
            self._claims,
            self._possibles,
            self.values,
            self._boundedness,
        )
        for step in steps:
            result = step(model)
            if result.errors or any(check.verdict == "refuted" for check in result.checks):
                for finding in result.findings:
                    self.learn(finding.witness)
                return None
            if any(finding.code == "vacuous" for finding in result.findings):
                return None
            checks += result.checks
        return tuple(checks)

    def confirm(self, model: Model, checks: tuple[Check, ...]) -> tuple[Check, ...] | None:
        """The checks of a model that `verify` passed, after the search at larger sizes."""
        questions: list[tuple[Question, list[str]]] = []
        if self.reference:
            optimum = OptimumQuestion(model, self.reference, self.options, self.budget)
            questions.append((optimum, [SAME_OPTIMUM]))
        if model.claims:
            claims = ClaimQuestion(model, model.claims, self.options, self.budget)
            questions.append((claims, [claim.name for claim in model.claims]))
        for question, names in questions:
            outcome = Portfolio(question, self.options.engine, polish=False).wider()
            if outcome.witness:
                self.learn(outcome.witness)
                return None
            self.budget.check()
            checks = tuple(
                replace(c, beyond=outcome.beyond) if c.name in names else c for c in checks
            )
        return checks

    def _subscripts(self, model: Model) -> Evidence:
        if open_questions := probes(model):
            return check_subscripts(
                model, open_questions, self.options, self.budget.part(efforts.SIDE)
            )
        return Evidence()

    def values(self, model: Model) -> Evidence:
        if statements := doubtful_statements(model):
            others = [self.reference] if self.reference else []
            return check_values(
                model, statements, others, self.options, self.budget.part(efforts.SIDE)
            )
        return Evidence()

    def _possibles(self, model: Model) -> Evidence:
        result = Evidence()
        for statement in model.possibles:
            if not result.errors:
                result += check_possible(
                    model, statement, self.options, self.budget.part(efforts.SIDE)
                )
        return result

    def _small_claims(self, model: Model) -> Evidence:
        if not model.claims:
            return Evidence()
        return self._refuted_by(search_claims(model, model.claims, self.small, self.budget).witness)

    def _refuted_by(self, witness: Witness | None) -> Evidence:
        self.learn(witness)
        return Evidence(checks=(Check("a known witness", "refuted"),)) if witness else Evidence()

    def _optimum(self, model: Model) -> Evidence:
        assert self.reference
        budget = self.budget.part(efforts.SIDE)
        question = OptimumQuestion(model, self.reference, self.options, budget)
        outcome = Portfolio(question, self.options.engine, polish=False).bounded(
            widen_if_stuck=False
        )
        self.learn(outcome.witness)
        return Evidence(checks=(outcome.check(SAME_OPTIMUM, budget),))

    def _feasibility(self, model: Model) -> Evidence:
        if not model.inputs:
            return Evidence()
        result = check_feasible(model, self.options, self.budget.part(efforts.SIDE))
        return result if result.findings else Evidence()

    def _boundedness(self, model: Model) -> Evidence:
        """What `audit` calls an error fails a model. Beside a reference that is unbounded too, no
        edit could pass, so there it is only reported, as a warning is.
        """
        if not self.seeks_rays:
            return Evidence()
        if not (
            ray := unboundedness(model, self.own, self.options, self.budget.part(efforts.LOOK))
        ):
            return Evidence()
        self.rays[model] = ray
        return Evidence() if self.reference else Evidence((ray,))

    def _claims(self, model: Model) -> Evidence:
        if not model.claims:
            return Evidence()
        return claims_together(model, self.options, self.budget.part(efforts.HALF), wider=False)

    def _own_instance(self, model: Model) -> Evidence:
        """It must be feasible, meet the claims, and have the reference's optimum."""
        if self.own is None:
            return Evidence()
        budget = self.budget.part(efforts.SIDE)
        try:
            if not solution_on(model, self.own, budget):
                if not any(trial.needs_solution for trial in self.trials):
                    self.trials.insert(0, Trial(self.own, needs_solution=True))
                return Evidence(checks=(Check(OWN_INSTANCE, "refuted"),))
            witness = refute(Space([model], Shape(), self.own), model, model.claims, budget)
            if not witness and self.reference:
                if (both := own_instance(model, self.reference)) is not None:
                    witness = difference_on(model, self.reference, both, budget)
        except InputError:
            return Evidence(checks=(Check(OWN_INSTANCE, "refuted"),))
        except Inconclusive as error:
            return Evidence(checks=(Check(OWN_INSTANCE, "unknown", detail=str(error)),))
        if witness:
            return self._refuted_by(witness)
        detail = "it is feasible, and is no counterexample"
        return Evidence(checks=(Check(OWN_INSTANCE, "holds", {}, budget.elapsed, detail=detail),))
