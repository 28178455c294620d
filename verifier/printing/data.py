"""An instance as a MathProg data section."""

from fractions import Fraction

from verifier.model.model import Model
from verifier.model.values import INFINITY, Atom, Data, as_key, decimal

LARGEST_DOUBLE = (
    "1.7976931348623157e308"  # what Infinity is to glpsol, whose data has no word for it
)


def _atom(value: Atom) -> str:
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    if isinstance(value, Fraction):
        return decimal(value) or repr(float(value))  # the format has no fractions
    return str(value) if abs(value) != INFINITY else "-" * (value < 0) + LARGEST_DOUBLE


def data_section(model: Model, data: Data) -> str:
    lines = ["data;"]
    for declaration in model.inputs:
        name, table = declaration.name, data[declaration.name]
        if declaration.is_set:
            for key, members in table.items():
                where = f"[{', '.join(map(_atom, key))}]" if key else ""
                listed = "  ".join(" ".join(map(_atom, as_key(member))) for member in members)
                lines.append(f"set {name}{where} := {listed};")
        elif table:
            listed = "  ".join(" ".join(map(_atom, (*key, v))) for key, v in table.items())
            lines.append(f"param {name} := {listed};")
    return "\n".join([*lines, "end;", ""])
