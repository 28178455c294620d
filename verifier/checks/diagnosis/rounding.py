"""Findings for results that only the rounding of the user's numbers tells apart."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from verifier.analysis.names import name_span
from verifier.checks.diagnosis.differences import anchor, outcome_text
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.kernel.admit import restricted
from verifier.kernel.evaluate import Evaluator
from verifier.kernel.replay import differ, slacks
from verifier.model.codes import Severity
from verifier.model.domains import domain_of
from verifier.model.findings import Check, Evidence, Finding
from verifier.model.model import Model
from verifier.model.nodes import Declaration
from verifier.model.spelling import label_in
from verifier.model.values import Data, Number
from verifier.solvers.instance.rounding import AsGiven, may_be_rounded, solve_as_given
from verifier.solvers.instance.solving import agree

_HARMLESS = 1e-9  # no solver's tolerance can be set below this


@dataclass(frozen=True)
class _Miss:
    by: Number
    what: str
    statement: Declaration


def _misses(model: Model, data: Data, solution: Data) -> Iterator[_Miss]:
    evaluator = Evaluator(model, restricted(model, data), solution)
    for decision in model.decisions:
        bounds = domain_of(decision, model).bounds
        for key, env in evaluator.keys(decision).items():
            for op, bound in bounds:
                above = evaluator.lookup(decision, key, decision) - evaluator.number(bound, env)
                by = {"<=": above, ">=": -above}.get(op, abs(above))
                if by > 0:
                    yield _Miss(by, f"a bound of {label_in(model, decision.name, key)}", decision)
    for row in model.constraints:
        for key, env in evaluator.each(row.binders, {}):
            if not evaluator.truth(row.formula, env):
                with suppress(ValueError, KeyError):  # a general constraint is missed by no amount
                    by = -min(slacks(evaluator, row.formula, env))
                    yield _Miss(by, label_in(model, row.name, key), row)


def rounding_finding(model: Model, data: Data, given: AsGiven) -> Finding:
    """For an instance on which rounding decides."""
    assert given.solved.solution is not None
    worst = max(_misses(model, data, given.solved.solution), key=lambda miss: miss.by, default=None)
    if given.exactly.final:
        strictly = f"the instance {outcome_text(given.exactly)}"
    else:
        strictly = "no solution as good was found"
    message = (
        f"rounding decides the result: within the solvers' tolerance the instance "
        f"{outcome_text(given.solved)}, but with its numbers taken exactly {strictly}"
    )
    if not worst:
        return Finding("rounding", "note", message, anchor(model))
    notes = [f"the solution misses {worst.what} by {float(worst.by):.2g}, and nothing by more"]
    severity: Severity = "note" if worst.by <= _HARMLESS else "warning"
    if severity == "warning":
        notes.append("a solver with a tighter tolerance rejects it; give the data more digits")
    place, name = name_span(worst.statement), worst.statement.name
    return Finding("rounding", severity, message, place, name, notes=tuple(notes))


def compared_within_tolerance(
    model: Model, reference: Model, data: Data, name: str, budget: Budget
) -> Evidence | None:
    """The check of that name for the user's instance. None unless rounding bears on it."""
    models = model, reference
    if not any(may_be_rounded(each, data) for each in models):
        return None
    ours, theirs = (solve_as_given(each, data, budget.part(efforts.SIDE)) for each in models)
    if not (ours.solved.final and theirs.solved.final):
        return None
    findings = [
        rounding_finding(each, data, given)
        for each, given in zip(models, (ours, theirs), strict=True)
        if given.decides
    ]
    outcomes = (
        f"within the solvers' tolerance, the model {outcome_text(ours.solved)}, "
        f"and the reference {outcome_text(theirs.solved)}"
    )
    if not agree(ours.solved, theirs.solved):
        if not findings:
            return None  # a true difference, which has an exact witness
        warning = Finding("rounding", "warning", f"the two differ: {outcomes}", anchor(model))
        check = Check(
            name, "unknown", detail="the two differ, but rounding leaves no exact witness"
        )
        return Evidence((warning, *findings), (replace(check, seconds=budget.elapsed),))
    if not findings:
        if not differ(ours.solved, theirs.solved):
            return None
        gap = abs(float((ours.solved.objective or 0) - (theirs.solved.objective or 0)))
        message = f"the two optima differ only by rounding, by {gap:.2g}"
        findings.append(Finding("rounding", "note", message, anchor(model)))
    # One solver's word clears no model.
    is_confirmed = all(len(each.solved.solvers) != 1 for each in (ours, theirs))
    detail = outcomes if is_confirmed else f"{outcomes}, but no second solver confirms that"
    check = Check(name, "holds" if is_confirmed else "unknown", {}, budget.elapsed, detail=detail)
    return Evidence(tuple(findings), (check,))
