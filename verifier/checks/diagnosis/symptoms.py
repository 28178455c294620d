"""What `audit` reports of the user's instance itself, so that other checks need not repeat it."""

from contextlib import suppress

from verifier.checks.diagnosis.conflicts import blamed, find_conflict
from verifier.effort.clock import Clock
from verifier.engines.sampling.examples import own
from verifier.model.findings import Inconclusive, InputError
from verifier.model.model import Model
from verifier.solvers.instance.optimum import Screener, solve_instance

_SECONDS = 3.0


def is_infeasible(model: Model, clock: Clock) -> bool:
    """By a short look of one solver. False if there is no instance, or no answer."""
    if (data := own(model)) is not None:
        with suppress(Inconclusive, InputError):
            rows_alone = model.without(*filter(None, [model.objective]))
            return Screener(data)(rows_alone, clock.effort(_SECONDS)).status == "infeasible"
    return False


def is_unbounded(model: Model, clock: Clock) -> bool:
    if (data := own(model)) is not None:
        with suppress(Inconclusive, InputError):
            return solve_instance(model, data, clock.effort(_SECONDS)).ray is not None
    return False


def blamed_for_conflict(model: Model, clock: Clock) -> str | None:
    """The statement at which the error of an infeasible instance points."""
    if (data := own(model)) is not None and is_infeasible(model, clock):
        with suppress(Inconclusive, InputError):
            return blamed(find_conflict(model, data, clock.effort(_SECONDS)).witness).name
    return None
