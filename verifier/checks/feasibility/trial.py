"""One of the many instances that lie between two sets of data."""

from dataclasses import replace

from verifier.checks.diagnosis.conflicts import conflict_finding, find_conflict
from verifier.checks.diagnosis.differences import anchor
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.model.findings import Evidence, Finding, Inconclusive, Solved
from verifier.model.floats import simplest
from verifier.model.model import Model
from verifier.model.values import Data
from verifier.solvers.instance.rounding import solve_as_given
from verifier.solvers.milp.backend import solve_matrix
from verifier.solvers.milp.ground import ground
from verifier.solvers.milp.tolerances import survives_rounding


def screen(model: Model, data: Data, goal: str, budget: Budget) -> Evidence:
    """The word of HiGHS alone, on a `solution` of any cost, the `optimum` or the `relaxation`."""
    matrix = ground(model, data)
    if goal == "solution":
        matrix = replace(matrix, costs={})
    elif goal == "relaxation":
        matrix = replace(matrix, integer=[False] * len(matrix.integer), indicators=[])
    else:
        budget = budget.part(efforts.LOOK)
    answer = solve_matrix(matrix, "HiGHS", budget)
    if goal == "solution" and answer.values and not survives_rounding(matrix, answer.values):
        return Evidence(solved=solve_as_given(_rows_of(model), data, budget).solved)
    objective = None if answer.objective is None else simplest(float(answer.objective))
    return Evidence(solved=Solved(answer.status, objective, solvers=answer.solvers))


def confirm(model: Model, data: Data, budget: Budget) -> Evidence:
    """An error only if two solvers find no solution within their tolerance."""
    if (
        solve_as_given(_rows_of(model), data, budget.part(efforts.HALF)).solved.status
        != "infeasible"
    ):
        return Evidence()
    finding = Finding("infeasible", "error", "the instance is infeasible", anchor(model))
    budget.report(Evidence((finding,)))
    try:
        found = find_conflict(model, data, budget.part(efforts.STUDY))
    except Inconclusive:
        return Evidence((finding,))
    finding = conflict_finding(found.witness, "error", finding.message)
    return Evidence((replace(finding, notes=(*finding.notes, found.grounds)),))


def _rows_of(model: Model) -> Model:
    return model.without(*model.of_kind("minimize", "maximize"))
