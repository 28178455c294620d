"""A command on the readings of scripts that were run, as long as the runs bear them out."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.model.findings import Evidence, Finding, InputError
from verifier.model.model import Model
from verifier.run.judge import judge
from verifier.run.loading import ModelLike
from verifier.run.plans import Work
from verifier.run.result import Result
from verifier.run.scheduler import Watcher, run_jobs
from verifier.run.silencing import Silencer

if TYPE_CHECKING:
    from verifier.readers.recorded.session import Script

Plan: TypeAlias = Callable[..., Work]  # a command's, for one model or two
_MOST_WITNESSES = 6  # each costs a start of the user's Python
_MISREAD = "on other data the text reads as another model than the code builds, so it is not used"


def by_reading(
    plan: Plan,
    models: Sequence[ModelLike],
    scripts: Sequence["Script | None"],
    options: Options,
    watcher: Watcher,
) -> tuple[Result | None, list[Finding]]:
    """The result if the readings can stand for the scripts, and what speaks against them."""
    from verifier.checks.runs.reading import Agreement, agreement

    found = [agreement(s, Budget(options.time_limit)) if s else Agreement() for s in scripts]
    doubts = [each.doubt for each in found if each.doubt]
    if any(script and not each.reading for script, each in zip(scripts, found, strict=True)):
        return None, doubts
    try:
        work = plan(*(each.reading or model for each, model in zip(found, models, strict=True)))
    except InputError:
        return None, doubts
    if not _asks_the_same(work):
        return None, doubts
    evidence = sum(run_jobs(work, options, _Patient(watcher)), work.known)
    # Matching has given the second of two readings the names and the indices of the first.
    readings = work.models[:2] if scripts[1:] else [each.reading for each in found]
    sides = [(r, script) for r, script in zip(readings, scripts, strict=True) if r and script]
    checked = _handed_back(evidence, sides, options)
    if isinstance(checked, Finding):
        return None, [checked]
    return Silencer([work], options, ()).settled([(work, judge(checked, work.models))]), doubts


def _asks_the_same(work: Work) -> bool:
    """Not so where a reading has gaps, or where the two runs did not get the same data."""
    gaps = ("omission", "conflation", "unpaired", "computed")
    if any(premise.kind in gaps for model in work.models for premise in model.premises):
        return False
    if any(finding.code == "unmatched-input" for finding in work.known.findings):
        return False
    first, *others = (model.data or {} for model in work.models)
    return all(
        list(first[name].values()) == list(other[name].values()) or first[name] == other[name]
        for other in others
        for name in first.keys() & other.keys()
    )


def _handed_back(
    evidence: Evidence, sides: list[tuple[Model, "Script"]], options: Options
) -> Evidence | Finding:
    """With what the code makes of each witness, or else the warning that it builds other rows."""
    from verifier.checks.runs.reading import handed_back

    findings = list(evidence.findings)
    grave = [at for at, f in enumerate(findings) if f.witness and f.severity != "note"]
    for at in sorted(grave, key=lambda at: findings[at].severity != "error")[:_MOST_WITNESSES]:
        finding = findings[at]
        if not (told := handed_back(finding, sides, Budget(options.time_limit))):
            note = f"without --run, the reading gives this: {finding.message}"
            return Finding("assumed", "warning", _MISREAD, finding.span, notes=(note,))
        findings[at] = told
    checks = (replace(c, stands_on_run=c.verdict in ("holds", "tested")) for c in evidence.checks)
    return replace(evidence, findings=tuple(findings), checks=tuple(checks))


class _Patient(Watcher):
    """It passes on no finding, since the user's code has yet to see the witnesses."""

    def __init__(self, watcher: Watcher) -> None:
        self.started, self._watcher = watcher.started, watcher

    def planned(self, models: Sequence[Model]) -> None:
        self._watcher.planned(models)

    def advanced(self, done: int, total: int, waiting_for: str) -> None:
        self._watcher.advanced(done, total, waiting_for)
