"""A model of any language as a Symplex file, with what its reader assumed or could not read."""

from verifier.kernel.admit import own_instance
from verifier.model.findings import refusal
from verifier.model.model import Model
from verifier.model.nodes import Declaration, Fault
from verifier.model.source import Source
from verifier.model.values import ANY_KEY, Data
from verifier.model.walk import statement_at
from verifier.printing.escapes import visible
from verifier.printing.source import SymplexPrinter, as_symplex
from verifier.readers.symplex.data_block import data_block
from verifier.readers.symplex.layers import read_symplex
from verifier.writers.read_back import mismatch

_LONGEST_READ_BACK = 50_000  # characters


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
    if (data := _data(model)) is not None:
        lines += ["", data_block(data)]
    return "\n".join([*lines, ""])


def _subject(remark: Fault, model: Model) -> Declaration | None:
    return statement_at(remark.span, model.declarations)


def _comment(text: str) -> str:
    return "# " + visible(" ".join(text.split()))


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


def _data(model: Model) -> Data | None:
    """JSON cannot state a default for all other keys, so those entries are written out."""
    if model.data is None:
        return None
    data = dict(model.data)
    if defaulted := [name for name, table in data.items() if ANY_KEY in table]:
        if instance := own_instance(model):
            data.update((name, instance[name]) for name in defaulted)
    return data


def require_same_reading(model: Model, text: str) -> None:
    """Refuses a `listing` that is read as another model, or with other data.

    A longer one than `_LONGEST_READ_BACK` is an instance that is written out row by row, in the few
    forms that the tests cover. Reading it would take many times as long as the command.
    """
    if len(text) > _LONGEST_READ_BACK:
        return
    back = read_symplex(Source("the listing.symplex", text))
    if found := mismatch(model, back):
        raise found.refusal("Symplex")
    for name, table in (_data(model) or {}).items():
        if table != (back.data or {}).get(name):
            message = f"the data of {name} cannot be written so that it reads back the same"
            raise refusal("unsupported", message)
