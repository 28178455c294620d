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
_HEAD = re.compile(r"(?i)#+[\s\u200b\ufeff]*(claim|possible)(?:\s+(\w+))?\s*[:\uff1a]")
# A name or a relation tells a statement that has lost its form from a sentence with such a word.
_NEAR = re.compile(
    r"(?i)#[\W_]*(?:errata\W*)?(claim|possible)s?\b"
    r"(?:[\s\w-]{0,40}(?:[\[{].*[\]}])?\s*:|\s+\w+(?=\s+\w))?"  # a name of some kind
    r"\s*(?:not\s+)?[\w.]+(?:[(\[].*(?:[<>]|[=!]=)|\s*[<>=!]=)"
)


@dataclass(frozen=True)
class Comment:
    kind: Literal["claim", "possible"]
    name: str
    formula: Span | None  # None where the comment only looks like a statement
    span: Span


def statements_in(source: Source) -> Iterator[Comment]:
    """A formula goes on over further comment lines as long as a bracket is open."""
    if not re.search("(?i)claim|possible", source.text):
        return
    starts, comments = [0, *(m.end() for m in re.finditer("\n", source.text))], []
    try:
        for token in tokenize.generate_tokens(io.StringIO(source.text, newline="\n").readline):
            if token.type == tokenize.COMMENT:
                comments.append((starts[token.start[0] - 1] + token.start[1], token.string))
    except (tokenize.TokenError, SyntaxError):
        pass  # the file has been parsed, so this can only be at its very end
    for at, (start, text) in enumerate(comments):
        end, head = start + len(text), _HEAD.match(text)
        if not head or not _is_statement(head, text):
            if near := _NEAR.match(text):
                yield Comment(_kind(near), "", None, Span(source, start, end))
            continue
        for later, more in comments[at + 1 :]:
            so_far = source.text[start:end]
            if (
                sum(map(so_far.count, "([{")) <= sum(map(so_far.count, ")]}"))
                or source.text[end:later].strip()
            ):
                break
            end = later + len(more)
        kind = _kind(head)
        name = head[2] or f"{kind}_{source.text.count(chr(10), 0, start) + 1}"
        yield Comment(kind, name, Span(source, start + head.end(), end), Span(source, start, end))


def _kind(head: re.Match[str]) -> Literal["claim", "possible"]:
    return "claim" if head[1].lower() == "claim" else "possible"


def _is_statement(head: re.Match[str], text: str) -> bool:
    """`# Possible fix: add a row` is a sentence, and `# Possible idle: x[0] == 0` is not."""
    if head[1].islower():
        return bool(head[2] or re.search("[<>=]", text))
    return bool(re.search(r"[<>]|[=!]=|\b(all|any)\(", text[head.end() :]))


def formula_at(span: Span) -> tuple[File, ast.expr]:
    """The expression, with the lines and columns that it has in its source."""
    text = re.sub(r"(?m)^(\s*)#", r"\1 ", span.text).rstrip().removesuffix(";")
    # As many spaces as the odd one has bytes, since columns are counted in those.
    text = re.sub(r"[^\S\n]|[\u200b\ufeff]", lambda m: " " * len(m[0].encode()), text)
    before = span.source.text[span.start - span.column + 1 : span.start].encode(errors="replace")
    tree = ast.parse("(" + "\n" * span.line + " " * len(before) + text + "\n)", mode="eval")
    ast.increment_lineno(tree, -1)
    return File(span.source, ast.Module([], [])), tree.body
