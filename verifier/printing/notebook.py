"""A result as a piece of HTML, for the output of a notebook's cell.

It sets no text or background colour, so that it suits light and dark themes alike. The classes keep
MathJax from typesetting what stands between two dollar signs in the user's text.
"""

from collections.abc import Sequence
from html import escape

from verifier.model.findings import Check, Evidence, show_not_checked
from verifier.model.wording import counted
from verifier.printing.results import (
    finding_text,
    gravest_first,
    grounds,
    harmless,
    repair_text,
    solved_text,
    tally,
)

_BARS = {"error": "#d1242f", "warning": "#bf8700", "note": "#0969da", "answer": "#1a7f37"}


def result_html(result: Evidence) -> str:
    parts = [f"<p><strong>{tally(result) or 'no findings'}</strong></p>"]
    parts += [_block(finding_text(each), each.severity) for each in gravest_first(result)]
    parts += [
        _block(repair_text(repair, rank), "answer") for rank, repair in enumerate(result.repairs, 1)
    ]
    if result.solved:
        parts.append(_folded("the solved instance", _block(solved_text(result.solved), "answer")))
    if shown := [check for check in result.checks if not check.is_routine]:
        parts.append(_table(shown))
    parts += [f"<p>{escape(harmless(line))}</p>" for line in show_not_checked(result)]
    if routine := [check for check in result.checks if check.is_routine]:
        parts.append(_folded(f"{counted(len(routine), 'check')} passed", _table(routine)))
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _block(text: str, kind: str) -> str:
    style = f"border-left:4px solid {_BARS[kind]};padding-left:.8em;margin:.8em 0;overflow-x:auto"
    return f'<pre style="{style}">{escape(text)}</pre>'


def _folded(summary: str, content: str) -> str:
    return f"<details><summary>{summary}</summary>{content}</details>"


def _table(checks: Sequence[Check]) -> str:
    def row(check: Check) -> str:
        cells = (
            escape(harmless(text))
            for text in (check.verdict, check.found or check.name, grounds(check))
        )
        return "".join(f'<td style="text-align:left">{cell}</td>' for cell in cells)

    return "<table>" + "".join(f"<tr>{row(check)}</tr>" for check in checks) + "</table>"
