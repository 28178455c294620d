"""Whether the user's instance is infeasible, so that whatever is shown of it would be vacuous."""

from contextlib import suppress

from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.engines.sampling.examples import own
from verifier.model.findings import Inconclusive, InputError
from verifier.model.model import Model
from verifier.solvers.instance.optimum import Screener, solve_instance
from verifier.solvers.instance.rounding import may_be_rounded


def is_infeasible(model: Model, budget: Budget) -> bool:
    """By a short look. False if there is no instance, or no answer.

    One solver is enough, unless rounded numbers may leave it a solution and z3 none.
    """
    if (data := own(model)) is not None:
        with suppress(Inconclusive, InputError):
            rows_alone = model.without(*filter(None, [model.objective]))
            if may_be_rounded(rows_alone, data):
                solved = solve_instance(rows_alone, data, budget.part(efforts.LOOK))
                return solved.status == "infeasible"
            return Screener(data)(rows_alone, budget.part(efforts.LOOK)).status == "infeasible"
    return False
