"""`verify`, `compare` and `audit` with `--run`: from the one instance of a script to other data.

There are two ways there. Where the text can be read and gives the rows of the run, the checks get
that reading, and each witness goes back to the user's code. Otherwise the run wins, and the
arguments of its builder are varied.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from verifier.effort.options import Options
from verifier.model.findings import Finding, left_out
from verifier.run import plans, registry
from verifier.run.job import Job
from verifier.run.loading import ModelLike, load_script
from verifier.run.plans import Work
from verifier.run.readings import Plan, by_reading
from verifier.run.result import Result
from verifier.run.scheduler import Watcher, carry_out

if TYPE_CHECKING:
    from verifier.readers.recorded.session import Script

_STATEMENTS = (registry.CLAIM, registry.CLAIM_AS_ASSUMED, registry.POSSIBLE)
_NO_OTHER_DATA = ", and no other data"


def answer(
    plan: Plan,
    models: Sequence[ModelLike],
    options: Options,
    watcher: Watcher,
    only_optima: bool = False,
) -> Result:
    """The result of the plan for these models, of which any may be a script that is to be run.

    With `only_optima`, the plan asks no more than whether two models have the same optimum.
    """
    scripts = [load_script(model, options) for model in models]
    if not (ran := [script for script in scripts if script]):
        return carry_out(plan(*models), options, watcher)
    result, doubts = by_reading(plan, models, scripts, options, watcher)
    if result:
        found = (*result.findings, *(each.finding for each in result.silenced))
        is_open = any(check.asked and check.is_open for check in result.checks)
        if not is_open or any(finding.severity == "error" for finding in found):
            return result
    instances = [s.model if s else model for s, model in zip(scripts, models, strict=True)]
    if len(ran) < len(models):
        work = plan(*instances)
    elif obstacle := next(filter(None, (script.obstacle for script in ran)), None):
        work = plan(*instances) + Work(left_out("other data", obstacle))
    elif len(ran) == 1:
        work = widened(_on_other_data(plan(*instances), ran[0], options))
    elif only_optima:  # two large instances take longer to match than to compare
        work = widened(plans.as_read(*(script.model for script in ran)))
        work += plans.check(registry.OPTIMUM_OF_SCRIPTS, options, ran[0].model, *ran)
    else:
        work = plan(*instances)
    return carry_out(work + plans.found(*doubts), options, watcher)


def _on_other_data(work: Work, script: "Script", options: Options) -> Work:
    """The questions about the script's instance become questions about its builder."""
    jobs = list[Job]()
    for job in work.jobs:
        if job.record in _STATEMENTS:
            subject = script.model, script, job.args[-2]
            jobs += plans.check(registry.STATEMENT_OF_SCRIPT, options, *subject).jobs
        else:
            jobs.append(job)
        if job.record is registry.INSTANCE:
            jobs += plans.check(registry.SCRIPT_IS_BOUNDED, options, script.model, script).jobs
    return replace(work, jobs=tuple(jobs))


def widened(work: Work) -> Work:
    """The note on which instance was taken must not deny that other data is checked."""

    def reworded(note: Finding) -> Finding:
        if note.code != "assumed" or not note.message.endswith(_NO_OTHER_DATA):
            return note
        message = note.message.removesuffix(_NO_OTHER_DATA) + ", unless a check names other data"
        return replace(note, message=message)

    return replace(
        work, known=replace(work.known, findings=tuple(map(reworded, work.known.findings)))
    )
