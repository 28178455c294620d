"""Cutting a MathProg or AMPL file into statements, before any of them is parsed."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from verifier.model.source import Source
from verifier.readers.common.text import SIGNS, Plain, blank
from verifier.readers.mathprog import ampl

QUOTED = r"\"(?:[^\"\n]|\"\")*\"|'(?:[^'\n]|'')*'"
COMMENT = r"#[^\n]*|/\*[\s\S]*?\*/"
_PIECEWISE = r"<<[^;<]*;[^;]*?>>"
_MARK = re.compile(rf"{QUOTED}|{_PIECEWISE}|[{{}};]")
_START = re.compile(r"[^\s;]")
_LOOP = re.compile(r"for\b\s*\w*\s*(?=\{)")
_COMPOUND = re.compile(r"(if|repeat)\b(?!\s*:)")
_GOES_ON = re.compile(r"\s*(else|until|while)\b")
_MODEL_ONLY = re.compile(r"s\.t\.|(subj|subject|minimize|maximize|check)\b")
_DEEPEST_LOOP = 50


@dataclass(frozen=True, slots=True)
class Piece:
    """A statement without its `;` and its comments. `loops` are the heads of the loops around."""

    text: str
    start: int
    closed: bool = True
    loops: tuple["Piece", ...] = ()

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def word(self) -> str:
        first = re.match(r"\w+", self.text)
        return first[0] if first else ""

    @property
    def unquoted(self) -> str:
        """The text with blanks inside its strings."""
        return re.sub(QUOTED, lambda string: f'"{blank(string[0])[2:]}"', self.text)


@dataclass(slots=True)
class Sections:
    model: list[Piece] = field(default_factory=list)
    data: list[Piece] | None = None
    after_end: Piece | None = None


def plain_mathprog(source: Source) -> Plain:
    return Plain(source, {**SIGNS, "∞": " Infinity ", "⊆": " within "}, QUOTED)


def sections(plain: Plain, in_data: bool = False) -> Sections:
    """`data;` starts data. As in AMPL, it lasts until `model;`, a command or a row."""
    text = re.sub(f"({QUOTED})|{COMMENT}", lambda m: m[1] or blank(m[0]), plain.text)
    found, data = Sections(), list[Piece]()
    for piece in _Splitter(text).statements():
        word, plain_word = piece.word, piece.text.rstrip() == piece.word and not piece.loops
        if word == "end" and (plain_word or in_data):
            if rest := _START.search(text, piece.start + len("end")):
                found.after_end = Piece(rest[0], rest.start())
            break
        if plain_word and word in ("data", "model"):
            in_data = word == "data"
            found.data = data if in_data else found.data
            continue
        if piece.loops or word in ampl.COMMANDS or _MODEL_ONLY.match(piece.text):
            in_data = False
        if in_data:
            found.data = data
            data.append(piece)
        else:
            found.model.append(piece)
    return found


class _Splitter:
    def __init__(self, text: str) -> None:
        self.text, self.at = text, 0

    def statements(self) -> Iterator[Piece]:
        """The simple statements, also those inside `for` loops."""
        while self.advance():
            yield from self.statement(())

    def advance(self) -> str:
        """Go to the first character of the next statement, and return it."""
        found = _START.search(self.text, self.at)
        self.at = found.start() if found else len(self.text)
        return found[0] if found else ""

    def statement(self, loops: tuple[Piece, ...]) -> Iterator[Piece]:
        start = self.at
        if _LOOP.match(self.text, start) and len(loops) < _DEEPEST_LOOP:
            yield from self.loop(loops)
            return
        compound, level, in_block = _COMPOUND.match(self.text, start), 0, False
        for mark in _MARK.finditer(self.text, start):
            level += {"{": 1, "}": -1}.get(mark[0], 0)
            if loops and level < 0 and mark.start() > start:  # the loop's block ends first
                self.at = mark.start()
                yield Piece(self.text[start : self.at], start, False, loops)
                return
            in_block = in_block or (mark[0] == ";" and level > 0)
            ends = mark[0] == ";"
            if compound:
                ends = level <= 0 and (ends or (mark[0] == "}" and in_block))
                ends = ends and not _GOES_ON.match(self.text, mark.end())
            if ends:
                self.at = mark.end()
                yield Piece(self.text[start : mark.start()], start, True, loops)
                return
        self.at = len(self.text)
        yield Piece(self.text[start:], start, False, loops)

    def loop(self, outer: tuple[Piece, ...]) -> Iterator[Piece]:
        start, level = self.at, 0
        for mark in _MARK.finditer(self.text, start):
            level += {"{": 1, "}": -1}.get(mark[0], 0)
            self.at = mark.end()
            if level == 0 or mark[0] == ";":
                break
        head = Piece(self.text[start : self.at], start)
        unclosed = Piece(head.text, start, False, outer)
        if self.advance() == ":":
            self.at += 1
        if level or not self.advance():
            yield unclosed
        elif self.advance() != "{":
            yield from self.statement((*outer, head))
        else:
            self.at += 1
            while self.advance() not in ("}", ""):
                yield from self.statement((*outer, head))
            if not self.advance():
                yield unclosed
            self.at += 1
