"""Rows that look like cuts or symmetry rules, which must keep an optimum, and that lose them all.

Any true constraint changes the optimum too. So a row is accused only if its form shows what it is
for, in one of three ways.

| form | what shows it |
| --- | --- |
| off at its boundary | with `>` for `>=`, or `ceil` for `floor + 1`, the other rows imply it |
| a tie-break | it only ranks two members with equal data, in the order of their names |
| two symmetry rules | each treats members by their position, and neither alone changes an optimum |
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

from verifier.analysis.names import name_span
from verifier.checks.behaviour.cut_forms import boundary_edits, is_positional, tie_of
from verifier.checks.claims.claims import search_claims
from verifier.checks.diagnosis.differences import difference_on, outcome_text, rejection
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.sampling.examples import own, samples
from verifier.model.findings import (
    Evidence,
    Finding,
    Inconclusive,
    Sizes,
    Witness,
    show_scope,
    show_sizes,
)
from verifier.model.model import Model
from verifier.model.nodes import Declaration
from verifier.model.rewrite import as_claim
from verifier.model.spelling import print_expr
from verifier.model.values import Data
from verifier.model.walk import swap
from verifier.solvers.instance.optimum import Screener, agree

_SAMPLES, _ENOUGH = 80, 20  # that are drawn, and on which a symmetry rule must keep the optimum
_PROOF_SIZE = 3


def check_cuts(model: Model, options: Options, budget: Budget) -> Evidence:
    model = model.without(*model.claims)
    findings, trials = [], _Trials(model, options, budget)
    for form in (_off_at_the_boundary, _false_ties, _clashing_rules):
        for finding in form(trials):
            findings.append(finding)
            budget.report(Evidence(tuple(findings)))
    return Evidence(tuple(findings))


@dataclass(frozen=True)
class _Trial:
    data: Data
    sizes: Sizes
    answer: Screener


class _Trials:
    """Small instances, smallest first, and then the user's."""

    def __init__(self, model: Model, options: Options, budget: Budget) -> None:
        self.model, self.options, self.budget = model, options, budget

    @cached_property
    def all(self) -> list[_Trial]:
        drawn = samples(self.model, self.options, self.budget.part(efforts.HALF), _SAMPLES)
        given, trials = own(self.model), []
        try:
            trials = [_Trial(each.data, each.shape.sizes, each.solve) for each in drawn]
        except Inconclusive:
            if given is None:
                raise
        trials.sort(key=lambda trial: sum(trial.sizes.values()))
        if given is not None:
            trials.append(_Trial(given, {}, Screener(given)))
        return trials

    def losses(self, model: Model, looser: Model) -> Iterator[_Trial]:
        """Where one solver says that `model` misses the optimum of `looser`."""
        for trial in self.all:
            if (best := trial.answer(looser, self.budget)).status == "optimal":
                if (ours := trial.answer(model, self.budget)).final and not agree(ours, best):
                    yield trial

    def confirmed(self, looser: Model, losses: Iterable[_Trial]) -> Witness | None:
        for trial in losses:
            if witness := difference_on(self.model, looser, trial.data, self.budget):
                return replace(witness, sizes=trial.sizes)
        return None

    def loss_by(self, constraint: Declaration) -> Witness | None:
        looser = self.model.without(constraint)
        return self.confirmed(looser, self.losses(self.model, looser))


def _off_at_the_boundary(trials: _Trials) -> Iterator[Finding]:
    model, options = trials.model, trials.options.capped(_PROOF_SIZE)
    for constraint in model.constraints:
        for edit in boundary_edits(constraint, model):
            cut = [as_claim(swap(constraint, edit.old, edit.new))]
            budget = trials.budget.part(efforts.BRIEF)
            implied = search_claims(model.without(constraint), cut, options, budget)
            if not implied.is_proof:
                continue
            if not search_claims(model.without(*model.constraints), cut, options, budget).witness:
                continue  # the edit leaves a row that says nothing
            if witness := trials.loss_by(constraint):
                reason = (
                    f"with {print_expr(edit.new, model)} in place of {print_expr(edit.old, model)} "
                    f"it is a valid cut: the other rows imply it {show_scope(implied.scope)}"
                )
                yield _finding(constraint, f"{constraint.name} cuts", witness, reason)
                break


def _false_ties(trials: _Trials) -> Iterator[Finding]:
    model = trials.model
    for constraint in model.constraints:
        if (tie := tie_of(constraint, model)) and (witness := trials.loss_by(constraint)):
            reason = (
                f"it orders members with {print_expr(tie, model)} by their names, "
                "but other data can tell them apart"
            )
            yield _finding(constraint, f"{constraint.name} cuts", witness, reason)


def _clashing_rules(trials: _Trials) -> Iterator[Finding]:
    model = trials.model
    rules = [c for c in model.constraints if is_positional(c)]
    for first, second in combinations(rules, 2):
        plain = model.without(first, second)
        if any(any(trials.losses(model.without(rule), plain)) for rule in (first, second)):
            continue
        solved = sum(bool(trial.answer(plain, trials.budget).objective) for trial in trials.all)
        if solved >= _ENOUGH and (witness := trials.loss_by(second)):
            reason = (
                f"on {solved} instances, each of them alone keeps the optimum, as a symmetry rule "
                "does; they may ask for different orders"
            )
            yield _finding(second, f"{first.name} and {second.name} together cut", witness, reason)


def _finding(constraint: Declaration, subject: str, witness: Witness, reason: str) -> Finding:
    ours, theirs = map(outcome_text, witness.solved)
    where = f"on data with {show_sizes(witness.sizes)}" if witness.sizes else "on this data"
    message = (
        f"{subject} off every optimum {where}: the model {ours}, "
        f"but without {constraint.name} it {theirs}"
    )
    notes = [reason]
    if rejected := rejection(witness):
        notes.append(rejected.violation.text)
    span, name = name_span(constraint), constraint.name
    return Finding("invalid-cut", "warning", message, span, name, witness, notes=tuple(notes))
