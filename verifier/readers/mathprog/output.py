"""Statements that only report, and so are no part of the model."""

import re

from verifier.readers.common.text import blank
from verifier.readers.mathprog import ampl
from verifier.readers.mathprog.text import Piece

_OUTPUT_TABLE = re.compile(r"table\s+\w+[^:]*\bOUT\b")
# `print{i in S}: x[i] >= 1` is a constraint in MathProg, whatever it is in AMPL.
_ROW = re.compile(r'\w+\s*("\s*"\s*)?:.*[<>=]', re.DOTALL)
_STATEMENT_START = re.compile(
    r"s\.t\.|\bsubj(ect)?\s+to\b|\bcheck\b|:"
    r"|\b(set|param|var|minimize|maximize|node|arc|fix|drop|objective)\s+"
    r"(?!(and|or|in|then|else|div|mod|less|union|inter|diff|cross|by)\b)\w"
)


def _outline(piece: Piece) -> str:
    """The text with blanks inside strings, and in place of all that is in braces."""
    text, changed = piece.unquoted, 1
    while changed:
        text, changed = re.subn(r"\{[^{}]*\}", lambda group: blank(group[0]), text)
    return text


def is_output(piece: Piece) -> bool:
    word = piece.word
    if word == "table":
        return bool(_OUTPUT_TABLE.match(_outline(piece)))
    if word == "if":
        return ampl.is_conditional_output(piece.unquoted)
    if word == "display":
        return not _ROW.match(piece.unquoted)
    if ampl.only_reports(word, piece.text):
        return not _ROW.match(_outline(piece)) or (word == "print" and bool(piece.loops))
    return word == "printf"


def swallowed(piece: Piece) -> int | None:
    """Where another statement starts inside an output statement that lacks its `;`."""
    text = _outline(piece)
    own_colon = re.match(r"table[^:]*:|\w+\s*:?", text)
    found = _STATEMENT_START.search(text, own_colon.end() if own_colon else 0)
    return piece.start + found.start() if found else None


def names_in(piece: Piece) -> set[str]:
    return {name for part in (*piece.loops, piece) for name in re.findall(r"\w+", part.unquoted)}
