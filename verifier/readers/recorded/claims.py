"""The `# claim` comments of a run: those that the recorder is asked for, and what it answers."""

import ast
from collections.abc import Iterator
from typing import Any

from verifier.model.nodes import Declaration, Fault
from verifier.readers.python.comments import FORM, Comment, formula_at, statements_in
from verifier.readers.recorded.formulas import Formulas, NoNumber
from verifier.readers.recorded.places import Places
from verifier.recorder.recording import Recording


def claims_in(files: list[str], places: Places) -> list[dict[str, Any]]:
    """`text` is None for a comment that has no formula."""
    return [
        {"file": file, "line": c.span.line, "column": c.span.column - 1, "text": _text(c)}
        for file in files
        for c in statements_in(places.source(file))
    ]


def _text(comment: Comment) -> str | None:
    try:
        return ast.unparse(formula_at(comment.formula)[1]) if comment.formula else None
    except (SyntaxError, ValueError, RecursionError):
        return None


def statements(
    recording: Recording, places: Places, formulas: Formulas
) -> Iterator[Declaration | Fault]:
    """A claim about another model gives only a remark."""
    answers = {(each["file"], each["line"]): each for each in recording["claims"]}
    for file in dict.fromkeys(file for file, _ in answers):
        for comment in statements_in(places.source(file)):
            answer, span = answers[file, comment.span.line], comment.span
            if "other" in answer:
                message = f"{comment.name} is not checked on this model: {answer['other']}"
                yield Fault("assumed", message, span, severity="note")
                continue
            fault = Fault("syntax", f"this {comment.kind} is no Python expression", span, FORM)
            if "refused" in answer:
                fault = Fault("unsupported", answer["refused"], span)
            try:
                if "form" in answer:
                    body = formulas.expr(answer["form"])
                    yield Declaration(comment.kind, comment.name, (), body, span=span)
                    continue
            except NoNumber as error:
                fault = Fault(
                    "unsupported", f"the number {error} in a claim is not supported", span
                )
            yield Declaration(comment.kind, comment.name, broken=True, faults=(fault,), span=span)
