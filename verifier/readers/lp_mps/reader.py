"""`.lp` and `.mps` instances, as models without inputs."""

import gc
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from verifier.model.findings import refusal
from verifier.model.language import Language
from verifier.model.model import Model
from verifier.model.source import Source, Span
from verifier.model.values import INFINITY
from verifier.readers.common.comments import comment_lines, suspects, with_unread_claims
from verifier.readers.common.text import SIGNS, Plain
from verifier.readers.lp_mps.program import Program, Row, program_model


@contextmanager
def without_collection() -> Iterator[None]:
    """A large file makes millions of objects that all stay, so looking for garbage is wasted."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@without_collection()
def read_matrix_file(
    source: Source, language: Language, read: Callable[[Plain], Program], last: str, comments: str
) -> Model:
    """`last` is the line that ends the format, and `comments` a pattern for `comment_lines`."""
    plain = Plain(source, SIGNS, kept="(?!)")
    if not re.search(rf"(?i)(?<!\S){last}\b", plain.text):
        end = len(source.text.rstrip())
        message = f"there is no `{last}` line: is the file cut off?"
        raise refusal("syntax", message, Span(source, end, end))
    program = read(plain)
    if not program.columns:
        raise refusal("syntax", "the file has no variables", Span(source, 0, 0))
    rows = [row for row in program.rows if isinstance(row, Row)]
    for parts in (program.columns, rows):
        for part in parts:
            if part.lower == INFINITY or part.upper == -INFINITY:
                message = f"{part.name or 'this row'} is required to be infinite"
                hint = "a bound or a right-hand side of 1e20 or more counts as infinite"
                raise refusal("unsupported", message, part.span, hint)
    model = program_model(source.name, program, language)
    hint = f'write the claim in a Symplex file that starts with `extends "{model.path.name}"`'
    return with_unread_claims(model, suspects(comment_lines(source, comments)), hint)
