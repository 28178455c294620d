"""What `audit` reports of the user's instance itself, so that other checks need not repeat it."""

from contextlib import suppress

from verifier.checks.diagnosis.conflicts import blamed, find_conflict
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.engines.sampling.examples import own
from verifier.model.findings import Inconclusive, InputError
from verifier.model.model import Model
from verifier.solvers.instance.optimum import Screener, solve_instance


def is_infeasible(model: Model, budget: Budget) -> bool:
    """By a short look of one solver. False if there is no instance, or no answer."""
    if (data := own(model)) is not None:
        with suppress(Inconclusive, InputError):
            rows_alone = model.without(*filter(None, [model.objective]))
            return Screener(data)(rows_alone, budget.part(efforts.LOOK)).status == "infeasible"
    return False


def is_unbounded(model: Model, budget: Budget) -> bool:
    if (data := own(model)) is not None:
        with suppress(Inconclusive, InputError):
            return solve_instance(model, data, budget.part(efforts.LOOK)).ray is not None
    return False


def blamed_for_conflict(model: Model, budget: Budget) -> str | None:
    """The statement at which the error of an infeasible instance points."""
    if (data := own(model)) is not None and is_infeasible(model, budget):
        with suppress(Inconclusive, InputError):
            return blamed(find_conflict(model, data, budget.part(efforts.LOOK)).witness).name
    return None
