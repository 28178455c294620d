"""A finding that rests on a guess of the reader says so, and is at most a warning."""

from collections.abc import Sequence
from dataclasses import replace

from verifier.model.findings import Check, Finding, Result
from verifier.model.model import Model
from verifier.model.nodes import QUANTITIES, Declaration
from verifier.model.premises import Premise
from verifier.model.walk import statement_at, walk

_SHOWN = 3
_ABOUT_ONE_STATEMENT = ("subscript", "no-value")
# With one of these the model is not searched, so a result without an error must not look clean.
_STOP_THE_SEARCH = (
    "unsupported", "nonlinear", "type", "arity", "undefined-name", "unbound-index", "rebound-index",
)  # fmt: skip
# These rest only on a guess that names their code and their statement.
_CERTAIN = ("syntax", "arity", "unbound-index", "rebound-index", "internal-error", "data", "limit")


def with_guesses_said(result: Result, models: Sequence[Model]) -> Result:
    if not (
        guessed := [
            model for model in models if [p for p in model.premises if p.kind != "computed"]
        ]
    ):
        return result
    findings = tuple(_qualified(finding, guessed) for finding in result.findings)
    unread = [
        new.constraint or "a row"
        for old, new in zip(result.findings, findings, strict=True)
        if old.severity != new.severity and new.code in _STOP_THE_SEARCH
    ]
    checks = result.checks
    if unread:
        detail = f"{', '.join(dict.fromkeys(unread))} could not be read as part of a linear model"
        checks += (Check("every formulation is checked in full", "unknown", detail=detail),)
    return replace(result, findings=findings, checks=checks)


def _qualified(finding: Finding, models: Sequence[Model]) -> Finding:
    if finding.severity == "note":
        return finding
    texts = list(dict.fromkeys(g.text for model in models for g in _guesses(finding, model)))
    if not texts:
        return finding
    notes = [f"this rests on a guess: {text}" for text in texts[:_SHOWN]]
    if texts[_SHOWN:]:
        notes.append(f"it rests on {len(texts) - _SHOWN} more, which `errata show` lists")
    return replace(finding, severity="warning", notes=(*finding.notes, *notes))


def _statement_of(finding: Finding, model: Model) -> Declaration | None:
    """The parts of an inferred declaration come from all over the text."""
    named = (d for d in model.declarations if d.title == finding.constraint and finding.span)
    holding = (d for d in named if any(node.span == finding.span for node in walk(d)))
    return next(holding, None) or statement_at(finding.span, model.declarations)


def _guesses(finding: Finding, model: Model) -> list[Premise]:
    """A solution depends on the whole model, and a static finding on its statement."""
    witness = finding.witness
    if witness and witness.kind not in _ABOUT_ONE_STATEMENT:
        if model.name not in (witness.model.name, witness.other and witness.other.name):
            return []
        names = None
    elif statement := _statement_of(finding, model):
        used = () if finding.code in _CERTAIN else model.reach(statement, QUANTITIES)
        names = {statement.title, *used}
    elif finding.span and finding.span.text:
        return []
    else:
        names = None
    return [
        guess
        for guess in [p for p in model.premises if p.kind != "computed"]
        if (guess.remark is None or guess.remark in model.extras.remarks)
        and (finding.code in guess.codes if guess.codes else finding.code not in _CERTAIN)
        and (not guess.subjects or names is None or names.intersection(guess.subjects))
    ]
