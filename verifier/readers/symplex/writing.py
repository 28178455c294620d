"""Writing a repair into a Symplex file."""

import os
import re
from dataclasses import replace
from pathlib import Path

from verifier.model.findings import Change, Repair
from verifier.model.model import Model
from verifier.model.source import Source
from verifier.model.spelling import printer_for
from verifier.readers.common.splice import Patch, patches_in_place, spliced, with_lines


def repaired_symplex(repair: Repair, model: Model, output: Path) -> Source:
    source = spliced(repair, model, _patches)
    source = with_lines(source, len(source.text.rstrip()), repair)
    text = _rebased(source.text, model.path.parent, output.parent)
    return replace(source, name=str(output), text=text)


def _patches(change: Change, model: Model, source: Source, whole: bool) -> list[Patch]:
    """A statement that comes from another layer is overridden at the end of the file."""
    old, new, span, printer = change.old, change.new, change.old.span, printer_for(model)
    assert span is not None
    overrides = span.source == source and re.search(r"\breplace\s*$", source.text[: span.start])
    if span.source == source and (new or not overrides):
        return patches_in_place(change, model, span, whole)
    newline, end = "\r\n" if "\r\n" in source.text else "\n", len(source.text)
    line = f"replace {printer.declaration(new)}" if new else f"drop {printer.name(old.title)}"
    before = "" if source.text.endswith("\n") else newline
    return [Patch(end, end, before + line + newline)]


def _rebased(text: str, old: Path, new: Path) -> str:
    """`extends` is relative to the file, so it must follow if the file moves."""

    def moved(match: re.Match[str]) -> str:
        path = Path(os.path.relpath((old / match[2]).resolve(), new.resolve()))
        return f'{match[1]}"{path.as_posix()}"'

    if old.resolve() == new.resolve():
        return text
    return re.sub(r'(?m)^(\s*extends\s*)"([^"\n]*)"', moved, text)
