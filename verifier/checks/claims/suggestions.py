"""Claims that the user may have meant, and that nearly hold.

A claim nearly holds if most optimal solutions of small instances meet it, and yet some feasible
solution breaks it. Only the user knows whether it was meant, so these are notes.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from verifier.analysis.names import name_span
from verifier.checks.claims.claims import search_claims
from verifier.checks.claims.templates import Template, templates
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.sampling.examples import samples, values_of
from verifier.kernel.evaluate import Env, Evaluator
from verifier.model.findings import (
    FEW_SAMPLES,
    Evidence,
    Finding,
    Inconclusive,
    InputError,
    Witness,
)
from verifier.model.model import Model
from verifier.model.nodes import Expr, Logic
from verifier.model.spelling import print_declaration
from verifier.printing.explain import violation
from verifier.printing.source import as_stored

_SAMPLES, _LARGEST_SIZE = 40, 3
_LEAST_SHARE, _LEAST_SOLUTIONS = 0.6, 5
_MOST_SHOWN = 3


@dataclass(frozen=True)
class _Support:
    """Of the optimal solutions of which a claim says something, how many meet it."""

    template: Template
    met: int
    tried: int


def check_suggestions(model: Model, options: Options, budget: Budget) -> Evidence:
    stated = [model.reach(claim) for claim in model.claims]
    likely = [t for t in templates(model) if not any(t.topic <= names for names in stated)]
    findings: dict[str, Finding] = {}
    optima = list(_optima(model, options, budget.part(efforts.HALF))) if likely else []
    if likely and len(optima) < _LEAST_SOLUTIONS:
        raise Inconclusive(FEW_SAMPLES)
    for template in likely:
        if template.subject in findings or len(findings) >= _MOST_SHOWN:
            continue
        if support := _support(template, optima, budget):
            claims, brief = [template.claim], budget.part(efforts.BRIEF)
            outcome = search_claims(model, claims, options.capped(_LARGEST_SIZE), brief, True)
            if outcome.witness:
                findings[template.subject] = _finding(support, outcome.witness, model)
                budget.report(Evidence(tuple(findings.values())))
    return Evidence(tuple(findings.values()))


def _optima(model: Model, options: Options, budget: Budget) -> Iterator[Evaluator]:
    with suppress(Inconclusive):
        for instance in samples(model, options, budget, _SAMPLES):
            if (answer := instance.solve(model, budget)).status == "optimal":
                yield Evaluator(model, instance.data, values_of(model, instance.data, answer))


def _support(template: Template, optima: list[Evaluator], budget: Budget) -> _Support | None:
    """None unless the claim is mostly met, and not for want of cases."""
    budget.check()
    claim, verdicts, matters = template.claim, [], False
    for optimum in optima:
        try:
            rows = [env for _, env in optimum.each(claim.binders, {})]
            if any(_applies(claim.formula, optimum, env) for env in rows):
                verdicts.append(all(optimum.value(claim.formula, env) for env in rows))
            matters = matters or any(optimum.value(template.matters, env) for env in rows)
        except InputError:
            return None  # the two families do not line up
    if matters and sum(verdicts) >= max(_LEAST_SOLUTIONS, _LEAST_SHARE * len(verdicts)):
        return _Support(template, sum(verdicts), len(verdicts))
    return None


def _applies(formula: Expr, optimum: Evaluator, env: Env) -> bool:
    match formula:
        case Logic("implies", (premise, _)):
            return optimum.truth(premise, env)
    return True


def _finding(support: _Support, witness: Witness, model: Model) -> Finding:
    assert witness.row and witness.solution is not None
    claim = support.template.claim
    subject = model.quantities[support.template.subject]
    written = as_stored(model)
    place = "" if written is model else ", in a layer that extends the model"
    notes = (
        violation(witness.model, witness.data, witness.solution, witness.row).text,
        f"it is true of the optimum found on {support.met} of {support.tried} sampled instances",
        f"if it is meant, state it{place}: {print_declaration(claim, written)}",
    )
    message = f"it nearly holds that {support.template.meaning}, but a feasible solution breaks it"
    return Finding(
        "suggested-claim", "note", message, name_span(subject), claim.name, witness, notes=notes
    )
