"""Finding data and a feasible solution with a given property."""

from verifier.clock import Clock
from verifier.exact.evaluate import Evaluator
from verifier.exact.replay import broken_rows
from verifier.findings import Witness
from verifier.search.polish import polished, positive, wishing
from verifier.smt.solver import Solver
from verifier.smt.space import Assignment, Side, Space
from verifier.smt.symmetry import decide
from verifier.smt.terms import Poly
from verifier.tree.model import Model
from verifier.tree.nodes import Declaration
from verifier.tree.values import Data


def example(side: Side, solver: Solver, polish: bool = True) -> tuple[Data, Data]:
    """After a successful check: data and a solution, as readable as they can be made."""
    found: Assignment = solver.assignment()

    if polish:
        values = (value for name in side.variables for value in side.tables[name].values())
        decisions = [value for value in values if isinstance(value, Poly) and value.has_terms]
        found = polished(side.space, wishing(solver), found, decisions)
    data = side.space.data(found)
    return data, side.solution(found, data)


def claim_witness(model: Model, claim: Declaration, data: Data, solution: Data) -> Witness:
    row = next(broken_rows(Evaluator(model, data, solution), [claim]), (claim.name, ()))
    return Witness("claim", model, data, solution, row)


def refute(
    space: Space, model: Model, claim: Declaration, clock: Clock, polish: bool = True
) -> Witness | None:
    """A feasible solution that breaks a claim of the model."""
    side = Side(space, model)
    if (violated := side.violated(claim)) is False:
        return None
    solver = Solver(space.script, clock, [*side.feasible(), violated])
    return (
        claim_witness(model, claim, *example(side, solver, polish))
        if decide(side, solver, claim)
        else None
    )


def with_positive_solution(
    space: Space, model: Model, claim: Declaration, clock: Clock
) -> Witness | None:
    """As `refute`, but on data in which no size or amount is 0."""
    space.script.assume(0 not in space.shape.sizes.values() and positive(space))
    return refute(space, model, claim, clock)
