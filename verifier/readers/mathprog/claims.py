"""Claims and `possible` statements. They stand in comments, so the file still runs in glpsol."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Literal

from verifier.model.source import Source, Span
from verifier.readers.common.comments import Suspect, comment_lines, suspects
from verifier.readers.common.text import blank
from verifier.readers.mathprog.text import COMMENT, QUOTED, Piece

FORM = "a claim is written `# claim NAME: FORMULA;` or `# claim NAME{...}: FORMULA;`"
POSSIBLE_FORM = "write `# possible NAME: FORMULA;` or `# possible NAME{...}: FORMULA;`"
_COMMENTS = re.compile(rf"{QUOTED}|(?P<comment>(?:#[^\n]*(?:\n[ \t]*(?=#))?)+|{COMMENT})")
_COMMENT_LINES = rf"{QUOTED}|#+([^\n]*)|/\*([\s\S]*?)\*/"
_MARGIN = re.compile(r"(?m)^[ \t]*#+|\A/\*+|\*/\Z")
_HEAD = re.compile(r"(?im)(?:^[ \t*]*|(?<=;)[ \t]*)(claim|possible)\b")
_WELL_FORMED = re.compile(r"(claim|possible)\s+\w+\s*[{:]")
_BODY = re.compile(rf"(?:{QUOTED}|[^;])*")
_RELATION = re.compile(r"[<>=]")
_FORMULA = re.compile(r"[<>=[]")
_LINE_END = re.compile(r";[ \t\r]*(#|\n|\Z)")


@dataclass(frozen=True, slots=True)
class Candidate:
    """A comment that starts with `claim` or `possible`. A `doubtful` one may be prose."""

    piece: Piece
    form: Literal["claim", "possible", "malformed", "doubtful"]


def other_claims(source: Source, settled: Collection[Span]) -> list[Suspect]:
    """The comments that start like a claim, apart from those in the `settled` places."""
    return [
        suspect
        for suspect in suspects(comment_lines(source, _COMMENT_LINES))
        if not any(span.start <= suspect.span.start < span.end for span in settled)
    ]


def claim_comments(text: str) -> Iterator[Candidate]:
    """A claim may run on over further comment lines."""
    for comment in _COMMENTS.finditer(text):
        if not comment["comment"]:
            continue
        body, done = _MARGIN.sub(lambda margin: blank(margin[0]), comment[0]), 0
        for head in _HEAD.finditer(body):
            start = head.start(1)
            statement = _BODY.match(body, start)
            follows_prose = head.start() > done + 1 and body[head.start() - 1] == ";"
            if start < done or follows_prose or not statement:
                continue
            piece = Piece(statement[0], comment.start() + start, statement.end() < len(body))
            if head[1].lower() == "possible":  # a common word in prose
                if _WELL_FORMED.match(piece.text) and piece.closed and _FORMULA.search(piece.text):
                    done = statement.end()
                    yield Candidate(piece, "possible")
                continue
            if _WELL_FORMED.match(piece.text):
                done = statement.end()
                yield Candidate(piece, "claim")
                continue
            following = _HEAD.search(body, head.end(), statement.end())
            ends_line = not following and _LINE_END.match(body, statement.end())
            first_line = piece.text.partition("\n")[0]
            if ends_line and _RELATION.search(piece.text):
                yield Candidate(piece, "malformed")
            elif _RELATION.search(first_line):
                yield Candidate(Piece(first_line, piece.start), "doubtful")
