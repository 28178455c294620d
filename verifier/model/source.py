"""Source files and places in them."""

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Source:
    name: str
    text: str = field(repr=False)
    encoding: str = "utf-8"


@dataclass(frozen=True, slots=True)
class Span:
    """The characters `start` to `end` (exclusive) of a source. Lines and columns count from 1."""

    source: Source
    start: int
    end: int

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.start) + 1

    @property
    def column(self) -> int:
        return self.start - self.source.text.rfind("\n", 0, self.start)

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def whole_line(self) -> str:
        begin = self.start - self.column + 1
        end = self.source.text.find("\n", begin)
        return self.source.text[begin : end if end >= 0 else None].rstrip("\r")


def at_line(source: Source, line: int) -> Span:
    """The span of a whole line."""
    lines = source.text.split("\n")
    line = max(1, min(line, len(lines)))
    start = sum(len(text) + 1 for text in lines[: line - 1])
    return Span(source, start, start + len(lines[line - 1].rstrip("\r")))
