"""Whether code that builds a model gives a model's results, on drawn instances."""

import json
import sys
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from hypothesis.strategies import SearchStrategy

from verifier.analysis.findings import require_well_formed
from verifier.checks.diagnosis.differences import outcome_text
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.sampling.fuzz import strategy
from verifier.engines.sampling.sample import Sampler
from verifier.engines.sampling.shrink import Shrinker
from verifier.engines.sampling.trials import Trials
from verifier.engines.scope.coverage import Coverage
from verifier.model.findings import Evidence, Finding, Inconclusive, show_sizes
from verifier.model.model import Model
from verifier.model.values import Data
from verifier.model.wording import counted
from verifier.readers.common.json_data import data_to_json
from verifier.readers.recorded import Unsupported, as_model, note_hidden_constraints
from verifier.run.job import Job
from verifier.run.plans import Work
from verifier.run.scheduler import run_jobs
from verifier.solvers.instance.optimum import agree, certified, estimates

Instance: TypeAlias = dict[str, Any]
_UNHURRIED = 10**6  # seconds


@dataclass(frozen=True)
class Complaint:
    """`cause` is what the user's code raised, if it did."""

    text: str
    cause: Exception | None = None


def instance_strategy(model: Model, options: Options) -> SearchStrategy[Instance]:
    drawn = strategy(_sampler(model, options), Budget(_UNHURRIED))
    return drawn.map(lambda instance: data_to_json(instance.data, exact=True))


def implementation_fault(
    build: Callable[[Instance], Any], model: Model, options: Options
) -> Complaint | None:
    """Why the code does not implement the model, or why that could not be told."""
    note_hidden_constraints()
    sampler, budget, complaints = (
        _sampler(model, options),
        Budget(options.time_limit),
        list[Complaint](),
    )

    def fails(data: Data, budget: Budget) -> bool | None:
        try:
            complaint = _complaint(build, model, data, budget)
        except Inconclusive:
            budget.check()
            return None
        if complaint:
            complaints.append(complaint)
        return complaint is not None

    trials = Trials(sampler)
    try:
        if not (failing := trials.run(lambda data: fails(data, budget), budget)):
            return None if trials.count else Complaint("undecided: no instance could be solved")
        failing = Shrinker(sampler, failing, lambda *each: bool(fails(*each))).shrink(budget)
    except Inconclusive as error:
        return Complaint(f"undecided after {counted(trials.count, 'instance')}: {error}")
    except Unsupported as refused:
        return Complaint(f"your model cannot be checked: {refused}")
    sizes = f"with {show_sizes(failing.shape.sizes)}, " if failing.shape.sizes else ""
    instance, last = json.dumps(data_to_json(failing.data)), complaints[-1]
    return Complaint(f"{sizes}{last.text}\ninstance: {instance}", last.cause)


def _complaint(
    build: Callable[[Instance], Any], model: Model, data: Data, budget: Budget
) -> Complaint | None:
    try:
        made = build(_with_floats(data_to_json(data, exact=True)))
    except Exception as error:
        return Complaint(f"your code raised {error!r}", error)
    built = as_model(made)
    if "ortools" in sys.modules:  # it brings a CBC of its own, beside which ours cannot be loaded
        job = Job.of("the optima", budget.seconds_left, _difference, built, model, data)
        (result,) = run_jobs(Work(jobs=(job,)), Options(jobs=1))
        for check in result.checks:
            raise Inconclusive(check.detail)
    else:
        result = _difference(built, model, data, budget)
    return next((Complaint(finding.message) for finding in result.findings), None)


def _difference(built: Model, model: Model, data: Data, budget: Budget) -> Evidence:
    if agree(*estimates((built, model), data, budget)):
        return Evidence()
    ours, theirs = certified(built, {}, budget), certified(model, data, budget)
    if agree(ours, theirs):
        return Evidence()
    message = f"your model {outcome_text(ours)}, but {model.name} {outcome_text(theirs)}"
    return Evidence((Finding("optimum-differs", "error", message),))


def _sampler(model: Model, options: Options) -> Sampler:
    require_well_formed(model)
    return Sampler(Coverage([model], options, whole=True))


def _with_floats(tree: Any) -> Any:
    if isinstance(tree, dict):
        return {key: _with_floats(value) for key, value in tree.items()}
    return float(tree) if isinstance(tree, Fraction) else tree
