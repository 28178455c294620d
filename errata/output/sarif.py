"""Findings as SARIF 2.1.0, which code hosts show next to the lines."""

from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from errata.explain import plain
from verifier import Finding, Result
from verifier.catalogue import Entry, entry_named
from verifier.model.findings import show_not_checked


def sarif(result: Result) -> dict[str, Any]:
    codes = sorted({finding.code for finding in result.findings})
    driver = {
        "name": "errata",
        "version": version("errata"),
        "rules": [_rule(entry_named(code)) for code in codes],
    }
    unfinished = [
        {"level": "warning", "message": _message(f"{check.name}: unknown ({check.detail})")}
        for check in result.checks
        if check.verdict == "unknown"
    ]
    unfinished += [{"level": "note", "message": _message(x)} for x in show_not_checked(result)]
    run = {
        "tool": {"driver": driver},
        "columnKind": "unicodeCodePoints",
        "invocations": [{"executionSuccessful": True, "toolExecutionNotifications": unfinished}],
        "results": [_result(finding) for finding in result.findings],
    }
    return {
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [run],
    }


def _rule(entry: Entry) -> dict[str, Any]:
    advice = (
        f"Why it matters: {entry.why}\n\nFalse alarms: {entry.false_alarms}\n\n"
        f"For more, run `errata explain {entry.code}`."
    )
    return {
        "id": entry.code,
        "shortDescription": _message(entry.summary),
        "fullDescription": _message(plain(f"{entry.summary} {entry.details}")),
        "help": _message(plain(advice)),
    }


def _message(text: str) -> dict[str, str]:
    """In SARIF, `{0}` is a placeholder (3.11.5) and `[i](x)` is a link (3.11.6)."""
    return {"text": text.replace("{", "{{").replace("}", "}}").replace("](", "] (")}


def _result(finding: Finding) -> dict[str, Any]:
    text = "\n".join(filter(None, (finding.message, finding.hint, *finding.notes)))
    found: dict[str, Any] = {
        "ruleId": finding.code,
        "level": finding.severity,
        "message": _message(text),
    }
    if span := finding.span:
        path = Path(span.source.name)
        path = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
        region = {"startLine": span.line, "startColumn": span.column}
        if "\n" not in span.text:
            region["endColumn"] = span.column + len(span.text)
        uri = path.as_uri() if path.is_absolute() else quote(path.as_posix())
        found["locations"] = [
            {"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}}
        ]
    return found
