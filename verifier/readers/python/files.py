"""Scripts and notebooks as syntax trees, with the way back to their places."""

import ast
import json
import re
import sys
import warnings
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from typing import Any

from verifier.model import limits
from verifier.model.nodes import Fault
from verifier.model.source import Source, Span, at_line

_MAGIC = re.compile(
    r"(?m)^([ \t]*)(?:[%!?]|\w+[ \t]*=[ \t]*[%!]|pip install\b|[\w.]+\?+[ \t]*$)"
    r"(?![ =]\s*[(\w\"'].*\)$).*"
)
_TIMED = re.compile(r"(?m)^([ \t]*)%time[ \t]+")
_RUNS_CODE = re.compile(r"\s*%(run|load|timeit|prun|store)\b")
_TRANSPARENT_CELLS = ("%%time\n", "%%time ", "%%capture")
_OTHER_LANGUAGE = re.compile(
    r"(?i)%%(bash|sh|script|cmd|html|javascript|js|latex|markdown|svg|perl|ruby|r|sql|file|writefile|"
    r"python\d?|shell|system|ampl\w*)\b"
)
CELL = "# %% cell {}\n"


class Unreadable(Exception):
    def __init__(self, fault: Fault) -> None:
        self.fault = fault


@dataclass(eq=False)
class File:
    source: Source
    tree: ast.Module
    facts: dict[tuple[str, int], Any] = field(default_factory=dict)  # what `syntax` has worked out

    @cached_property
    def _lines(self) -> list[str]:
        return self.source.text.split("\n")

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *accumulate(len(line) + 1 for line in self._lines)]

    def span(self, node: Any) -> Span:
        start = self._offset(node.lineno, node.col_offset)
        return Span(self.source, start, self._offset(node.end_lineno, node.end_col_offset))

    def _offset(self, line: int, byte: int) -> int:
        line = min(line, len(self._lines))
        text = self._lines[line - 1]
        if not text.isascii():
            byte = len(text.encode(errors="replace")[:byte].decode(errors="ignore"))
        return self._starts[line - 1] + byte


def parsed(source: Source) -> File:
    """Parsing builds a syntax tree and runs nothing."""
    if is_notebook(source):
        source = Source(source.name, _script_of(source), source.encoding)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return File(source, ast.parse(source.text))
    except SyntaxError as error:
        place = at_line(source, error.lineno or 1)
        version = ".".join(map(str, sys.version_info[:2]))
        hint = f"errata runs in Python {version}, and knows no newer syntax"
        raise Unreadable(Fault("syntax", f"this is not Python: {error.msg}", place, hint)) from None
    except (RecursionError, MemoryError, ValueError):
        message = f"the code is nested more deeply than the limit of {limits.TREE_DEPTH} levels"
        raise Unreadable(Fault("limit", message, at_line(source, 1))) from None


def is_notebook(source: Source) -> bool:
    return Path(source.name).suffix.lower() == ".ipynb"


def code_cells(notebook: Any) -> list[tuple[int, str]]:
    """The text of each code cell, with its place among all cells."""
    cells = enumerate(notebook["cells"])
    return [(at, "".join(cell["source"])) for at, cell in cells if cell["cell_type"] == "code"]


def _script_of(source: Source) -> str:
    """The code cells in their order, each under a line with its number."""
    try:
        cells = code_cells(json.loads(source.text))
    except (ValueError, KeyError, TypeError, RecursionError):
        fault = Fault("syntax", "this is not a notebook in format 4", at_line(source, 1))
        raise Unreadable(fault) from None
    return "".join(CELL.format(at + 1) + _without_magics(text) + "\n" for at, text in cells)


def _without_magics(cell: str) -> str:
    """A magic that may run code becomes a call of `exec`, which is refused where it matters."""
    if cell.startswith("%%") and not cell.startswith(_TRANSPARENT_CELLS):
        runs = "" if _OTHER_LANGUAGE.match(cell) else "exec()  "
        return runs + re.sub(r"(?m)^", "# ", cell)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            ast.parse(cell)
    except (SyntaxError, RecursionError, MemoryError, ValueError):
        return _MAGIC.sub(_inert, _TIMED.sub(r"\1", cell))
    return cell


def _inert(magic: re.Match[str]) -> str:
    statement = "exec()" if _RUNS_CODE.match(magic[0]) else "pass"
    return f"{magic[1]}{statement}  # {magic[0].strip()}"
