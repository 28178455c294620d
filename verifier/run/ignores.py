"""`errata: ignore[CODE, ...]` comments, in every language."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from verifier.model.source import Source, Span
from verifier.readers.common.comments import IGNORE
from verifier.readers.common.notebooks import is_code_of_notebook

# The group `comment` takes a comment. All else is matched to be skipped.
_PYTHON = r"""(?s:'''(?:\\.|[^\\])*?'''|\"\"\"(?:\\.|[^\\])*?\"\"\")
    | '(?:\\.|[^\\'\n])*' | "(?:\\.|[^\\"\n])*" | (?P<comment>\#.*)"""
_MATHPROG = r"""'[^'\n]*' | "[^"\n]*" | (?P<comment>\#.*|/\*(?s:.*?)\*/)"""
_SYMPLEX = r""" "[^"\n]*" | `[^`\n]*` | (?P<comment>\#.*)"""
_LATEX = r"""\\begin\{(verbatim|lstlisting|minted)\}(?s:.*?)\\end\{\1\} | \\. | (?P<comment>%.*)"""
_MARKUP = r"""^[ \t]*(```+|~~~+)(?![`~]|[ \t]*\{?math)(?s:.*?)^[ \t]*\1
    | ^[ \t]*(```+|~~~+)[ \t]*\{?math(?P<maths>(?s:.*?))^[ \t]*\2
    | ``[^\n]+?`` | `[^`\n]+` | \\.
    | (?P<comment><!--(?s:.*?)--> | (?:%+|^[ \t]*\.\.)(?=[ \t]*(?i:errata)).*)"""
_BY_SUFFIX = {
    ".py": _PYTHON,
    ".symplex": _SYMPLEX,
    ".lp": r"(?P<comment>\\.*)",
    ".mps": r"(?P<comment>^\*.*|(?<=\s)\$.*)",
    **dict.fromkeys((".mod", ".gmpl", ".mathprog", ".ampl", ".dat"), _MATHPROG),
    **dict.fromkeys((".tex", ".ltx"), _LATEX),
    **dict.fromkeys((".md", ".markdown", ".rst", ".ipynb"), _MARKUP),
}
_OF_ANY_LANGUAGE = r""" "[^"\n]*" | (?P<comment>[\#%].*|/\*(?s:.*?)\*/)"""
_FLAGS = re.VERBOSE | re.MULTILINE


@dataclass(frozen=True)
class Ignore:
    """One code of a comment, and the line that it is for. `code` is empty if it names none."""

    code: str
    span: Span
    line: int

    def covers(self, place: Span) -> bool:
        """A place of several lines may have the comment on any of them."""
        first = place.line
        return first <= self.line <= first + place.text.rstrip().count("\n")


def ignores_in(source: Source) -> list[Ignore]:
    """A comment that has its line to itself is for the next line that says something."""
    if not IGNORE.search(source.text):
        return []
    found = []
    for comment in _comments(source, _syntax(source), 0, len(source.text)):
        for said in IGNORE.finditer(source.text, comment.start, comment.end):
            whole = Span(source, *said.span())
            line = whole.line + _lines_down(whole)
            words = re.compile(r"[^\s,\"']+").finditer(source.text, *said.span("codes"))
            own = [Ignore(word[0], Span(source, *word.span()), line) for word in words]
            found += own or [Ignore("", whole, line)]
    return found


def without_comment(place: Span) -> str:
    """The line of a place, up to a comment that follows it."""
    line = Source(place.source.name, place.whole_line)
    for comment in _comments(line, _syntax(place.source), 0, len(line.text)):
        if comment.start >= place.column:
            return line.text[: comment.start]
    return line.text


def _syntax(source: Source) -> str:
    suffix = ".py" if is_code_of_notebook(source) else Path(source.name).suffix.lower()
    return _BY_SUFFIX.get(suffix, _OF_ANY_LANGUAGE)


def _comments(source: Source, syntax: str, start: int, end: int) -> Iterator[Span]:
    for found in re.compile(syntax, _FLAGS).finditer(source.text, start, end):
        if found["comment"]:
            yield Span(source, *found.span("comment"))
        elif found.groupdict().get("maths"):
            yield from _comments(source, _LATEX, *found.span("maths"))


def _lines_down(said: Span) -> int:
    if re.search(r"\w", said.whole_line[: said.column - 1]):
        return 0
    following = said.source.text[said.start :].split("\n")
    says_something = (
        down
        for down, line in enumerate(following)
        if down and re.search(r"\w", IGNORE.split(line)[0])
    )
    return next(says_something, 0)
