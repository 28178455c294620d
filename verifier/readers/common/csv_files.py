"""CSV files as glpsol reads them, and as spreadsheets save them.

Python's `csv` does not serve: in MathProg the quotes of a cell, single or double, make it a word.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from verifier.kernel.words import numeral
from verifier.model.findings import InputError, refusal
from verifier.model.floats import as_printed
from verifier.model.source import Source, Span
from verifier.model.values import Atom, Number
from verifier.model.wording import did_you_mean

RECORD_NUMBER = "RECNO"  # a column that every table has
_DELIMITERS = ",;\t|"
_TITLE_LINES = 100
_WITH_COMMA = re.compile(r"[+-]?\d+,\d+([eE][+-]?\d+)?")
_WITH_POINT = re.compile(r"[+-]?\d*\.\d+([eE][+-]?\d+)?")
_MAY_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True, slots=True)
class Cell:
    text: str
    quoted: bool
    start: int
    end: int


def _names(header: list[Cell], headings: Collection[str]) -> list[str]:
    """The names of the columns. Case matters only where a heading is there as it was asked for."""
    texts = [cell.text for cell in header]
    absent = {heading.casefold(): heading for heading in headings if heading not in texts}
    return [text if text in headings else absent.get(text.casefold(), text) for text in texts]


class Sheet:
    """The `records` below the line that has all the headings, each with its cells by heading."""

    def __init__(self, source: Source, headings: Sequence[str]) -> None:
        self.source = source
        self.delimiter, header, lines = self._header(set(headings) - {RECORD_NUMBER})
        names = _names(header, headings)
        for cell, name in zip(header, names, strict=True):
            if name in headings and names.count(name) > 1:
                raise self.error(f"two columns are headed {name}", cell)
        self.records: list[dict[str, Cell]] = []
        width = max(position for position, name in enumerate(names, 1) if name)
        for count, cells in enumerate(lines, 1):
            if len(cells) < width or any(cell.text for cell in cells[len(header) :]):
                hint = "is a decimal comma splitting a number?" if len(cells) > width else ""
                message = f"this line has {len(cells)} cell(s), but the header has {width}"
                raise self.error(message, cells[-1], hint)
            record = {RECORD_NUMBER: Cell(str(count), False, cells[0].start, cells[0].end)}
            record.update(zip(names, cells, strict=False))
            self.records.append({heading: record[heading] for heading in headings})
        self.decimal_mark = self._decimal_mark()

    def error(self, message: str, cell: Cell, hint: str = "") -> InputError:
        return refusal("data", message, Span(self.source, cell.start, cell.end), hint)

    def atom(self, cell: Cell) -> Atom:
        """A member: a number if it is spelt as one and has no quotes."""
        if not cell.text:
            raise self.error("this cell is empty", cell)
        if cell.text.startswith('"') and not cell.quoted:
            raise self.error("the quotes of this cell are not closed where it ends", cell)
        value = None if cell.quoted else self._spelt(cell)
        return cell.text if value is None else value

    def number(self, cell: Cell, name: str) -> Number:
        if (value := self._spelt(cell)) is None:
            found = f"`{cell.text}`" if cell.text else "an empty cell"
            hint = "write a decimal point, and no mark for thousands" if "," in cell.text else ""
            raise self.error(f"{name} needs a number, not {found}", cell, hint)
        return as_printed(value)

    def _spelt(self, cell: Cell) -> Number | None:
        text = cell.text.strip().replace("−", "-")
        if _MAY_BE_THOUSANDS.fullmatch(text) and text[-4] != self.decimal_mark:
            message = f"cannot tell whether the `{text[-4]}` in {text} marks decimals or thousands"
            raise self.error(
                message, cell, "save the file with decimal points and commas between cells"
            )
        if self.decimal_mark == "," and _WITH_COMMA.fullmatch(text):
            text = text.replace(",", ".")
        return numeral(text)

    def _decimal_mark(self) -> str | None:
        """The point where commas part the cells. Otherwise what the file's numbers show."""
        if self.delimiter == ",":
            return "."
        texts = (cell.text for record in self.records for cell in record.values())
        clear = [text for text in texts if not _MAY_BE_THOUSANDS.fullmatch(text)]
        if any(map(_WITH_COMMA.fullmatch, clear)):
            return ","
        return "." if self.delimiter == "\t" or any(map(_WITH_POINT.fullmatch, clear)) else None

    def _header(self, wanted: set[str]) -> tuple[str, list[Cell], Iterator[list[Cell]]]:
        """The delimiter, the header, and the lines below it. What is above is a title."""
        nearest: list[Cell] = []

        def fit(cells: list[Cell]) -> tuple[int, int]:
            return len(wanted.intersection(_names(cells, wanted))), len(cells)

        for delimiter in _DELIMITERS:
            lines = _lines(self.source, delimiter)
            for cells in islice(lines, _TITLE_LINES):
                if wanted.issubset(_names(cells, wanted)) and not cells[0].text.startswith("#"):
                    return delimiter, cells, lines
                nearest = max(nearest, cells, key=fit)
        names = _names(nearest, wanted)
        missing = min(wanted.difference(names) or wanted, default=RECORD_NUMBER)
        place = nearest[0] if nearest else Cell("", False, 0, 0)
        raise self.error(f"the table has no column {missing}", place, did_you_mean(missing, names))


def headings_of(source: Source, known: Collection[str]) -> list[str]:
    """Those of the first line that has one of the `known` ones, which are spelt as given."""
    for delimiter in _DELIMITERS:
        for cells in islice(_lines(source, delimiter), _TITLE_LINES):
            if any(name in known for name in _names(cells, known)):
                return [name for name in _names(cells, known) if name]
    return []


def _lines(source: Source, delimiter: str) -> Iterator[list[Cell]]:
    """The lines that are not empty."""
    pattern = re.compile(
        rf"""[ ]*(?P<quoted>"(?:[^"]|"")*"|'(?:[^'\n]|'')*')[ \r]*(?=[{delimiter}\n]|\Z)"""
        rf"|[^{delimiter}\n]*"
    )
    text, at, cells = source.text, 0, []
    while at <= len(text) and (found := pattern.match(text, at)):
        if quoted := found["quoted"]:
            content = quoted[1:-1].replace(quoted[0] * 2, quoted[0])
        else:
            content = found[0].strip()
        cells.append(Cell(content.replace("\u00a0", " "), bool(quoted), *found.span()))
        at = found.end() + 1
        if not text.startswith(delimiter, found.end()):
            if any(cell.text for cell in cells):
                yield cells
            cells = []
