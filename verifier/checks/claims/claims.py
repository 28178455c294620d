"""Proving or refuting a claim, and noticing when it holds for want of anything to hold of."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from verifier.analysis.names import name_span
from verifier.checks.diagnosis.vacuity import is_infeasible
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.all_sizes.claims import prove_claims
from verifier.engines.all_sizes.engine import AllSizes
from verifier.engines.bounded.solutions import NOTHING_IS_FEASIBLE, refute
from verifier.engines.bounded.sweep import Sweep
from verifier.engines.outcome import NO_DATA, Outcome
from verifier.engines.portfolio import Portfolio
from verifier.engines.question import Question, Turn
from verifier.engines.scope.coverage import Coverage
from verifier.kernel.admit import own_instance
from verifier.kernel.replay import replay
from verifier.model.findings import Check, Evidence, Finding, Inconclusive, Witness, show_sizes
from verifier.model.model import Model
from verifier.model.nodes import Declaration, Expr, Fold, Logic, Not
from verifier.model.proof import Proof
from verifier.model.rewrite import as_claim, never
from verifier.model.source import Span
from verifier.model.values import Data
from verifier.printing.explain import violation
from verifier.solvers.smt.space import Shape, Space


class ClaimQuestion(Question):
    """Whether a feasible solution breaks one of the claims, on data that `others` admit too."""

    def __init__(
        self,
        model: Model,
        claims: Sequence[Declaration],
        options: Options,
        budget: Budget,
        others: Sequence[Model] = (),
    ) -> None:
        self.model, self.claims = model.without(*model.claims).adding(*claims), claims
        super().__init__(Coverage([self.model, *others], options), budget)

    def on_space(self, space: Space, turn: Turn) -> Witness | None:
        polishing = self.polishing() if turn.polish else None
        return refute(space, self.model, self.claims, turn.budget, polishing)


class StatedClaims(ClaimQuestion):
    """Claims that are expected to hold. Each of the model's claims may help to prove the others."""

    provable = True

    def __init__(
        self,
        model: Model,
        claims: Sequence[Declaration],
        options: Options,
        budget: Budget,
        others: Sequence[Model] = (),
    ) -> None:
        super().__init__(model, claims, options, budget, others)
        self.lemmas = model.claims

    def for_all_sizes(self, budget: Budget) -> Proof:
        return prove_claims(self.coverage.models, self.claims, self.lemmas, budget)


def search_claims(
    model: Model,
    claims: Sequence[Declaration],
    options: Options,
    budget: Budget,
    polish: bool = False,
) -> Outcome:
    """The smallest counterexample to any of the claims: by z3 alone, and within the scope."""
    question, turn = ClaimQuestion(model, claims, options, budget), Turn(budget, polish=polish)
    return Sweep(question.coverage).run(lambda space: question.on_space(space, turn), budget)


def settle_claim(
    model: Model, claim: Declaration, options: Options, budget: Budget, others: Sequence[Model] = ()
) -> Outcome:
    """Any counterexample, by all engines and at larger sizes too."""
    return Portfolio(ClaimQuestion(model, [claim], options, budget, others), polish=False).settle()


def check_claim(
    model: Model, claim: Declaration, options: Options, budget: Budget, alone: bool = True
) -> Evidence:
    """If it is not `alone`, another check reports a model that has no solution at all."""

    def result(outcome: Outcome) -> Evidence:
        findings = (refuted(claim, outcome.witness),) if outcome.witness else ()
        return Evidence(findings, (outcome.check(claim.name, budget),))

    question = StatedClaims(model, [claim], options, budget)
    portfolio = Portfolio(question, progress=lambda outcome: budget.report(result(outcome)))
    if not (outcome := portfolio.bounded()).clear:
        return result(outcome)
    vacuity = _vacuity(model, claim, options, budget.part(efforts.MOST), alone)
    budget.report(vacuity.judge(outcome, claim.name, budget))
    if (outcome := further(portfolio, model)).witness:
        return result(outcome)
    return vacuity.judge(outcome, claim.name, budget)


def check_claims(model: Model, options: Options, budget: Budget) -> Evidence:
    return claims_together(model, options, budget, wider=True)


def claims_together(model: Model, options: Options, budget: Budget, wider: bool) -> Evidence:
    """All claims in one search, which is quicker where they all hold. If not, one by one."""
    portfolio = Portfolio(
        ClaimQuestion(model, model.claims, options, budget.part(efforts.HALF)), "smt", False
    )
    outcome, result = portfolio.bounded(widen_if_stuck=False), Evidence()
    proofs = (
        _proofs(model, options, budget.part(efforts.HALF)) if outcome.is_proof and wider else {}
    )
    if outcome.is_proof and wider and len(proofs) < len(model.claims):
        outcome = portfolio.wider()
    for position, claim in enumerate(model.claims):
        share = budget.part(efforts.one_of(len(model.claims) - position))
        if outcome.is_proof:
            own = replace(outcome, proof=proofs[claim], beyond=None) if claim in proofs else outcome
            result += _vacuity(model, claim, options, share).judge(own, claim.name, budget)
        else:
            result += check_claim(model, claim, options, share)
    return result


def _proofs(model: Model, options: Options, budget: Budget) -> dict[Declaration, Proof]:
    """For those claims that can be proved for all sizes."""
    found = {}
    for claim in model.claims:
        engine = AllSizes(StatedClaims(model, [claim], options, budget))
        engine.advance(Turn(budget.part(efforts.ALL_SIZES)))
        if engine.outcome.proof:
            found[claim] = engine.outcome.proof
    return found


def further(portfolio: Portfolio, model: Model) -> Outcome:
    """Past the scope: at larger sizes, and on the data in the model's own file."""
    outcome, coverage = portfolio.wider(), portfolio.question.coverage
    if not outcome.witness and not outcome.proof and coverage.sizes and coverage.unlimited:
        if (data := own_instance(model, *coverage.models)) is not None:
            with suppress(Inconclusive):
                return replace(outcome, witness=portfolio.on_instance(data, shrink=True))
    return outcome


def check_claim_on(model: Model, claim: Declaration, data: Data, budget: Budget) -> Evidence:
    """On one instance."""
    space, name = Space([model], Shape(), data), f"{claim.name} on the instance"
    if witness := refute(space, model, [claim], budget, polishing=budget):
        replay(witness)
        check = Check(name, "refuted", {}, budget.elapsed, detail="for this instance only")
        return Evidence((refuted(claim, witness),), (check,))
    if space.left_out or False in space.script.facts:
        detail = "a statement has no value on it"
        return Evidence(checks=(Check(name, "unknown", {}, budget.elapsed, detail=detail),))
    if is_infeasible(replace(model, data=data), budget.part(efforts.MOST)):
        detail = "vacuous: the instance is infeasible"
        return Evidence(checks=(Check(name, "unknown", {}, budget.elapsed, detail=detail),))
    return Evidence(
        checks=(Check(name, "holds", {}, budget.elapsed, detail="for this instance only"),)
    )


def refuted(claim: Declaration, witness: Witness) -> Finding:
    assert witness.row and witness.solution is not None
    sizes = f" with {show_sizes(witness.sizes)}" if witness.sizes else ""
    message = f"a feasible solution{sizes} breaks the claim {claim.name}"
    note = violation(witness.model, witness.data, witness.solution, witness.row).text
    return Finding(
        "claim-refuted", "error", message, name_span(claim), claim.name, witness, notes=(note,)
    )


class Vacuity:
    """Whether a statement that no data refutes has anything to speak of.

    `example` is the search for a solution that it applies to. If there is none, the finding is
    `message`, followed by the `cause`. With no `message` there is only the verdict.
    """

    def __init__(
        self,
        example: Outcome,
        cause: str,
        message: str | None,
        span: Span | None,
        about: str | None,
    ) -> None:
        self.example, self.cause = example, cause
        self.message, self.span, self.about = message, span, about

    def judge(self, outcome: Outcome, name: str, budget: Budget) -> Evidence:
        check, example = outcome.check(name, budget), self.example.witness
        if self.example.stopped:
            detail = f"it may be vacuous: {self.example.stopped}"
            return Evidence(checks=(replace(check, verdict="unknown", detail=detail),))
        if example and outcome.proof:
            return Evidence(checks=(replace(outcome, empty=False).check(name, budget),))
        if example and not self.example.beyond:
            return Evidence(checks=(check,))
        beyond = outcome.beyond
        if example and beyond and all(beyond.sizes[n] >= v for n, v in example.sizes.items()):
            detail = f"it first applies at sizes such as {show_sizes(example.sizes)}"
            tries = beyond.samples + beyond.searches
            tested = Check(
                name, "tested", beyond.sizes, budget.elapsed, tries, detail, beyond=beyond
            )
            return Evidence(checks=(tested,))
        if example:
            detail = f"vacuous: it needs larger sizes, such as {show_sizes(example.sizes)}"
            return Evidence(checks=(replace(check, verdict="unknown", detail=detail),))
        unknown = replace(check, verdict="unknown", detail=f"vacuous: {self.cause}")
        if self.message is None:
            return Evidence(checks=(unknown,))
        searched = self.example.beyond.sizes if self.example.beyond else self.example.scope
        notes = (f"searched up to {show_sizes(searched)}",) if searched else ()
        message = f"{self.message}{self.cause}"
        finding = Finding("vacuous", "warning", message, self.span, self.about, notes=notes)
        return Evidence((finding,), (unknown,))


def emptiness(solutions: Outcome) -> str:
    """Why a search for any solution has found none."""
    return NO_DATA if solutions.empty else "nothing is feasible"


def _vacuity(
    model: Model, claim: Declaration, options: Options, budget: Budget, alone: bool = True
) -> Vacuity:
    applies = settle_claim(model, as_claim(claim, _never_applies(claim.formula)), options, budget)
    cause = "it has no row with a value, or its premise is never true"
    if (
        applies.clear
        and (any_one := settle_claim(model, NOTHING_IS_FEASIBLE, options, budget)).clear
    ):
        cause = emptiness(any_one)
        if not alone:
            return Vacuity(applies, cause, None, None, None)
    message = f"the claim {claim.name} is vacuous in the scope searched: "
    return Vacuity(applies, cause, message, name_span(claim), claim.name)


def _never_applies(formula: Expr) -> Expr:
    """A formula that is false wherever `formula` asserts something."""
    match formula:
        case Logic("implies", (premise, conclusion)):
            return Logic("or", (Not(premise), _never_applies(conclusion)))
        case Fold("forall", _, Expr() as body):
            return replace(formula, body=_never_applies(body))
    return never(formula)
