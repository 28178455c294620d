"""Writing a repair into the user's text, with everything else left as it was."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from verifier.model import nodes as n
from verifier.model.findings import Change, Repair, refusal
from verifier.model.model import Model
from verifier.model.source import Source, Span
from verifier.model.spelling import printer_for
from verifier.model.walk import children, map_children
from verifier.printing.source import OPEN, level
from verifier.readers.common.text import read_source

_RELATION = re.compile(r"not\s+\w+|not\s*=|[<>=!≤≥≠∈∉]+|\w+")


class Patch(NamedTuple):
    start: int
    end: int
    text: str


# The patches for one change in a file: small ones or, if the flag is set, whole statements.
Patcher = Callable[[Change, Model, Source, bool], list[Patch]]


def spliced(repair: Repair, model: Model, patcher: Patcher) -> Source:
    """The model's file with the repair's changes. Small patches are checked by reading it back."""
    source, added = read_source(model.path), [each.statement for each in repair.additions]
    for whole in (False, True):
        patches = [patch for c in repair.changes for patch in patcher(c, model, source, whole)]
        text = source.text
        for patch in sorted(reversed(patches), key=lambda patch: patch.start, reverse=True):
            text = text[: patch.start] + patch.text + text[patch.end :]
        for reread in model.language.read(replace(source, text=text)):
            if reread == repair.model.without(*added) and not any(
                d.faults for d in reread.declarations
            ):
                return replace(source, text=text)
    return replace(source, text=text)


def written_back(repair: Repair, model: Model, output: Path) -> Source:
    """The model's file with the whole repair in it. It is refused if that cannot be written."""
    language = model.language
    assert language.write_back is not None
    source = language.write_back(repair, model, output)
    if not repair.additions:
        return source
    kinds = ("constraint", "check")
    wanted = len(repair.model.of_kind(*kinds))
    if not any(len(reread.of_kind(*kinds)) == wanted for reread in language.read(source)):
        message = f"--output cannot add a statement to a {language.suffixes[0]} file"
        raise refusal("unsupported", message, hint="run without --output, and add it by hand")
    return source


def with_lines(source: Source, at: int, repair: Repair) -> Source:
    """With the statements that the repair adds, on lines of their own after position `at`."""
    if not repair.additions:
        return source
    newline, printer = "\r\n" if "\r\n" in source.text else "\n", printer_for(repair.model)
    lines = "".join(newline + printer.declaration(each.statement) for each in repair.additions)
    return replace(source, text=source.text[:at] + lines + source.text[at:])


def patches_in_place(change: Change, model: Model, span: Span, whole: bool) -> list[Patch]:
    """`span` is all the text that goes if the statement does."""
    old, new = change.old, change.new
    if new is None:
        return [Patch(span.start, span.end, "")]
    if whole:
        return [Patch(span.start, span.end, printer_for(model).declaration(new).removeprefix("# "))]
    strays = (fault.span for fault in old.faults if fault.span and fault.span.text in ")]}")
    removals = [Patch(stray.start, stray.end, "") for stray in strays]
    return removals + list(_differences(old, new, model, span))


def _differences(old: n.Node, new: n.Node, model: Model, around: Span) -> Iterator[Patch]:
    """Patches for the smallest parts that differ."""
    if old == new:
        return
    printer, text, span = printer_for(model), around.source.text, old.span or around
    pairs: list[tuple[n.Node, n.Node]] = list(zip(children(old), children(new), strict=False))
    match old, new:
        case n.Compare(before, n.Expr(span=Span() as left)), n.Compare(after):
            if before != after and (found := _RELATION.search(text, left.end)):
                yield Patch(*found.span(), printer.spellings.get(after, after))
        case n.Ref(before, subs), n.Ref(after, others) if len(subs) == len(others):
            yield Patch(span.start, span.start + len(printer.name(before)), printer.name(after))
        case n.Add(terms), n.Add(others) if len(terms) == len(others):
            for position, (a, b) in enumerate(zip(terms, others, strict=True)):
                start = (a.span or span).start
                if isinstance(a, n.Neg) and not isinstance(b, n.Neg):
                    yield Patch(start, start + 1, "+" if position else "")
                    pairs[position] = a.operand, b
                elif isinstance(b, n.Neg) and not isinstance(a, n.Neg):
                    plus = text.rfind("+", 0, start)
                    yield (
                        Patch(plus, plus + 1, "-")
                        if position
                        else Patch(span.start, span.start, "-")
                    )
                    pairs[position] = a, b.operand
        case n.Binder(bare=True), n.Binder(bare=True):
            del pairs[len(old.pattern)]  # the set is not written here
        case n.Declaration(), n.Declaration() if len(old.binders) != len(new.binders):
            yield from _quantifier(old, printer.binders(new.binders), span)
            pairs = [(old.formula, new.formula)]
        case n.Declaration(before), n.Declaration(after) if before != after:
            yield Patch(span.start, span.start + len(before), after)
        case n.Condition("in"), n.Condition("subset"):
            yield Patch(span.start, span.start + len("in"), "subsetof")
        case n.Expr(), n.Expr() if _outline(old) != _outline(new):
            yield Patch(span.start, span.end, printer.expr(new, _tightness(old, span)))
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
            yield Patch(name.end(), head.start(), binders)


def _tightness(old: n.Expr, span: Span) -> int:
    """Between brackets, commas and relations, anything may stand without brackets of its own."""
    text = span.source.text
    before, after = text[: span.start].rstrip()[-1:], text[span.end :].lstrip(" \t")[:1]
    return OPEN if before in "=<>:+[({,." and after in "=<>;:|+-])},.\r\n" else level(old)
