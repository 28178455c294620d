"""Proving or refuting a claim, and noticing when it holds for want of anything to hold of."""

from dataclasses import replace

from verifier.clock import Clock
from verifier.exact.replay import replay
from verifier.findings import Finding, Result, Witness, show_sizes
from verifier.options import Options
from verifier.printing.explain import violation
from verifier.search.solutions import refute
from verifier.search.sweep import Outcome, Sweep
from verifier.smt.space import Shape, Space
from verifier.static.names import name_span
from verifier.tree.model import Model
from verifier.tree.nodes import Declaration, Expr, Fold, Logic, Not
from verifier.tree.rewrite import FALSE, as_claim, claiming, never
from verifier.tree.values import Data


def search_claim(
    model: Model,
    claim: Declaration,
    options: Options,
    clock: Clock,
    name: str = "",
    polish: bool = True,
) -> Outcome:
    """The smallest counterexample to any claim about the model."""
    model = claiming(model, claim)
    return Sweep([model], options, clock, name).run(
        lambda space: refute(space, model, claim, clock, polish)
    )


def search_solution(model: Model, options: Options, clock: Clock) -> Outcome:
    """The smallest data on which the model is feasible."""
    return search_claim(
        model, Declaration("claim", "nothing is feasible", (), FALSE), options, clock, polish=False
    )


def check_claim(model: Model, claim: Declaration, options: Options, clock: Clock) -> Result:
    return _judged(
        model, claim, search_claim(model, claim, options, clock, claim.name), options, clock
    )


def search_together(model: Model, options: Options, clock: Clock) -> Outcome:
    """The smallest solution that breaks any of the model's claims."""
    each = tuple(Fold("forall", claim.binders, claim.formula) for claim in model.claims)
    together = Declaration("claim", "all claims", (), Logic("and", each))
    return search_claim(model, together, options, clock, polish=False)


def check_claims(model: Model, options: Options, clock: Clock) -> Result:
    """All claims in one search, which is quicker where they all hold. If not, one by one."""
    outcome = search_together(model, options, clock.share(0.5))
    if outcome.clear and not outcome.partial:
        return sum(
            (_judged(model, claim, outcome, options, clock) for claim in model.claims), Result()
        )
    shares = ((claim, 1 / (len(model.claims) - at)) for at, claim in enumerate(model.claims))
    return sum(
        (check_claim(model, claim, options, clock.share(part)) for claim, part in shares), Result()
    )


def _judged(
    model: Model, claim: Declaration, outcome: Outcome, options: Options, clock: Clock
) -> Result:
    check = outcome.check(claim.name, clock)
    if outcome.witness:
        return Result((refuted(claim, outcome.witness),), (check,))
    if outcome.stopped:
        return Result(checks=(check,))
    applies = search_claim(
        model, as_claim(claim, _never_applies(claim.formula)), options, clock, polish=False
    )
    if applies.witness:
        return Result(checks=(replace(check, seconds=clock.used),))
    if applies.stopped:
        return Result(
            checks=(
                replace(check, verdict="unknown", detail=f"it may be vacuous: {applies.stopped}"),
            )
        )
    cause = (
        emptiness(model, options, clock)
        or "it has no row with a value, or its premise is never true"
    )
    message = f"the claim {claim.name} is vacuous in the scope searched: {cause}"
    finding = Finding(
        "vacuous", "warning", message, name_span(claim), claim.name, notes=_scope_note(check.scope)
    )
    return Result((finding,), (replace(check, verdict="unknown", detail=f"vacuous: {cause}"),))


def check_claim_on(model: Model, claim: Declaration, data: Data, clock: Clock) -> Result:
    """On one instance."""
    if witness := refute(Space([model], Shape(), data), model, claim, clock):
        replay(witness)
    check = Outcome(witness).check(f"{claim.name} on the instance", clock)
    return Result(
        (refuted(claim, witness),) if witness else (),
        (replace(check, detail="for this instance only"),),
    )


def emptiness(model: Model, options: Options, clock: Clock) -> str:
    """Why the model has no solution on any data in scope, if that is so."""
    if not search_solution(model, options, clock).clear:
        return ""
    data_only = model.having(model.of_kind("input", "local", "index", "check"))
    return (
        "no data passes the checks"
        if search_solution(data_only, options, clock).clear
        else "nothing is feasible"
    )


def refuted(claim: Declaration, witness: Witness) -> Finding:
    assert witness.row and witness.solution is not None
    sizes = f" with {show_sizes(witness.sizes)}" if witness.sizes else ""
    message = f"a feasible solution{sizes} breaks the claim {claim.name}"
    note = violation(witness.model, witness.data, witness.solution, witness.row)[0]
    return Finding(
        "claim-refuted", "error", message, name_span(claim), claim.name, witness, notes=(note,)
    )


def _scope_note(scope: dict[str, int]) -> tuple[str, ...]:
    return (f"searched up to {show_sizes(scope)}",) if scope else ()


def _never_applies(formula: Expr) -> Expr:
    """A formula that is false wherever `formula` asserts something."""
    match formula:
        case Logic("implies", (premise, conclusion)):
            return Logic("or", (Not(premise), _never_applies(conclusion)))
        case Fold("forall", _, Expr() as body):
            return replace(formula, body=_never_applies(body))
    return never(formula)
