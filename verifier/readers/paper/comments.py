"""The comments of a document: `errata:` hints, and those that look like a claim without being one.

They are found apart from the tokens, so that no construct around a hint can swallow it.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from verifier.model.language import ALLOWANCES
from verifier.model.source import Source, Span
from verifier.readers.common.comments import (
    MARGIN,
    MARK,
    Suspect,
    are_adjacent,
    lines_of,
    suspects,
)
from verifier.readers.common.text import SIGNS
from verifier.readers.paper.tokens import VERBATIM

# In these patterns `line` is a comment in which `errata:` always starts a hint. `block` is a
# comment of any length, or one in the style of another markup. All else is matched to be skipped.
_HTML = r"<!--+(?P<line_html>[^\n]*?)-*-->|<!--+(?P<block_html>(?s:.*?))(?:-*-->|\Z)"
_PERCENT = rf"(?:^[ \t]*%+|(?<![\\%])%+(?={MARGIN}{MARK}))(?P<line_tex>[^\r\n]*)"
_REST_COMMENT = r"""^(?P<indent>[ \t]*)\.\.(?=\s|(?i:errata))(?![ \t]+(?!(?i:errata))[\w:-]+::)
    (?P<line_rest>[^\n]*(?:\n(?P=indent)[ \t]+[^\n]*|\n[ \t\r]*$)*)"""
LATEX_COMMENTS = re.compile(
    rf"""\\begin\{{comment\}}(?P<block>(?s:.*?))(?:\\end\{{comment\}}|\Z)
      | {VERBATIM} | \\. | %+(?P<line_tex>[^\r\n]*)
      | ^[ \t]*(?:<!--|\#|\.\.)(?={MARGIN}{MARK})(?P<block_other>[^\r\n]*?)(?:-->|\r?$)""",
    re.VERBOSE | re.MULTILINE,
)
MARKDOWN_COMMENTS = re.compile(
    rf"""^[ \t]*(?P<maths>```+|~~~+)[ \t]*\{{?math\b(?P<inside>(?s:.*?))^[ \t]*(?P=maths)
      | ^[ \t]*(?P<code>```+|~~~+)(?s:.*?)(?:^[ \t]*(?P=code)|\Z)
      | `[^`\n]+` | {_HTML} | {_PERCENT}
      | ^\[[^\]\n]*\]:[ \t]*(?:\#|<>)[ \t]*["(](?P<block_link>[^\r\n]*)[")]
      | ^[ \t]*(?:\#|\.\.)(?={MARGIN}{MARK})(?P<block_other>[^\r\n]*)""",
    re.VERBOSE | re.MULTILINE,
)
REST_COMMENTS = re.compile(
    rf"""^(?P<margin>[ \t]*)\.\.[ \t]+code(?:-block)?::[^\n]*(?:\n(?:(?P=margin)[ \t]+[^\n]*|\r?$))*
      | ``[^\n]+?`` | {_REST_COMMENT} | {_HTML} | {_PERCENT}""",
    re.VERBOSE | re.MULTILINE,
)
_EXACT_MARK = re.compile(r"[ \t]*errata:(?!:)")
_ANY_MARK = re.compile(MARGIN + MARK)
_NAMED = r"\s+(?:[^\W\d]\w*'*|`[^`]+`)\s*(?:\[.*\]\s*)?"
_WORD = r"\b(?!(?:in|is|and|or|not|implies|if|then|else|sum|forall|exists)\b)[a-z]{2,}\b"
_FORMULA = rf"(?!.*{_WORD}\s+{_WORD})(?!.*[$\\]).*[<>=]"  # a comparison, and no two words in a row
_CONTINUATION = re.compile(rf"\s*(?:and|or|implies)\b{_FORMULA}")
# `% Errata: constraint (5) had the wrong sign` is prose, so a hint must have a statement's form.
_HINT_FORM = re.compile(
    rf"""\s*(?:replace\s+)?(?:
        (?:claim|possible|constraint){_NAMED}is\b(?:.*(?:[<>=]|\bin\s*[{{\[])|\s*$)
      | (?:input|decision){_NAMED}(?:(?:is\s+)?(?:in|subsetof)\s*(?:[\[\]{{(]|\w+\s*$)|default\b
          | is\s*(?:[<>=]|(?:integer|binary|real|symbolic|finite|distinct|dimen)\b) | (?<=\])\s*$)
      | local{_NAMED}.*:= | index{_NAMED}on\s*(?:\{{|\w+\s*$)
      | check\b{_FORMULA}
      | (?:min|max)imi[sz]e\b.*[\[+*]
      | drop{_NAMED}$ | as\s+printed\s*$ | skip\s*$ | (?:in|ex)clude(?:\s+(?:all|\S*[\d:]\S*))+\s*$
      | allow\s+(?:{"|".join(map(re.escape, ALLOWANCES.values()))})
    )""",
    re.VERBOSE | re.IGNORECASE,
)
_PLAIN = str.maketrans(SIGNS)


@dataclass(frozen=True, slots=True)
class Comment:
    lines: tuple[Span, ...]
    is_for_hints: bool


@dataclass(frozen=True, slots=True)
class Comments:
    """The place of a hint is what it says, on one line."""

    hints: list[Span]
    suspects: list[Suspect]


def comments_of(source: Source, syntax: re.Pattern[str], hidden: Sequence[Span] = ()) -> Comments:
    """`hidden` is the text after each `\\iffalse`. The comments in it are switched off with it."""
    found = [
        comment
        for comment in _comments(source, syntax, 0, len(source.text))
        if not any(span.start <= comment.lines[0].start < span.end for span in hidden)
    ]
    blocks = (tuple(lines_of(source, span.start, span.end)) for span in hidden)
    found += [Comment(lines, False) for lines in blocks if lines]
    hints: list[Span] = []
    others: list[Span] = []
    for comment in sorted(found, key=lambda comment: comment.lines[0].start):
        for line in comment.lines:
            after_hint = bool(hints) and are_adjacent(hints[-1], line)
            if said := _said(line, comment.is_for_hints and line is comment.lines[0], after_hint):
                hints.append(said)
            elif after_hint and _goes_on(line, comment):
                hints.append(line)
            else:
                others.append(line)
    return Comments(hints, list(suspects(others)))


def _comments(source: Source, syntax: re.Pattern[str], start: int, end: int) -> Iterator[Comment]:
    for found in syntax.finditer(source.text, start, end):
        for group, text in found.groupdict().items():
            if text and group == "inside":
                yield from _comments(source, LATEX_COMMENTS, *found.span(group))
            elif text and text.strip() and group.startswith(("line", "block")):
                lines = tuple(lines_of(source, *found.span(group)))
                yield Comment(lines, group.startswith("line"))


def _goes_on(line: Span, comment: Comment) -> bool:
    """Whether a line without the mark is more of the hint above it."""
    if line is comment.lines[0]:
        return bool(_CONTINUATION.match(line.text))
    return bool(line.text.strip())


def _said(line: Span, is_for_hints: bool, after_hint: bool) -> Span | None:
    """What follows the mark of a hint. A mark that is typed in another way needs more evidence."""
    if mark := _ANY_MARK.match(line.text):
        said = replace(line, start=line.start + mark.end())
        if exact := _EXACT_MARK.match(line.text):
            said = replace(line, start=line.start + exact.end())
        text = said.text.translate(_PLAIN)
        goes_on = after_hint and re.match(r"\s*(?:[-+*<>=(]|(?:and|or|implies)\b)|.*[<>=]", text)
        if (exact and is_for_hints) or goes_on or _HINT_FORM.match(text):
            return said
    return None
