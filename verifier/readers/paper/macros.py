"""The author's macros and `\\input`, expanded without TeX."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from verifier.model.findings import refusal
from verifier.model.nodes import Fault
from verifier.model.source import Source, Span
from verifier.readers.common.text import read_source
from verifier.readers.paper.tokens import SPACE, Stream, Token, text_of, tokenize

EXPANDED_TOKENS = 1_000_000  # that macros and `\input` may add to a document
EXPANDED_BY_ONE_CALL = 50_000
INPUT_FILES = 500

_COMMANDS = ("\\newcommand", "\\renewcommand", "\\providecommand", "\\DeclareRobustCommand")
_DEFS = ("\\def", "\\gdef", "\\edef", "\\xdef")
_INPUTS = ("\\input", "\\include", "\\subfile")
# A document that restyles one of these does not change what it means.
_KEPT = frozenset({
    "\\section", "\\subsection", "\\subsubsection", "\\chapter", "\\paragraph", "\\item", "\\label",
    "\\begin", "\\end", "\\sum", "\\forall", "\\min", "\\max", "\\[", "\\]", "\\\\", "\\par",
    "\\left", "\\right", "\\bar", "\\overline", "\\emptyset", "\\setminus", "\\in", "\\text",
})  # fmt: skip


@dataclass(frozen=True)
class Macro:
    body: list[Token]
    arguments: int = 0
    default: list[Token] | None = None  # of the first argument, which is then optional
    is_alias: bool = False  # for a command that is not the author's, and is not expanded again
    is_sized: bool = False  # a star or an option after it only gives the size of its brackets


class Expander:
    """`remarks` names the files that were asked for and are missing.

    `included` are the files of `\\input`, and `hidden` is the text that `\\iffalse` switches off.
    """

    def __init__(self, main: Source) -> None:
        self.main = main
        self.macros: dict[str, Macro] = {}
        self.remarks: list[Fault] = []
        self.included: list[Source] = []
        self.hidden: list[Span] = []
        self.added = self.files = 0

    def expand(self, tokens: Iterable[Token]) -> list[Token]:
        stream, done = Stream(tokens), list[Token]()
        call, by_call = None, 0
        while stream:
            token = stream.take()
            if token.text[0] != "\\":
                done.append(token)
            elif macro := self.macros.get(token.text):
                body = _called(macro, token, stream)
                if macro.is_alias:
                    done += body
                    continue
                if call is None or (token.source, token.start) != (call.source, call.start):
                    call, by_call = token, 0
                by_call += len(body) + 1
                self.added += len(body) + 1
                if by_call > EXPANDED_BY_ONE_CALL or self.added > EXPANDED_TOKENS:
                    message = f"the expansion of {token.text} does not end, or is too long"
                    raise refusal("limit", message, token.span)
                stream.push(body)
            elif not self.obeys(token, stream):
                done.append(token)
        return done

    def obeys(self, token: Token, stream: Stream) -> bool:
        """Carry out a command that defines, includes or hides something."""
        command = token.text
        if command in _COMMANDS:
            stream.accept("*")
            name = text_of(stream.argument())
            macro = _signature(stream)
            if command != "\\providecommand" or name not in self.macros:
                self.define(name, macro)
        elif command in _DEFS:
            name, parameters = text_of(stream.argument()), stream.until("{")
            count = sum(part.text.startswith("#") for part in parameters)
            self.define(name, Macro(stream.until("}"), count))
        elif command == "\\let":
            name = text_of(stream.argument())
            stream.accept("=")
            meaning = stream.argument()
            self.define(name, self.macros.get(text_of(meaning)) or Macro(meaning, is_alias=True))
        elif command == "\\DeclareMathOperator":
            stream.accept("*")
            name = text_of(stream.argument())
            opening = [token._replace(text=text) for text in ("\\operatorname", "{")]
            self.define(name, Macro([*opening, *stream.argument(), token._replace(text="}")]))
        elif command == "\\DeclarePairedDelimiter":
            name = text_of(stream.argument())
            body = [*stream.argument(), token._replace(text="#1"), *stream.argument()]
            self.define(name, Macro(body, 1, is_sized=True))
        elif command in ("\\newenvironment", "\\renewenvironment"):
            name = text_of(stream.argument())
            self.define(f"begin {name}", _signature(stream))
            self.define(f"end {name}", Macro(stream.argument()))
        elif command in ("\\begin", "\\end"):
            return self.environment(token, stream)
        elif command == "\\iffalse":
            _skip_branch(stream)
            if (last := stream.last) and last.source is token.source and last.start > token.end:
                self.hidden.append(Span(token.source, token.end, last.start))
        elif command in _INPUTS:
            self.include(token, stream)
        elif command == "\\usepackage":
            stream.option()
            for name in text_of(stream.argument()).split(","):
                if path := self.find(name.strip() + ".sty", token):
                    self.expand(self.opened(path, token))
        else:
            return False
        return True

    def define(self, name: str, macro: Macro) -> None:
        if name not in _KEPT:
            self.macros[name] = macro

    def environment(self, token: Token, stream: Stream) -> bool:
        """One of the author's becomes a call of its macro."""
        name = stream.argument()
        key = f"{token.text[1:]} {text_of(name)}"
        if macro := self.macros.get(key):
            self.added += len(macro.body) + 100
            if self.added > EXPANDED_TOKENS:
                raise refusal("limit", f"the environment {text_of(name)} does not end", token.span)
            stream.push(_called(macro, token, stream))
            return True
        stream.push([token._replace(text="{"), *name, token._replace(text="}")])
        return False

    def include(self, token: Token, stream: Stream) -> None:
        braced = stream.accept("{")
        while stream.peek() == SPACE:
            stream.take()
        name = text_of(stream.until("}") if braced else stream.until(SPACE, "\\par"))
        if path := self.find(name + ".tex", token) or self.find(name, token):
            tokens = self.opened(path, token)
            self.included.append(tokens[-1].source)
            stream.push(tokens)
        else:
            message = f"{name} was not found, and is taken to hold no part of a model"
            self.remarks.append(Fault("assumed", message, token.span, severity="note"))

    def find(self, name: str, token: Token) -> Path | None:
        for source in (self.main, token.source):
            path = Path(source.name).parent / name
            try:
                if path.is_file():
                    return path
            except (OSError, ValueError):
                continue
        return None

    def opened(self, path: Path, token: Token) -> list[Token]:
        """A space ends the file, as in TeX."""
        source = read_source(path)
        tokens = [*tokenize(source), Token(SPACE, source, len(source.text), len(source.text))]
        self.files += 1
        self.added += len(tokens)
        if self.files > INPUT_FILES or self.added > EXPANDED_TOKENS:
            message = f"{path.name} includes itself, or the included files are too many or too long"
            raise refusal("limit", message, token.span)
        return tokens


def _signature(stream: Stream) -> Macro:
    count, default = text_of(stream.option() or ()), stream.option()
    macro = Macro(stream.argument(), default=default)
    return replace(macro, arguments=int(count)) if count in tuple("123456789") else macro


def _called(macro: Macro, call: Token, stream: Stream) -> list[Token]:
    """The body has the place of the call, and the arguments keep their own."""
    arguments = []
    if macro.is_sized and not stream.accept("*"):
        stream.option()
    if macro.default is not None:
        given = stream.option()
        arguments.append(macro.default if given is None else given)
    arguments += [stream.argument() for _ in range(macro.arguments - len(arguments))]
    last = stream.last
    end = max(call.end, last.end) if last and last.source is call.source else call.end
    values = {f"#{number}": argument for number, argument in enumerate(arguments, 1)}
    body: list[Token] = []
    for token in macro.body:
        body += values.get(token.text, [Token(token.text, call.source, call.start, end)])
        if len(body) > EXPANDED_BY_ONE_CALL:
            raise refusal("limit", f"the expansion of {call.text} is too long", call.span)
    return body


def _skip_branch(stream: Stream) -> None:
    depth = 1
    while stream and depth:
        text = stream.take().text
        if text == "\\fi" or (text == "\\else" and depth == 1):
            depth -= 1
        elif text.startswith("\\if") and text not in ("\\iff", "\\ifthenelse"):
            depth += 1
