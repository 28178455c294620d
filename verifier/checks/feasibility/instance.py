"""One instance: its result, and why it has no optimum."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache

from verifier.checks.diagnosis.conflicts import Conflict, conflict_finding, find_conflict
from verifier.checks.diagnosis.differences import (
    anchor,
    difference,
    difference_finding,
    outcome_text,
)
from verifier.checks.diagnosis.least_change import least_change
from verifier.checks.diagnosis.outliers import outlier_notes
from verifier.checks.diagnosis.rounding import compared_within_tolerance, rounding_finding
from verifier.checks.feasibility.boundedness import ray_finding
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.kernel.evaluate import Undefined
from verifier.model.findings import Check, Evidence, Finding, Inconclusive, Solved, Verdict, Witness
from verifier.model.model import Model
from verifier.model.values import Data, readable
from verifier.model.wording import listed
from verifier.solvers.instance.optimum import certified
from verifier.solvers.instance.rounding import solve_as_given
from verifier.solvers.instance.solving import agree
from verifier.solvers.milp.backend import SOLVERS, solve_matrix
from verifier.solvers.milp.ground import ground

SOLVED = "the instance is solved"
EXPLAINED = "the cause is found"
HAS_OPTIMUM = "the instance has an optimum"
_INFEASIBLE = "the instance is infeasible"


def solve(
    model: Model, data: Data, budget: Budget, bound: Callable[[], float | None] = lambda: None
) -> Evidence:
    """With the `bound` of the relaxation, any solution shows that there is an optimum."""

    def result(solved: Solved, *findings: Finding) -> Evidence:
        verdict: Verdict = "holds" if solved.final else "unknown"
        check = Check(SOLVED, verdict, {}, budget.elapsed, detail=_grounds(solved))
        has_solution = solved.status == "feasible" and solved.exact and not solved.doubt
        if has_solution and (best := bound()) is not None:
            detail = (
                f"a solution of {readable(solved.objective or 0)} passed the exact replay, and the "
                f"relaxation allows none past {best:.7g}; the optimum was not proved in time"
            )
            check = Check(HAS_OPTIMUM, "holds", {}, budget.elapsed, detail=detail)
        return Evidence(findings, (check,), solved=solved)

    given = solve_as_given(model, data, budget, lambda solved: budget.report(result(solved)))
    if given.decides:
        return result(given.solved, rounding_finding(model, data, given))
    return result(given.solved)


def _grounds(solved: Solved) -> str:
    """What the status rests on."""
    if not solved.final:
        return solved.doubt or "no solver proved a status in time"
    if solved.ray:
        return "unbounded; a solution and a ray passed the exact replay"
    source = f"according to {listed(solved.solvers)}" if solved.solvers else "with no solver needed"
    if solved.solution is None:
        return f"{solved.status} {source}"
    if solved.exact:
        return f"{solved.status} {source}; the solution passed the exact replay"
    return f"{solved.status} {source}; feasible only within tolerances"


def compare_on(model: Model, reference: Model, data: Data, name: str, budget: Budget) -> Evidence:
    if rounded := compared_within_tolerance(model, reference, data, name, budget):
        return rounded
    solved = certified(model, data, budget), certified(reference, data, budget)
    detail = f"the model {outcome_text(solved[0])}, and the reference {outcome_text(solved[1])}"
    check = Check(name, "holds", {}, budget.elapsed, detail=detail)
    if not (witness := difference(model, reference, data, solved)):
        return Evidence(checks=(check,))
    finding = difference_finding(witness, budget)
    finding = replace(finding, message=f"on {name}, {finding.message}")
    return Evidence((finding,), (replace(check, verdict="refuted"),))


def explain(model: Model, data: Data, budget: Budget) -> Evidence:
    """Solve, and give the minimal conflict of an infeasible instance or the ray of an unbounded
    one. Of a hard instance it is enough to know that it has an optimum.
    """
    # The bound is taken at the first solution, since the search for better ones can use all time.
    bound = cache(lambda: _bound(model, data, budget))
    result = solve(model, data, budget.part(efforts.HALF, reporting=True), bound)
    solved = result.solved or Solved("unknown")
    if solved.ray:  # which was replayed when it was found
        witness = Witness("ray", model, data, solved.solution, ray=solved.ray)
        return result + Evidence((ray_finding(witness, "error"),))
    if solved.status == "infeasible":
        return _with_cause(result, model, data, budget)
    if solved.status == "unknown":  # a solver that is too slow for all rows can confirm a few
        with suppress(Inconclusive):
            found = find_conflict(model, data, budget.part(efforts.HALF))
            solved = Solved("infeasible", exact=True, solvers=found.solvers)
            check = Check(SOLVED, "holds", {}, budget.elapsed, detail=_grounds(solved))
            return _with_change(Evidence(checks=(check,), solved=solved), found, budget)
    return result


def _bound(model: Model, data: Data, budget: Budget) -> float | None:
    """The optimum of the relaxation, if both solvers give the same."""
    matrix = ground(model, data)
    relaxed = replace(matrix, integer=[False] * len(matrix.integer), indicators=[])
    first, second = (solve_matrix(relaxed, name, budget) for name in SOLVERS)
    return first.objective if first.status == "optimal" and agree(first, second) else None


def _with_cause(result: Evidence, model: Model, data: Data, budget: Budget) -> Evidence:
    finding = Finding("infeasible", "error", _INFEASIBLE, anchor(model))
    unexplained = Check(EXPLAINED, "unknown", detail="the check was stopped")
    budget.report(result + Evidence((finding,), (unexplained,)))
    try:
        found = find_conflict(model, data, budget.part(efforts.MOST))
    except Inconclusive as error:
        return result + Evidence((finding,), (replace(unexplained, detail=str(error)),))
    return _with_change(result, found, budget)


def _with_change(result: Evidence, found: Conflict, budget: Budget) -> Evidence:
    model, data = found.witness.model, found.witness.data
    finding = conflict_finding(found.witness, "error", _INFEASIBLE)

    known = [*finding.notes, found.grounds]

    def noting(*notes: str) -> Evidence:
        return result + Evidence((replace(finding, notes=(*known, *notes)),))

    budget.report(noting())
    with suppress(Inconclusive, Undefined):  # a mistyped number is likelier than a wrong row
        known += outlier_notes(found.witness, budget.part(efforts.HALF))
    budget.report(noting())
    try:
        mend = least_change(model, data, budget.part(efforts.MOST))
    except Inconclusive as error:
        return noting(f"no change that mends it was found: {error}")
    if mend.moves_a_bound and found.witness.rows:  # bounds are often facts, such as a sign
        budget.report(noting(mend.text))
        with suppress(Inconclusive):
            other = least_change(model, data, budget.part(efforts.MOST), bounds=False)
            if not other.moves_a_bound:
                return noting(mend.text, other.text)
    return noting(mend.text)
