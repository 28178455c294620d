"""The data and the solution of a witness, as a line of formulas and as tables."""

from dataclasses import dataclass, field
from fractions import Fraction

from verifier import Witness
from verifier.model.nodes import Compare, Ref
from verifier.model.values import Data, Key, Members, Value, is_number
from verifier.model.wording import counted
from verifier.printing.layout import axes_of
from verifier.printing.phrases import Phrase, constant, entry, joined, phrase

_ANY_MEMBER = "·"
_MOST_VALUES = 80
_MOST_ROWS, _MOST_COLUMNS = 30, 10
_LONGEST_DENOMINATOR = 10**12


@dataclass(frozen=True)
class Table:
    head: list[str | Phrase]
    rows: list[list[str | Phrase]]


@dataclass
class _Columns:
    """`index` is the name that a declaration gives to the first subscript, if one does."""

    index: str = ""
    cells: dict[tuple[str, Key], dict[Value, Value]] = field(default_factory=dict)


def _is_long(value: Value) -> bool:
    return isinstance(value, Fraction) and value.denominator > _LONGEST_DENOMINATOR


def _value(value: Value) -> Phrase:
    return phrase(f"about {float(value):.10g}" if _is_long(value) else constant(value))


def _equations(data: Data) -> list[Phrase]:
    return [
        phrase(entry(name, key), " is ", _value(value))
        if _is_long(value)
        else phrase(Compare("=", entry(name, key), constant(value)))
        for name, table in data.items()
        for key, value in table.items()
    ]


def _place(key: Key) -> list[Value]:
    """Columns are in the order of their numbers. Words keep the order that they have."""
    return [part if is_number(part) else 0 for part in key[1:]]


def _more(count: int) -> str:
    return f"{counted(count, 'more value')} in the JSON"


def solution_line(solution: Data | None) -> Phrase:
    if solution is None:
        return Phrase()
    others = {name: {k: v for k, v in table.items() if v != 0} for name, table in solution.items()}
    if not (values := _equations(others)):
        return phrase("Every variable is 0.")
    rest = "; all else is 0" if others != solution else ""
    if len(values) > _MOST_VALUES:
        rest = f", and {_more(len(values) - _MOST_VALUES)}"
    return phrase(joined(values[:_MOST_VALUES]), rest, ".")


def data_tables(witness: Witness) -> tuple[Phrase, tuple[Table, ...]]:
    """The single values in a line, and one table for the inputs whose first subscript runs
    over the same set. Two sets that only happen to have the same members get a table each.
    """
    line = _equations({name: table for name, table in witness.data.items() if () in table})
    groups: dict[tuple[object, Key], _Columns] = {}
    for name, table in witness.data.items():
        if not (firsts := tuple(dict.fromkeys(key[0] for key in table if key))):
            continue
        if all(value == Members() for value in table.values()):
            line.append(phrase("every set ", entry(name, ()), " is empty"))
            continue
        axes = axes_of(name, witness.model)
        group = groups.setdefault((axes[0].members if axes else name, firsts), _Columns())
        if axes and axes[0].index in witness.model.quantities[name].binders[0].names:
            group.index = group.index or axes[0].index
        for key, value in sorted(table.items(), key=lambda item: _place(item[0])):
            group.cells.setdefault((name, key[1:]), {})[key[0]] = value
    tables, left_out = [], 0
    for (over, firsts), group in groups.items():
        columns = dict(list(group.cells.items())[:_MOST_COLUMNS])
        shown = firsts[:_MOST_ROWS]
        index = group.index or _ANY_MEMBER  # a letter of ours might be another set's index
        first_head = over if isinstance(over, Ref) and not group.index else entry(index, ())
        head = [first_head, *(entry(*column, index) for column in columns)]
        rows: list[list[str | Phrase]] = [
            [_value(first), *(_value(c[first]) if first in c else "" for c in columns.values())]
            for first in shown
        ]
        tables.append(Table([phrase(cell) for cell in head], rows))
        left_out += sum(map(len, group.cells.values()))
        left_out -= sum(first in cells for cells in columns.values() for first in shown)
    if left_out:
        line.append(phrase(f"with {_more(left_out)}"))
    return joined(line), tuple(tables)
