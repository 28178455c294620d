"""Writing a repair into a document."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from verifier.model import nodes as n
from verifier.model.findings import Change, InputError, Repair, refusal
from verifier.model.model import Model
from verifier.model.source import Source, Span
from verifier.model.walk import children, map_children, walk
from verifier.printing.source import ATOM, OPEN, SymplexPrinter, level
from verifier.readers.common.splice import Patch
from verifier.readers.common.text import read_source
from verifier.readers.paper.printer import LatexPrinter

_RELATION = re.compile(r"\\(?:[lg]eq?(?:slant|q)?|neq?|lt|gt)\b|[<>!]=|[<>=≤≥≠]")
_BASE = re.compile(r"(\\[a-zA-Z]+\s*\{[^{}]*\}|\\[a-zA-Z]+|[^\W_]+)'*")
_COMMENTS = {
    ".md": "<!-- errata: {} -->",
    ".markdown": "<!-- errata: {} -->",
    ".rst": ".. errata: {}",
}


def repaired_document(repair: Repair, model: Model, output: Path) -> Source:
    """The smallest edit that reads back as the repair: of signs, of rows, or else in comments."""
    if model.path.suffix.lower() == ".ipynb":
        raise refusal("option", "a repair is not written into a notebook", hint="edit the cell")
    source = read_source(model.path)
    printer = LatexPrinter(model, _spellings(model))
    for way in (_signs, _rows, _comments):
        patches = [patch for change in repair.changes for patch in way(change, printer, source)]
        text = source.text
        for patch in sorted(reversed(patches), key=lambda patch: patch.start, reverse=True):
            text = text[: patch.start] + patch.text + text[patch.end :]
        if _reads_as(replace(source, text=text), repair.model):
            return replace(source, name=str(output), text=text)
    message = f"the repair could not be written into {source.name} so that it reads back"
    raise refusal("option", message, hint="make the edit by hand")


def _reads_as(source: Source, wanted: Model) -> bool:
    """The index sets of inferred inputs may follow the edit, and unnumbered rows get new names."""

    def rows(model: Model) -> set[n.Declaration]:
        kept = model.of_kind("constraint", "decision", *n.OBJECTIVES)
        return {d if d.kind == "decision" else replace(d, name="") for d in kept}

    try:
        return any(rows(model) == rows(wanted) for model in wanted.language.read(source))
    except InputError:
        return False


def _spellings(model: Model) -> dict[str, str]:
    """The author's way to write each name whose scripts are all plain subscripts."""
    found: dict[str, str] = {}
    for node in (node for row in model.constraints for node in walk(row)):
        if isinstance(node, n.Ref) and node.span:
            text = node.span.text
            if not node.subs and text.count("{") == text.count("}"):
                found.setdefault(node.name, text)
            elif (base := _BASE.match(text)) and not re.search(r"[\^(]", text):
                found.setdefault(node.name, base[0])
    return found


def _is_in(statement: n.Declaration, source: Source) -> bool:
    return statement.span is not None and statement.span.source == source


def _signs(change: Change, printer: LatexPrinter, source: Source) -> list[Patch]:
    old, new = change.old, change.new
    if not new or old.broken or old.kind in n.QUANTITIES or not _is_in(old, source):
        return _rows(change, printer, source)
    return list(_differences(old, new, printer))


def _differences(old: n.Node, new: n.Node, printer: LatexPrinter) -> Iterator[Patch]:
    if old == new or (span := old.span) is None:
        return
    text, ours, theirs = span.source.text, children(old), children(new)
    pairs = list(zip(ours, theirs, strict=False))
    match old, new:
        case n.Compare(before, n.Expr(span=Span() as left)), n.Compare(after):
            if before != after and (found := _RELATION.search(text, left.end)):
                yield Patch(
                    *found.span(),
                    printer.spellings.get(after, after) + " " * text[found.end() :][:1].isalpha(),
                )
        case n.Add(terms), n.Add(others) if len(terms) == len(others):
            for at, (a, b) in enumerate(zip(terms, others, strict=True)):
                if isinstance(a, n.Neg) and a.span and not isinstance(b, n.Neg):
                    yield Patch(a.span.start, a.span.start + 1, "+" if at else "")
                    pairs[at] = a.operand, b
                elif isinstance(b, n.Neg) and a.span and not isinstance(a, n.Neg):
                    plus = text.rfind("+", 0, a.span.start) if at else a.span.start
                    yield Patch(plus, plus + bool(at), "-")
                    pairs[at] = a, b.operand
        case n.Ref(name, subs), n.Ref(other, others) if name == other and len(subs) == len(others):
            if not all(isinstance(b, n.Ref) for a, b in pairs if a != b) or "{" not in span.text:
                yield Patch(span.start, span.end, printer.expr(new))
                return
        case n.Expr(), n.Expr() if _outline(old) != _outline(new):
            around = text[: span.start].rstrip()[-1:] + text[span.end :].lstrip()[:1]
            stands_alone = bool(re.fullmatch(r"[=<>&({,qe]?[=&)},\\$]?", around))
            tight = OPEN if stands_alone and level(old) == ATOM else level(old)
            yield Patch(span.start, span.end, printer.expr(new, tight))
            return
    for before_edit, after_edit in pairs:
        yield from _differences(before_edit, after_edit, printer)


def _outline(node: n.Node) -> n.Node:
    return map_children(node, lambda _: n.ZERO)


def _rows(change: Change, printer: LatexPrinter, source: Source) -> list[Patch]:
    old, new = change.old, change.new
    if old.kind in n.QUANTITIES or not old.span or not _is_in(old, source):
        return _comments(change, printer, source)
    return [Patch(old.span.start, old.span.end, printer.declaration(new) if new else "")]


def _comments(change: Change, printer: LatexPrinter, source: Source) -> list[Patch]:
    """After the paragraph that the statement stands in."""
    symplex, old, new = SymplexPrinter(printer.model), change.old, change.new
    said = f"replace {symplex.declaration(new)}" if new else f"drop {symplex.name(old.title)}"
    start = old.span.end if old.span and _is_in(old, source) else 0
    gap = re.compile(r"\r?\n[ \t]*\r?\n|\r?\n(?=\\end\{document\})|\Z").search(source.text, start)
    newline = "\r\n" if "\r\n" in source.text else "\n"
    comment = _COMMENTS.get(Path(source.name).suffix.lower(), "% errata: {}").format(said)
    at = gap.start() if gap else len(source.text)
    return [Patch(at, at, 2 * newline + comment + newline)]
