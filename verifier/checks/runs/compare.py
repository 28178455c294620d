"""Whether two scripts have the same optimum, on their own data and on data that is made from it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from verifier.checks.compare.instances import Pair
from verifier.checks.runs.nearness import nearness
from verifier.checks.runs.other_data import confirmed, on_variant, require_samples, tested
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.efforts import Effort
from verifier.effort.options import Options
from verifier.engines.varying.search import Failure, Search, Trial, searching
from verifier.model.findings import (
    SAME_OPTIMUM,
    Check,
    Evidence,
    Inconclusive,
    InputError,
    left_out,
)
from verifier.model.model import Model
from verifier.model.wording import abridged
from verifier.readers.recorded.session import Script
from verifier.solvers.instance.optimum import agree, estimates
from verifier.solvers.milp.answer import Answer
from verifier.solvers.milp.backend import solve_matrix

_SMALL = 1000  # rows up to which the user's own instance is solved before any other
_FEWER_IF_SAME = 5  # so many times fewer samples do, for as long as all have the same rows
_NOT_SOLVED = Evidence(checks=(Check(SAME_OPTIMUM, "unknown", detail="it is too hard to solve"),))


def compare_scripts(
    _: Model, ours: Script, theirs: Script, options: Options, budget: Budget
) -> Evidence:
    comparison = _Comparison(Pair(ours.model, theirs.model), options, budget)
    try:
        with searching((ours, theirs), comparison.trial, options, budget) as search:
            return comparison.by(search)
    except Inconclusive as error:
        if not budget.seconds_left:
            raise
        return comparison.own.compared(budget) + left_out("other data", str(error))


class _Comparison:
    def __init__(self, own: Pair, options: Options, budget: Budget) -> None:
        self.own, self.options, self.budget = own, options, budget
        self.changed: Pair | None = None  # one whose rows differ
        self.is_refuted = False

    def trial(self, models: Sequence[Model], budget: Budget) -> Trial:
        """One solver steers the search. It stops only where a second one sees a difference too."""
        pair, budget = Pair(*models), budget.part(efforts.ONE_VARIANT)
        with suppress(InputError, Inconclusive):
            if pair.has_same_rows:
                return Trial()
            self.changed = self.changed or pair
            answers = [solve_matrix(matrix, "HiGHS", budget) for matrix in pair.matrices]
            if _differ(answers) and not self.is_refuted:
                self.is_refuted = _differ(answers := estimates(models, {}, budget))
            if _differ(answers):
                return Trial(fails=True)
            if all(answer.status == "optimal" for answer in answers):
                return nearness(pair, answers)
        return Trial(promise=None)

    def wanted(self) -> int:
        most = self.options.samples
        return most if self.changed else max(most // _FEWER_IF_SAME, min(most, 2))

    def by(self, search: Search) -> Evidence:
        own, budget = self.own, self.budget
        is_first = len(own.models[0].constraints) <= _SMALL or bool(search.arguments.unshared)
        self.changed = None if own.has_same_rows else own
        on_own = self.on_own(efforts.ON_INSTANCE) if is_first or own.has_same_rows else None
        if not (on_own and on_own.errors):
            if failure := search.first_failure(self.wanted, budget.part(efforts.OTHER_DATA)):
                return self.refuted(failure, search)
            require_samples(search)
            budget.report(self.passed(search, on_own or _NOT_SOLVED))
            on_own = on_own or self.on_own(efforts.BRIEF)
        if on_own.errors:
            budget.report(on_own := confirmed(on_own))
            self.is_refuted = True
            return self.shrunk(Failure(search.arguments.whole, own.models), search) or on_own
        return self.passed(search, on_own)

    def passed(self, search: Search, on_own: Evidence) -> Evidence:
        (check,) = on_own.checks
        if not self.changed:
            known = "the two build the same rows on each, and on your own data"
        else:
            known = "the optima agree" if check.verdict == "holds" else "they were not compared"
            changed = self.changed.changed_rows() or "the two differ in bounds or costs"
            known = f"{changed}; on your own data {known}"
            known += f" ({check.detail})" if check.verdict != "holds" else ""
        return Evidence(on_own.findings, (tested(SAME_OPTIMUM, search, known, self.budget),))

    def on_own(self, effort: Effort) -> Evidence:
        """What one solver cannot finish in a share of the work is not worth that of two."""
        own, budget = self.own, self.budget.part(effort)
        with suppress(Inconclusive):
            if own.has_same_rows or all(
                solve_matrix(m, "HiGHS", budget).final for m in own.matrices
            ):
                return own.compared(self.budget.part(efforts.CONFIRMING))
        self.budget.check()
        return _NOT_SOLVED

    def refuted(self, failure: Failure, search: Search) -> Evidence:
        """The failure is reported before it is shrunk, so that the time limit cannot lose it."""
        unshared = search.arguments.unshared
        if first := self.witnessed(failure, search):
            self.budget.report(_doubted(first, unshared))
        if found := self.shrunk(failure, search) or first:
            return _doubted(found, unshared)
        detail = "the optima seem to differ on some data, but no exact witness confirms that"
        unknown = Check(SAME_OPTIMUM, "unknown", {}, self.budget.elapsed, detail=detail)
        return Evidence(checks=(unknown,))

    def shrunk(self, failure: Failure, search: Search) -> Evidence | None:
        return self.witnessed(search.shrunk(failure, self.budget.part(efforts.SHRINKING)), search)

    def witnessed(self, failure: Failure, search: Search) -> Evidence | None:
        """Two solvers and the exact replay must confirm what the search has only estimated."""
        pair = Pair(*failure.models)
        with suppress(Inconclusive):
            if (found := pair.solved(self.budget.part(efforts.CONFIRMING))).errors:
                (finding,) = found.errors
                notes = tuple(filter(None, (*finding.notes, pair.changed_rows())))
                found = replace(found, findings=(replace(finding, notes=notes),))
                return on_variant(found, failure, search, self.budget)
        return None


def _differ(answers: Sequence[Answer]) -> bool:
    return all(answer.final for answer in answers) and not agree(*answers)


def _doubted(found: Evidence, unshared: Sequence[str]) -> Evidence:
    """Numbers that the two scripts do not share may no longer fit the rest of the data."""
    if not unshared:
        return found
    (finding,), (check,) = found.findings, found.checks
    doubt = (
        f"{abridged(unshared)} stayed as the scripts gave it, and may depend on what was dropped"
    )
    warning = replace(finding, severity="warning", notes=(*finding.notes, doubt), confirmed=False)
    return Evidence((warning,), (replace(check, verdict="unknown", detail=doubt),))
