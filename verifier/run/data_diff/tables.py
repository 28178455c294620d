"""The changed cells of a text file: a CSV table, or lines of words such as a `.dat` file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from verifier.model.data_changes import DataChange
from verifier.model.source import Source, Span
from verifier.model.values import Atom, is_number, label, parse_number
from verifier.run.data_diff.rows import paired_rows
from verifier.run.data_diff.versions import Chosen, Mix

_DELIMITERS = ",;\t|"
_STATEMENT_MARK = re.compile(r";|:=")
_WORD = r""""[^"\n]*"|'[^'\n]*'|[^\s,]+"""
_LONGEST = 80  # characters of a row in a message


@dataclass(frozen=True)
class _Line:
    """`text` is what a mix holds for it, if it is not that of its `span`."""

    span: Span
    cells: tuple[Span, ...]
    text: str | None = None

    @property
    def values(self) -> tuple[Atom, ...]:
        return tuple(map(_value, self.cells))


def _value(cell: Span) -> Atom:
    text = cell.text.strip()
    if len(text) > 1 and text[0] == text[-1] == '"':
        text = text[1:-1].replace('""', '"')
    number = None if re.match(r"0\d|.*/", text) else parse_number(text)  # 007 and 1/2 are labels
    return text if number is None else number


def changes_in_text(old: Source, new: Source, found: list[DataChange]) -> Mix[str] | None:
    """Adds to `found`. Nothing is given for two tables with different columns."""
    if Path(new.name).suffix.lower() in (".csv", ".tsv"):
        return _in_table(old, new, found)
    was, now = (list(_STATEMENT_MARK.finditer(source.text)) for source in (old, new))
    if [mark[0] for mark in was] != [mark[0] for mark in now]:
        was, now = [], []
    parts = [
        _in_lines(before, after, (), found)
        for before, after in zip(_statements(old, was), _statements(new, now), strict=True)
    ]
    ends = [*(mark[0] for mark in was), ""]
    return lambda chosen: "".join(part(chosen) + end for part, end in zip(parts, ends, strict=True))


def _statements(source: Source, marks: list[re.Match[str]]) -> Iterator[list[_Line]]:
    """The lines between two marks. A line that moves past one is a change."""
    starts, ends = [0, *(m.end() for m in marks)], [*(m.start() for m in marks), len(source.text)]
    word = re.compile(_WORD)
    for start, end in zip(starts, ends, strict=True):
        lines = []
        for text in source.text[start:end].split("\n"):
            words = word.finditer(source.text, start, start + len(text))
            cells = tuple(Span(source, *each.span()) for each in words)
            lines.append(_Line(Span(source, start, start + len(text)), cells))
            start += len(text) + 1
        yield lines


def _in_table(old: Source, new: Source, found: list[DataChange]) -> Mix[str] | None:
    delimiter = max(_DELIMITERS, key=old.text.lstrip().partition("\n")[0].count)
    was, now = list(_records(old, delimiter)), list(_records(new, delimiter))
    header, other = was[0].values, now[0].values
    if header != other and any(map(is_number, header)) and set(header) != set(other):
        return _in_lines(was, now, (), found)  # it has no header
    if sorted(map(str, header)) != sorted(map(str, other)):
        return None
    if header != other:
        order = [other.index(heading) for heading in header]
        now = [_reordered(line, order, delimiter) for line in now]
    below = _in_lines(was[1:], now[1:], tuple(map(str, header)), found)
    return lambda chosen: f"{was[0].span.text}\n{below(chosen)}"


def _records(source: Source, delimiter: str) -> Iterator[_Line]:
    cell = re.compile(
        rf' *"(?:[^"]|"")*" *(?=[{delimiter}\r\n]|\Z)|[^{delimiter}\n]*?(?=\r?\n|[{delimiter}]|\Z)'
    )
    text, at, cells = source.text, 0, list[Span]()
    while at <= len(text) and (found := cell.match(text, at)):
        cells.append(Span(source, *found.span()))
        at = found.end() + 1
        if not text.startswith(delimiter, found.end()):
            at += text.startswith("\r\n", found.end())
            is_blank = len(cells) == 1 and not cells[0].text.strip()
            yield _Line(Span(source, cells[0].start, at - 1), () if is_blank else tuple(cells))
            cells = []


def _reordered(line: _Line, order: list[int], delimiter: str) -> _Line:
    if len(line.cells) != len(order):
        return line
    cells = tuple(line.cells[at] for at in order)
    return replace(line, cells=cells, text=delimiter.join(cell.text for cell in cells))


def _in_lines(
    old: list[_Line], new: list[_Line], header: tuple[str, ...], found: list[DataChange]
) -> Mix[str]:
    """Blank lines are no rows, and stay where they were."""
    places = [at for at, line in enumerate(old) if line.cells]
    new = [line for line in new if line.cells]
    rows, others = [old[at].values for at in places], [line.values for line in new]
    pairing = paired_rows(rows, others)
    slots: list[list[Mix[str | None]]] = [[] for _ in range(len(old) + 1)]  # before each old line
    mixes: dict[int, Mix[str | None]] = {}
    at = places[0] if places else 0
    for was, now in pairing.pairs:
        if was is None:
            assert now is not None
            slots[at].append(_whole_row(new[now], True, found))
            continue
        at = places[was] + 1
        if now is None:
            mixes[at - 1] = _whole_row(old[at - 1], False, found)
        elif rows[was] != others[now]:
            key = tuple(rows[was][column] for column in pairing.key if column < len(rows[was]))
            mixes[at - 1] = _changed_row(old[at - 1], new[now], header, key, found)

    def lines(chosen: Chosen) -> Iterator[str | None]:
        for at, added in enumerate(slots):
            yield from (each(chosen) for each in added)
            if at < len(old):
                yield mixes[at](chosen) if at in mixes else old[at].span.text

    return lambda chosen: "\n".join(line for line in lines(chosen) if line is not None)


def _whole_row(line: _Line, is_new: bool, found: list[DataChange]) -> Mix[str | None]:
    text = line.span.text.strip()
    text = text if len(text) <= _LONGEST else f"{text[:_LONGEST]}..."
    ends = (None, text) if is_new else (text, None)
    found.append(change := DataChange(line.span, "rows", "a row", *ends))
    return lambda chosen: (line.text or line.span.text) if (change in chosen) == is_new else None


def _changed_row(
    old: _Line, new: _Line, header: tuple[str, ...], key: tuple[Atom, ...], found: list[DataChange]
) -> Mix[str]:
    changes: dict[Span, DataChange] = {}
    for at, (was, now) in enumerate(zip(old.cells, new.cells, strict=True)):
        if _value(was) != _value(now):
            column = header[at] if at < len(header) else f"column {at + 1}"
            changes[was] = DataChange(now, column, label(column, key), _value(was), _value(now))
    found += changes.values()

    def mix(chosen: Chosen) -> str:
        text, done, pieces = old.span.source.text, old.span.start, []
        for cell, change in changes.items():
            if change in chosen:
                pieces += [text[done : cell.start], change.span.text]
                done = cell.end
        return "".join(pieces) + text[done : old.span.end]

    return mix
