"""Markdown, reStructuredText and notebooks as the tokens of a LaTeX document."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace

from verifier.model.findings import refusal
from verifier.model.source import Source, Span
from verifier.readers.paper.tokens import PARAGRAPH, SPACE, Token, tokenize

_MARKDOWN = re.compile(
    r"""^[ \t]*(?P<fence>```+|~~~+)[ \t]*\{?math\}?[^\n]*\n(?:[ \t]*:\w+:[^\n]*\n)*
          (?P<fenced>(?s:.*?))^[ \t]*(?P=fence)
      | ^[ \t]*(?P<code>```+|~~~+)(?s:.*?)(?:^[ \t]*(?P=code)|\Z)
      | ^%\s*(?i:errata)\b[^\r\n]*
      | <!--(?s:.*?)(?:-->|\Z)
      | \$`(?P<ticked>[^`]+)`\$
      | `[^`\n]+` | \\\$
      | \$\$(?P<display>(?s:.*?))\$\$
      | \\\\?\[(?P<bracketed>(?s:.{0,5000}?))\\\\?\]
      | (?P<environment>\\begin\{(?P<name>\w+\*?)\}(?s:.{0,20000}?)\\end\{(?P=name)\})
      | \$(?P<inline>(?:[^$\n]|\n(?![ \t\r]*\n))+)\$
      | \\\\?\((?P<round>[^\n]{0,2000}?)\\\\?\)
      | <h(?P<rank>[1-6])\b[^>\n]*>(?P<title>[^\n$]*?)</h[1-6]>
      | ^(?P<level>\#{1,6})[ \t]+(?P<heading>[^\n$]*)
      | (?P<item>^[ \t]*(?:[-*+|>]|\d+\.)(?=[ \t$])|^(?=[ \t]*\$)|<br\s*/?>)""",
    re.VERBOSE | re.MULTILINE,
)
_REST = re.compile(
    r"""^(?P<indent>[ \t]*)\.\.[ \t]+math::(?P<block>[^\n]*(?:\n(?:(?P=indent)[ \t]+[^\n]*|\r?$))*)
      | ^(?P<margin>[ \t]*)\.\.[ \t]+(?:code(?:-block)?::|(?i:errata)|(?![^\n]*::)(?!_))
          [^\n]*(?:\n(?:(?P=margin)[ \t]+[^\n]*|\r?$))*
      | :math:`(?P<inline>[^`]+)`
      | <h(?P<rank>[1-6])\b[^>\n]*>(?P<title>[^\n]*?)</h[1-6]>
      | ^(?P<heading>[^\s][^\n]*)\n(?P<rule>[-=~^"*+\#])(?P=rule){3,}[ \t\r]*$
      | (?P<item>^[ \t]*(?:[-*+]|\d+\.)(?=[ \t]))""",
    re.VERBOSE | re.MULTILINE,
)
_PROSE = re.compile(r"(?P<paragraph>\n[ \t\r]*\n\s*)|[^\W_]+|[.:,;=]|(?P<space>[ \t\n]|</?\w+>)")
_OPTION = re.compile(r"\s*:(?P<key>[\w-]+):[ \t]*(?P<value>[^\r\n]*)")
_HEADINGS = ("\\chapter", "\\section", "\\subsection", "\\subsubsection")


def markdown_cells(notebook: Source) -> Source:
    """The Markdown cells of a notebook, one after the other."""
    try:
        cells = json.loads(notebook.text)["cells"]
        texts = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown"]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise refusal("file", "this is not a Jupyter notebook", Span(notebook, 0, 0)) from None
    return replace(notebook, text="\n\n".join(texts))


def markdown_tokens(source: Source) -> Iterator[Token]:
    done = 0
    for found in _MARKDOWN.finditer(source.text):
        yield from _prose(source, done, found.start())
        done = found.end()
        match group := found.lastgroup:
            case "fenced" | "display" | "bracketed":
                yield from _between("\\[", _unescaped(source, *found.span(group)), "\\]")
            case "inline" | "ticked" | "round":
                yield from _between("\\(", _unescaped(source, *found.span(group)), "\\)")
            case "environment":
                yield from _unescaped(source, *found.span())
            case "heading":
                yield from _heading(source, found, len(found["level"]) - 1)
            case "title":
                yield from _heading(source, found, int(found["rank"]) - 1)
            case "item":
                yield Token("\\item", source, *found.span())
    yield from _prose(source, done, len(source.text))


def rest_tokens(source: Source) -> Iterator[Token]:
    done, rules = 0, list[str]()
    for found in _REST.finditer(source.text):
        yield from _prose(source, done, found.start())
        done = found.end()
        match found.lastgroup:
            case "block":
                yield from _math_directive(source, *found.span("block"))
            case "inline":
                yield from _between("\\(", list(tokenize(source, *found.span("inline"))), "\\)")
            case "rule":
                if found["rule"] not in rules:
                    rules.append(found["rule"])
                yield from _heading(source, found, rules.index(found["rule"]))
            case "title":
                yield from _heading(source, found, int(found["rank"]) - 1)
            case "item":
                yield Token("\\item", source, *found.span())
    yield from _prose(source, done, len(source.text))


def _math_directive(source: Source, start: int, end: int) -> Iterator[Token]:
    """A blank line in it starts a new row."""
    labels: list[Token] = []
    while option := _OPTION.match(source.text, start, end):
        start = option.end()
        if option["key"] in ("label", "name"):
            place = option.span("value")
            labels = [Token(t, source, *place) for t in ("\\label", "{", option["value"], "}")]
    rows = [
        token._replace(text="\\\\") if token.text == PARAGRAPH else token
        for token in tokenize(source, start, end)
    ]
    yield from _between("\\[", labels + rows, "\\]")
    yield Token(PARAGRAPH, source, end, end)


def _unescaped(source: Source, start: int, end: int) -> list[Token]:
    """Some sites need `\\\\{` for `\\{`, and `\\_` for `_`."""
    tokens: list[Token] = []
    text = source.text[start:end]
    escapes_scripts = not re.search(r"(?<!\\)_", text) and "\\text" not in text
    for token in tokenize(source, start, end):
        if tokens and tokens[-1].text == "\\\\" and token.text in tuple("{};,!"):
            tokens[-1] = tokens[-1]._replace(text="\\" + token.text, end=token.end)
        elif token.text == "\\*" or (token.text == "\\_" and escapes_scripts):
            tokens.append(token._replace(text=token.text[1]))
        else:
            tokens.append(token._replace(text=SPACE) if token.text == PARAGRAPH else token)
    return tokens


def _between(opener: str, tokens: list[Token], closer: str) -> list[Token]:
    if not tokens:
        return []
    return [tokens[0]._replace(text=opener), *tokens, tokens[-1]._replace(text=closer)]


def _heading(source: Source, found: re.Match[str], level: int) -> list[Token]:
    command = _HEADINGS[min(level, len(_HEADINGS) - 1)]
    texts = (command, "*", "{", f" {found['heading'] or found['title']}", "}")
    return [Token(text, source, *found.span()) for text in texts]


def _prose(source: Source, start: int, end: int) -> Iterator[Token]:
    for found in _PROSE.finditer(source.text, start, end):
        text = PARAGRAPH if found["paragraph"] else SPACE if found["space"] else found[0]
        yield Token(text, source, *found.span())
