"""The commands as functions. `verifier` exports them, and the command line calls them.

Each takes a `watcher`, which is told how the work gets on.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from verifier.analysis.findings import is_well_formed
from verifier.effort.options import Options
from verifier.engines.scope.sizes import check_sizes
from verifier.matching.pairing import assuming, paired
from verifier.model.findings import Finding, InputError, Solved, refusal
from verifier.model.model import Model
from verifier.model.values import Data
from verifier.readers.instances import Given, has_own_data, yielding_to
from verifier.run import plans, registry, runs
from verifier.run.folders import is_folder, load_each
from verifier.run.loading import ModelLike, load_one
from verifier.run.plans import Work
from verifier.run.result import Result
from verifier.run.scheduler import Watcher, carry_out, carry_out_each

DataLike: TypeAlias = Mapping[str, Any] | str | PathLike[str] | Given
_DEFAULTS = Options()


def load(model: ModelLike, *, run: bool = False, options: Options = _DEFAULTS) -> Model:
    """The model in a file, the one that `FILE::NAME` picks, the one that a function or class
    builds, or one that a library has built. Its defects are left for `lint`.

    With `run`, a Python file is run, within the time limit, for the one instance that it builds.
    """
    return load_one(model, replace(options, run=True) if run else options)


def lint(
    model: ModelLike | list[ModelLike],
    options: Options = _DEFAULTS,
    *,
    data: DataLike | None = None,
    only_models: bool = False,
    exclude: Sequence[str] = (),
    watcher: Watcher | None = None,
) -> Result:
    """Static defects, and subscripts that can leave their range. `data` shows what is meant.

    A folder stands for the models under it, without what git ignores or a pattern of `exclude`
    matches. In a folder or a list, a file that cannot be used is a finding, so that the others
    are still checked.
    """
    watcher, works, unusable = watcher or Watcher(), list[Work](), list[Finding]()
    named = model if isinstance(model, list) else [model]
    linted = set[str]()
    for each, loaded in load_each(named, options, only_models, exclude):
        if isinstance(loaded, InputError):
            if all(f.code in ("syntax", "data") or f.severity != "error" for f in loaded.findings):
                works.append(plans.found(*loaded.findings))
            elif each is model and not is_folder(each):
                raise loaded
            else:
                unusable += loaded.findings
            continue
        work = Work()
        for one in loaded:
            if _given(data) and is_well_formed(one):
                one, instance, warnings = _with_instance(one, data)
                one, work = replace(one, data=instance), work + warnings
            work += plans.lint_with_instance(one, options)
        works.append(work)
        if isinstance(each, str | PathLike):
            linted.add(str(Path(each)))
    _require_sizes([one for work in works for one in work.models], options)
    result = carry_out_each(works, options, watcher, linted)
    return replace(result, findings=(*unusable, *result.findings), refusals=tuple(unusable))


def verify(
    model: ModelLike,
    options: Options = _DEFAULTS,
    *,
    assume: Sequence[str] = (),
    watcher: Watcher | None = None,
) -> Result:
    """Prove or refute the model's claims."""

    def plan(model: ModelLike) -> Work:
        return plans.verify(_one(model, options, assume), options)

    return runs.answer(plan, [model], options, watcher or Watcher())


def compare(
    model: ModelLike,
    reference: ModelLike,
    options: Options = _DEFAULTS,
    *,
    names: Mapping[str, str] | None = None,
    assume: Sequence[str] = (),
    same_solutions: bool = False,
    allow_scaling: bool = False,
    relations: bool = True,
    instances: Mapping[str, DataLike] | None = None,
    watcher: Watcher | None = None,
) -> Result:
    """Look for data on which optimum or feasibility differs.

    `names` maps ours to the reference's. With `instances`, by name, only those are compared.
    """
    if instances is not None and (same_solutions or allow_scaling):
        raise refusal("option", "--instances compares the optima alone, and exactly")

    def plan(model: ModelLike, reference: ModelLike) -> Work:
        ours, theirs = _pair(model, reference, options, names, assume)
        if instances is not None:
            return _compare_on(ours, theirs, instances, options)
        if options.run and bool(ours.inputs) != bool(theirs.inputs):
            # The script gave one instance, so no input may vary.
            return _compare_on(ours, theirs, {"the instance": Given()}, options)
        return plans.compare(ours, theirs, options, relations, same_solutions, allow_scaling)

    only_optima = instances is None and not (assume or same_solutions or allow_scaling)
    return runs.answer(plan, [model, reference], options, watcher or Watcher(), only_optima)


def _compare_on(
    ours: Model, theirs: Model, instances: Mapping[str, DataLike], options: Options
) -> Work:
    work = plans.as_read(ours, theirs)
    for name, data in instances.items():
        one, own, warnings = _with_instance(ours, data)
        other, their, _ = _with_instance(theirs, data)
        work += warnings + plans.check(registry.OPTIMUM_ON, options, one, other, own | their, name)
    return work


def diff(
    old: ModelLike,
    new: ModelLike,
    data: DataLike | None = None,
    options: Options = _DEFAULTS,
    *,
    names: Mapping[str, str] | None = None,
    watcher: Watcher | None = None,
) -> Result:
    """What has changed, in `changes`, and whether it matters. A path may be `REV:PATH`.

    `names` maps the new version's to the old one's.
    """
    from verifier.run.diff import diff_versions

    return diff_versions(old, new, _given(data), names or {}, options, watcher or Watcher())


def diff_data(
    model: ModelLike,
    old: DataLike,
    new: DataLike,
    options: Options = _DEFAULTS,
    *,
    watcher: Watcher | None = None,
) -> Result:
    """The fewest changed values that make the instance infeasible, or else their effects."""
    from verifier.run.data_diff.command import diff_data as compared

    return compared(model, old, new, options, watcher)


def audit(
    model: ModelLike,
    data: DataLike | None = None,
    options: Options = _DEFAULTS,
    *,
    assume: Sequence[str] = (),
    allows: Sequence[str | PathLike[str]] = (),
    forbids: Sequence[str | PathLike[str]] = (),
    watcher: Watcher | None = None,
) -> Result:
    """`lint`, the claims, and the checks that need no reference.

    `allows` and `forbids` are files with plans that the instance must have, and must not have.
    """
    watcher = watcher or Watcher()

    def plan(model: ModelLike) -> Work:
        loaded = _one(model, options, assume)
        has_instance = (_given(data) or has_own_data(loaded)) and is_well_formed(loaded)
        if not (has_instance or allows or forbids):
            return plans.audit(loaded, None, options)
        loaded, instance, warnings = _with_instance(loaded, data)
        known = plans.known_plans(loaded, instance, allows, forbids, options)
        return warnings + known + plans.audit(loaded, instance, options)

    try:
        return runs.answer(plan, [model], options, watcher)
    except InputError as error:
        if any(finding.code != "syntax" for finding in error.findings):
            raise
        return carry_out(plans.found(*error.findings), options, watcher)


def solve(model: ModelLike, data: DataLike | None = None, options: Options = _DEFAULTS) -> Solved:
    """Solve one instance: a mapping in the form of an instance file, or such a file."""
    result = solve_in_full(model, data, options)
    assert result.solved
    return replace(result.solved, warnings=result.findings)


def solve_in_full(
    model: ModelLike, data: DataLike | None, options: Options, watcher: Watcher | None = None
) -> Result:
    """`solve`, with the check that says what the status rests on."""
    watcher = watcher or Watcher()
    loaded, instance, warnings = _with_instance(load_one(model, options), data)
    result = carry_out(warnings + plans.solve(loaded, instance, options), options, watcher)
    return replace(result, solved=result.solved or Solved("unknown"))


def repair(
    model: ModelLike,
    against: ModelLike | None = None,
    options: Options = _DEFAULTS,
    *,
    names: Mapping[str, str] | None = None,
    watcher: Watcher | None = None,
) -> Result:
    """Search for the smallest edits that pass. They are in `repairs`, best first."""
    watcher = watcher or Watcher()
    if against is None:
        return carry_out(plans.repair(_one(model, options), None, options), options, watcher)
    ours, theirs = _pair(model, against, options, names)
    return carry_out(plans.repair(ours, theirs, options), options, watcher)


def recheck(report: str | PathLike[str]) -> Result:
    """Replay every witness of a report, or of any `--json` output, with no solver."""
    from verifier.checks.recheck import recheck as replayed

    return carry_out(Work(replayed(Path(report))), _DEFAULTS)


def instance(model: Model, data: DataLike | None) -> Data:
    return _given(data).instance(model)[0]


def _given(data: DataLike | None) -> Given:
    return data if isinstance(data, Given) else Given(data)


def _with_instance(model: Model, data: DataLike | None) -> tuple[Model, Data, Work]:
    """The model as it gives way to the instance, the instance, and the warnings about it."""
    admitted, warnings = _given(data).instance(model)
    return yielding_to(model, admitted), admitted, plans.found(*warnings)


def _one(model: ModelLike, options: Options, assume: Sequence[str] = ()) -> Model:
    loaded = load_one(model, options)
    for formula in assume:
        loaded = assuming(loaded, formula)
    _require_sizes([loaded], options)
    return loaded


def _pair(
    model: ModelLike,
    reference: ModelLike,
    options: Options,
    names: Mapping[str, str] | None,
    assume: Sequence[str] = (),
) -> tuple[Model, Model]:
    models = paired(load_one(model, options), load_one(reference, options), names, assume)
    _require_sizes(models, options)
    return models


def _require_sizes(models: Sequence[Model], options: Options) -> None:
    if options.sizes and models and all(map(is_well_formed, models)):
        check_sizes(models, options)
