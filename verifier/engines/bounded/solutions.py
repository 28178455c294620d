"""Finding data and a feasible solution with a given property."""

from collections.abc import Sequence

from verifier.effort.budget import Budget
from verifier.kernel.evaluate import Evaluator, Undefined
from verifier.kernel.replay import broken_rows
from verifier.model.findings import Inconclusive, Witness
from verifier.model.model import Model
from verifier.model.nodes import Declaration
from verifier.model.rewrite import FALSE, claiming
from verifier.model.values import Data
from verifier.solvers.smt.polish import polished, positive, wishing
from verifier.solvers.smt.solver import Solver
from verifier.solvers.smt.space import Assignment, Side, Space
from verifier.solvers.smt.symmetry import decide
from verifier.solvers.smt.terms import Poly, all_of, any_of, negate

# Any solution is a counterexample to this.
NOTHING_IS_FEASIBLE = Declaration("claim", "nothing is feasible", (), FALSE)


def example(side: Side, solver: Solver, polishing: Budget | None) -> tuple[Data, Data]:
    """After a successful check: data and a solution, made readable if `polishing` is given."""
    found: Assignment = solver.assignment()
    if polishing:
        values = (value for name in side.variables for value in side.tables[name].values())
        decisions = [value for value in values if isinstance(value, Poly) and value.has_terms]
        solver.budget = polishing
        found = polished(side.space, wishing(solver), found, decisions)
    data = side.space.data(found)
    return data, side.solution(found, data)


def claim_witness(
    model: Model, claims: Sequence[Declaration], data: Data, solution: Data
) -> Witness:
    """For the first of the claims that the solution breaks."""
    for claim in claims:
        try:
            for row in broken_rows(Evaluator(model, data, solution), [claim]):
                return Witness("claim", claiming(model, claim), data, solution, row)
        except Undefined:
            continue
    raise Inconclusive("z3's counterexample did not replay")


def refute(
    space: Space,
    model: Model,
    claims: Sequence[Declaration],
    budget: Budget,
    polishing: Budget | None = None,
) -> Witness | None:
    """A feasible solution on which one of the claims is false.

    If there is none, `space.left_out` says whether there is one on which a claim has no value.
    """
    side = Side(space, model)
    violated = any_of([side.violated(claim) for claim in claims])
    valueless = negate(all_of(map(side.has_value, claims)))
    feasible = side.feasible()
    if violated is not False:
        solver = Solver(space.script, budget, [*feasible, violated])
        if decide(side, solver, claims[0] if len(claims) == 1 else None):
            return claim_witness(model, claims, *example(side, solver, polishing))
    if valueless is not False and Solver(space.script, budget, [*feasible, valueless]).check():
        space.left_out = True
    return None


def with_positive_solution(
    space: Space, model: Model, claim: Declaration, budget: Budget
) -> Witness | None:
    """As `refute`, but on data in which no size or amount is 0."""
    space.script.assume(0 not in space.shape.sizes.values() and positive(space))
    return refute(space, model, [claim], budget, polishing=budget)
