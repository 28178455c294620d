"""From a place in the joined cells of a notebook back to its place in the file.

Readers see the code cells as one script, each under a line `# %% cell N`, and the Markdown cells
as one document, with an empty line between them.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from verifier.model.source import Source, Span

_STRING = r'"[^"\\]*+(?:\\.[^"\\]*+)*+"'
_TOKEN = re.compile(rf"(?P<key>{_STRING})\s*:|(?P<string>{_STRING})|[\[\]{{}}]")
_CHARACTER = re.compile(r"\\u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w|\\u\w{4}|\\.|.")
_CELL_DEPTH = 3  # the notebook, its list of cells, and a cell


@dataclass
class _Cell:
    """`starts` has the place in the file of each character of `text`."""

    kind: str
    text: str
    starts: list[int]


def is_notebook(source: Source) -> bool:
    return Path(source.name).suffix.lower() == ".ipynb"


def is_code_of_notebook(source: Source) -> bool:
    return is_notebook(source) and source.text.startswith("# %% cell ")


class Notebook:
    """Raises `ValueError` for a file that is no JSON."""

    def __init__(self, file: Source) -> None:
        self.file, self._cells = file, list(_cells(file.text))

    def place_of(self, span: Span) -> Span:
        """It ends on its first line. Where the reader has rewritten a line, it is all of that."""
        lines = list(self._lines(is_code_of_notebook(span.source)))
        if span.source.text == self.file.text or span.line > len(lines):
            return Span(self.file, 0, 0)
        text, starts = lines[span.line - 1]
        first, marked = span.column - 1, span.text.partition("\n")[0]
        if not text.startswith(marked, first) or first > len(text):
            first, marked = 0, text
        return Span(self.file, starts[first], starts[first + len(marked)])

    def _lines(self, of_code: bool) -> Iterator[tuple[str, list[int]]]:
        """Each joined line, with the places of its characters and of its end."""
        for cell in self._cells:
            if cell.kind != ("code" if of_code else "markdown"):
                continue
            if of_code:
                yield "", cell.starts[:1]
            done = 0
            for line in cell.text.split("\n"):
                yield line, cell.starts[done : done + len(line) + 1]
                done += len(line) + 1
            if not of_code:
                yield "", cell.starts[-1:]


def _cells(text: str) -> Iterator[_Cell]:
    keys: list[str] = []  # the last key at each depth
    cell, end = _Cell("", "", []), 0
    for token in _TOKEN.finditer(text):
        in_cell = len(keys) >= _CELL_DEPTH and keys[0] == "cells"
        if token["key"] and keys:
            keys[-1] = json.loads(token["key"])
        elif token["string"] and in_cell and keys[_CELL_DEPTH - 1] == "cell_type":
            cell.kind = json.loads(token["string"])
        elif token["string"] and in_cell and keys[_CELL_DEPTH - 1] == "source":
            end = token.end() - 1
            cell.text += json.loads(token["string"])
            cell.starts += (c.start() for c in _CHARACTER.finditer(text, token.start() + 1, end))
        elif token[0] in ("[", "{"):
            keys.append("")
        elif token[0] in ("]", "}") and keys:
            if in_cell and len(keys) == _CELL_DEPTH:
                cell.starts.append(end if cell.text else token.start())
                yield cell
                cell = _Cell("", "", [])
            keys.pop()
