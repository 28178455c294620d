"""The commands as functions. `verifier` exports them."""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any, TypeAlias

from verifier.analysis.findings import is_well_formed, require_well_formed
from verifier.effort.options import Options
from verifier.engines.scope.sizes import check_sizes
from verifier.matching.pairing import paired
from verifier.model import limits
from verifier.model.findings import Result, Solved, refusal
from verifier.model.model import Model
from verifier.model.values import Data
from verifier.readers.common.json_data import data_from_json
from verifier.readers.common.text import read_source
from verifier.readers.files import read_model, read_models
from verifier.readers.instances import (
    admitted,
    completed,
    has_own_data,
    own_data,
    parse_data,
    yielding_to,
)
from verifier.run import plans
from verifier.run.audit import plan_audit
from verifier.run.guessed import with_guesses_said
from verifier.run.run import Interrupted, Progress, run_jobs

ModelLike: TypeAlias = Model | str | PathLike[str] | Callable[..., object]
DataLike: TypeAlias = Mapping[str, Any] | str | PathLike[str]
_DEFAULTS = Options()


def load(model: ModelLike, *, run: bool = False, options: Options = _DEFAULTS) -> Model:
    """The model in a file, or the one that `FILE::NAME` picks, or the one that a function or class
    builds. Its defects are left for `lint`.

    With `run`, a Python file is run, within the time limit, for the one instance that it builds.
    """
    _allow_deep_trees()
    if isinstance(model, Model):
        return model
    if callable(model):
        return _read_callable(model, run)
    return (run and _run(str(model), options)) or read_model(str(model))


def load_all(model: ModelLike, *, run: bool = False, options: Options = _DEFAULTS) -> list[Model]:
    _allow_deep_trees()
    if isinstance(model, Model) or callable(model):
        return [load(model, run=run)]
    return [built] if run and (built := _run(str(model), options)) else read_models(str(model))


def _read_callable(builder: Callable[..., object], run: bool) -> Model:
    from verifier.readers.python.live import read_callable

    if run:
        raise refusal("option", "`run` takes the path of a script, not a function")
    return read_callable(builder)


def _run(path: str, options: Options) -> Model | None:
    """None for a file that is no script."""
    from verifier.readers.recorded.launch import is_script, run_script

    return run_script(path, options) if is_script(path) else None


def _allow_deep_trees() -> None:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), limits.RECURSION))


def lint(model: ModelLike, options: Options = _DEFAULTS, *, data: DataLike | None = None) -> Result:
    """Static defects, and subscripts that can leave their range. `data` shows what is meant."""
    work = plans.Work()
    for each in load_all(model):
        if data is not None and is_well_formed(each):
            given = instance(each, data)
            each = replace(yielding_to(each, given), data=given)
        work += plans.lint_with_instance(each, options)
    return carry_out(work, options)


def verify(model: ModelLike, options: Options = _DEFAULTS) -> Result:
    """Prove or refute the model's claims."""
    return carry_out(plans.verify(load(model), options), options)


def compare(
    model: ModelLike,
    reference: ModelLike,
    options: Options = _DEFAULTS,
    *,
    names: Mapping[str, str] | None = None,
    assume: Sequence[str] = (),
    same_solutions: bool = False,
    allow_scaling: bool = False,
) -> Result:
    """Look for data on which optimum or feasibility differs.

    `names` maps ours to the reference's.
    """
    models = paired(load(model), load(reference), names, assume)
    work = plans.compare(
        *models, options, solutions_too=same_solutions, allow_scaling=allow_scaling
    )
    return carry_out(work, options)


def audit(model: ModelLike, data: DataLike | None = None, options: Options = _DEFAULTS) -> Result:
    """`lint`, the claims, and the checks that need no reference."""
    model = load(model)
    if data is None and not (has_own_data(model) and is_well_formed(model)):
        return carry_out(plan_audit(model, None, options), options)
    given = instance(model, data)
    return carry_out(plan_audit(yielding_to(model, given), given, options), options)


def solve(model: ModelLike, data: DataLike | None = None, options: Options = _DEFAULTS) -> Solved:
    """Solve one instance: a mapping in the form of an instance file, or such a file."""
    given = instance(model := load(model), data)
    result = carry_out(plans.solve(yielding_to(model, given), given, options), options)
    return result.solved or Solved("unknown")


def repair(
    model: ModelLike, against: ModelLike | None = None, options: Options = _DEFAULTS
) -> Result:
    """Search for the smallest edits that pass. They are in `repairs`, best first."""
    if against is None:
        return carry_out(plans.repair(load(model), None, options), options)
    return carry_out(plans.repair(*paired(load(model), load(against)), options), options)


def instance(model: Model, data: DataLike | None) -> Data:
    require_well_formed(model)
    if data is None:
        return admitted(model, own_data(model))
    if isinstance(data, Mapping):
        return admitted(model, completed(model, data_from_json(dict(data))))
    source = read_source(str(data))
    return admitted(model, parse_data(source, model), source)


def require_sizes(models: Sequence[Model], options: Options) -> None:
    if options.sizes and all(map(is_well_formed, models)):
        check_sizes(models, options)


def carry_out(work: plans.Work, options: Options, progress: Progress | None = None) -> Result:
    try:
        result = sum(run_jobs(work.jobs, options, progress), work.known)
    except Interrupted as interruption:
        result = work.known + interruption.result
        raise Interrupted(with_guesses_said(result, work.models)) from None
    return with_guesses_said(result, work.models)
