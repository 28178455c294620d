"""Helpers for pytest. The names in `__all__` are the public API."""

import json
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from hypothesis.strategies import SearchStrategy

from errata.adapters import as_model
from errata.output.text import result_text
from verifier import api
from verifier.api import ModelLike
from verifier.checks.equivalence import outcome_text
from verifier.clock import Clock
from verifier.findings import Inconclusive, Result, show_sizes
from verifier.jobs import plans
from verifier.options import Options
from verifier.pairing import paired
from verifier.reading.json_data import data_to_json
from verifier.search.fuzz import strategy, try_instances
from verifier.search.optimum import agree, certified, estimates
from verifier.search.sample import Sampler
from verifier.search.shapes import plan_for
from verifier.static.findings import require_well_formed
from verifier.tree.values import Data

__all__ = [
    "assert_claims_hold",
    "assert_implements",
    "assert_lint_clean",
    "assert_same_optimum",
    "instances",
]
Instance = dict[str, Any]
_DEFAULTS = Options()


def instances(model: ModelLike, options: Options = _DEFAULTS) -> SearchStrategy[Instance]:
    """A Hypothesis strategy for data that passes the model's declarations and checks.

    Indexed inputs are nested dicts, sets are lists, and numbers are `int` or `Fraction`.
    """
    return strategy(_sampler(model, options)).map(lambda drawn: data_to_json(drawn[1], exact=True))


def assert_lint_clean(model: ModelLike, options: Options = _DEFAULTS) -> None:
    __tracebackhide__ = True
    _require(api.lint(model, options))


def assert_claims_hold(model: ModelLike, options: Options = _DEFAULTS) -> None:
    """Fails too if the model has no claim, or if one is vacuous or undecided."""
    __tracebackhide__ = True
    if not (model := api.load(model)).claims:
        raise AssertionError(f"{model.name} states no claim")
    _require(api.verify(model, options))


def assert_same_optimum(
    model: ModelLike,
    reference: ModelLike,
    options: Options = _DEFAULTS,
    *,
    names: Mapping[str, str] | None = None,
    assume: Sequence[str] = (),
) -> None:
    __tracebackhide__ = True
    models = paired(api.load(model), api.load(reference), names, assume)
    _require(api.carry_out(plans.compare(*models, options, relations=False), options))


def assert_implements(
    build: Callable[[Instance], Any], model: ModelLike, options: Options = _DEFAULTS
) -> None:
    """That `build` gives the model's optimum and feasibility on generated instances.

    `build` takes an instance as from `instances`, but with `float` for `Fraction`, and returns an
    unsolved python-mip, PuLP, Pyomo or gurobipy model.
    """
    __tracebackhide__ = True
    model, clock = api.load(model), Clock(options.time_limit)
    verdicts: dict[str, str | Exception] = {}

    def fails(data: Data) -> bool | None:
        clock.left()
        try:
            built = as_model(build(_with_floats(data_to_json(data, exact=True))))
        except Exception as error:
            verdicts[repr(data)] = error
            return True
        if agree(*estimates((built, model), data, clock)):
            return False
        try:
            ours, theirs = certified(built, {}, clock), certified(model, data, clock)
        except Inconclusive:
            return None
        verdicts[repr(data)] = (
            f"your model {outcome_text(ours)}, but {model.name} {outcome_text(theirs)}"
        )
        return not agree(ours, theirs)

    trial = try_instances(_sampler(model, options), fails, options)
    if trial.failing:
        shape, data = trial.failing
        verdict = verdicts[repr(data)]
        cause = verdict if isinstance(verdict, Exception) else None
        what = f"your code raised {cause!r}" if cause else verdict
        raise AssertionError(
            f"with {show_sizes(shape.sizes)}, {what}\ninstance: {json.dumps(data_to_json(data))}"
        ) from cause
    if trial.stopped or not trial.count:
        raise AssertionError(
            f"undecided after {trial.count} instances: {trial.stopped or 'none could be solved'}"
        )


def _sampler(model: ModelLike, options: Options) -> Sampler:
    require_well_formed(model := api.load(model))
    return Sampler([model], plan_for([model], options))


def _require(result: Result) -> None:
    __tracebackhide__ = True
    if not result.ok:
        raise AssertionError("\n" + result_text(result))


def _with_floats(tree: Any) -> Any:
    if isinstance(tree, dict):
        return {key: _with_floats(value) for key, value in tree.items()}
    return float(tree) if isinstance(tree, Fraction) else tree
