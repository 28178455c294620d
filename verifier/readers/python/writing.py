"""Writing a repair into Python code. The result is read again, and must be the repaired model."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product
from pathlib import Path

from verifier.model import nodes as n
from verifier.model.findings import InputError, Repair, refusal
from verifier.model.model import Model
from verifier.model.source import Source, Span
from verifier.model.walk import children, map_children
from verifier.printing.source import ATOM
from verifier.readers.common.splice import Patch
from verifier.readers.common.text import read_source
from verifier.readers.python.files import CELL, code_cells, is_notebook, parsed
from verifier.readers.python.printer import AsWritten, PythonPrinter
from verifier.readers.python.reader import read_python

_MOST_TRIED = 24
_RELATION = re.compile(r"[<>=!]=?|\bnot in\b|\bin\b")
_PLUS = re.compile(r"\+\s*$")
_SENSES = {"min": "max", "MIN": "MAX", "Min": "Max"}


def repaired_python(repair: Repair, model: Model, output: Path) -> Source:
    original = read_source(model.path)
    script = parsed(original).source
    options = [
        x for change in repair.changes for x in _options(change.old, change.new, model, script)
    ]
    for patches in islice(product(*options), _MOST_TRIED):
        text = script.text
        for patch in sorted(set(patches), reverse=True):
            text = text[: patch.start] + patch.text + text[patch.end :]
        written = replace(
            original,
            text=_as_notebook(original, script.text, text) if is_notebook(original) else text,
        )
        with suppress(InputError):  # the patch has hit the wrong place
            if any(_same(found, repair.model) for found in read_python(written)):
                return replace(written, name=str(output))
    message = "this repair cannot be written into the Python code, so no file was saved"
    place = next((change.old.span for change in repair.changes), None)
    raise refusal("unsupported", message, place, "make the change by hand")


def _same(found: Model, wanted: Model) -> bool:
    def statements(model: Model) -> list[tuple[object, ...]]:
        kept = model.of_kind("decision", "constraint", "minimize", "maximize")
        printer = PythonPrinter(model)
        return [(d.kind, None if d.broken else printer.declaration(d)) for d in kept]

    return statements(found) == statements(wanted)


def _options(
    old: n.Declaration, new: n.Declaration | None, model: Model, script: Source
) -> Iterator[list[Patch]]:
    """For each place that changes, the ways in which it might be written."""
    span = old.span
    if span is None or span.source != script:
        yield []
    elif new is None:
        yield [Patch(span.start, span.end, "pass")]
    else:
        if old.kind != new.kind:
            places = re.finditer(r"(?i)m(in|ax)(?=imi[sz])", script.text)
            opposite = _SENSES | {b: a for a, b in _SENSES.items()}
            yield [Patch(*m.span(), opposite.get(m[0], m[0])) for m in places]
        yield from _differences(replace(old, kind=new.kind), new, model, span)


def _differences(old: n.Node, new: n.Node, model: Model, around: Span) -> Iterator[list[Patch]]:
    if old == new:
        return
    span = old.span or around
    pairs = list(zip(children(old), children(new), strict=False))
    same_form = map_children(old, lambda _: n.ZERO) == map_children(new, lambda _: n.ZERO)
    placed = all(a == b or a.span or children(a) for a, b in pairs)
    match old, new:
        case n.Compare(before), n.Compare(after) if before != after:
            sign = PythonPrinter.spellings.get(after, after)
            yield [
                Patch(*m.span(), sign)
                for m in _RELATION.finditer(span.source.text, span.start, span.end)
            ]
        case n.Expr(), n.Neg(operand) if operand == old and (
            plus := _PLUS.search(span.source.text, max(span.start - 80, 0), span.start)
        ):
            yield [Patch(plus.start(), plus.start() + 1, "-")]
            return
        case n.Expr(), n.Expr() if not same_form or not placed or isinstance(old, n.Range):
            yield [Patch(span.start, span.end, text) for text in _spellings(new, model)]
            return
    for ours, theirs in pairs:
        yield from _differences(ours, theirs, model, span)


def _spellings(expr: n.Expr, model: Model) -> list[str]:
    printer = AsWritten(model)
    text = printer.expr(expr)
    return list(dict.fromkeys((text, f"+ {text}", printer.expr(expr, ATOM))))


def _as_notebook(original: Source, before: str, after: str) -> str:
    """The notebook with the lines that differ. All other lines and cells stay as they are."""
    notebook, head = json.loads(original.text), "(?m)^" + re.escape(CELL).replace(r"\{\}", r"\d+")
    old_cells, new_cells = (re.split(head, text)[1:] for text in (before, after))
    for (at, text), old, new in zip(code_cells(notebook), old_cells, new_cells, strict=False):
        if old != new:
            as_written = dict(zip(old.split("\n"), text.split("\n"), strict=False))
            lines = (as_written.get(line, line) for line in new.removesuffix("\n").split("\n"))
            notebook["cells"][at]["source"] = "\n".join(lines).splitlines(keepends=True)
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"
