"""From evidence about trees to verdicts about the user's models.

The reading is part of a proof. So this is the one place where premises are looked at, by the table
in `Premise`, and where findings with one cause are merged. `Result.status` follows from the
outcome.
"""

from collections.abc import Sequence
from dataclasses import fields, replace

from verifier.model.changes import FamilyChange
from verifier.model.findings import Check, Evidence, Finding, InputError, NotChecked, finding_of
from verifier.model.ledger import merged
from verifier.model.model import Model
from verifier.model.premises import Premise
from verifier.model.wording import listed
from verifier.run.bearing import (
    free_computed_inputs,
    hangs_on_notation,
    numbers_not_as_written,
    premises_behind,
)
from verifier.run.result import Result

_SHOWN = 3
# With one of these the model is not searched, so a result without an error must not look clean.
_STOP_THE_SEARCH = (
    "unsupported", "nonlinear", "type", "arity", "undefined-name", "unbound-index", "rebound-index",
)  # fmt: skip
# One of these says why a check could not use its instance.
_EXPLAIN_REFUSALS = ("index-out-of-range", "index-set-mismatch", "no-value")
# A further row could remove each of these.
_NEED_ALL_ROWS = (
    "unbounded", "unused", "unlinked", "zero-optimum", "subtours", "self-pair", "big-m-small",
    "big-m-large", "invalid-cut", "suggested-claim", "likely-cause",
)  # fmt: skip


def judge(evidence: Evidence, models: Sequence[Model]) -> Result:
    """Raises `InputError` for an instance that a check could not use, unless a finding says why."""
    if evidence.refusals and not any(f.code in _EXPLAIN_REFUSALS for f in evidence.errors):
        raise InputError(*dict.fromkeys(evidence.refusals))
    if missing := [p for model in models for p in model.premises if p.topic == "row"]:
        evidence = _despite_missing_rows(evidence, missing)
    found = _one_for_each_cause(evidence.findings)
    findings = [_qualified(finding, models) for finding in found]
    premises = [p for model in models for p in model.premises if not p.codes]
    checks = list(_verdicts(evidence.checks, premises))
    unread = [
        new.constraint or "a row"
        for old, new in zip(found, findings, strict=True)
        if old.severity != new.severity and new.code in _STOP_THE_SEARCH
    ]
    if unread:
        detail = f"{', '.join(dict.fromkeys(unread))} could not be read as part of a linear model"
        checks.append(Check("every formulation is checked in full", "unknown", detail=detail))
    return replace(
        Result(*(getattr(evidence, field.name) for field in fields(Evidence))),
        findings=tuple(_with_one_question(findings, models)),
        displays=merged(model.extras.displays for model in models),
        checks=tuple(checks),
        relations=_verdicts(evidence.relations, premises),
        repairs=tuple(
            replace(repair, checks=_verdicts(repair.checks, premises))
            for repair in evidence.repairs
        ),
        changes=_effects(evidence.changes, premises),
        refusals=(),
    )


def early_findings(evidence: Evidence, models: Sequence[Model]) -> list[Finding]:
    """The errors and warnings of a part of the evidence, as they will stand in the whole result."""
    certain = (f for f in evidence.findings if f.code != "big-m-small")  # it may be a symptom
    if any(p.topic == "row" for model in models for p in model.premises):
        return []
    findings = _with_one_question([_qualified(f, models) for f in certain], models)
    return [finding for finding in findings if finding.severity != "note"]


def _despite_missing_rows(evidence: Evidence, missing: Sequence[Premise]) -> Evidence:
    """Each missing row is named, and what it could change is left out.

    Raises `InputError` if all that was asked is an optimum.
    """
    named = [finding_of(p.remark, p.subjects[0]) for p in missing if p.remark]
    solved = evidence.solved if evidence.solved and evidence.solved.status == "infeasible" else None
    if evidence.solved and not solved and len(evidence.checks) == 1:
        raise InputError(*(replace(finding, severity="error") for finding in named))
    unnamed = [replace(finding, constraint=None) for finding in named]
    kept = [f for f in evidence.findings if f.code not in _NEED_ALL_ROWS and f not in unnamed]
    is_shown = any(finding.witness for finding in kept)
    checks = [c for c in evidence.checks if c.verdict != "refuted" or c.asked or is_shown]
    gap = NotChecked("what needs all rows, such as a bounded objective", missing[0].text)
    doubt = Check("every formulation is checked in full", "unknown", detail=missing[0].text)
    return replace(
        evidence,
        findings=(*named, *kept),
        checks=(*checks, doubt),
        solved=solved,
        not_checked=(*evidence.not_checked, gap),
    )


def _with_one_question(findings: list[Finding], models: Sequence[Model]) -> list[Finding]:
    """For each model, the warnings that rest on its inferred notation become one note."""
    for model in models:
        doubts = [f for f in findings if f.severity == "warning" and hangs_on_notation(f, model)]
        if doubts:
            places = [
                f.constraint or (f"line {f.span.line}" if f.span else "a row") for f in doubts
            ]
            rows = listed(dict.fromkeys(places))
            notes = (f"{place}: {f.message}" for place, f in zip(places, doubts, strict=True))
            question = replace(
                doubts[0],
                code="notation",
                severity="note",
                message=f"is the notation inferred rightly? If so, there is a slip in {rows}",
                hint="`errata notation` writes it out for you to correct",
                notes=tuple(dict.fromkeys(notes)),
            )
            findings = [question, *(f for f in findings if all(f is not d for d in doubts))]
    return findings


def _verdicts(checks: Sequence[Check], premises: Sequence[Premise]) -> tuple[Check, ...]:
    """Where the reading may be another model, the routine checks that passed become one doubt."""
    passed = ("holds", "tested")
    if not (gaps := [p.text for p in premises if p.kind in ("omission", "conflation")]):
        guesses = tuple(dict.fromkeys(p.text for p in premises if p.kind == "guess"))
        return tuple(replace(c, guesses=guesses) if c.verdict in passed else c for c in checks)
    more = f", and {len(gaps) - 1} more that `errata show` lists" if gaps[1:] else ""
    detail = f"nothing speaks against it, but the reading may be another model: {gaps[0]}{more}"
    verdicts = [
        Check(c.name, "unknown", {}, c.seconds, detail=detail, asked=True)
        if c.verdict in passed
        else c
        for c in checks
        if c.asked or c.verdict not in passed
    ]
    if len(verdicts) < len(checks):
        verdicts.append(Check("the model passes the other checks", "unknown", detail=detail))
    return tuple(verdicts)


def _effects(
    changes: Sequence[FamilyChange], premises: Sequence[Premise]
) -> tuple[FamilyChange, ...]:
    """A change is listed before its check has begun, and again with its effect."""
    latest = {replace(change, effect="unknown"): change for change in changes}
    has_gaps = any(premise.kind in ("omission", "conflation") for premise in premises)
    return tuple(latest if has_gaps else latest.values())


def _qualified(finding: Finding, models: Sequence[Model]) -> Finding:
    """A finding that rests on a premise says so, and is no error."""
    if finding.severity == "note":
        return finding
    if others := numbers_not_as_written(finding):
        note = f"this has other numbers than your file: {listed(others)}"
        finding = replace(finding, notes=(*finding.notes, note))
    if finding.confirmed:  # it needs no trust in the reading
        return finding
    if names := free_computed_inputs(finding):
        note = f"this needs a free value for {listed(names)}, which the code computes"
        on_some_data = finding.severity == "warning" and finding.code in ("infeasible", "unbounded")
        finding = replace(finding, severity="warning", notes=(*finding.notes, note))
        if on_some_data:
            return replace(finding, severity="note")
    texts = list(dict.fromkeys(p.text for m in models for p in premises_behind(finding, m)))
    if not texts:
        return finding
    notes = [f"this rests on a guess: {text}" for text in texts[:_SHOWN]]
    if texts[_SHOWN:]:
        notes.append(f"it rests on {len(texts) - _SHOWN} more, which `errata show` lists")
    return replace(finding, severity="warning", notes=(*finding.notes, *notes))


def _one_for_each_cause(findings: Sequence[Finding]) -> list[Finding]:
    """What several checks or several models of a file have found is said once."""
    errors = [finding for finding in findings if finding.severity == "error"]
    in_conflict = {finding.constraint for finding in errors if finding.code == "infeasible"}
    is_unbounded = any(finding.code == "unbounded" for finding in errors)
    kept: dict[object, Finding] = {}
    for finding in findings:
        if finding.code == "unbounded" and finding.severity == "note" and is_unbounded:
            continue  # that other data is unbounded too is no news
        if finding.code == "big-m-small" and finding.constraint in in_conflict:
            finding = replace(finding, severity="note")  # it gives the cause of that error
        key = finding.code, finding.severity, finding.place, finding.constraint, finding.message
        kept.setdefault((*key, finding.notes), finding)
    return list(kept.values())
