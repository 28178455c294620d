"""From the two searches on a family that has changed to its effect."""

from dataclasses import replace

from verifier.checks.compare.relations import SurplusQuestion
from verifier.checks.diagnosis.differences import rejection
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.bounded.cegis import shared_decisions
from verifier.engines.outcome import Outcome
from verifier.engines.portfolio import Portfolio
from verifier.model.changes import Effect, FamilyChange
from verifier.model.findings import Check, Evidence, Finding, Witness, show_sizes
from verifier.model.model import Model
from verifier.printing.explain import violation

NOTHING = Outcome()  # of a search that need not be made
_LOSES = "the new version rejects a solution of the old one"
_GAINS = "the new version has a solution that the old one rejects"
_REVALUES = "a solution has another value than before"


def effect_of(change: FamilyChange, loses: Outcome, gains: Outcome, budget: Budget) -> Evidence:
    """Samples are too little to call a change harmless, so they leave its effect open."""
    clear = [each.is_proof and not each.empty for each in (loses, gains)]
    effect: Effect = "unknown"
    if all(clear):
        effect = "none"
    elif (loses.witness and gains.witness) or (loses.witness and change.what == "objective"):
        effect = "other"
    elif loses.witness and clear[1]:
        effect = "tighter"
    elif gains.witness and clear[0]:
        effect = "looser"
    first = _REVALUES if change.what == "objective" else _LOSES
    findings = tuple(
        _finding(change, outcome.witness, text)
        for outcome, text in ((loses, first), (gains, _GAINS))
        if outcome.witness
    )
    check = _check(change, [each for each in (loses, gains) if each is not NOTHING], budget)
    return Evidence(findings, (check,), changes=(replace(change, effect=effect),))


def question_of(change: FamilyChange) -> str:
    return f"the change of {change.name} has no effect"


def _check(change: FamilyChange, outcomes: list[Outcome], budget: Budget) -> Check:
    """The weakest of the searches speaks for both."""
    checks = [outcome.check(question_of(change), budget) for outcome in outcomes or [NOTHING]]
    order = ("refuted", "unknown", "tested", "holds")
    check = min(checks, key=lambda each: (order.index(each.verdict), each.all_sizes))
    if check.verdict == "tested":
        detail = f"nothing was found in {check.samples} samples, but {check.detail}"
        return replace(check, verdict="unknown", detail=detail)
    if check.verdict == "refuted":
        return replace(check, found=f"the change of {change.name} has an effect")
    # A proof is about one direction and a model that was made up for it, so it is not kept.
    return replace(check, proof=None)


def _finding(change: FamilyChange, witness: Witness, text: str) -> Finding:
    sizes = f"with {show_sizes(witness.sizes)}, " if witness.sizes else ""
    name, notes = None, list[str]()
    if witness.row and witness.solution is not None:
        name = witness.row[0]
        notes.append(violation(witness.model, witness.data, witness.solution, witness.row).text)
    elif witness.kind == "solution" and (rejected := rejection(witness)):
        notes.append(rejected.violation.text)
    message = f"{change.name}: {sizes}{text}"
    return Finding(
        "model-changed", "error", message, change.span, name, witness, notes=tuple(notes)
    )


def surplus(first: Model, second: Model, options: Options, budget: Budget) -> Outcome:
    """A solution of `first` that none of `second` agrees with, on the decisions of both.

    Where each has decisions that the other lacks, agreeing on the rest may say very little.
    """
    if not (shared := shared_decisions(first, second)):
        return Outcome(stopped="the two versions have no decision in common")
    outcome = Portfolio(SurplusQuestion(first, second, shared, options, budget)).settle()
    if outcome.clear and len(shared) < min(len(first.decisions), len(second.decisions)):
        return Outcome(stopped="the common variables agree, but each version has others of its own")
    return outcome
