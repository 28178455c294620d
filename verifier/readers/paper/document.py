"""A document as paragraphs of words and formulas, with the labels and numbers of its equations."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from verifier.model.source import Span
from verifier.printing.latex import label_of
from verifier.readers.paper.tokens import PARAGRAPH, SPACE, Stream, Token, text_of

_LEVELS = {
    "\\chapter": 0,
    "\\section": 1,
    "\\subsection": 2,
    "\\subsubsection": 3,
    "\\paragraph": 4,
}
_NUMBERED_ONCE = ("equation", "multline", "dmath")
_NUMBERED_BY_ROW = ("align", "alignat", "flalign", "gather", "eqnarray", "IEEEeqnarray", "xalignat")
_DISPLAYS = (*_NUMBERED_ONCE, *_NUMBERED_BY_ROW, "displaymath", "aligned", "array", "empheq")
_OPTIDEF = ("mini", "maxi", "minie", "maxie")
_WITH_COLUMNS = ("array", "alignat", "alignedat", "xalignat", "IEEEeqnarray", "tabular", "empheq")
_TABLES = {"tabular": 1, "longtable": 1, "tabularx": 2, "tabulary": 2, "minipage": 1}
_UNREAD = ("tikzpicture", "algorithmic", "algorithm", "thebibliography")
_DROPPED_WITH_ARGUMENT = (
    "\\cite", "\\citep", "\\citet", "\\ref", "\\eqref", "\\cref", "\\vspace", "\\hspace", "\\index",
    "\\includegraphics", "\\footnote", "\\todo",
)  # fmt: skip


@dataclass(eq=False)
class Formula:
    """Inline mathematics, or one line of a display. `display` counts the displays from 1."""

    tokens: list[Token]
    display: int = 0
    number: str = ""
    labels: list[str] = field(default_factory=list)


@dataclass(eq=False)
class Paragraph:
    """Also an item of a list, a row of a table, or, with a `level`, a heading."""

    pieces: list[str | Formula] = field(default_factory=list)
    level: int | None = None
    labels: list[str] = field(default_factory=list)
    hints: list[Span] = field(default_factory=list)

    @property
    def words(self) -> str:
        return " ".join(piece for piece in self.pieces if isinstance(piece, str))

    @property
    def formulas(self) -> list[Formula]:
        return [piece for piece in self.pieces if isinstance(piece, Formula)]


def paragraphs_of(tokens: list[Token], hints: Iterable[Span] = ()) -> list[Paragraph]:
    """Each hint goes to the paragraph that it stands in. Those of one file come in their order."""
    return _Reader(tokens, hints).read()


class _Reader:
    def __init__(self, tokens: list[Token], hints: Iterable[Span]) -> None:
        self.stream = Stream(tokens)
        self.hints: dict[int, deque[Span]] = {}  # by identity, since a file may be included twice
        for hint in hints:
            self.hints.setdefault(id(hint.source), deque()).append(hint)
        self.paragraphs = [Paragraph()]
        self.words: list[str] = []
        self.displays = self.equation = 0
        self.letter: int | None = None  # within `subequations`
        self.within = ""  # the heading whose number comes first in that of an equation
        self.part = 0

    def read(self) -> list[Paragraph]:
        while self.stream:
            token = self.stream.take()
            waiting = self.hints.get(id(token.source))
            while waiting and waiting[0].start <= token.start:
                self.paragraphs[-1].hints.append(waiting.popleft())
            if token.text[0] in "\\$":
                self.command(token)
            elif token.text not in ("{", "}", "[", "]"):
                self.words.append(SPACE if token.text in ("~", "&") else token.text)
        self.paragraphs[-1].hints += [hint for rest in self.hints.values() for hint in rest]
        self.start(Paragraph())
        return [p for p in self.paragraphs if p.pieces or p.hints or p.labels]

    def flush(self) -> None:
        if words := "".join(self.words).strip():
            self.paragraphs[-1].pieces.append(words)
        self.words = []

    def start(self, paragraph: Paragraph) -> None:
        self.flush()
        self.paragraphs.append(paragraph)

    def command(self, token: Token) -> None:
        stream = self.stream
        match token.text:
            case "$" if stream.peek() == "$":
                stream.take()
                self.display(stream.until("$"), "")
                stream.accept("$")
            case "$" | "\\(":
                self.inline(stream.until("$", "\\)", PARAGRAPH))
            case "\\ensuremath":
                self.inline(stream.argument())
            case "\\[":
                self.display(stream.until("\\]"), "")
            case "\\begin":
                self.begin(text_of(stream.argument()), token)
            case "\\end":
                self.end(text_of(stream.argument()))
            case "\\par" | "\\item" | "\\\\" | "\\newline" | "\\nomenclature":
                if token.text == "\\nomenclature" or (
                    token.text == "\\\\" and stream.peek() == "["
                ):
                    stream.option()
                self.start(Paragraph())
            case "\\label":
                self.paragraphs[-1].labels.append(text_of(stream.argument()))
            case "\\documentclass":
                stream.option()
                if text_of(stream.argument()) in (
                    "book",
                    "report",
                    "memoir",
                    "scrbook",
                    "scrreprt",
                ):
                    self.within = "\\chapter"
            case "\\numberwithin" | "\\setcounter":
                counter, value = text_of(stream.argument()), text_of(stream.argument())
                if counter == "equation" and value.isdecimal() and len(value) < 9:
                    self.equation = int(value)
                elif counter == "equation":
                    self.within = "\\" + value
            case text if text in _LEVELS:
                if not stream.accept("*") and text == self.within:
                    self.part, self.equation = self.part + 1, 0
                stream.option()
                self.start(Paragraph([text_of(stream.argument())], _LEVELS[text]))
                self.start(Paragraph())
            case "\\multicolumn" | "\\multirow":
                stream.argument()
                stream.argument()
            case text if text in _DROPPED_WITH_ARGUMENT:
                stream.accept("*")
                stream.option()
                stream.argument()
            case _:
                self.words.append(SPACE)

    def begin(self, name: str, token: Token) -> None:
        kind = name.rstrip("*!")
        if kind in _DISPLAYS:
            _skip_columns(kind, self.stream)
            self.display(self.body(name), name)
        elif kind in _OPTIDEF:
            self.optidef(name, token)
        elif kind == "math":
            self.inline(self.body(name))
        elif kind in _UNREAD:
            self.body(name)
        else:
            if kind == "subequations":
                self.equation, self.letter = self.equation + 1, 0
            self.stream.option()
            for _ in range(_TABLES.get(kind, 0)):
                self.stream.argument()
            self.start(Paragraph())

    def end(self, name: str) -> None:
        if name == "subequations":
            self.letter = None
        self.start(Paragraph())

    def body(self, name: str) -> list[Token]:
        """All up to the end of the environment."""
        tokens: list[Token] = []
        depth = 0
        while self.stream:
            token = self.stream.take()
            tokens.append(token)
            if token.text in ("\\begin", "\\end"):
                inner = self.stream.argument()
                if text_of(inner) == name:
                    depth += 1 if token.text == "\\begin" else -1
                if depth < 0:
                    return tokens[:-1]
                tokens += _braced(inner, token)
        return tokens

    def inline(self, tokens: list[Token]) -> None:
        if any(token.text == "\\begin" for token in tokens) and len(list(_lines(tokens))) > 1:
            self.display(tokens, "")
        elif tokens:
            self.flush()
            self.paragraphs[-1].pieces.append(Formula(tokens))

    def display(self, tokens: list[Token], environment: str) -> None:
        self.flush()
        self.displays += 1
        lines = [self.line(line) for line in _lines(tokens)]
        if environment in _NUMBERED_ONCE and lines:
            tags = [formula.number for formula, _ in lines if formula.number]
            numbered = all(numbered for _, numbered in lines)
            number = tags[0] if tags else self.next_number() if numbered else ""
            for formula, _ in lines:
                formula.number = formula.number or number
        elif environment in _NUMBERED_BY_ROW:
            for formula, numbered in lines:
                if numbered and not formula.number:
                    formula.number = self.next_number()
        self.paragraphs[-1].pieces += [formula for formula, _ in lines]

    def next_number(self) -> str:
        prefix = f"{self.part}." if self.within and self.part else ""
        if self.letter is None:
            self.equation += 1
            return f"{prefix}{self.equation}"
        self.letter += 1
        return f"{prefix}{self.equation}{chr(ord('a') + (self.letter - 1) % 26)}"

    def line(self, tokens: list[Token]) -> tuple[Formula, bool]:
        """The formula without its labels, and whether it takes a number."""
        stream, formula, numbered = Stream(tokens), Formula([], self.displays), True
        while stream:
            token = stream.take()
            if token.text == "\\label":
                formula.labels.append(text_of(stream.argument()))
            elif token.text == "\\tag":
                stream.accept("*")
                said = (
                    t for t in stream.argument() if not t.text[1:].isalpha() or t.text[0] != "\\"
                )
                formula.number = label_of(text_of(said))
            elif token.text in ("\\nonumber", "\\notag"):
                numbered = False
            elif token.text in ("\\intertext", "\\shortintertext"):
                stream.argument()
            else:
                formula.tokens.append(token)
        return formula, numbered

    def optidef(self, name: str, at: Token) -> None:
        """`{variables}{objective}{label}{result}`, then `\\addConstraint{left}{right}{over}`."""
        stream = Stream(self.body(name))
        if stream.accept("|"):
            stream.until("|")
        if stream.accept("<"):
            stream.until(">")
        stream.option()
        variables, objective, label, _ = (stream.argument() for _ in range(4))
        sense = [at._replace(text="\\" + name[:3]), at._replace(text="_")]
        tokens = [*sense, *_braced(variables, at), *objective, *label]
        while stream:
            token = stream.take()
            if token.text == "\\addConstraint":
                tokens += [token._replace(text="\\\\"), *stream.argument(), *stream.argument()]
                if stream.accept("{"):
                    tokens += [token._replace(text="\\quad"), *stream.until("}")]
            else:
                tokens += stream.argument() if token.text == "\\breakObjective" else [token]
        if name.endswith(("!", "e")):
            self.equation, self.letter = self.equation + 1, 0
            self.display(tokens, "align")
            self.letter = None
        else:
            self.display(tokens, "" if name.endswith("*") else "equation")


def _braced(tokens: list[Token], at: Token) -> list[Token]:
    return [at._replace(text="{"), *tokens, at._replace(text="}")]


def _skip_columns(kind: str, stream: Stream) -> None:
    if kind in _WITH_COLUMNS or stream.peek() == "[":
        stream.option()
    if kind in _WITH_COLUMNS:
        stream.argument()


def _lines(tokens: list[Token]) -> Iterator[list[Token]]:
    """The lines of a display. An environment in it that only aligns them is left out.

    One that follows `=` is a definition by cases, and becomes `\\cases{...}`.
    """
    stream, line, depth = Stream(tokens), list[Token](), 0
    opened: list[bool] = []  # for each environment, whether it is part of its line
    while stream:
        token = stream.take()
        if token.text == "\\begin":
            kind = text_of(stream.argument()).rstrip("*")
            _skip_columns("array" if kind == "subarray" else kind, stream)
            before = [t.text for t in line[-12:] if t.text not in (SPACE, "&", "\\ ", "\\left")]
            braced = before[-1:] in (["\\{"], ["\\lbrace"])
            defines = before[-1 - braced :][:1] in (["="], ["\\colon"], [":"], ["\\coloneqq"])
            opened.append(defines or kind in ("subarray", "pmatrix", "bmatrix") or depth > 0)
            if braced:
                del line[max(at for at, t in enumerate(line) if t.text == before[-1]) :]
            if opened[-1]:
                command = "\\cases" if defines else "\\substack" if depth else "\\" + kind
                line += [token._replace(text=command), token._replace(text="{")]
                depth += 1
        elif token.text == "\\end":
            stream.argument()
            if opened and opened.pop():
                line.append(token._replace(text="}"))
                depth -= 1
        elif token.text in ("\\boxed", "\\displaylines") and stream.accept("{"):
            stream.push(stream.until("}"))
        elif token.text in ("\\\\", "\\newline", "\\cr") and depth <= 0:
            stream.accept("*")
            if stream.peek() == "[":
                stream.option()
            yield line
            line = []
        else:
            depth += (token.text == "{") - (token.text == "}")
            line.append(token)
    if text_of(line):
        yield line
