"""A model of any language as a Symplex file, with what its reader assumed or could not read."""

import json
import re
from collections.abc import Iterator

from verifier.kernel.admit import own_instance
from verifier.model.model import Model
from verifier.model.nodes import Declaration, Fault
from verifier.model.values import ANY_KEY
from verifier.model.walk import statement_at
from verifier.printing.source import SymplexPrinter, as_symplex
from verifier.readers.common.json_data import data_to_json


def listing(model: Model) -> str:
    """Reading this text gives a model with the same meaning and the same data."""
    printer = SymplexPrinter(as_symplex(model))
    remarks: dict[int, list[str]] = {}
    for remark in (*model.extras.remarks, *model.extras.unread):
        remarks.setdefault(id(_subject(remark, model)), []).append(_told(remark))
    lines = [_comment(f"{model.name}, as errata reads it"), *remarks.get(id(None), ())]
    lines += printer.preamble()
    kind = None
    for statement in model.declarations:
        if statement.kind != kind:
            lines.append("")
        kind = statement.kind
        lines += remarks.get(id(statement), ())
        lines += map(_told, statement.faults)
        if not statement.broken:
            lines.append(printer.declaration(statement) + _mark(statement, printer))
        elif statement.span:
            lines.append(_comment(f"left out: {statement.span.text}"))
    return "\n".join([*lines, *_data(model), ""])


def _subject(remark: Fault, model: Model) -> Declaration | None:
    return statement_at(remark.span, model.declarations)


def _comment(text: str) -> str:
    return "# " + " ".join(text.split())


def _told(remark: Fault) -> str:
    line = f" (line {remark.span.line})" if remark.span else ""
    hint = f" ({remark.hint})" if remark.hint else ""
    return _comment(f"{remark.code}{line}: {remark.message}{hint}")


def _mark(statement: Declaration, printer: SymplexPrinter) -> str:
    parts = [printer.condition(c) for c in statement.conditions if c.assumed]
    if statement.assumed and statement.kind == "input":
        parts.insert(0, "its index sets" if statement.binders else "this input")
    elif statement.assumed:
        parts.insert(0, "all of this")
    return "  " + _comment(f"assumed: {', '.join(parts)}") if parts else ""


def _data(model: Model) -> Iterator[str]:
    if model.data is None:
        return
    data = dict(model.data)
    if defaulted := [name for name, table in data.items() if ANY_KEY in table]:
        if instance := own_instance(model):
            data.update((name, instance[name]) for name in defaulted)
    entries = (f"  {_json(name)}: {_json(value)}" for name, value in data_to_json(data).items())
    yield from ("", "data {", ",\n".join(entries), "}")


def _json(value: object) -> str:
    """In Symplex a quote ends a string, so one inside a string is written by its number."""
    text = json.dumps(value, ensure_ascii=False)
    return re.sub(r"\\.", lambda escape: r"\u0022" if escape[0] == r"\"" else escape[0], text)
