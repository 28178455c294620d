"""`# claim` and `# possible` comments, whose formulas are Python expressions."""

import ast
import io
import re
import tokenize
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from verifier.model.source import Source, Span
from verifier.readers.python.files import File

FORM = "write `# claim NAME: EXPRESSION`, with `all(... for ...)` for a family"
_HEAD = re.compile(r"#+\s*(claim|possible)(?:\s+(\w+))?\s*:")


@dataclass(frozen=True)
class Comment:
    kind: Literal["claim", "possible"]
    name: str
    formula: Span
    span: Span


def statements_in(source: Source) -> Iterator[Comment]:
    """A formula goes on over further comment lines as long as a bracket is open."""
    if not _HEAD.search(source.text):
        return
    starts, comments = [0, *(m.end() for m in re.finditer("\n", source.text))], []
    try:
        for token in tokenize.generate_tokens(io.StringIO(source.text, newline="\n").readline):
            if token.type == tokenize.COMMENT:
                comments.append((starts[token.start[0] - 1] + token.start[1], token.string))
    except (tokenize.TokenError, SyntaxError):
        pass  # the file has been parsed, so this can only be at its very end
    for at, (start, text) in enumerate(comments):
        if not (head := _HEAD.match(text)) or not (head[2] or re.search("[<>=]", text)):
            continue
        end = start + len(text)
        for later, more in comments[at + 1 :]:
            so_far = source.text[start:end]
            if (
                sum(map(so_far.count, "([{")) <= sum(map(so_far.count, ")]}"))
                or source.text[end:later].strip()
            ):
                break
            end = later + len(more)
        kind: Literal["claim", "possible"] = "claim" if head[1] == "claim" else "possible"
        name = head[2] or f"{kind}_{source.text.count(chr(10), 0, start) + 1}"
        yield Comment(kind, name, Span(source, start + head.end(), end), Span(source, start, end))


def formula_at(span: Span) -> tuple[File, ast.expr]:
    """The expression, with the lines and columns that it has in its source."""
    text = re.sub(r"(?m)^(\s*)#", r"\1 ", span.text).rstrip().removesuffix(";")
    text = text.replace("\u00a0", "  ")  # two spaces, since columns are counted in bytes
    before = span.source.text[span.start - span.column + 1 : span.start].encode(errors="replace")
    tree = ast.parse("(" + "\n" * span.line + " " * len(before) + text + "\n)", mode="eval")
    ast.increment_lineno(tree, -1)
    return File(span.source, ast.Module([], [])), tree.body
