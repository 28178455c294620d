"""Constraints that never bind, that others imply, or that are only bounds."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from verifier.analysis.bounds import bounded_decision
from verifier.analysis.names import name_span, statements_of
from verifier.analysis.switches import BigM, big_m
from verifier.checks.claims.claims import search_claims, settle_claim
from verifier.checks.diagnosis.vacuity import is_infeasible
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.all_sizes.claims import prove_claims, with_values
from verifier.engines.bounded.solutions import claim_witness, example
from verifier.engines.bounded.sweep import Sweep
from verifier.engines.outcome import Outcome
from verifier.engines.portfolio import Portfolio
from verifier.engines.question import Question, Turn
from verifier.engines.scope.coverage import Coverage
from verifier.kernel.admit import own_instance
from verifier.model.codes import Code, Severity
from verifier.model.findings import (
    Check,
    Evidence,
    Finding,
    Inconclusive,
    Witness,
    left_out,
    show_beyond,
    show_scope,
)
from verifier.model.model import Model
from verifier.model.nodes import ONE, Compare, Declaration, Expr, Num
from verifier.model.proof import Proof
from verifier.model.rewrite import FALSE, as_claim, never
from verifier.model.walk import walk
from verifier.model.wording import listed
from verifier.printing.explain import pretty
from verifier.solvers.smt.solver import Solver
from verifier.solvers.smt.space import Side, Space
from verifier.solvers.smt.symmetry import decide
from verifier.solvers.smt.terms import Truth, all_of, negate


def check_necessity(
    model: Model, constraints: Sequence[Declaration], options: Options, budget: Budget
) -> Evidence:
    """Several constraints share the encoding, which pays on a large instance."""
    encoding, result = Encoding(model), Evidence()
    done = 0
    for rows in statements_of(constraints):
        if done and not budget.remaining:
            name = f"the other {len(constraints) - done} constraints are needed"
            unknown = Check(name, "unknown", detail="the time limit was reached")
            return result + Evidence(checks=(unknown,))
        result += _judge_together(encoding, rows, options, budget)
        done += len(rows)
    return result


def check_necessity_if_feasible(
    model: Model, constraints: Sequence[Declaration], options: Options, budget: Budget
) -> Evidence:
    """Rows that cannot hold imply anything, so an infeasible model with no inputs is left alone."""
    if not model.inputs and is_infeasible(model, budget.part(efforts.SIDE)):
        return left_out("whether each row is needed", "rows that cannot hold imply anything")
    return check_necessity(model, constraints, options, budget)


def _judge_together(
    encoding: "Encoding", rows: Sequence[Declaration], options: Options, budget: Budget
) -> Evidence:
    """As for an indexed constraint, one row that is needed is enough."""
    results = []
    for row in rows:
        results.append(_judge(NeededQuestion(encoding, row, options, budget)))
        if not results[-1].findings:
            return results[-1]
    mildest = next((r for r in results if r.findings[0].severity == "note"), results[0])
    if len(rows) == 1:
        return mildest
    finding = mildest.findings[0]
    note = f"each of the {len(rows)} rows that this line makes is implied by the rest of the model"
    return replace(mildest, findings=(replace(finding, notes=(*finding.notes, note)),))


def check_implied(
    model: Model, constraint: Declaration, options: Options, budget: Budget
) -> Evidence:
    """As `check_necessity`, for one who expects the constraint to be implied."""
    result = check_necessity(model, [constraint], options, budget)
    if (check := result.checks[0]).verdict == "holds" and not result.findings:
        refuted = Check(f"{constraint.name} is implied", "refuted", check.scope, check.seconds)
        return Evidence(checks=(refuted,))
    return result


class Encoding:
    """The model on the latest space, with one formula for each constraint."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._identity: object = None

    def enter(self, space: Space, budget: Budget) -> None:
        if self._identity != (space.shape, space.pinned):
            self._identity = None  # until the solver is ready
            self.side, self._families = Side(space, self.model), dict[str, Truth]()
            self.solver = Solver(space.script, budget, self.side.bounds)
            self._identity = space.shape, space.pinned
        self.solver.budget = budget

    def family(self, constraint: Declaration) -> Truth:
        if constraint.name not in self._families:
            self._families[constraint.name] = all_of(self.side.rows(constraint).values())
        return self._families[constraint.name]


class NeededQuestion(Question):
    """Whether there is a solution that only this constraint excludes.

    `causes` collects constraints that together imply it on every space so far. They are tried
    alone first, which is a far smaller query than the whole model.
    """

    provable = True

    def __init__(
        self, encoding: Encoding, constraint: Declaration, options: Options, budget: Budget
    ) -> None:
        self.model = encoding.model.without(*encoding.model.claims)
        super().__init__(Coverage([self.model], options), budget)
        self.encoding, self.constraint, self.options = encoding, constraint, options
        self.rest = self.model.without(constraint)
        self.causes: set[str] = set()

    def on_space(self, space: Space, turn: Turn) -> Witness | None:
        encoding, rows = self.encoding, self.rest.constraints
        encoding.enter(space, turn.budget)
        side, solver = encoding.side, encoding.solver
        if (violated := negate(encoding.family(self.constraint))) is False:
            return None
        known = [violated, *(encoding.family(c) for c in rows if c.name in self.causes)]
        if not decide(side, solver, self.constraint, known):
            return None
        others = {encoding.family(c): c.name for c in rows if c.name not in self.causes}
        if solver.check([*known, *others]):
            claims = [as_claim(self.constraint)]
            return claim_witness(self.rest, claims, *example(side, solver, None))
        self.causes.update(others[family] for family in solver.minimal_core(list(others), known))
        return None

    def for_all_sizes(self, budget: Budget) -> Proof:
        """From the causes so far if they are enough, so that the proof names no more than those."""
        claims = [as_claim(self.constraint)]
        if spare := [c for c in self.rest.constraints if c.name not in self.causes]:
            with suppress(Inconclusive):
                proof = prove_claims(
                    [self.rest.without(*spare)], claims, [], budget.part(efforts.HALF)
                )
                return with_values(proof, self.rest, budget)
        return prove_claims([self.rest], claims, self.encoding.model.claims, budget)

    def drop_spare_causes(self) -> None:
        """A small size may have called for a constraint that the larger ones make superfluous."""
        for name in sorted(self.causes):
            spare = (c for c in self.model.constraints if c.name not in self.causes - {name})
            claims, budget = [as_claim(self.constraint)], self.budget.part(efforts.HUNCH)
            if search_claims(self.model.without(*spare), claims, self.options, budget).is_proof:
                self.causes.remove(name)

    def always(self, formula: Expr, model: Model | None = None) -> bool:
        """Whether a search that met some data found no solution that breaks the formula."""
        claim, budget = as_claim(self.constraint, formula), self.budget.part(efforts.HALF)
        outcome = settle_claim(model or self.rest, claim, self.options, budget)
        return outcome.clear and outcome.has_evidence


@dataclass(frozen=True)
class _Diagnosis:
    code: Code
    severity: Severity
    message: str
    notes: tuple[str, ...] = ()


def _judge(question: NeededQuestion) -> Evidence:
    """A constraint is called idle only after the wider search and the user's instance agree."""
    model, name, budget = question.model, question.constraint.name, question.budget
    portfolio, notes = Portfolio(question, "smt", polish=False), list[str]()
    witness = _quick_witness(portfolio, model)
    outcome = Outcome(witness) if witness else portfolio.bounded()
    if outcome.proof:
        question.causes = set(outcome.proof.uses)
    elif outcome.clear and model.inputs:
        question.drop_spare_causes()
        outcome = portfolio.wider()
    if outcome.clear and model.inputs and (data := own_instance(model)) is not None:
        try:
            if not outcome.proof:
                outcome = replace(outcome, witness=portfolio.on_instance(data))
            notes.append("it is true of the given instance too")
        except Inconclusive:
            outcome = replace(outcome, stopped="it could not be checked on the given instance")
    if outcome.witness:
        detail = "shown by a solution that no other constraint excludes"
        needed = Check(
            f"{name} is needed", "holds", outcome.witness.sizes, budget.elapsed, None, detail
        )
        return Evidence(checks=(needed,))
    if outcome.stopped:
        return Evidence(checks=(outcome.check(f"{name} is needed", budget),))
    diagnosis = _diagnosis(question, outcome)
    check = outcome.check(f"{name} is implied", budget)
    if not diagnosis:
        detail = "vacuous: nothing is feasible where its rows have a value"
        return Evidence(checks=(replace(check, verdict="unknown", detail=detail),))
    if outcome.beyond:
        notes.insert(0, show_beyond(outcome.beyond))
    finding = Finding(
        diagnosis.code,
        diagnosis.severity,
        diagnosis.message,
        name_span(question.constraint),
        name,
        notes=(*diagnosis.notes, f"this holds {_extent(outcome, model)}", *notes),
    )
    return Evidence((finding,), (check,))


def _quick_witness(portfolio: Portfolio, model: Model) -> Witness | None:
    """Where small data does not show at once that a row is needed, the instance often does."""
    if not model.inputs or (data := own_instance(model)) is None:
        return None
    question, brief = portfolio.question, portfolio.budget.part(efforts.GLANCE)
    turn = Turn(brief, polish=False)
    outcome = Sweep(question.coverage).run(lambda space: question.on_space(space, turn), brief)
    if outcome.stopped:
        with suppress(Inconclusive):
            return portfolio.on_instance(data)
    return outcome.witness


def _extent(outcome: Outcome, model: Model) -> str:
    if not model.inputs:
        return "on this instance"
    if outcome.proof:
        return "for all data of any size"
    return f"in {outcome.samples} sampled cases" if outcome.partial else show_scope(outcome.scope)


def _diagnosis(question: NeededQuestion, outcome: Outcome) -> _Diagnosis | None:
    """Why an implied constraint is idle. None if that is only because nothing is feasible."""
    model, constraint, name = question.model, question.constraint, question.constraint.name
    if not outcome.has_evidence:
        return None
    if question.always(never(constraint.formula)):
        if question.always(FALSE, model.without(*model.constraints)):
            return _Diagnosis(
                "never-binds", "warning", f"{name} has no rows: its filter is never true"
            )
        return None
    switched = big_m(model, constraint)
    causes = [c.name for c in model.constraints if c.name in question.causes]
    if switched and question.always(Compare(">=", switched.switch, ONE)):
        # The rows of one instance are data too: a unit may have to stay on today.
        if not model.inputs and switched.can_apply:
            source = listed(causes) if causes else "the bounds"
            why = f"its switch {pretty(switched.switch, model)} is 0 in no solution"
            return _Diagnosis("redundant", "note", f"{name} is implied by {source}", (why,))
        why = (
            f"its switch {pretty(switched.switch, model)} is always at least 1, so "
            f"{switched.describe(model)} always relaxes the row"
        )
        severity: Severity = "error" if _is_sure(switched, outcome, question.options) else "warning"
        message = f"{name} never binds: its switch cannot reach zero"
        return _Diagnosis("never-binds", severity, message, (why,))
    if causes:
        message = f"{name} is implied by {listed(causes)}"
        return _Diagnosis("redundant", "note", message, ("keep it if it is meant as a cut",))
    if bounded_decision(constraint, model):
        return _Diagnosis("redundant", "note", f"{name} repeats a declared bound")
    message = f"{name} never binds: the bounds of its variables imply it"
    return _Diagnosis("never-binds", "warning", message)


def _is_sure(switched: BigM, outcome: Outcome, options: Options) -> bool:
    """A switch with a large constant may yet reach 0 at sizes that were not searched."""
    if outcome.proof:
        return True
    searched = outcome.beyond.sizes if outcome.beyond else outcome.scope
    top = max([options.max_size, *searched.values()])
    constants = (node.value for node in walk(switched.switch) if isinstance(node, Num))
    return not outcome.partial and all(constant <= top for constant in constants)
