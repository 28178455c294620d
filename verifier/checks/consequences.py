"""What one faulty statement does to a model that is otherwise right."""

from dataclasses import replace

from verifier.analysis.names import name_span
from verifier.checks.claims.claims import refuted, search_claims
from verifier.checks.compare.equivalence import check_optimum
from verifier.checks.diagnosis.conflicts import conflict_finding
from verifier.checks.feasibility.feasibility import check_feasible
from verifier.checks.redundancy.necessity import check_necessity
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.bounded.solutions import with_positive_solution
from verifier.engines.bounded.sweep import sweep
from verifier.model.findings import Evidence, Finding, show_sizes
from verifier.model.model import Model
from verifier.model.nodes import Bind, Binder, Call, Compare, Declaration, Fold, Not, Ref
from verifier.model.rewrite import as_claim, claiming

_CLAIM_SIZE = 2  # the claims of a faulty model are tried, not proved
_FAILING_SIZE = 3  # for the data that a missing check would let through


def consequences(
    variant: Model,
    fixed: Model,
    old: Declaration | None,
    statement: Declaration,
    options: Options,
    budget: Budget,
) -> Evidence:
    """What goes wrong in `variant`, which has `old` where `fixed` has another statement or none."""
    if statement.kind == "check":
        return _of_check(variant, fixed, statement, old is not None, options, budget)
    compared = check_optimum(variant, fixed, options, budget.part(efforts.MOST))
    findings = (
        replace(finding, span=name_span(statement), constraint=statement.title)
        for finding in compared.errors
    )
    result = Evidence(tuple(findings), compared.checks)
    budget.report(result := result + _broken_claim(variant, statement, options, budget))
    own = next((c for c in variant.constraints if old and c.name == old.name), None)
    if own and (compared.findings or compared.ok):
        idle = check_necessity(variant, [own], options, budget.part(efforts.MOST))
        result += idle if idle.findings else Evidence()
    return result


def _broken_claim(
    variant: Model, statement: Declaration, options: Options, budget: Budget
) -> Evidence:
    small = options.capped(_CLAIM_SIZE)
    outcomes = (
        (claim, search_claims(variant, [claim], small, budget, polish=True))
        for claim in variant.claims
    )
    for claim, outcome in outcomes:
        if outcome.witness:
            finding = replace(
                refuted(claim, outcome.witness),
                span=name_span(statement),
                constraint=statement.title,
            )
            return Evidence((finding,), (outcome.check(claim.name, budget),))
    return Evidence()


def _of_check(
    variant: Model,
    fixed: Model,
    check: Declaration,
    surplus: bool,
    options: Options,
    budget: Budget,
) -> Evidence:
    """A check that the variant has and should not, or lacks and should have."""
    if not surplus and (broken := _broken_claim(variant, check, options, budget)).findings:
        return broken
    lenient = fixed if surplus else variant
    claim = as_claim(check)
    model = claiming(lenient, claim)
    outcome = sweep(
        [model], options, budget, lambda space: with_positive_solution(space, model, claim, budget)
    )
    name = f"all solvable data passes {check.title}"
    if outcome.witness:
        what = (
            "is refused by the check"
            if surplus
            else "is solved without complaint, though it fails the check"
        )
        message = f"an instance with {show_sizes(outcome.witness.sizes)} {what} {check.title}"
        finding = Finding(
            "data-refused" if surplus else "data-unchecked",
            "warning",
            message,
            name_span(check),
            check.title,
            outcome.witness,
        )
        return Evidence((finding,), (outcome.check(name, budget),))
    if surplus or outcome.stopped:
        return Evidence(checks=(outcome.check(name, budget),))
    findings = _without_check(lenient, check, options.capped(_FAILING_SIZE), budget)
    return Evidence(findings, (outcome.check(name, budget),))


def _without_check(
    model: Model, check: Declaration, options: Options, budget: Budget
) -> tuple[Finding, ...]:
    """The conflict that the model has on all data that fails the check, if it has one."""
    whole = Fold("forall", check.binders, check.formula) if check.binders else check.formula
    failing = model.adding(replace(check, binders=(), body=Not(whole)))
    conflicts = [f for f in check_feasible(failing, options, budget).findings if f.witness]
    if conflicts and (proper := _no_loops(check)):  # a loop is a cycle that convinces nobody
        shown = check_feasible(failing.adding(proper), options, budget).findings
        conflicts = [f for f in shown if f.witness] or conflicts
    return tuple(
        replace(
            finding,
            severity="warning",
            constraint=check.title,
            span=name_span(check),
            message=f"on data that fails {check.title}, {finding.message}",
            notes=conflict_finding(witness, "warning", "").notes,
        )
        for finding in conflicts
        if (witness := finding.witness)
    )


def _no_loops(check: Declaration) -> Declaration | None:
    """For a check against cycles: the check that no arc leads from a node to itself."""
    match check.body:
        case Call("acyclic", (arcs,)) if not check.binders:
            each_arc = Binder((Bind("tail"), Bind("head")), arcs)
            differ = Compare("!=", Ref("tail"), Ref("head"))
            return replace(check, name="no loops", binders=(each_arc,), body=differ)
    return None
