"""Marking what differs between two versions of a formula, as a proofreader would."""

from collections.abc import Iterator
from difflib import SequenceMatcher

from verifier.printing.typeset import Formula, Mark, Row, latex


def mark_changes(old: Formula, new: Formula) -> None:
    """Round brackets are marked only where nothing else has changed."""
    _compare(old.body, new.body, whole=False)
    _compare(old.quantifier, new.quantifier, whole=False)
    only_brackets = _without_brackets(old) == _without_brackets(new)
    for mark in _all([*old.body, *old.quantifier, *new.body, *new.quantifier]):
        mark.changed = mark.changed and _is_bracket(mark) == only_brackets


def _without_brackets(formula: Formula) -> list[str]:
    marks = _all(formula.body + formula.quantifier)
    return [mark.text for mark in marks if not _is_bracket(mark)]


def _is_bracket(mark: Mark) -> bool:
    return mark.kind == "fence" and mark.text in "()"


def _all(row: Row) -> Iterator[Mark]:
    for mark in row:
        yield mark
        yield from _all([*(mark.below or ()), *(mark.above or ())])


def _compare(old: Row, new: Row, whole: bool) -> None:
    """Signs are matched first, and then the subscripts of those that match.

    A subscript is compared `whole`, so that j and j₁ are two indices.
    """
    ours, theirs = ([latex([m]) if whole else m.text for m in row] for row in (old, new))
    if len(old) == len(new):  # most slips change signs in place
        pairs = [(at, at) for at in range(len(old)) if ours[at] == theirs[at]]
    else:
        blocks = SequenceMatcher(None, ours, theirs, autojunk=False).get_matching_blocks()
        pairs = [(block.a + at, block.b + at) for block in blocks for at in range(block.size)]
    matched = {mark for a, b in pairs for mark in (old[a], new[b])}
    for a, b in pairs:
        _compare(old[a].below or [], new[b].below or [], whole=old[a].kind != "mo")
        _compare(old[a].above or [], new[b].above or [], whole=False)
    for mark in _all([mark for mark in (*old, *new) if mark not in matched]):
        mark.changed = True
