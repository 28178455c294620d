"""The notation sheet: what the reader inferred, written out for the user to correct.

Version 1 is a line `notation 1`, and then a part for each formulation that starts with
`formulation N`. A part holds what `% errata:` comments may hold, one statement to a line.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import PurePath

from verifier.model import nodes as n
from verifier.model.findings import refusal
from verifier.model.model import Model
from verifier.model.source import Source, Span
from verifier.model.walk import free_names
from verifier.printing.escapes import visible
from verifier.printing.source import SymplexPrinter, as_symplex

VERSION = 1
_QUOTED = 110  # characters of a sentence
_HEAD = """# The notation of {paper}, as errata reads it. The statements are in Symplex.
# Correct what is wrong, and give this file to any command with --notation.
# What stands here then counts as stated, and takes the place of what the paper suggests."""


@dataclass(frozen=True)
class Inferred:
    """The notation of one formulation.

    `homes` are the sets of its indices, `places` where the text explains each symbol, and
    `left_out` the names of the rows that could be added.
    """

    number: int
    model: Model
    homes: Mapping[str, n.Expr]
    places: Mapping[str, Span]
    left_out: list[str]


def parts_of(sheet: Source, formulations: int) -> dict[int, list[Span]]:
    """The lines of each part, without their comments."""
    found = re.finditer(r'(?m)^[ \t]*((?:[^#"\r\n]|"[^"\n]*")*[^#\s])', sheet.text)
    lines = [Span(sheet, *line.span(1)) for line in found]
    if not lines or not (version := re.fullmatch(r"notation\s+(\d+)", lines[0].text)):
        message = f"a notation sheet starts with `notation {VERSION}`"
        place = lines[0] if lines else Span(sheet, 0, 0)
        raise refusal("file", message, place, "`errata notation PAPER` writes one")
    if version[1] != str(VERSION):
        message = f"this sheet has version {version[1]}, and this errata reads version {VERSION}"
        raise refusal("file", message, lines[0])
    parts: dict[int, list[Span]] = {}
    number = 1
    for line in lines[1:]:
        if start := re.fullmatch(r"formulation\s+(\d{1,6})", line.text):
            if not 1 <= (number := int(start[1])) <= formulations:
                raise refusal("file", f"the paper has no formulation {number}", line)
        else:
            parts.setdefault(number, []).append(line)
    return parts


def sheet_text(paper: str, formulations: list[Inferred]) -> str:
    lines = [_HEAD.format(paper=visible(PurePath(paper).name)), f"notation {VERSION}"]
    for inferred in formulations:
        lines += ["", f"formulation {inferred.number}", *_part(inferred)]
    return "\n".join([*lines, ""])


def _part(inferred: Inferred) -> Iterator[str]:
    model = inferred.model
    printer = SymplexPrinter(as_symplex(model))
    symbols = [d for d in model.quantities.values() if not d.broken]
    groups = {
        "Sets, and how they are related": [d for d in symbols if d.is_set],
        "Data. To make one a variable, write `decision` for `input`": [
            d for d in symbols if not d.is_set and d.kind != "decision"
        ],
        "Variables. To make one data, write `input` for `decision`": model.decisions,
    }
    for heading, group in groups.items():
        yield from ["", f"## {heading}"] if group else ()
        for symbol in group:
            yield from _grounds(symbol, inferred)
            yield printer.declaration(symbol)
    homes = {
        letter: home
        for letter, home in sorted(inferred.homes.items())
        if letter not in model.quantities and free_names(home) <= model.quantities.keys()
    }
    yield from ["", "## The set of an index, where a row gives it none"] if homes else ()
    for letter, home in homes.items():
        yield printer.declaration(n.Declaration("index", letter, (), home))
    yield from [
        "",
        "## Conditions for plausible data. Take the # from those that hold, or add some",
    ]
    yield from (f"# {printer.declaration(check)}" for check in _plausible(symbols))
    yield from ["", "## Rows. `include 12` adds equation (12), and `exclude 12` takes it out"]
    yield from (f"# include {name}" for name in inferred.left_out)


def _grounds(symbol: n.Declaration, inferred: Inferred) -> Iterator[str]:
    """The words of the paper about a symbol, and the guesses."""
    if place := inferred.places.get(symbol.name):
        line, column = place.whole_line, place.column - 1
        ends = [stop.end() for stop in re.finditer(r"\.\s", line)]
        start = max([column - _QUOTED // 2, 0, *(end for end in ends if end <= column)])
        end = min([start + _QUOTED, *(end for end in ends if end > column)])
        yield f"# line {place.line}: {visible(line[start:end].strip())}"
    else:
        yield f"# the text does not introduce {visible(symbol.name)}"
    for premise in inferred.model.premises:
        if premise.remark and premise.subjects == (symbol.name,):
            yield f"# guessed: {visible(premise.text)}"


def _plausible(symbols: list[n.Declaration]) -> Iterator[n.Declaration]:
    """No set is empty, no number is 0, and two tables of sets that look like inverses are."""
    given = [d for d in symbols if d.kind == "input"]
    for symbol in given:
        entry = n.Ref(symbol.name, tuple(n.Ref(i) for b in symbol.binders for i in b.names))
        if symbol.is_set:
            body = n.Compare(">=", n.Call("card", (entry,)), n.ONE)
            yield n.Declaration("check", "", symbol.binders, body)
        elif symbol.conditions == (n.Condition(">=", n.ZERO),):
            yield n.Declaration("check", "", symbol.binders, n.Compare(">", entry, n.ZERO))
    tables = [d for d in given if d.is_set and d.conditions and len(d.binders) == 1]
    for pair in combinations(tables, 2):
        for one, other in (pair, pair[::-1]):
            ours, theirs = one.binders[0], other.binders[0]
            within = one.conditions[0].operand, other.conditions[0].operand
            if within == (theirs.over, ours.over) and len({*ours.names, *theirs.names}) == 2:
                own, member = n.Ref(ours.names[0]), n.Ref(theirs.names[0])
                binders = ours, replace(theirs, over=n.Ref(one.name, (own,)))
                body = n.Compare("in", own, n.Ref(other.name, (member,)))
                yield n.Declaration("check", "", binders, body)
