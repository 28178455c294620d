"""What the user has asked not to hear of: by comments, by code, and by a baseline.

This comes after the judge. It moves findings to `Result.silenced` and changes no verdict, so a
question that was refuted stays open, and a model that could not be searched is said to be so.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from verifier.analysis.findings import is_well_formed, static_findings
from verifier.catalogue import catalogued, entries
from verifier.effort.options import Options
from verifier.model.findings import NO_INSTANCE, Check, Finding, NotChecked
from verifier.model.ledger import merged
from verifier.model.model import PICK, Model
from verifier.model.source import Source
from verifier.model.wording import did_you_mean
from verifier.readers.common.notebooks import is_code_of_notebook
from verifier.run import needs, registry
from verifier.run.baseline import Baseline, read_baseline
from verifier.run.ignores import Ignore, ignores_in
from verifier.run.plans import Work
from verifier.run.result import Result, Silenced

_Text = tuple[str, bool]  # a file, and whether it is the code of a notebook


class Silencer:
    """For one command. `linted` are the files of which `lint` has taken every model."""

    def __init__(self, works: Sequence[Work], options: Options, linted: Collection[str]) -> None:
        self._options, self._linted = options, linted
        self._baseline = read_baseline(options.baseline) if options.baseline else Baseline()
        self._ignores: dict[_Text, dict[tuple[int, str], Ignore]] = {}
        self._read: dict[int, Source] = {}
        for model in (model for work in works for model in work.models):
            for declaration in model.declarations:
                if declaration.span:
                    self._take(declaration.span.source)

    def may_silence(self, finding: Finding) -> bool:
        """Only the whole result shows which of several equal findings a baseline has."""
        return bool(self._reason(finding)) or self._baseline.known([finding])[0]

    def settled(self, judged: Sequence[tuple[Work, Result]]) -> Result:
        whole = _as_one([result for _, result in judged])
        found = list(whole.findings)
        used = {ignore for finding in found for ignore in self._ignores_of(finding)}
        found += (finding for each in judged for finding in self._unused(*each, used))
        reasons = [(finding, self._reason(finding)) for finding in found]
        whole = replace(
            whole,
            findings=tuple(finding for finding, by in reasons if not by),
            silenced=tuple(Silenced(finding, by) for finding, by in reasons if by),
            fail_on=self._options.fail_on,
        )
        models = [model for work, _ in judged for model in work.models]
        return beyond_baseline(whole, self._baseline, models)

    def _take(self, source: Source) -> None:
        """A reader may pass on parts of a file as texts of their own, with the same lines."""
        if id(source) not in self._read:
            self._read[id(source)] = source
            known = self._ignores.setdefault(_text_of(source), {})
            for ignore in ignores_in(source):
                known.setdefault((ignore.span.start, ignore.code), ignore)

    def _ignores_of(self, finding: Finding) -> list[Ignore]:
        if not (span := finding.span):
            return []
        self._take(span.source)
        in_file = self._ignores[_text_of(span.source)].values()
        return [each for each in in_file if each.code == finding.code and each.covers(span)]

    def _reason(self, finding: Finding) -> str:
        select, ignore = self._options.select, self._options.ignore
        if finding.code == "internal-error":
            return ""
        if self._ignores_of(finding):
            return "comment"
        is_selected = finding.code not in ignore and (not select or finding.code in select)
        return "" if is_selected else "selection"

    def _unused(self, work: Work, result: Result, used: Collection[Ignore]) -> Iterator[Finding]:
        """Only `lint` and `audit` say so, and only of a file whose models they have all seen."""
        is_audit = any(job.record.role == "look" for job in work.jobs)
        files = {
            str(model.path)
            for model in work.models
            if str(model.path) in self._linted or (is_audit and PICK not in model.name)
        }
        own = (each for text, each in self._ignores.items() if text[0] in files)
        left = [ignore for each in own for ignore in each.values() if ignore not in used]
        if not left:
            return
        sought = set() if self._options.run else _codes_sought(work, result, is_audit)
        for ignore in left:
            if not ignore.code:
                message, hint = "this comment names no code", "write `errata: ignore[CODE, ...]`"
            elif ignore.code not in catalogued():
                message = f"`{ignore.code}` is not the code of a finding"
                hint = did_you_mean(ignore.code, catalogued()) or "`errata explain` lists them"
            elif ignore.code in sought:
                message = f"there is no `{ignore.code}` for this comment to silence"
                hint = "remove it, or move it to the line of the finding"
            else:
                continue
            yield Finding("unused-ignore", "warning", message, ignore.span, hint=hint)


def _as_one(results: Sequence[Result]) -> Result:
    """What several files have found in one that they share is said once."""
    if len(results) == 1:
        return results[0]
    whole, kept = sum(results, Result()), dict[object, Finding]()
    for f in whole.findings:
        kept.setdefault((f.code, f.severity, f.place, f.constraint, f.message, f.notes), f)
    displays = merged(result.displays for result in results)
    return replace(whole, findings=tuple(kept.values()), displays=displays)


def beyond_baseline(result: Result, baseline: Baseline, models: Sequence[Model]) -> Result:
    marked = list(zip(result.findings, baseline.known(result.findings), strict=True))
    old = (Silenced(finding, "baseline") for finding, is_known in marked if is_known)
    new = tuple(finding for finding, is_known in marked if not is_known)
    result = replace(result, findings=new, silenced=(*result.silenced, *old))
    hidden = {each.finding.place for each in result.silenced if each.finding.severity == "error"}
    for model in models if hidden else ():
        if any(f.severity == "error" and f.place in hidden for f in static_findings(model)):
            result = _unsearched(result, model)
    return result


def _unsearched(result: Result, model: Model) -> Result:
    """A model that is not well-formed is not searched, whether or not its errors are shown."""
    why = "an error that is silenced stops the search"
    gap = NotChecked(f"the rest of {model.name}", why)
    if gap in result.not_checked:
        return result
    is_audit = any(each.what == "anything past lint" for each in result.not_checked)
    questions = (*model.claims, *model.possibles) if is_audit else ()
    unanswered = (Check(q.title, "unknown", detail=why, asked=True) for q in questions)
    checks = (*result.checks, *unanswered)
    return replace(result, checks=checks, not_checked=(*result.not_checked, gap))


def _codes_sought(work: Work, result: Result, is_audit: bool) -> set[str]:
    """The codes whose absence means something, since their checks were made and have ended."""
    if any(c.verdict == "unknown" for c in result.checks):
        return set()
    if not all(map(is_well_formed, work.models)):
        return set()
    codes: set[str] = {each.code for each in entries() if each.topic in ("lint", "python")}
    if not is_audit:
        return codes - {"assumed"}  # `audit` assumes more
    if any(each.why != NO_INSTANCE for each in result.not_checked):
        return codes
    records = [*(j.record for j in work.jobs), *(r for r in registry.AUDIT if r.role == "static")]
    lacking = [r for r in registry.AUDIT if needs.instance in r.needs and result.not_checked]
    return codes | {c for r in records for c in r.codes} - {c for r in lacking for c in r.codes}


def _text_of(source: Source) -> _Text:
    return str(Path(source.name)), is_code_of_notebook(source)
