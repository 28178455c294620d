"""The result of one audit or comparison as a self-contained page."""

from dataclasses import dataclass
from pathlib import Path

from errata.report.case import Pictures
from errata.report.exhibits import AUDITED, COMPARED, Exhibit, exhibit
from errata.report.render import render
from errata.report.values import Table
from verifier import Check, Finding, Model, Result
from verifier.catalogue import entry_named
from verifier.model.wording import counted, listed
from verifier.printing import typeset
from verifier.printing.phrases import Notation
from verifier.printing.results import gravest_first, grounds

_SEVERITIES = ("error", "warning", "note")


@dataclass(frozen=True)
class Entry:
    """`formula` is the statement that the finding blames, and `place` where it stands."""

    finding: Finding
    heading: str
    place: str
    formula: typeset.Formula | None
    exhibit: Exhibit


def result_page(title: str, result: Result, models: list[Model]) -> str:
    """The first of the models is the one that was checked."""
    notation = Notation(models)

    def table(checks: tuple[Check, ...]) -> Table:
        return Table(
            ["Question", "Verdict", "Grounds"],
            [
                [
                    notation.typeset(check.found or check.name),
                    check.verdict,
                    notation.typeset(grounds(check)),
                ]
                for check in checks
            ],
        )

    left_out = Table(["What", "Why"], [[each.what, each.why] for each in result.not_checked])
    entries = [_entry(finding, models) for finding in gravest_first(result)]
    return render(
        "page.html",
        title=title,
        outcome=_outcome(result),
        entries=[entry for entry in entries if entry.finding.code != "assumed"],
        assumptions=[entry for entry in entries if entry.finding.code == "assumed"],
        tables={
            "Checks": table(result.checks),
            "What was not checked": left_out,
            "How the two relate": table(result.relations),
        },
    )


def _outcome(result: Result) -> str:
    severities = [finding.severity for finding in result.findings]
    counts = [counted(severities.count(word), word) for word in _SEVERITIES if word in severities]
    text = f"The checks found {listed(counts)}." if counts else "The checks found nothing wrong."
    if unknown := sum(check.verdict == "unknown" for check in result.checks):
        text += f" {counted(unknown, 'check')} reached no verdict."
    return text


def _entry(finding: Finding, models: list[Model]) -> Entry:
    span = finding.span
    blamed = (
        statement
        for model in models[:1]
        for statement in model.declarations
        if statement.title == finding.constraint and not statement.broken
    )
    statement = next(blamed, None)
    return Entry(
        finding,
        entry_named(finding.code).summary.removesuffix("."),
        f"{Path(span.source.name).name}, line {span.line}" if span else "",
        typeset.formula(statement) if statement else None,
        exhibit(finding, models, Pictures(), COMPARED if models[1:] else AUDITED),
    )
