"""A plan: values for some or all variables of an instance, from a JSON or CSV file."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TypeAlias

from verifier.kernel.evaluate import Evaluator
from verifier.model.families import family_of, key_of
from verifier.model.findings import RowName, refusal
from verifier.model.model import Model
from verifier.model.source import Source, Span
from verifier.model.values import INFINITY, Data, Key, Value, is_number, label, show
from verifier.model.wording import did_you_mean
from verifier.readers.common.csv_files import Sheet, headings_of
from verifier.readers.common.json_data import data_from_json, parse_json, place_of
from verifier.readers.common.text import read_source

_Entry: TypeAlias = tuple[str, Key, Value, Span]
_VALUE = "value"  # the heading that marks a table with one variable in each line


def read_plan(path: str | Path, model: Model, data: Data) -> Data:
    """In the form of a solution. It has only the entries that the file gives."""
    source, variables = read_source(path), _variables(model, data)
    families = {spelling[0] for spelling in variables if spelling}
    is_json = source.text.lstrip().startswith("{")
    plan: Data = {}
    for name, key, value, span in (_of_json if is_json else _of_table)(source, families):
        shown = label(name, key)
        if not (variable := variables.get(_spelling(name, key))):
            in_table = "" if is_json else "each column that has no values is taken for a subscript"
            hint = in_table if name in families else did_you_mean(name, families)
            raise refusal("data", f"the instance has no variable {shown}", span, hint)
        if not is_number(value) or value in (INFINITY, -INFINITY):
            raise refusal("data", f"{shown} needs a number, not {show(value)}", span)
        if plan.setdefault(variable[0], {}).setdefault(variable[1], value) != value:
            raise refusal("data", f"{shown} is given two values", span)
    if not plan:
        raise refusal("data", "the plan gives no value", Span(source, 0, 0))
    return plan


def _variables(model: Model, data: Data) -> dict[tuple[str, ...], RowName]:
    """By their spellings. That of a run goes by its own name, and by its family and indices."""
    evaluator = Evaluator(model, data)
    own = [(d, key) for d in model.decisions for key in evaluator.keys(d)]
    in_families = {_spelling(family_of(d), key_of(d) + key): (d.name, key) for d, key in own}
    return in_families | {_spelling(d.name, key): (d.name, key) for d, key in own}


def _spelling(name: str, key: Key) -> tuple[str, ...]:
    """The same for `x[1][a]`, `x[1,a]`, and `x` with that key."""
    parts = re.split(r"[\[\](),]", ",".join([name, *map(show, key)]))
    return tuple(filter(None, (part.strip(" '\"") for part in parts)))


def _of_json(source: Source, families: set[str]) -> Iterator[_Entry]:
    document = parse_json(source)
    if "solution" not in families and isinstance(solution := document.get("solution"), dict):
        document = solution  # all that `solve --json` prints
    for name, table in data_from_json(document, source).items():
        span = place_of(source, name)
        yield from ((name, key, value, span) for key, value in table.items())


def _of_table(source: Source, families: set[str]) -> Iterator[_Entry]:
    """The columns that hold no values hold the subscripts, in their order."""
    headings = headings_of(source, families | {_VALUE})
    named = [heading for heading in headings if heading in families]
    values = named or [heading for heading in headings if heading == _VALUE]
    if not values or (not named and len(headings) == 1):
        message = f"no column is headed by a variable's name, or by `{_VALUE}` beside such names"
        raise refusal("data", message, Span(source, 0, 0))
    sheet = Sheet(source, headings)
    for record in sheet.records:
        cells = [cell for heading, cell in record.items() if heading not in values]
        key = tuple(sheet.atom(cell) for cell in cells if cell.text)
        for heading in values:
            if (cell := record[heading]).text:
                name, subscripts = (heading, key) if named else (cells[0].text, key[1:])
                yield name, subscripts, sheet.number(cell, name), Span(source, cell.start, cell.end)
