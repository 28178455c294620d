"""TeX's tokens with their places, and a stream from which arguments can be taken."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from verifier.model.source import Source, Span

SPACE, PARAGRAPH = " ", "\\par"
VERBATIM = r"""\\verb\*?(?P<bar>[^a-zA-Z\s])[^\n]*?(?P=bar)
    | \\(?:url|href)\{[^{}\n]*\}
    | \\begin\{(?P<raw>[vV]erbatim\*?|comment|lstlisting|minted|filecontents\*?)\}
      (?s:.*?)(?:\\end\{(?P=raw)\}|\Z)"""
_TOKEN = re.compile(
    rf"""(?P<skipped>%[^\n]*(?:\n[ \t]*(?![ \t\r]*\n))? | {VERBATIM})
      | (?P<paragraph>[ \t\r]*\n[ \t\r]*\n\s*)
      | (?P<space>\s+)
      | \\[a-zA-Z@]+ | \\[^\r\n] | [a-zA-Z]+ | \#[1-9] | .""",
    re.VERBOSE,
)


class Token(NamedTuple):
    """A command, a run of letters or one other character."""

    text: str
    source: Source
    start: int
    end: int

    @property
    def span(self) -> Span:
        return Span(self.source, self.start, self.end)

    def characters(self) -> list["Token"]:
        """A run of letters, one by one. Those that a macro made all keep its place."""
        if len(self.text) == 1 or not self.text.isalpha():
            return [self]
        if self.end - self.start != len(self.text):
            return [self._replace(text=letter) for letter in self.text]
        return [Token(c, self.source, at, at + 1) for at, c in enumerate(self.text, self.start)]


def tokenize(source: Source, start: int = 0, end: int | None = None) -> Iterator[Token]:
    """Comments and verbatim text are left out."""
    for found in _TOKEN.finditer(source.text, start, len(source.text) if end is None else end):
        match found.lastgroup:
            case None:
                yield Token(found[0], source, *found.span())
            case "space":
                yield Token(SPACE, source, *found.span())
            case "paragraph":
                yield Token(PARAGRAPH, source, *found.span())


def text_of(tokens: Iterable[Token]) -> str:
    return "".join(token.text for token in tokens).strip()


def spelt(tokens: Iterable[Token]) -> str:
    """Text that gives the same tokens again."""
    return "".join(t.text + " " * (t.text[0] == "\\" and t.text[-1].isalpha()) for t in tokens)


class Stream:
    """Tokens that are taken from the front, and can be put back there."""

    def __init__(self, tokens: Iterable[Token]) -> None:
        self.stack = list(tokens)[::-1]
        self.last = self.stack[-1] if self.stack else None

    def __bool__(self) -> bool:
        return bool(self.stack)

    def take(self) -> Token:
        self.last = self.stack.pop()
        return self.last

    def push(self, tokens: Sequence[Token]) -> None:
        self.stack.extend(reversed(tokens))

    def peek(self) -> str:
        return self.stack[-1].text if self.stack else ""

    def accept(self, text: str) -> bool:
        """Take that token if it is the next one apart from spaces."""
        ahead = len(self.stack) - 1
        while ahead >= 0 and self.stack[ahead].text == SPACE:
            ahead -= 1
        if ahead < 0 or self.stack[ahead].text != text:
            return False
        self.last = self.stack[ahead]
        del self.stack[ahead:]
        return True

    def until(self, *closers: str) -> list[Token]:
        """What stands before the first closer outside braces. The closer is taken too."""
        taken, depth = [], 0
        while self.stack:
            token = self.take()
            if depth <= 0 and token.text in closers:
                break
            depth += (token.text == "{") - (token.text == "}")
            taken.append(token)
        return taken

    def argument(self) -> list[Token]:
        """A group without its braces, or a single token."""
        if self.accept("{"):
            return self.until("}")
        while self.peek() == SPACE:
            self.take()
        if not self.stack:
            return []
        self.push(self.take().characters())
        return [self.take()]

    def option(self) -> list[Token] | None:
        return self.until("]", PARAGRAPH) if self.accept("[") else None
