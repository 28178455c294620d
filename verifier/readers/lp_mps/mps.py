"""The MPS format, free and fixed. notes/model-files.md states the dialect."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from verifier.model.findings import InputError, refusal
from verifier.model.source import Span
from verifier.model.values import INFINITY, Number
from verifier.readers.common.text import Plain
from verifier.readers.lp_mps.choices import Bounds, Choices
from verifier.readers.lp_mps.numerals import not_a_number, numeral
from verifier.readers.lp_mps.program import Column, Objective, Program, Row, Terms, as_bound

_UNSUPPORTED = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"), "quadratic terms"),
    **dict.fromkeys(("SOS", "SETS"), "special ordered sets (SOS)"),
    **dict.fromkeys(("LAZYCONS", "DELAYEDROWS"), "lazy constraints"),
    **dict.fromkeys(("USERCUTS", "MODELCUTS"), "user cuts"),
    **dict.fromkeys(("PWLOBJ", "PWLNAM", "PWLCON"), "piecewise-linear functions"),
    "CSECTION": "cones",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "SCENARIOS": "scenarios",
}
_OPTIONS = {"OBJSENSE", "OBJSENS", "OBJNAME"}
SECTIONS = {"NAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"}
SECTIONS |= {*_OPTIONS, *_UNSUPPORTED}
# The fields of the fixed format start in the columns 2, 5, 15, 25, 40 and 50.
_FIXED = re.compile(r" (.{2}) (.{8})  (.{8})  (.{12})   (.{8})  (.{12}) *")
_FIXED_WIDTH = 61
COMMENTS = r"(?m)^\*(.*)| \$(.*)"


@dataclass(frozen=True, slots=True)
class _Line:
    plain: Plain
    start: int
    text: str

    def span(self, word: str = "") -> Span:
        """Of the word, or of the whole line."""
        word = word or self.text.strip()
        found = f" {self.text} ".find(f" {word} ")
        start = self.start + (found if found >= 0 else self.text.find(word))
        return self.plain.span(start, start + len(word))

    def error(self, message: str, word: str = "") -> InputError:
        return refusal("syntax", message, self.span(word))

    def number(self, word: str) -> Number:
        if (value := numeral(word)) is None:
            raise not_a_number(self.span(word))
        return value

    def finite(self, word: str) -> Number:
        if isinstance(value := self.number(word), float):
            raise self.error("a coefficient must be finite", word)
        return value


@dataclass(slots=True)
class _Row:
    kind: str
    span: Span
    terms: Terms = field(default_factory=dict)
    side: Number | None = None
    width: Number | None = None


@dataclass(slots=True)
class _Column:
    span: Span
    integer: bool
    upper_line: _Line | None = None


@dataclass(frozen=True, slots=True)
class _Entry:
    """A value in RHS, RANGES or BOUNDS. Only a bound has a `kind`."""

    vector: str
    name: str
    value: Number
    line: _Line
    kind: str = ""

    @property
    def bounds(self) -> dict[str, Number]:
        """By side."""
        kind, value = self.kind, self.value
        lower = {"LO": value, "LI": value, "FX": value, "FR": -INFINITY, "MI": -INFINITY, "BV": 0}
        upper = {"UP": value, "UI": value, "FX": value, "FR": INFINITY, "PL": INFINITY, "BV": 1}
        sides = {"lower": lower, "upper": upper}
        return {side: values[kind] for side, values in sides.items() if kind in values}


def read_mps(plain: Plain) -> Program:
    """Free format, or else fixed. If neither fits, the one that got further names the fault."""
    free, fixed = _Reader(plain, fixed=False), _Reader(plain, fixed=True)
    try:
        return free.program()
    except InputError as free_error:
        try:
            return fixed.program()
        except InputError as fixed_error:
            raise (fixed_error if fixed.reached > free.reached else free_error) from None


def _lines(plain: Plain) -> Iterator[_Line]:
    for match in re.finditer(r"(?m)^(?!\*)[^\S\n]*\S.*", plain.text):
        yield _Line(plain, match.start(), match[0].rstrip())


class _Reader:
    def __init__(self, plain: Plain, fixed: bool) -> None:
        self.plain, self.fixed, self.reached = plain, fixed, 0
        self.rows: dict[str, _Row] = {}
        self.columns: dict[str, _Column] = {}
        self.section = self.last_column = ""
        self.marked = self.has_name = False
        self.stated: dict[str, list[_Entry]] = {"RHS": [], "RANGES": [], "BOUNDS": []}
        self.sides_stated: set[tuple[str, str, str]] = set()  # section, vector and row
        self.choices = Choices()
        self.bounds = Bounds(self.choices)
        self.maximises: bool | None = None
        self.objective: tuple[str, _Line] | None = None

    def program(self) -> Program:
        for line in _lines(self.plain):
            self.reached, words = line.start, line.text.split()
            if not self.is_heading(words):
                self.record(line, self.fixed_fields(line) if self.fixed else words)
                continue
            if self.section == "ENDATA" and words[0].upper() != "ENDATA":
                raise line.error("the model goes on after ENDATA")
            self.section = words[0].upper()
            self.record(line, words[1:])
        if self.section != "ENDATA":
            end = len(self.plain.text.rstrip())
            message = "there is no `ENDATA` line: is the file cut off?"
            raise refusal("syntax", message, self.plain.span(end, end))
        for entry in self.in_force("RHS"):
            self.rows[entry.name].side = entry.value
        for entry in self.in_force("RANGES"):
            self.rows[entry.name].width = entry.value
        for entry in self.in_force("BOUNDS"):
            self.limit(entry)
        columns = [self.column(name, column) for name, column in self.columns.items()]
        rows = [_row(name, row) for name, row in self.rows.items() if row.kind != "N"]
        return Program(columns, rows, self.cost(), self.choices.remarks())

    def is_heading(self, words: list[str]) -> bool:
        """A row or column may have the name of a section. Its lines have a number in them."""
        first = words[0].upper()
        if first not in SECTIONS:
            return False
        if len(words) == 1 or (first == "NAME" and not self.rows):
            return True
        if first == "CSECTION":
            return len(words) == 4 and numeral(words[-1]) is None
        if first in _OPTIONS or first in _UNSUPPORTED:
            return len(words) == 2 and (numeral(words[1]) is None or words[0] not in self.rows)
        return False

    def fixed_fields(self, line: _Line) -> list[str]:
        """Names may have spaces, a blank column repeats the last one, and `$` starts a comment."""
        if self.section not in ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS"):
            return line.text.split()
        text = line.text
        for comment in (14, 39):
            if text[comment:].startswith("$"):
                text = text[:comment]
        if not (match := _FIXED.fullmatch(text.ljust(_FIXED_WIDTH))):
            raise line.error("this line does not fit the columns of the fixed format")
        kind, name, *rest = (part.strip() for part in match.groups())
        if self.section == "COLUMNS" and any(rest):
            name = name or self.last_column
        return [word for word in (kind, name, *rest) if word]

    def record(self, line: _Line, words: list[str]) -> None:
        match self.section:
            case _ if not words:
                pass
            case "ENDATA":
                pass
            case "NAME" if not self.has_name:
                self.has_name = True
            case "OBJSENSE" | "OBJSENS":
                self.sense(line, words)
            case "OBJNAME" if len(words) == 1 and not self.objective:
                self.objective = words[0], line
            case section if section in _UNSUPPORTED:
                message = f"{_UNSUPPORTED[section]} are not supported (section {section})"
                raise refusal("unsupported", message, line.span())
            case _ if len(words) == 1 and words[0].isalpha():
                raise line.error(f"{words[0]} is not a known section, nor a whole entry")
            case "ROWS":
                self.row(line, words)
            case "COLUMNS" if len(words) == 3 and words[1] == "'MARKER'":
                self.marker(line, words[2])
            case "COLUMNS":
                self.entries(line, words)
            case "RHS" | "RANGES":
                self.sides(line, words)
            case "BOUNDS":
                self.bound(line, words)
            case _:
                raise line.error("expected a section such as ROWS")

    def sense(self, line: _Line, words: list[str]) -> None:
        match = re.fullmatch(r"(MAX|MIN)(IMI[SZ]E|IMUM)?", " ".join(words).upper())
        if not match or self.maximises not in (None, match[1] == "MAX"):
            raise line.error("OBJSENSE takes one word, MAX or MIN")
        self.maximises = match[1] == "MAX"

    def row(self, line: _Line, words: list[str]) -> None:
        kind, name = words[0].upper(), words[-1]
        if kind == "N" and len(words) == 6 and numeral(name) is not None:
            raise refusal("unsupported", "several objectives are not supported", line.span())
        if len(words) != 2 or kind not in ("N", "L", "G", "E"):
            raise line.error("expected N, L, G or E, and the name of a row")
        if name in self.rows:
            raise line.error(f"there are two rows called {name}", name)
        self.rows[name] = _Row(kind, line.span(name))

    def marker(self, line: _Line, kind: str) -> None:
        if kind not in ("'INTORG'", "'INTEND'"):
            raise refusal("unsupported", f"the marker {kind} is not supported", line.span(kind))
        self.marked = kind == "'INTORG'"

    def pairs(self, line: _Line, words: list[str]) -> Iterator[tuple[str, _Row, str]]:
        """The name of a row, the row, and the numeral that goes with it."""
        for at in range(0, max(len(words), 1), 2):
            match words[at : at + 2]:
                case [name, value] if name in self.rows:
                    yield name, self.rows[name], value
                case [comment, *_] if at and comment.startswith("$"):
                    return
                case [name, _]:
                    raise line.error(f"{name} is not in the ROWS section", name)
                case _:
                    raise line.error("expected the name of a row and a number")

    def entries(self, line: _Line, words: list[str]) -> None:
        name = words[0]
        if name not in self.columns:
            self.columns[name] = _Column(line.span(name), self.marked)
        elif name != self.last_column or self.columns[name].integer != self.marked:
            raise line.error(f"the entries of column {name} must follow each other", name)
        self.last_column = name
        for row_name, row, value in self.pairs(line, words[1:]):
            if name in row.terms:
                raise line.error(f"{name} has a second coefficient in row {row_name}")
            row.terms[name] = line.finite(value)

    def sides(self, line: _Line, words: list[str]) -> None:
        vector = ""
        if len(words) % 2 or words[0] not in self.rows:
            vector, *words = words
        vector = vector or self.last_vector()
        for name, row, written in self.pairs(line, words):
            if (self.section, vector, name) in self.sides_stated:
                raise line.error(f"{name} has a second entry in {self.section}")
            self.sides_stated.add((self.section, vector, name))
            if row.kind == "N" and self.section == "RANGES":
                raise line.error(f"{name} is an N row, which cannot have a range", name)
            value = line.finite(written) if row.kind == "N" else as_bound(line.number(written))
            self.stated[self.section].append(_Entry(vector, name, value, line))

    def last_vector(self) -> str:
        """An entry that names no vector belongs to that of the entry before it."""
        entries = self.stated[self.section]
        return entries[-1].vector if entries else ""

    def bound(self, line: _Line, words: list[str]) -> None:
        kind, rest = words[0].upper(), words[1:]
        if kind in ("SC", "SI"):
            raise refusal("unsupported", "semi-continuous variables are not supported", line.span())
        needs_value = kind in ("LO", "UP", "FX", "LI", "UI")
        if not needs_value and kind not in ("FR", "MI", "PL", "BV"):
            raise line.error(f"{words[0]} is not a type of bound", words[0])
        vector = ""
        match rest:
            case [vector, name, value]:
                pass
            case [name, value] if value not in self.columns and numeral(value) is not None:
                if name not in self.columns:
                    raise line.error(f"{name} is not in the COLUMNS section", name)
            case [name, value] if needs_value and name in self.columns:
                pass
            case [vector, name] if not needs_value:
                value = "0"
            case [name] if not needs_value and name in self.columns:
                value = "0"
            case _:
                raise line.error("expected the type of a bound, a vector, a column and a number")
        entry = _Entry(vector or self.last_vector(), name, as_bound(line.number(value)), line, kind)
        self.stated["BOUNDS"].append(entry)

    def in_force(self, section: str) -> list[_Entry]:
        """Vectors that give values to one item are alternatives. Others are parts of one vector."""
        entries = self.stated[section]
        second = next((entry for entry in entries if entry.vector != entries[0].vector), None)
        if second is None:
            return entries
        first, vectors = entries[0].vector, dict[tuple[str, str], set[str]]()
        for entry in entries:
            for side in entry.bounds or [""]:
                vectors.setdefault((entry.name, side), set()).add(entry.vector)
        span = second.line.span(second.vector)
        if any(len(names) > 1 for names in vectors.values()):
            message = f"only the first {section} vector, {first or 'which has no name'}, is read"
            self.choices.add(message, span, f"to use another {section} vector, put it first")
            return [entry for entry in entries if entry.vector == first]
        message = f"the {section} vectors do not overlap, so they are read as one"
        hint = f"some solvers read only the first {section} vector: give all one name"
        self.choices.add(message, span, hint)
        return entries

    def limit(self, entry: _Entry) -> None:
        name, line = entry.name, entry.line
        if name not in self.columns:
            self.columns[name] = _Column(line.span(name), integer=False)
        column = self.columns[name]
        column.integer |= entry.kind in ("BV", "LI", "UI")
        for side, value in entry.bounds.items():
            self.bounds.state(name, side, value, line.span())
            if side == "upper":
                column.upper_line = line

    def column(self, name: str, column: _Column) -> Column:
        lower, upper = self.bounds.lower.get(name), self.bounds.upper.get(name)
        if upper is None:
            upper = 1 if column.integer and lower is None else INFINITY
        if lower is None and upper < 0 and column.upper_line:
            lower = -INFINITY
            message = f"{name} has a negative upper bound, so it is taken to have no lower bound"
            hint = "HiGHS and GLPK keep the lower bound 0: add an MI or LO line"
            self.choices.add(message, column.upper_line.span(), hint)
        return Column(name, lower or 0, upper, column.integer, column.span)

    def cost(self) -> Objective:
        free = {name: row for name, row in self.rows.items() if row.kind == "N"}
        row = next(iter(free.values()), _Row("N", self.plain.span(0, 0)))
        if self.objective:
            name, line = self.objective
            if name not in free:
                raise line.error(f"{name} is not an N row", name)
            row = free[name]
        maximises = self.maximises
        if maximises is None:  # PuLP states the sense only in a comment
            maximises = bool(re.search(r"(?m)^\*SENSE:Maximize", self.plain.text))
        return Objective(row.span, row.terms, -(row.side or 0), maximises)


def _row(name: str, row: _Row) -> Row:
    side, width = row.side or 0, row.width
    if width is None:
        lower = -INFINITY if row.kind == "L" else side
        upper = INFINITY if row.kind == "G" else side
    elif abs(side) == INFINITY:
        raise refusal("syntax", f"{name} has a range but no finite right-hand side", row.span)
    elif row.kind == "L" or (row.kind == "E" and width < 0):
        lower, upper = side - max(width, -width), side
    else:
        lower, upper = side, side + max(width, -width)
    return Row(name, lower, row.terms, upper, row.span)
