"""Writing a repair into the user's text, with everything else left as it was."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from verifier.findings import Change, Repair
from verifier.printing.source import OPEN, level, printer_for
from verifier.reading.files import parse_model
from verifier.reading.text import read_source
from verifier.tree import nodes as n
from verifier.tree.model import Model
from verifier.tree.source import Source, Span
from verifier.tree.walk import children, map_children

Patch = tuple[int, int, str]
_RELATION = re.compile(r"not\s+\w+|not\s*=|[<>=!≤≥≠∈∉]+|\w+")


def repaired_source(repair: Repair, model: Model, output: Path) -> Source:
    """A statement that comes from another layer is overridden at the end of the file."""
    source = read_source(model.name)
    for whole in (False, True):  # the small patches are checked by reading the result
        patches = [
            patch for change in repair.changes for patch in _patches(change, model, source, whole)
        ]
        text = source.text
        for start, end, new in sorted(reversed(patches), key=lambda patch: patch[0], reverse=True):
            text = text[:start] + new + text[end:]
        reread = parse_model(replace(source, text=text))
        if reread == repair.model and not any(d.faults for d in reread.declarations):
            break
    return replace(
        source, name=str(output), text=_rebased(text, Path(model.name).parent, output.parent)
    )


def _rebased(text: str, old: Path, new: Path) -> str:
    """`extends` is relative to the file, so it must follow if the file moves."""

    def moved(match: re.Match[str]) -> str:
        path = Path(os.path.relpath((old / match[2]).resolve(), new.resolve()))
        return f'{match[1]}"{path.as_posix()}"'

    return (
        text
        if old.resolve() == new.resolve()
        else re.sub(r'(?m)^(\s*extends\s*)"([^"\n]*)"', moved, text)
    )


def _patches(change: Change, model: Model, source: Source, whole: bool) -> list[Patch]:
    old, new, span, printer = change.old, change.new, change.old.span, printer_for(model)
    assert span is not None
    newline, end = "\r\n" if "\r\n" in source.text else "\n", len(source.text)
    overriding = span.source == source and re.search(r"\breplace\s*$", source.text[: span.start])
    if span.source != source or (overriding and not new):
        line = f"replace {printer.declaration(new)}" if new else f"drop {printer.name(old.title)}"
        return [(end, end, newline * (not source.text.endswith("\n")) + line + newline)]
    stop = span.end
    if model.language == "mathprog" and (semicolon := re.compile(r"\s*;").match(source.text, stop)):
        stop = semicolon.end()
    if new is None:
        return [(span.start, stop, "")]
    if whole:
        return [(span.start, stop, printer.declaration(new).removeprefix("# "))]
    strays = [(f.span.start, f.span.end, "") for f in old.faults if f.span and f.span.text in ")]}"]
    return strays + list(_differences(old, new, model, span))


def _differences(old: n.Node, new: n.Node, model: Model, around: Span) -> Iterator[Patch]:
    """Patches for the smallest parts that differ."""
    if old == new:
        return
    printer, text, span = printer_for(model), around.source.text, old.span or around
    pairs: list[tuple[n.Node, n.Node]] = list(zip(children(old), children(new), strict=False))
    match old, new:
        case n.Compare(before, n.Expr(span=Span() as left)), n.Compare(after):
            if before != after and (found := _RELATION.search(text, left.end)):
                yield *found.span(), printer.spellings.get(after, after)
        case n.Ref(before, subs), n.Ref(after, others) if len(subs) == len(others):
            yield span.start, span.start + len(printer.name(before)), printer.name(after)
        case n.Add(terms), n.Add(others) if len(terms) == len(others):
            for position, (a, b) in enumerate(zip(terms, others, strict=True)):
                start = (a.span or span).start
                if isinstance(a, n.Neg) and not isinstance(b, n.Neg):
                    yield start, start + 1, "+" if position else ""
                    pairs[position] = a.operand, b
                elif isinstance(b, n.Neg) and not isinstance(a, n.Neg):
                    plus = text.rfind("+", 0, start)
                    yield (plus, plus + 1, "-") if position else (span.start, span.start, "-")
                    pairs[position] = a, b.operand
        case n.Binder(bare=True), n.Binder(bare=True):
            del pairs[len(old.pattern)]  # the set is not written here
        case n.Declaration(), n.Declaration() if len(old.binders) != len(new.binders):
            yield from _quantifier(old, printer.binders(new.binders), span)
            pairs = [(old.formula, new.formula)]
        case n.Declaration(before), n.Declaration(after) if before != after:
            yield span.start, span.start + len(before), after
        case n.Condition("in"), n.Condition("subset"):
            yield span.start, span.start + len("in"), "subsetof"
        case n.Expr(), n.Expr() if _outline(old) != _outline(new):
            yield span.start, span.end, printer.expr(new, _tightness(old, span))
            return
    for ours, theirs in pairs:
        yield from _differences(ours, theirs, model, span)


def _outline(node: n.Node) -> n.Node:
    """The node without what is below it."""
    return map_children(node, lambda _: n.ZERO)


def _quantifier(statement: n.Declaration, binders: str, span: Span) -> Iterator[Patch]:
    text = span.source.text
    if name := re.compile(rf"(?<![\w.]){re.escape(statement.name)}\b").search(text, span.start):
        end = max([name.end(), *((binder.span or span).end for binder in statement.binders)])
        if head := re.compile(r"\s*(:(?!.*\}\s*:)|\bis\b)").search(text, end):
            yield name.end(), head.start(), binders


def _tightness(old: n.Expr, span: Span) -> int:
    """Between brackets, commas and relations, anything may stand without brackets of its own."""
    text = span.source.text
    before, after = text[: span.start].rstrip()[-1:], text[span.end :].lstrip(" \t")[:1]
    return OPEN if before in "=<>:+[({,." and after in "=<>;:|+-])},.\r\n" else level(old)
