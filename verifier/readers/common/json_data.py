"""Instances and solutions as JSON: nested objects for subscripts, arrays for sets."""

import json
import re
from fractions import Fraction
from typing import Any

from verifier.model.findings import refusal
from verifier.model.floats import as_printed, simplest
from verifier.model.source import Source, Span
from verifier.model.values import (
    INFINITY,
    Atom,
    Data,
    Key,
    Members,
    Table,
    Value,
    label,
    parse_number,
    show,
    tidy,
)
from verifier.readers.common.text import SIGNS, Plain

_INFINITIES = {"infinity": INFINITY, "-infinity": -INFINITY}


def parse_json(source: Source) -> dict[str, Any]:
    """A JSON object, with exact numbers. A key that is given twice is refused."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise refusal("data", f'the key "{key}" is given twice', place_of(source, key))
            found[key] = value
        return found

    def number(text: str) -> Value:
        if (value := parse_number(text)) is None:
            at = max(source.text.find(text), 0)
            raise refusal("data", f"{text[:30]} is not a usable number", Span(source, at, at + 1))
        return value

    plain = Plain(source, SIGNS, r'"(?:[^"\\\n]|\\.)*"')
    try:
        parsed = json.loads(
            plain.text,
            object_pairs_hook=unique,
            parse_float=number,
            parse_int=number,
            parse_constant=number,
        )
    except json.JSONDecodeError as error:
        cut = error.pos >= len(plain.text.rstrip()) or "Unterminated" in error.msg
        hint = "is the file cut off?" if cut else ""
        raise refusal(
            "data", f"not valid JSON: {error.msg}", plain.span(error.pos, error.pos), hint
        ) from None
    except RecursionError:
        raise refusal("limit", "the JSON is nested too deeply", Span(source, 0, 1)) from None
    if not isinstance(parsed, dict):
        raise refusal("data", "expected a JSON object", Span(source, 0, 1))
    return parsed


def place_of(source: Source, name: str) -> Span:
    """Where a data file first mentions a name, or else its start."""
    found = re.search(rf"(?<!\w){re.escape(name)}(?!\w)", source.text)
    return Span(source, *found.span()) if found else Span(source, 0, 0)


def data_from_json(document: dict[str, Any], source: Source | None = None) -> Data:
    """`source` is the user's file. Its long decimals are floats, where a report's are exact."""
    data: Data = {}
    for name, tree in document.items():
        data[name] = {}
        try:
            _flatten(name, tree, (), data[name], printed=source is not None)
        except (ValueError, RecursionError) as error:
            place = place_of(source, name) if source else None
            raise refusal("data", str(error), place) from None
    return data


def _flatten(name: str, tree: Any, key: Key, table: Table, printed: bool) -> None:
    if isinstance(tree, dict):
        for part, below in tree.items():
            parts = part if isinstance(part, tuple) else (part,)
            _flatten(name, below, (*key, *(atom_from_json(p, name) for p in parts)), table, printed)
        return
    where = label(name, key)
    if key in table:
        raise ValueError(f"{where} is given twice")
    if not isinstance(tree, list | tuple | set | frozenset | range):
        value = as_printed(tree) if printed and isinstance(tree, Fraction) else tree
        table[key] = atom_from_json(value, where, fractions=True)
        return
    members = [
        tuple(atom_from_json(part, where) for part in member)
        if isinstance(member, list | tuple)
        else atom_from_json(member, where)
        for member in tree
    ]
    table[key] = Members.of(members)
    if len(table[key]) < len(members):
        twice = next(m for position, m in enumerate(members) if m in members[:position])
        raise ValueError(
            f"{where} lists {show(twice)} twice (a set is an array, a table an object)"
        )


def atom_from_json(value: Any, where: str, fractions: bool = False) -> Atom:
    """JSON keys are always text, so text that spells a number the way we would is that number.

    With `fractions` it is an amount and no label, so a float is the simplest number near it.
    """
    if isinstance(value, str):
        number = parse_number(value)
        if number is not None and (show(number) == value or (fractions and value[0] != "0")):
            return number
        return _INFINITIES.get(value, value) if fractions else value
    if isinstance(value, bool):
        return int(value)
    if isinstance(value, int | Fraction):
        return tidy(value)
    if isinstance(value, float) and value == value:
        is_label = not fractions and abs(value) != INFINITY
        return tidy(Fraction(str(value))) if is_label else simplest(value)
    raise ValueError(f"{where} holds {json.dumps(value, default=str)}, which is no number or name")


def value_to_json(value: Value) -> Any:
    if isinstance(value, Members | tuple):
        return [value_to_json(member) for member in value]
    if isinstance(value, Fraction):
        if value.denominator == 1:
            return value.numerator
        return float(value) if _reads_back(value) else str(value)
    return show(value) if isinstance(value, float) else value


def _reads_back(value: Fraction) -> bool:
    """Whether it stays the same as a decimal in a file, and as a float."""
    if abs(value) >= 10**15 or Fraction(repr(float(value))) != value:
        return False
    return as_printed(value) == value == simplest(float(value))


def data_to_json(data: Data, exact: bool = False) -> dict[str, Any]:
    """The form of an instance file.

    With `exact`, for Python code: keys and fractions stay as they are.
    """
    document: dict[str, Any] = {}
    for name, table in data.items():
        document[name] = {}
        for key, value in table.items():
            path = [name, *(key if exact else map(show, key))]
            node = document
            for part in path[:-1]:
                node = node.setdefault(part, {})
            if exact:
                node[path[-1]] = list(value) if isinstance(value, Members) else value
            else:
                node[path[-1]] = value_to_json(value)
    return document
