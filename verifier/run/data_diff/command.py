"""From two sets of data to the verdict on their difference."""

import os
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from verifier.effort.options import Options
from verifier.model.findings import Check, Evidence, Finding, refusal
from verifier.model.wording import counted
from verifier.readers.instances import Given
from verifier.readers.recorded.launch import is_script
from verifier.run import plans, registry
from verifier.run.data_diff.breaking import breaking, mending
from verifier.run.data_diff.files import versions_of_files
from verifier.run.data_diff.inputs import versions_of_inputs
from verifier.run.data_diff.ranking import SAME, ranking
from verifier.run.data_diff.trials import Outcome, Trials
from verifier.run.data_diff.versions import Instance, Versions
from verifier.run.judge import judge
from verifier.run.loading import ModelLike, load_one
from verifier.run.result import Result
from verifier.run.scheduler import Watcher
from verifier.run.silencing import Silencer

DataLike: TypeAlias = Mapping[str, Any] | str | PathLike[str] | Given
_FEASIBLE = "the new data is feasible"


def diff_data(
    model: ModelLike,
    old: DataLike,
    new: DataLike,
    options: Options,
    watcher: Watcher | None = None,
) -> Result:
    """The fewest changes that make the instance infeasible, or else their effects on the optimum.

    With `options.run`, `old` and `new` are files or folders, and each is the script's argument.
    """
    watcher = watcher or Watcher()
    before, after = (each if isinstance(each, Given) else Given(each) for each in (old, new))
    if options.run and isinstance(model, str | PathLike) and is_script(os.fspath(model)):
        versions = versions_of_files(os.fspath(model), _path(before), _path(after), options)
    else:
        versions = versions_of_inputs(load_one(model, options), before, after)
    work = plans.found(*versions.warnings) + plans.ambiguities(versions.new[0])
    watcher.planned(work.models)
    evidence = work.known + _compared(Trials(versions, options, watcher))
    result = judge(replace(evidence, culprits=evidence.culprits or ()), work.models)
    return Silencer([work], options, ()).settled([(work, result)])


def _path(given: Given) -> Path:
    if given.settings or not isinstance(given.data, str | PathLike):
        raise refusal("option", "with --run, each set of data is a file or a folder, with no --set")
    return Path(given.data)


def _compared(trials: Trials) -> Evidence:
    versions = trials.versions
    if detail := _why_equal(versions):
        return Evidence(checks=(Check(SAME, "holds", detail=detail, asked=True),))
    old, new = (_feasibility(trials, each) for each in (versions.old, versions.new))
    if new != "infeasible":
        return mending(trials) if (old, new) == ("infeasible", "feasible") else ranking(trials)
    if old == "unknown":
        found = _infeasible(trials, "whether the old data is feasible was not settled in time")
    elif old == "infeasible":
        found = _infeasible(trials, "the old data is infeasible too, so no change is to blame")
    else:
        found = breaking(trials)
    count = counted(len(versions.changes), "change")
    check = Check(_FEASIBLE, "refuted", {}, trials.seconds, detail=f"{count} in all", asked=True)
    return found + Evidence(checks=(replace(check, found="the new data is infeasible"),))


def _why_equal(versions: Versions) -> str:
    """The order of a set may matter to a model, so two instances are equal only with it."""
    (first, old), (second, new) = versions.old, versions.new
    if first != second or repr(old) != repr(new):
        return ""
    if not versions.changes:
        return "nothing has changed"
    return f"both give the same instance, despite {counted(len(versions.changes), 'change')}"


def _feasibility(trials: Trials, instance: Instance) -> str:
    """A solution speaks for itself, but it takes two solvers to say that there is none."""
    outcome, (model, data) = trials.screen(instance, "solution"), instance
    if outcome.status == "infeasible":
        rows = model.without(*model.of_kind("minimize", "maximize"))
        (evidence,) = trials.run(registry.SOLVE, [(rows, data)])
        outcome = Outcome(evidence.solved.status if evidence.solved else "unknown")
    return "feasible" if outcome.is_feasible else outcome.status


def _infeasible(trials: Trials, note: str) -> Evidence:
    (evidence,) = trials.run(registry.CONFLICT, [trials.versions.new])
    plain = Finding("infeasible", "error", "the instance is infeasible")
    finding = next(iter(evidence.errors), plain)
    message = f"on the new data, {finding.message}"
    return Evidence((replace(finding, message=message, notes=(*finding.notes, note)),))
