"""Findings as SARIF 2.1.0, which code hosts show next to the lines.

GitHub refuses a file with a result that has no place or with too many results, limits the length
of a rule's descriptions, and reads paths from the root of the repository.
"""

import os
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from errata.explain import plain
from verifier import Finding, InputError, Model, Result
from verifier.catalogue import Entry, entry_named
from verifier.model.findings import show_not_checked
from verifier.model.model import PICK
from verifier.model.source import Span
from verifier.printing.results import gravest_first
from verifier.readers.common.notebooks import Notebook, is_notebook
from verifier.readers.common.text import read_source

_MOST_RESULTS, _LONGEST_DESCRIPTION, _LONGEST_MESSAGE = 25_000, 1000, 4096
_START = {"startLine": 1, "startColumn": 1, "endLine": 1, "endColumn": 1}


def sarif(result: Result, models: Sequence[Model] = ()) -> dict[str, Any]:
    """A finding with no place in a file is put at the start of the first of the `models`."""
    findings, places = list(result.findings), _Places(models)
    if too_many := len(findings[_MOST_RESULTS:]):
        findings = gravest_first(result)[:_MOST_RESULTS]
    codes = sorted({finding.code for finding in findings})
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
    if too_many:
        said = f"the {too_many} least grave findings are left out, and --json has them"
        unfinished.append({"level": "warning", "message": _message(said)})
    run = {
        "tool": {"driver": driver},
        "columnKind": "unicodeCodePoints",
        "invocations": [{"executionSuccessful": True, "toolExecutionNotifications": unfinished}],
        "results": [_result(finding, places) for finding in findings],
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
        "shortDescription": _message(entry.summary, _LONGEST_DESCRIPTION),
        "fullDescription": _message(
            plain(f"{entry.summary} {entry.details}"), _LONGEST_DESCRIPTION
        ),
        "help": _message(plain(advice)),
    }


def _message(text: str, longest: int = _LONGEST_MESSAGE) -> dict[str, str]:
    """In SARIF, `{0}` is a placeholder (3.11.5) and `[i](x)` is a link (3.11.6)."""
    text = text.replace("{", "{{").replace("}", "}}").replace("](", "] (")
    if len(text) > longest:
        text = text[: longest - 4].rsplit(" ", 1)[0].rstrip("{}") + " ..."
    return {"text": text}


def _result(finding: Finding, places: "_Places") -> dict[str, Any]:
    text = "\n".join(filter(None, (finding.message, finding.hint, *finding.notes)))
    found: dict[str, Any] = {
        "ruleId": finding.code,
        "level": finding.severity,
        "message": _message(text),
    }
    if location := places.location(finding):
        found["locations"] = [{"physicalLocation": location}]
    return found


class _Places:
    def __init__(self, models: Sequence[Model]) -> None:
        here = Path.cwd()
        self._root = next((f for f in (here, *here.parents) if os.path.exists(f / ".git")), here)
        self._first = models[0].path if models else None
        self._notebooks: dict[Path, Notebook] = {}

    def location(self, finding: Finding) -> dict[str, Any] | None:
        span = finding.span
        name = span.source.name if span else ""
        path = Path(name if os.path.exists(name) else name.partition(PICK)[0])
        if span and (os.path.isfile(path) or not self._first):
            region = _region(self._in_notebook(span, path) if is_notebook(span.source) else span)
        elif self._first:
            path, region = self._first, _START
        else:
            return None
        return {"artifactLocation": {"uri": self._uri(path)}, "region": region}

    def _in_notebook(self, span: Span, path: Path) -> Span:
        """A code host shows the lines of the JSON, and not those of the cells."""
        with suppress(InputError, ValueError, IndexError):
            if path not in self._notebooks:
                self._notebooks[path] = Notebook(read_source(path))
            return self._notebooks[path].place_of(span)
        return Span(span.source, 0, 0)

    def _uri(self, path: Path) -> str:
        for full in (Path(os.path.abspath(path)), Path(os.path.realpath(path))):
            if full.is_relative_to(self._root):
                return quote(os.fsencode(full.relative_to(self._root).as_posix()))
        return full.as_uri()


def _region(span: Span) -> dict[str, int]:
    """The end of a file is put on its last line."""
    last = len(span.source.text.rstrip("\r\n"))
    end = min(span.start + len(span.text.rstrip("\r\n")), last)
    first, after = (Span(span.source, at, at) for at in (min(span.start, last), end))
    return {
        "startLine": first.line,
        "startColumn": first.column,
        "endLine": after.line,
        "endColumn": after.column,
    }
