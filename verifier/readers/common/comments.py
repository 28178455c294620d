r"""Comments that look like a claim, in a form or a place in which no claim is read.

To pass over one would let `verify` succeed without having checked it. But `claim` and `possible`
are also words of prose, so it takes more than the first word:

| the comment | is |
| --- | --- |
| `errata: claim ...`, or has a binder, as in `Claim Paid{i in I}: x[i] <= y[i]` | refused |
| has a name, and then a formula in nothing but the model's own names | refused |
| is such a formula without a name, or `possible NAME: FORMULA` without a `;` | warned of |
| anything else | prose |

`errata: ignore[CODE]` is neither a claim nor a hint, and no part of one.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from verifier.model.model import Model
from verifier.model.nodes import Declaration, Fault
from verifier.model.source import Source, Span
from verifier.readers.common.text import SIGNS

LOOKS_LIKE_A_CLAIM = "this comment looks like a claim, but is not one"
MARGIN = r"[\s\u200b\u2060\ufeff*!:>@=-]*+"  # what may stand between a comment's sign and its words
_IGNORE = r"(?:(?i:errata[^\S\n]*:[^\S\n]*ignore)(?=[^\S\n]*\[)|errata:[^\S\n]*ignore\b)"
IGNORE = re.compile(rf"\b{_IGNORE}(?:[^\S\n]*\[(?=[^\]\n]*\]))?(?P<codes>(?<=\[)[^\]\n]*|)\]?")
MARK = rf"(?!{_IGNORE})(?i:er+at+(?:a|um))\b[\s\u200b]*[:：;,-]*"  # `errata:`, however it was typed
_START = re.compile(rf"{MARGIN}(?P<said>(?:{MARK}\s*)?(?i:claim|cliam|calim|poss?ible))")
_STATEMENT = re.compile(
    rf"""(?P<mark>{MARK}\s*)? (?P<word>(?i:claims?|cliam|calim|poss?ible))\b \s*:?\s*
    (?: (?P<name>[\w-]+)\s* (?P<binders>[{{\[(].*?[}}\])])? \s* (?P<verb>:|\bis\b) )?
    \s* (?P<formula>[^\s<>=].*)""",
    re.VERBOSE | re.DOTALL,
)
_RELATION = re.compile(r"[<>=]|\bin\s*[{\[]")
_QUOTED = re.compile(r"\"[^\"\n]*\"|(?<!\w)'[^'\n]*'")
_WORD = re.compile(r"(?<![\w.])[^\W\d]\w*")
_BOUND = re.compile(r"(\w+|\([\w\s,]*\))\s+in\b")
_KEYWORDS = frozenset({
    "abs", "all", "and", "any", "card", "cardinality", "ceil", "diff", "div", "else", "exists",
    "floor", "for", "forall", "if", "implies", "in", "inter", "max", "min", "mod", "not", "or",
    "range", "sum", "then", "union",
})  # fmt: skip
_PLAIN = str.maketrans({**SIGNS, "：": ":", "；": ";"})
_LONGEST = 12  # lines of one statement


@dataclass(frozen=True, slots=True)
class Suspect:
    """A comment line that starts like a claim. `text` goes on over the comment lines after it."""

    span: Span
    text: str


def lines_of(source: Source, start: int, end: int) -> Iterator[Span]:
    for line in re.compile(r"[^\r\n]+").finditer(source.text, start, end):
        yield Span(source, *line.span())


def comment_lines(source: Source, pattern: str) -> list[Span]:
    """The groups of `pattern` take the insides of comments. It may match other text, to skip it."""
    return [
        line
        for found in re.finditer(pattern, source.text)
        if found.lastindex
        for line in lines_of(source, *found.span(found.lastindex))
    ]


def are_adjacent(upper: Span, lower: Span) -> bool:
    return upper.source.text.count("\n", upper.end, lower.start) <= 1


def suspects(lines: Sequence[Span]) -> Iterator[Suspect]:
    for at, line in enumerate(lines):
        if start := _START.match(line.text):
            end = line.start + len(line.text.rstrip())
            own = [Span(line.source, line.start + start.start("said"), end)]
            for following in lines[at + 1 : at + _LONGEST]:
                if not are_adjacent(own[-1], following) or _START.match(following.text):
                    break
                own.append(following)
            text = "\n".join(IGNORE.split(span.text)[0].lstrip(" \t*") for span in own)
            yield Suspect(own[0], text.translate(_PLAIN))


def with_unread_claims(model: Model, found: Iterable[Suspect], hint: str) -> Model:
    """The model with a broken statement or a warning for each. `hint` says how to write a claim."""
    for suspect in found:
        fault = fault_of(suspect, model, hint)
        if fault and fault.severity == "error":
            broken = Declaration("claim", "", broken=True, faults=(fault,), span=fault.span)
            model = model.adding(broken)
        elif fault:
            remarks = (*model.extras.remarks, fault)
            model = replace(model, extras=replace(model.extras, remarks=remarks))
    return model


def fault_of(suspect: Suspect, model: Model, hint: str) -> Fault | None:
    """None for prose. Nothing marks where a statement ends, so each end of a line is tried."""
    text, semicolon, _ = _QUOTED.sub("0", suspect.text).partition(";")
    lines, doubt = text.split("\n"), None
    for count in range(1, len(lines) + 1):
        said = _STATEMENT.fullmatch("\n".join(lines[:count]))
        if not said or not _RELATION.search(said["formula"]):
            continue
        is_bound = said["binders"] and _BOUND.search(said["binders"])
        if said["mark"] or is_bound:
            return Fault("syntax", LOOKS_LIKE_A_CLAIM, suspect.span, hint)
        if _speaks_only_of(model, said["formula"]):
            is_closed = semicolon and count == len(lines)
            is_named = said["name"] and not said["name"].isdecimal()
            is_heading = said["word"].lower() == "possible" and said["verb"] != "is"
            if is_closed or (is_named and not is_heading):
                return Fault("syntax", LOOKS_LIKE_A_CLAIM, suspect.span, hint)
            message = f"{LOOKS_LIKE_A_CLAIM}, so it is not checked"
            doubt = Fault("assumed", message, suspect.span, hint, "warning")
    return doubt


def _speaks_only_of(model: Model, formula: str) -> bool:
    """Whether it has a decision, and no word but the model's names, its own indices and keywords.

    The names of an LP file may be several words, such as `x(a,1)`.
    """
    words = set(_WORD.findall(formula))
    decisions = {word for d in model.decisions for word in _WORD.findall(d.name)}
    indices = _WORD.findall(" ".join(_BOUND.findall(formula)))
    known = {*decisions, *indices, *_KEYWORDS, *(d.name for d in model.declarations)}
    return words <= known and not words.isdisjoint(decisions) and not re.search(r"[$\\]", formula)
