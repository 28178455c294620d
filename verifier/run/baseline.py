"""Baselines: the findings that a team has accepted, known again after their lines have moved.

A finding is known by its file, code and severity, and by the text of its line and of the marked
part, whatever the spaces. Its message is no part of that, since it may hold line numbers and the
values of a witness. Findings that agree in all this are counted.
"""

import json
import os
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, astuple, dataclass, field, fields
from pathlib import Path
from typing import Any
from unicodedata import normalize

from verifier.model.findings import Finding, InputError, refusal
from verifier.model.source import Source, Span
from verifier.readers.common.text import read_source
from verifier.run.ignores import without_comment

FORMAT, VERSION = "errata-baseline", 1
_LONGEST = 400  # characters that are kept of a text
_REWRITE = "--write-baseline writes it"


@dataclass(frozen=True)
class Mark:
    """`file` is relative to the baseline. With no line to quote, `marked` has the message."""

    file: str
    code: str
    severity: str
    line: str
    marked: str

    @property
    def key(self) -> tuple[str, ...]:
        texts = ("".join(text.split()) for text in (self.line, self.marked))
        parts = (self.file, self.code, self.severity, *texts)
        return tuple(normalize("NFC", part) for part in parts)  # macOS may take accents apart


def mark_of(finding: Finding, folder: Path) -> Mark:
    span, file = finding.span, ""
    if span:
        file = Path(os.path.relpath(Path(span.source.name).resolve(), folder.resolve())).as_posix()
    if span and span.whole_line.strip():
        line = without_comment(span)
        marked = line[span.column - 1 :][: span.end - span.start]
    else:
        line, marked = "", re.sub(r"\d+", "N", finding.message)
    line, marked = (" ".join(text.split())[:_LONGEST] for text in (line, marked))
    return Mark(file, finding.code, finding.severity, line, marked)


@dataclass(frozen=True)
class Baseline:
    folder: Path = Path()
    counts: Counter[tuple[str, ...]] = field(default_factory=Counter)

    def known(self, findings: Iterable[Finding]) -> list[bool]:
        """For each, whether the baseline has it. Of more than it has counted, the last are new."""
        left, known = self.counts.copy(), []
        for finding in findings:
            key = mark_of(finding, self.folder).key if self.counts else ()
            known.append(left[key] > 0)
            left[key] -= 1
        return known


def baseline_text(findings: Iterable[Finding], path: Path) -> str:
    """Sorted, and without line numbers, so that it changes only when the findings do."""
    counts = Counter(mark_of(finding, path.parent) for finding in findings)
    entries = [{**asdict(mark), "count": counts[mark]} for mark in sorted(counts, key=astuple)]
    return json.dumps({"format": FORMAT, "version": VERSION, "findings": entries}, indent=1) + "\n"


def read_baseline(path: str | os.PathLike[str]) -> Baseline:
    source = read_source(os.fspath(path))
    try:
        document = json.loads(source.text)
    except json.JSONDecodeError as error:
        raise _unusable(source, f"the baseline is not JSON: {error.msg}", error.pos) from None
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise _unusable(source, f'this is not a baseline: it lacks "format": "{FORMAT}"')
    if (version := document.get("version")) != VERSION:
        said = f"the baseline has version {json.dumps(version)}, and this errata reads {VERSION}"
        raise _unusable(source, said, source.text.find('"version"'))
    if not isinstance(entries := document.get("findings"), list):
        raise _unusable(source, 'the baseline has no list of "findings"')
    counts = Counter[tuple[str, ...]]()
    for number, entry in enumerate(entries, 1):
        if fault := _fault_of(entry):
            raise _unusable(source, f"finding {number} of the baseline {fault}")
        counts[Mark(*(entry[each.name] for each in fields(Mark))).key] += entry["count"]
    return Baseline(Path(path).parent, counts)


def _fault_of(entry: Any) -> str:
    if not isinstance(entry, dict):
        return "is not an object"
    for each in fields(Mark):
        if not isinstance(entry.get(each.name), str):
            return f'has no text for "{each.name}"'
    is_count = type(entry.get("count")) is int and entry["count"] > 0
    return "" if is_count else 'has no whole number from 1 for "count"'


def _unusable(source: Source, message: str, at: int = 0) -> InputError:
    return refusal("file", message, Span(source, max(at, 0), max(at, 0)), _REWRITE)
