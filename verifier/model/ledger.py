"""What became of each displayed row of a paper."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from verifier.model.source import Span

Status: TypeAlias = Literal["read", "guessed", "unread", "not-a-row"]


@dataclass(frozen=True, slots=True)
class Display:
    """`tag` is its printed number, and `printed` its TeX with the author's macros expanded.

    `statements` are the titles of what it was read as, and `position` is its place among the
    displays of its document.
    """

    tag: str | None
    span: Span
    status: Status
    why: str
    printed: str
    statements: tuple[str, ...]
    position: int


def merged(ledgers: Iterable[Iterable[Display]]) -> tuple[Display, ...]:
    """Those of several models, in the order of print. A row that two of them share comes once."""
    found: dict[tuple[Span, int], Display] = {}
    for ledger in ledgers:
        for display in ledger:
            found.setdefault((display.span, display.position), display)
    done: list[list[Display]] = []
    for display in found.values():
        if not done or not display.position:  # each document counts from 0
            done.append([])
        done[-1].append(display)
    return tuple(d for document in done for d in sorted(document, key=lambda d: d.position))
