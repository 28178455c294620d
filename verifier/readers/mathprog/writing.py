"""Writing a repair into a MathProg file."""

import re
from dataclasses import replace
from pathlib import Path

from verifier.model.findings import Change, Repair
from verifier.model.model import Model
from verifier.model.source import Source
from verifier.readers.common.splice import Patch, patches_in_place, spliced, with_lines


def repaired_mathprog(repair: Repair, model: Model, output: Path) -> Source:
    """New statements follow the last one that is not a claim, which stands in a comment."""
    source = spliced(repair, model, _patches)
    if repair.additions:
        (reread,) = model.language.read(source)
        rows = reread.of_kind("decision", "constraint", "minimize", "maximize", "input")
        last = max(d.span.end for d in rows if d.span)
        line_end = re.compile(r"\s*;?([ \t]*#[^\r\n]*)?").match(source.text, last)
        source = with_lines(source, line_end.end() if line_end else last, repair)
    return replace(source, name=str(output))


def _patches(change: Change, model: Model, source: Source, whole: bool) -> list[Patch]:
    """A statement that is dropped or written anew takes its semicolon with it."""
    span = change.old.span
    assert span is not None
    if semicolon := re.compile(r"\s*;").match(source.text, span.end):
        span = replace(span, end=semicolon.end())
    return patches_in_place(change, model, span, whole)
