"""Writing a repair into the user's text, with everything else left as it was."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from verifier.findings import Change, Repair, refusal
from verifier.printing.source import level, printer_for
from verifier.reading.files import parse_model
from verifier.reading.text import read_source
from verifier.tree import nodes as n
from verifier.tree.model import Model
from verifier.tree.source import Source, Span
from verifier.tree.walk import children, slots

Patch = tuple[int, int, str]
_RELATION = re.compile(r"not\s+\w+|not\s*=|[<>=!≤≥≠∈∉]+|\w+")


def repaired_source(repair: Repair, model: Model, output: Path) -> Source:
    """A statement that comes from another layer is overridden at the end of the file."""
    source = read_source(model.name)
    if Path(model.name).suffix.lower() in (".lp", ".mps"):
        raise refusal(
            "unsupported",
            "a repair cannot be written into an .lp or .mps file; make the edit shown",
        )
    wanted = [d for d in repair.model.declarations if d.kind != "claim" or d in model.claims]
    for whole in (False, True):  # the small patches are checked by reading the result
        patches = [
            patch for change in repair.changes for patch in _patches(change, model, source, whole)
        ]
        text = source.text
        for start, end, new in sorted(reversed(patches), key=lambda patch: patch[0], reverse=True):
            text = text[:start] + new + text[end:]
        reread = parse_model(replace(source, text=text))
        if list(reread.declarations) == wanted and not any(d.faults for d in reread.declarations):
            break
    return replace(
        source, name=str(output), text=_rebased(text, Path(model.name).parent, output.parent)
    )


def _rebased(text: str, old: Path, new: Path) -> str:
    """`extends` is relative to the file, so it must follow if the file moves."""

    def moved(match: re.Match[str]) -> str:
        return f'{match[1]}"{Path(os.path.relpath((old / match[2]).resolve(), new.resolve())).as_posix()}"'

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
    printer, text = printer_for(model), around.source.text
    span = old.span or around
    if old == new:
        return
    ours, theirs = children(old), children(new)
    plain = [
        name for name in slots(type(old)) if not isinstance(getattr(old, name), n.Node | tuple)
    ]
    alike = type(old) is type(new) and len(ours) == len(theirs)
    differing = (
        [name for name in plain if getattr(old, name) != getattr(new, name)] if alike else ["all"]
    )
    match old, new:
        case n.Compare(_, n.Expr(span=Span() as left), _), n.Compare(op) if differing:
            if found := _RELATION.search(text, left.end):
                yield *found.span(), printer.spellings.get(op, op)
        case n.Ref(name), n.Ref(other) if differing == ["name"]:
            yield span.start, span.start + len(printer.name(name)), printer.name(other)
        case n.Add(terms), n.Add(others) if alike:
            for position, (a, b) in enumerate(zip(terms, others, strict=True)):
                start = (a.span or span).start
                if isinstance(a, n.Neg) and not isinstance(b, n.Neg):
                    yield start, start + 1, "+" if position else ""
                    a = a.operand
                elif isinstance(b, n.Neg) and not isinstance(a, n.Neg):
                    plus = text.rfind("+", 0, start)
                    yield (plus, plus + 1, "-") if position else (span.start, span.start, "-")
                    b = b.operand
                yield from _differences(a, b, model, span)
            return
        case n.Binder(bare=True), n.Binder(bare=True):
            ours, theirs = ([*b.pattern, *filter(None, [b.condition])] for b in (old, new))
        case n.Declaration(binders=before, body=n.Expr() as body), n.Declaration(
            binders=after, body=n.Expr() as result
        ) if not alike:
            name = re.compile(rf"(?<![\w.]){re.escape(old.name)}\b").search(text, span.start)
            head = name and re.compile(r"\s*(:(?!.*\}\s*:)|\bis\b)").search(
                text, max([name.end(), *((b.span or span).end for b in before)])
            )
            if name and head:
                yield name.end(), head.start(), printer.binders(after)
            ours, theirs = [body], [result]
        case n.Condition(), n.Condition("subset"):
            yield span.start, span.start + 2, "subsetof"
        case n.Expr(), n.Expr() if differing or len(getattr(old, "binders", ())) != len(
            getattr(new, "binders", ())
        ):
            bare_place = isinstance(old, n.Ref | n.Num) and re.match(
                r"[\[,.{]", text[: span.start].rstrip()[-1:]
            )
            yield (
                span.start,
                span.end,
                printer.expr(new, 0 if bare_place else min(level(old), _operand_level(text, span))),
            )
            return
    for a, b in zip(ours, theirs, strict=False):
        yield from _differences(a, b, model, span)


def _operand_level(text: str, span: Span) -> int:
    """Next to a relation anything may stand without brackets."""
    before, after = text[: span.start].rstrip()[-1:], text[span.end :].lstrip(" \t")[:1]
    return 0 if before in "=<>:+" and after in "=<>;+-\r\n" else 99
