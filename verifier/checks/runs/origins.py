"""The values from which the inputs of a reading come: literals in the text, and arguments."""

import ast
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from verifier.checks.runs.values import (
    Misfit,
    Path,
    edit_between,
    path_of,
    plain,
    rebuilt,
    table_of,
)
from verifier.effort.budget import Budget
from verifier.model.model import Model
from verifier.model.values import Data, Table
from verifier.readers.python.provenance import Provenance, provenance_of
from verifier.readers.recorded.session import Script, session
from verifier.recorder.arguments import described


@dataclass(frozen=True)
class _Literal:
    node: ast.expr
    value: Any


def data_of_run(reading: Model, script: Script, budget: Budget) -> Data:
    """What the text writes out, and the rest from the builder's arguments. Raises `Misfit`."""
    data = dict(reading.data or {})
    if awaited := [d.name for d in reading.inputs if d.name not in data and not d.body]:
        with session(script, budget) as waiting:
            arguments = plain(waiting.arguments()[1])
        for name in awaited:
            data[name] = table_of(arguments, _in_arguments(_origin(reading, name)))
    return data


def _origin(reading: Model, name: str) -> Provenance:
    if (origin := provenance_of(reading).get(name)) is None or origin.kind == "computed":
        raise Misfit
    return origin


def _in_arguments(origin: Provenance) -> Path:
    """Without a parameter, it is a field of the builder's object."""
    path = path_of(origin)
    return replace(path, words=(origin.parameter or "self", *path.words))


def built_on(data: Data, reading: Model, script: Script, budget: Budget) -> Model:
    """The model that the user's code builds on this data, of which `reading` names the inputs.

    `reading` has the data of the run. Raises `Misfit` if the data cannot be given to the code, and
    `Refused` if the code fails on it.
    """
    own = reading.data or {}
    tables = {d.name: data[d.name] for d in reading.inputs if d.name in data}
    if all(_has(own.get(name, {}), table) for name, table in tables.items()):
        return script.model
    text: str = script.request["text"]
    written: dict[ast.expr, tuple[Any, list[tuple[Path, Table]]]] = {}
    given = list[tuple[Path, Table]]()
    literals = list(_literals(ast.parse(text)))
    for name, table in tables.items():
        origin = _origin(reading, name)
        if origin.kind == "literal" and (found := _literal_of(name, reading, literals, text)):
            written.setdefault(found.node, (found.value, []))[1].append((path_of(origin), table))
        elif origin.parameter or origin.kind != "literal":
            given.append((_in_arguments(origin), table))
        elif not _has(own.get(name, {}), table):
            raise Misfit
    for node in sorted(written, key=lambda node: (node.lineno, node.col_offset), reverse=True):
        text = _replaced(text, node, repr(_holding(*written[node])))
    builders = script.request["builders"] if given else []
    edited = replace(script, request=script.request | {"text": text, "builders": builders})
    with session(edited, budget) as waiting:
        arguments = plain(waiting.arguments()[1])
        waiting.ask(edit_between(arguments, _holding(arguments, given)))
        return waiting.answer()


def _has(table: Table, part: Table) -> bool:
    """Sets are compared with their order."""

    def ordered(value: Any) -> Any:
        return list(value) if isinstance(value, dict) else value

    return all(key in table and ordered(table[key]) == ordered(v) for key, v in part.items())


def _holding(old: Any, uses: list[tuple[Path, Table]]) -> Any:
    """The new value is read back, so that the code is sure to get this very data."""
    new = rebuilt(old, uses)
    if not all(_has(table_of(new, path), table) for path, table in uses):
        raise Misfit
    return new


def _literals(node: ast.AST) -> Iterator[_Literal]:
    """The outermost ones."""
    if isinstance(node, ast.Constant | ast.List | ast.Tuple | ast.Dict | ast.Set | ast.UnaryOp):
        with suppress(ValueError, TypeError):
            yield _Literal(node, plain(described({"": ast.literal_eval(node)}))[""])
            if not isinstance(node, ast.Tuple):  # as in `n, m = 3, 4`
                return
    for child in ast.iter_child_nodes(node):
        yield from _literals(child)


def _literal_of(name: str, reading: Model, literals: list[_Literal], text: str) -> _Literal | None:
    """The only one in the input's statement that has the input's values."""
    span, own = reading.quantities[name].span, (reading.data or {}).get(name)
    if not span or span.source.text != text or not own:
        return None
    lines, fitting = range(span.line, span.line + span.text.count("\n") + 1), []
    for each in (each for each in literals if each.node.lineno in lines):
        with suppress(Misfit):
            if _has(table_of(each.value, path_of(_origin(reading, name))), own):
                fitting.append(each)
    return fitting[0] if len(fitting) == 1 else None


def _replaced(text: str, node: ast.expr, new: str) -> str:
    """All lines keep their numbers. Columns count bytes."""
    lines, last = text.encode().splitlines(keepends=True), node.end_lineno or node.lineno
    before = b"".join(lines[: node.lineno - 1]) + lines[node.lineno - 1][: node.col_offset]
    after = lines[last - 1][node.end_col_offset :] + b"".join(lines[last:])
    breaks = "\n" * (last - node.lineno)
    return f"{before.decode()}({new}{breaks}){after.decode()}"
