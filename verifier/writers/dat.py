"""An instance as a MathProg data file that reads back as the same instance."""

from collections.abc import Iterator
from fractions import Fraction

from verifier.model.findings import InputError, refusal
from verifier.model.model import Model
from verifier.model.source import Source
from verifier.model.values import Atom, Data, Members, Table, Value, as_key, decimal, label
from verifier.printing.data import data_section
from verifier.printing.escapes import visible
from verifier.readers.mathprog.reader import read_data_file

_HINT = "keep the instance as JSON, or export it to .lp or .mps"


def dat_text(model: Model, data: Data) -> str:
    """The format has no fractions, so a value such as 1/3 is rounded, and a comment says so."""
    rounded = []
    for d in model.inputs:
        _require_plain_labels(d.name, data[d.name])
        rounded += [label(d.name, key) for key, v in data[d.name].items() if _is_endless(v)][:1]
    text = data_section(model, data)
    try:
        back = read_data_file(Source("the export.dat", text), model)
    except InputError as error:
        odd = (d.name for d in model.inputs if not _reads(model.having([d]), data))
        name = next(odd, "the data")
        raise _refused(name, f"it would not be read ({error.findings[0].message})") from None
    for d in model.inputs:
        if _as_written(back.get(d.name, {})) != _as_written(data[d.name]):
            raise _refused(d.name, "it would read back with other members or values")
    if rounded:
        return f"# Warning: fractions are rounded to 17 digits, as in {', '.join(rounded)}.\n{text}"
    return text


def _reads(model: Model, data: Data) -> bool:
    try:
        read_data_file(Source("", data_section(model, data)), model)
    except InputError:
        return False
    return True


def _refused(what: str, why: str) -> InputError:
    return refusal("unsupported", f"{what} cannot be written in a .dat file: {why}", hint=_HINT)


def _require_plain_labels(name: str, table: Table) -> None:
    """glpsol refuses a control character in a string, or takes it for a space."""
    for atom in _atoms(table):
        if isinstance(atom, str) and any(
            c < " " or "\x7f" <= c <= "\x9f" or _is_half(c) for c in atom
        ):
            raise _refused(
                f'"{visible(atom)}" in {name}', "it has a line break or another control character"
            )


def _is_half(character: str) -> bool:
    return "\ud800" <= character <= "\udfff"


def _atoms(table: Table) -> Iterator[Atom]:
    for key, value in table.items():
        yield from key
        for member in value if isinstance(value, Members) else (value,):
            yield from as_key(member)


def _is_endless(value: Value) -> bool:
    return isinstance(value, Fraction) and not decimal(value)


def _as_written(table: Table) -> dict[object, object]:
    """Members keep their order, and values count as the doubles that a solver gets."""
    return {
        key: list(v) if isinstance(v, Members) else float(v) if isinstance(v, Fraction) else v
        for key, v in table.items()
    }
