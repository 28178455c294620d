"""Findings, checks and solutions as lines of text."""

import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from verifier.model.findings import (
    Check,
    Evidence,
    Finding,
    Repair,
    Sizes,
    Solved,
    show_beyond,
    show_not_checked,
    show_scope,
    show_sizes,
)
from verifier.model.model import Model
from verifier.model.source import Span
from verifier.model.spelling import label_in, print_declaration
from verifier.model.values import Data, Value, label, readable
from verifier.model.wording import counted
from verifier.printing.changes import change_text, overall

Paint = Callable[[str, str], str]  # text and colour
_COLOURS = {
    "error": "red",
    "warning": "yellow",
    "note": "cyan",
    "refuted": "red",
    "holds": "green",
    "tested": "cyan",
    "unknown": "yellow",
}
_SEVERITIES = ("error", "warning", "note")
_WIDTH = 100
_MOST_VALUES = 80


def unpainted(text: str, _colour: str) -> str:
    return text


def harmless(text: str) -> str:
    """A file's control characters must not reach the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def assignments(data: Data, zeros: bool = True, model: Model | None = None) -> list[str]:
    """A fraction that is too long to read is rounded. The JSON has it whole."""

    def stated(value: Value) -> str:
        text = readable(value)
        return f"{'≈' if isinstance(value, Fraction) and Fraction(text) != value else '='} {text}"

    return [
        f"{label_in(model, name, key) if model else label(name, key)} {stated(v)}"
        for name, table in data.items()
        for key, v in table.items()
        if zeros or v != 0
    ]


def grounds(check: Check) -> str:
    """What the verdict rests on, in words."""
    extent = _extent(check) + "; the reading has the rows of the run" * check.stands_on_run
    if not (guesses := check.guesses):
        return extent
    more = f", and on {len(guesses) - 2} more that `errata show` lists" if guesses[2:] else ""
    rests = "rests on a guess" if len(guesses) == 1 else "rests on guesses"
    return f"{extent}; {rests}: {'; '.join(guesses[:2])}{more}"


def _extent(check: Check) -> str:
    sizes = show_sizes(check.scope)
    if check.verdict == "refuted":
        return f"at {sizes}" if sizes else check.detail or "by a counterexample"
    if check.all_sizes and sizes:
        return f"{show_scope({}, check.assumed)} of any size; also searched up to {sizes}"
    if check.verdict == "tested":
        tried = f"no counterexample in {counted(check.samples or 0, 'sample')}"
        parts = [f"{tried} up to {sizes}" if sizes else tried, check.detail]
        if check.proved:
            parts.append(f"proved {show_scope(check.proved, check.assumed)}")
    elif check.verdict == "holds" and check.detail:
        parts = [f"{check.detail}, at {sizes}" if sizes else check.detail]
    else:
        parts = [
            show_scope(check.scope, check.assumed) if check.verdict == "holds" else check.detail
        ]
    if check.beyond and check.beyond.sizes != check.scope:
        parts.append(show_beyond(check.beyond))
    return "; ".join(parts)


def _excerpt(span: Span, hint: str, colour: str, paint: Paint) -> Iterator[str]:
    gutter = " " * len(str(span.line))
    yield f"{gutter}{paint('-->', 'blue')} {harmless(span.source.name)}:{span.line}:{span.column}"
    line, before = span.whole_line, span.column - 1
    if not line.strip():
        if hint:
            yield f"{gutter} = {harmless(hint)}"
        return
    cut = max(0, before - 60) if len(line) > 160 else 0
    line, before = line[cut : cut + 160], before - cut
    indent = len(line[:before].expandtabs(4))
    marks = "^" * max(1, min(span.end - span.start, len(line) - before))
    bar = paint("|", "blue")
    yield f"{gutter} {bar}"
    yield f"{paint(str(span.line), 'blue')} {bar} {harmless(line.expandtabs(4))}"
    yield f"{gutter} {bar} {' ' * indent}{paint(f'{marks} {harmless(hint)}'.rstrip(), colour)}"


def _listing(head: str, values: list[str], limit: int | None = _MOST_VALUES) -> str:
    more = [f"... ({len(values) - limit} more in --json)"] if limit and len(values) > limit else []
    joined = ", ".join(value.replace(" ", "\0") for value in (*values[:limit], *more))
    text = textwrap.fill(
        joined or "none",
        _WIDTH,
        initial_indent=head,
        subsequent_indent="     ",
        break_on_hyphens=False,
        break_long_words=False,
    )
    return harmless(text.replace("\0", " "))


def finding_text(finding: Finding, paint: Paint = unpainted) -> str:
    colour = _COLOURS[finding.severity]
    lines = [f"{paint(f'{finding.severity}[{finding.code}]', colour)}: {harmless(finding.message)}"]
    lines += _excerpt(finding.span, finding.hint, colour, paint) if finding.span else []
    margin = " " * (len(str(finding.span.line)) if finding.span else 1) + " = "
    lines += [
        margin + harmless(note)
        for note in filter(None, ("" if finding.span else finding.hint, *finding.notes))
    ]
    if (witness := finding.witness) and witness.kind != "subscript":
        # The data of a model that was run is in the notes, as the user's own tables.
        if witness.data and (witness.model.inputs or (witness.other and witness.other.inputs)):
            lines.append(
                _listing(f"{margin}data: ", assignments(witness.data, model=witness.model))
            )
        if witness.solution is not None:
            lines.append(
                _listing(
                    f"{margin}solution (other values are 0): ",
                    assignments(witness.solution, zeros=False, model=witness.model),
                )
            )
    if finding.confirmed:
        lines.append(f"{margin}confirmed: your own code was run on this data, and agrees")
    return "\n".join(lines)


def check_text(check: Check, paint: Paint = unpainted) -> str:
    verdict = paint(f"{check.verdict + ':':9}", _COLOURS[check.verdict])
    return verdict + harmless(f"{check.found or check.name} ({grounds(check)})")


def solved_text(solved: Solved) -> str:
    lines = [f"status: {solved.status}"]
    if solved.objective is not None:
        lines.append(f"objective: {readable(solved.objective)}")
    if solved.solution is not None:
        lines.append(
            _listing(
                "solution (other values are 0): ", assignments(solved.solution, zeros=False), None
            )
        )
    if solved.ray:
        lines.append(_listing("it improves without end in steps of: ", assignments(solved.ray)))
    return "\n".join(lines)


def repair_text(repair: Repair, rank: int, paint: Paint = unpainted) -> str:
    lines = [paint(f"repair {rank}", "green") + f": {counted(repair.size, 'edit')}"]
    for change in repair.changes:
        span = change.old.span
        place = f"{span.source.name}:{span.line}: " if span else ""
        lines.append(harmless(f"@@ {place}{'; '.join(change.edits)}"))
        lines.append(paint(harmless(f"- {print_declaration(change.old, repair.model)}"), "red"))
        lines += (
            [paint(harmless(f"+ {print_declaration(change.new, repair.model)}"), "green")]
            if change.new
            else []
        )
    for addition in repair.additions:
        added = print_declaration(addition.statement, repair.model)
        lines += [
            harmless(f"@@ a new statement: {addition.origin}"),
            paint(harmless(f"+ {added}"), "green"),
        ]
    lines += [check_text(check, paint) for check in repair.checks]
    if repair.caveat:
        lines.append(f"caution: {repair.caveat}")
    return "\n".join(lines)


def gravest_first(result: Evidence) -> list[Finding]:
    return sorted(result.findings, key=lambda finding: _SEVERITIES.index(finding.severity))


def tally(result: Evidence) -> str:
    """As in `1 error, 2 notes`. It is empty if there is nothing to count."""
    severities: list[str] = [finding.severity for finding in result.findings]
    counts = {word: severities.count(word) for word in _SEVERITIES}
    counts["unknown check"] = sum(check.verdict == "unknown" for check in result.checks)
    return ", ".join(counted(count, word) for word, count in counts.items() if count)


def _folded_text(checks: Sequence[Check], others_shown: bool) -> str:
    """The passed checks in a few words, with sizes up to which each of their searches went."""
    reached: Sizes = {}
    for check in checks:
        if not (check.detail or check.all_sizes):
            for name, value in check.scope.items():
                reached[name] = min(value, reached.get(name, value))
    count = counted(len(checks), "other check" if others_shown else "check")
    extent = f", searched up to {show_sizes(reached)}" if reached else ""
    return harmless(f"{count} passed{extent} (--verbose has the details)")


def result_text(
    result: Evidence,
    paint: Paint = unpainted,
    solution: bool = True,
    folded: bool = False,
    printed: Sequence[Finding] = (),
) -> str:
    """The findings, the checks and a summary line.

    `folded` only counts the routine checks. The findings that are `printed` already are left out.
    """
    blocks = [
        change_text(c, lambda text, colour: paint(harmless(text), colour)) for c in result.changes
    ]
    blocks += [finding_text(f, paint) for f in gravest_first(result) if f not in printed]
    blocks += [repair_text(repair, rank, paint) for rank, repair in enumerate(result.repairs, 1)]
    blocks += [solved_text(result.solved)] if result.solved and solution else []
    hidden = [check for check in result.checks if folded and check.is_routine]
    shown = [check for check in result.checks if not (folded and check.is_routine)]
    lines = [check_text(check, paint) for check in shown]
    blocks.append("\n".join([*lines, *map(harmless, show_not_checked(result))]))
    if not (result.solved and solution):
        found = tally(result) or ("" if result.repairs else "no findings")
        passed = _folded_text(hidden, bool(shown)) if hidden else ""
        together = overall(result.changes) if result.changes else ""
        blocks.append("; ".join(filter(None, (together, found, passed))))
    return "\n\n".join(filter(None, blocks))
