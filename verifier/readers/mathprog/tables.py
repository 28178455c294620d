"""The data that a model's `table ... IN "CSV"` statements give."""

import os
import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

from verifier.analysis.findings import require_well_formed
from verifier.kernel.evaluate import Evaluator
from verifier.kernel.words import word
from verifier.model.domains import dimension, key_length
from verifier.model.findings import InputError, refusal
from verifier.model.model import Model, TableFile
from verifier.model.nodes import Fault, Ref
from verifier.model.values import Data, Members, as_member, is_number, label, show
from verifier.model.walk import free_names
from verifier.model.wording import did_you_mean
from verifier.readers.common.csv_files import Sheet
from verifier.readers.common.text import read_source

_TOTAL = re.compile(r"(?i)(grand )?tota[la]|(sum|summe|suma|somme)\b|gesamt")


def table_fault(table: TableFile, model: Model) -> Fault | None:
    """Where the statement does not fit the declarations."""
    for name in (*_names(table), *sorted(free_names(table.path))):
        if name not in model.quantities:
            hint = did_you_mean(name, model.quantities)
            return Fault("undefined-name", f"{name} is not declared", table.span, hint)
    for name in _names(table):
        found, is_set = model.quantities[name], name == table.set_name
        if found.broken:
            continue
        if found.kind != "input":
            return Fault("type", f"{name} takes no data: the model computes it", table.span)
        if found.is_set != is_set or (is_set and found.binders):
            wanted = "a set without subscripts" if is_set else "a parameter"
            return Fault("type", f"the table needs {name} to be {wanted}", table.span)
        length = dimension(Ref(name), model) if is_set else key_length(found.binders, model)
        if length not in (None, len(table.keys)):
            message = f"{name} needs {length} key column(s), not {len(table.keys)}"
            return Fault("arity", message, table.span)
    return None


def with_table_data(model: Model) -> Model:
    """The model with all its own data, or with none and the reason. Most commands need none."""
    if not model.extras.tables or any(d.broken for d in model.declarations):
        return model
    try:
        data = add_tables(model, model.data or {})
    except InputError as error:
        unread = tuple(Fault(f.code, f.message, f.span, f.hint) for f in error.findings)
        return replace(model, data=None, extras=replace(model.extras, unread=unread))
    remarks = (*model.extras.remarks, *_totals(model, data))
    return replace(model, data=data, extras=replace(model.extras, remarks=remarks))


def _totals(model: Model, data: Data) -> Iterator[Fault]:
    """A spreadsheet's last line may add up the others. It is read like any line, as in glpsol."""
    for table in (table for table in model.extras.tables if len(table.keys) == 1):
        for column in (data[name] for name in table.columns):
            if len(column) < 3 or not all(map(is_number, column.values())):
                continue
            *others, ((last,), total) = column.items()
            if _TOTAL.match(str(last)) and total == sum(value for _, value in others):
                message = f"the table's last line, {last}, adds up the others, but is read as data"
                yield Fault("assumed", message, table.span, "delete it if it is none", "warning")
                break


def add_tables(model: Model, data: Data, overriding: Collection[str] = ()) -> Data:
    """`data` and what the tables give. Only the names in `overriding` may be in both."""
    data = dict(data)
    for table in model.extras.tables:
        names = [name for name in _names(table) if name not in overriding]
        if twice := [name for name in names if name in data]:
            raise refusal("data", f"{twice[0]} has data already, besides this table", table.span)
        if names:
            read = _read(table, model, _path(table, model, data))
            data.update((name, read[name]) for name in names)
    return data


def _names(table: TableFile) -> list[str]:
    return [table.set_name, *table.columns] if table.set_name else list(table.columns)


def _path(table: TableFile, model: Model, data: Data) -> Path:
    if free_names(table.path):
        require_well_formed(model)
    name = word(Evaluator(model, data).value(table.path, {}))
    path = Path(table.span.source.name).parent / name
    if not os.path.isfile(path):
        hint = "the name of a table's file is relative to the model's file"
        raise refusal(
            "file", f"cannot read the table {path}: there is no such file", table.span, hint
        )
    return path


def _read(table: TableFile, model: Model, path: Path) -> Data:
    sheet = Sheet(read_source(path), [*table.keys, *table.columns.values()])
    data: Data = {name: {} for name in table.columns}
    symbolic = {
        name for name in data if any(c.op == "symbolic" for c in model.quantities[name].conditions)
    }
    members = Members()
    for record in sheet.records:
        key = tuple(sheet.atom(record[heading]) for heading in table.keys)
        if as_member(key) in members:
            twice = label(next(iter(data)), key) if data else f"the member {show(as_member(key))}"
            raise sheet.error(f"{twice} is given twice", record[table.keys[0]])
        members[as_member(key)] = None
        for name, heading in table.columns.items():
            cell = record[heading]
            data[name][key] = sheet.atom(cell) if name in symbolic else sheet.number(cell, name)
    if table.set_name:
        data[table.set_name] = {(): members}
    return data
