"""What the checks on varied arguments have in common: their verdict, and how a failure is told."""

from dataclasses import replace

from verifier.effort.budget import Budget
from verifier.engines.varying.display import data_of, lines_of
from verifier.engines.varying.search import Failure, Search
from verifier.model.findings import Check, Evidence, Finding, Inconclusive, show_sizes


def require_samples(search: Search) -> None:
    """One sample may be the user's own instance over again."""
    if search.samples < 2:
        why = f" ({search.refusal})" if search.refusal else ""
        raise Inconclusive(f"no other data for `{search.builder}` gave a model to test{why}")


def tested(name: str, search: Search, own: str, budget: Budget) -> Check:
    """`own` says what is known of the user's own instance."""
    detail = f"they are made from the arguments of `{search.builder}`; {own}"
    return Check(name, "tested", search.reached, budget.elapsed, search.samples, detail)


def on_variant(evidence: Evidence, failure: Failure, search: Search, budget: Budget) -> Evidence:
    """The findings on the instance that the user's code built, with the data that it got."""
    variant, arguments = failure.variant, search.arguments
    sizes = f"with {show_sizes(variant.sizes)}, " if variant.sizes else ""
    how = "all of your own data" if variant == arguments.whole else "part of your own data"
    notes = [
        f"`{search.builder}` was given {how}{', with changes' * bool(variant.factors)}:",
        *lines_of(arguments, variant),
    ]
    if variant.factors:
        notes.append("if such data cannot occur, let the builder refuse it with an `assert`")

    def told(finding: Finding) -> Finding:
        if not finding.witness:
            return finding
        witness = replace(finding.witness, data=data_of(arguments, variant), sizes=variant.sizes)
        return replace(
            finding,
            message=sizes + finding.message,
            witness=witness,
            notes=(*finding.notes, *notes),
            confirmed=True,
        )

    checks = tuple(replace(c, scope=variant.sizes, seconds=budget.elapsed) for c in evidence.checks)
    return Evidence(tuple(map(told, evidence.findings)), checks)


def confirmed(evidence: Evidence) -> Evidence:
    """For findings on an instance that the user's code has built."""
    findings = (replace(f, confirmed=True) if f.witness else f for f in evidence.findings)
    return replace(evidence, findings=tuple(findings))
