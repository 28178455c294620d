"""The model that a function or class builds, given the object itself. It is not called."""

import ast
import inspect
import linecache
import math
import symtable
import sys
import textwrap
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from verifier.model.findings import refusal
from verifier.model.model import PICK, Model
from verifier.model.source import Source
from verifier.readers.common.text import read_source
from verifier.readers.python.reader import read_python

_LONGEST_LITERAL = 100_000  # characters; a longer table is an input without a value


def read_callable(given: Callable[..., object]) -> Model:
    """What stands at the top level of a file is read there, so that findings have their lines.
    What is defined in a notebook or inside a function is read with the values that it uses.
    """
    builder = inspect.unwrap(given)
    if not _is_definition(builder):
        message = f"{given!r} is not a function or class that `def` or `class` has defined"
        raise refusal("option", message, hint="give such a function or class, or a path")
    name, path = builder.__name__, _file_of(builder)
    source = read_source(path) if path else Source(f"<{name}>.py", _Gathering(builder).text())
    first, *others = read_python(source, entry=name)
    if others:
        message = f"{name} builds {len(others) + 1} models"
        raise refusal("option", message, hint="give a function that builds one")
    return first.named(source.name + PICK + name) if path else first


def _is_definition(value: object) -> bool:
    return (inspect.isfunction(value) or inspect.isclass(value)) and value.__name__.isidentifier()


def _file_of(builder: Any) -> Path | None:
    with suppress(TypeError, OSError):
        path = Path(inspect.getfile(builder))
        if builder.__qualname__ == builder.__name__ and path.suffix == ".py" and path.is_file():
            if getattr(sys.modules.get(builder.__module__), "__file__", None) == str(path):
                return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
    return None


class _Gathering:
    """A script that defines one function, after what that function uses from around it."""

    def __init__(self, builder: Any) -> None:
        self.home: str = builder.__module__
        self.values: dict[str, object] = {}
        self.statements: list[str] = []
        self.add(builder.__name__, builder)

    def text(self) -> str:
        return "\n".join(self.statements) + "\n"

    def add(self, name: str, value: Any) -> None:
        if name in self.values:
            if self.values[name] is not value:
                message = f"`{name}` stands for two different things in the functions of this model"
                raise refusal("unsupported", message, hint="rename one of them")
            return
        self.values[name] = value
        origin = inspect.unwrap(value) if inspect.isfunction(value) else value
        if _is_definition(origin) and origin.__module__ == self.home:
            self.define(name, origin)
        else:
            self.statements.append(_statement(name, value))

    def define(self, name: str, definition: Any) -> None:
        text, around = _source_of(definition), _surroundings(definition)
        for used in sorted(_outer_names(text) & around.keys() - {definition.__name__}):
            self.add(used, around[used])
        self.statements.append(text)
        if name != definition.__name__:
            self.statements.append(f"{name} = {definition.__name__}")


def _functions(definition: Any) -> list[Any]:
    members = vars(definition).values() if inspect.isclass(definition) else [definition]
    return [inspect.unwrap(member) for member in members if inspect.isfunction(member)]


def _source_of(definition: Any) -> str:
    """`inspect` finds no class of a notebook, so that is looked for around one of its methods."""
    with suppress(OSError, TypeError, SyntaxError):
        ast.parse(text := textwrap.dedent(inspect.getsource(definition)))
        return text
    for method in _functions(definition):
        cell, line = linecache.getlines(method.__code__.co_filename), method.__code__.co_firstlineno
        with suppress(SyntaxError):
            for node in ast.parse("".join(cell)).body:
                if isinstance(node, ast.ClassDef) and node.lineno < line <= (node.end_lineno or 0):
                    start = min([node.lineno, *(part.lineno for part in node.decorator_list)])
                    return "".join(inspect.getblock(cell[start - 1 :]))
    message = f"Python has not kept the source of {definition.__name__}"
    raise refusal("file", message, hint="define it in a file or in a notebook's cell")


def _surroundings(definition: Any) -> Mapping[str, Any]:
    closure: dict[str, Any] = {}
    for function in (functions := _functions(definition)):
        for name, cell in zip(
            function.__code__.co_freevars, function.__closure__ or (), strict=True
        ):
            with suppress(ValueError):  # the variable has no value yet
                closure[name] = cell.cell_contents
    return ChainMap(closure, *(function.__globals__ for function in functions))


def _outer_names(text: str) -> set[str]:
    """The names that a definition takes from outside."""

    def taken(table: symtable.SymbolTable) -> Iterator[str]:
        yield from (symbol.get_name() for symbol in table.get_symbols() if symbol.is_global())
        for inner in table.get_children():
            yield from taken(inner)

    try:
        return set(taken(symtable.symtable(text, "<definition>", "exec")))
    except SyntaxError as error:  # such as `nonlocal`, outside the function that it refers to
        raise refusal("unsupported", f"this function cannot be read alone: {error.msg}") from None


def _statement(name: str, value: Any) -> str:
    """A statement that gives the name its value, or else leaves it to be an input."""
    if inspect.ismodule(value):
        return f"import {value.__name__} as {name}"
    is_numpy = type(value).__module__ == "numpy" and hasattr(value, "tolist")
    literal = _literal(value.tolist() if is_numpy else value)
    if literal and len(literal) <= _LONGEST_LITERAL:
        if is_numpy and value.ndim:
            return f"import numpy\n{name} = numpy.array({literal})"
        return f"{name} = {literal}"
    if origin := _origin(name, value):
        return f"from {origin[0]} import {origin[1]} as {name}"
    return f"from the_caller import {name}"


def _origin(name: str, value: Any) -> tuple[str, str] | None:
    """The outermost module that has this very object, and its name there."""
    parts = str(getattr(value, "__module__", "")).split(".")
    homes = ["pyomo.environ", *(".".join(parts[:end]) for end in range(1, len(parts) + 1))]
    for home in (home for home in homes if home in sys.modules and home != "__main__"):
        for known_as in (name, str(getattr(value, "__name__", name))):
            if vars(sys.modules[home]).get(known_as) is value:
                return home, known_as
    return None


def _literal(value: Any) -> str | None:
    if type(value) is float and not math.isfinite(value):
        return f"float('{value}')"
    if type(value) is range:
        return repr(value)
    with suppress(ValueError, SyntaxError, RecursionError, MemoryError):
        if type(value) in (bool, int, float, str, type(None), list, tuple, set, dict):
            ast.literal_eval(text := repr(value))
            return text
    return None
