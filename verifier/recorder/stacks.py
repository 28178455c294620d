"""Where the code stands when it makes a part: its lines, and the values of its loop variables."""

from __future__ import annotations

import ast
import linecache
import os
import re
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import islice
from types import CodeType, FrameType
from typing import Any, NamedTuple

from .libraries import LIBRARIES

_PASSED_THROUGH = {
    *(library.package.partition(".")[0] for library in LIBRARIES),
    *("numpy", "pandas", "xarray", "gurobipy_pandas", "IPython", "_pytest", "pluggy"),
}
_OURS = os.path.dirname(__file__) + os.sep
_STANDARD = sysconfig.get_path("stdlib") + os.sep
_COMPREHENSIONS = ("<listcomp>", "<dictcomp>", "<setcomp>", "<genexpr>")
_CLAIM = re.compile(r"(?i)#[\W_]*(errata\W*)?(claim|possible)")
_WITH_KEYS = ("enumerate", "items", "iterrows")
_LOOP_FRAMES = 3  # the innermost frames, whose loop variables may be the indices of a part
_LONGEST_INDEX = 60  # characters; a longer text is a value, and no index


class Site(NamedTuple):
    """One call in the code. A line may have several."""

    code: CodeType
    instruction: int
    line: int
    file: str


class Origin(NamedTuple):
    """`stack` and `loops` both start with the innermost function.

    `frames` are kept only of files with claims, since a frame keeps all its values alive.
    """

    stack: tuple[Site, ...]
    loops: list[list[Any]]
    frames: tuple[FrameType, ...] = ()


def package_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__")).partition(".")[0]


def is_ours(frame: FrameType) -> bool:
    return frame.f_code.co_filename.startswith(_OURS)


def is_installed(file: str) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(file.split(os.sep))


def plain(value: Any) -> list[Any]:
    """An index as a list of numbers and texts. An object that is no label gives nothing."""
    kind = type(value)
    if kind is int:
        return [value]
    if isinstance(value, tuple):
        return [part for each in value for part in plain(each)]
    if kind.__module__ == "numpy" and getattr(getattr(value, "dtype", 0), "kind", "") in list(
        "iuf"
    ):
        return plain(value.item()) if value.ndim == 0 else []
    if kind is float:
        return [int(value)] if value.is_integer() else []
    if hasattr(kind, "__len__") and not isinstance(value, (str, frozenset)):
        return []
    if kind.__module__.partition(".")[0] in _PASSED_THROUGH - {"numpy", "pandas"}:
        return []  # a variable or a row
    with suppress(Exception):
        text = " ".join(str(value).split())
        if len(text) <= _LONGEST_INDEX and " at 0x" not in text:
            return [text]
    return []


class Stacks:
    """The code that counts is the user's, and that of a framework which builds on a library.

    `texts` has the text of files that are not run as they stand on disk, such as a notebook.
    """

    def __init__(self) -> None:
        self.texts: dict[str, str] = {}
        self.tree = cache(self._tree)
        self._loop_names = cache(self._names_of_loops)
        self._counts: dict[str, bool] = {}
        self.may_have_claims = cache(self._may_have_claims)
        self.lines_seen: dict[FrameType, set[int]] = {}  # on which a kept frame has made parts

    def text(self, file: str) -> str:
        return self.texts.get(file) or "".join(linecache.getlines(file))

    def counts(self, frame: FrameType) -> bool:
        file = frame.f_code.co_filename
        if file not in self._counts:
            self._counts[file] = file in self.texts or not (
                package_of(frame) in _PASSED_THROUGH
                or is_ours(frame)
                or (file.startswith(_STANDARD) and not is_installed(file))
                or not (file.endswith(".py") and os.path.isfile(file))
            )
        return self._counts[file]

    def frames(self, frame: FrameType | None = None) -> Iterator[FrameType]:
        """Those that count, innermost first."""
        frame = frame or sys._getframe()
        while frame:
            if self.counts(frame):
                yield frame
            frame = frame.f_back

    def place(self, frame: FrameType | None = None) -> tuple[str, int] | None:
        """The innermost line of the user's own code, or else of a framework."""
        places = [(f.f_code.co_filename, f.f_lineno) for f in self.frames(frame)]
        return next((p for p in places if not is_installed(p[0])), places[0] if places else None)

    def origin(self, frames: list[FrameType]) -> Origin:
        stack: list[Site] = []
        loops: list[list[Any]] = []
        inner: list[Any] = []  # the indices of comprehensions, which belong to their function
        for frame in frames:
            code = frame.f_code
            site = Site(code, frame.f_lasti, frame.f_lineno, code.co_filename)
            if len(loops) < _LOOP_FRAMES and (names := self._loop_names(site)):
                values = frame.f_locals
                inner[:0] = [
                    part
                    for name, is_item in names.items()
                    for part in (plain(values[name]) if name in values else ())
                    if type(part) is str or not is_item
                ]
            if code.co_name not in _COMPREHENSIONS:
                stack.append(site)
                if len(loops) < _LOOP_FRAMES:
                    loops.append(inner)
                inner = []
        kept = tuple(frame for frame in frames if self.may_have_claims(frame.f_code.co_filename))
        for frame in kept:
            self.lines_seen.setdefault(frame, set()).add(frame.f_lineno)
        return Origin(tuple(stack), loops, kept)

    def _may_have_claims(self, file: str) -> bool:
        return not is_installed(file) and bool(_CLAIM.search(self.text(file)))

    def _tree(self, file: str) -> ast.Module:
        try:
            return ast.parse(self.text(file))
        except (SyntaxError, ValueError, RecursionError):
            return ast.Module([], [])

    def _names_of_loops(self, site: Site) -> dict[str, bool]:
        """The variables of the loops around a call within its own function, outermost first.

        Each says whether it is the item that comes with a key, where a number is data.
        """
        code = site.code
        loops: list[ast.For | ast.comprehension] = []
        nodes: list[ast.AST] = [self.tree(site.file)]
        while nodes:
            node = nodes.pop()
            if isinstance(node, (ast.FunctionDef, ast.AsyncFunctionDef)):
                loops = loops if site.line < node.body[0].lineno else []
            elif isinstance(node, ast.For) and site.line >= node.body[0].lineno:
                loops.append(node)
            elif isinstance(node, (ast.ListComp, ast.DictComp, ast.SetComp, ast.GeneratorExp)):
                if code.co_name in _COMPREHENSIONS or _is_inlined_in(site, node):
                    loops += node.generators
            nodes += [each for each in ast.iter_child_nodes(node) if _covers(each, site.line)]
        names = dict(pair for loop in loops for pair in _variables_of(loop))
        if code.co_name in _COMPREHENSIONS:
            return {n: x for n, x in names.items() if n in (*code.co_varnames, *code.co_cellvars)}
        return names


def _variables_of(loop: ast.For | ast.comprehension) -> Iterator[tuple[str, bool]]:
    called = getattr(loop.iter, "func", None)
    has_items = (getattr(called, "id", None) or getattr(called, "attr", None)) in _WITH_KEYS
    for at, target in enumerate(getattr(loop.target, "elts", [loop.target])):
        yield from ((name, has_items and at > 0) for name in _names_in(target))


def _covers(node: ast.AST, line: int) -> bool:
    return getattr(node, "lineno", line) <= line <= getattr(node, "end_lineno", line)


def _names_in(target: ast.AST) -> Iterator[str]:
    if isinstance(target, ast.Name):
        yield target.id
    for each in getattr(target, "elts", ()):
        yield from _names_in(each)


def _is_inlined_in(site: Site, node: ast.expr) -> bool:
    """From Python 3.12 on, a comprehension has no frame of its own."""
    if sys.version_info < (3, 12) or isinstance(node, ast.GeneratorExp):
        return False
    line, _, column, _ = next(islice(site.code.co_positions(), site.instruction // 2, None))
    start, end = (node.lineno, node.col_offset), (node.end_lineno or 0, node.end_col_offset or 0)
    return start < (line or 0, column or 0) < end
