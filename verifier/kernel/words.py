"""Words as numbers and numbers as words. MathProg converts each where the other is needed."""

from verifier.model.model import Model
from verifier.model.nodes import Declaration
from verifier.model.values import Number, Value, is_number, is_whole, parse_number, show


def numeral(word: str) -> Number | None:
    """The number that a word spells, such as `12` or `1e3`."""
    return None if "/" in word else parse_number(word)


def number(value: Value) -> Number:
    """The value where a number is needed."""
    if is_number(value):
        found: Number | None = value
    else:
        found = numeral(value) if isinstance(value, str) else None
    if found is None:
        raise ValueError(f"{show(value)} is not a number")
    return found


def as_number_if_spelt(value: Value) -> Value:
    spelt = numeral(value) if isinstance(value, str) else None
    return value if spelt is None else spelt


def word(value: Value) -> str:
    """The value where a word is needed. A number keeps 15 digits."""
    return f"{float(value):.15g}" if is_number(value) else show(value)


def substring(text: Value, start: Value, length: Value = None) -> str:
    """`start` counts from 1. A length that passes the end takes the rest."""
    text, start = word(text), number(start)
    length = len(text) if length is None else number(length)
    if not is_whole(start) or not 1 <= start <= len(text) + 1:
        raise ValueError(f"`{text}` has no position {show(start)}")
    if not is_whole(length) or length < 0:
        raise ValueError(f"a part of a word cannot have the length {show(length)}")
    part: str = text[start - 1 : start - 1 + length]
    return part


def as_declared(value: Value, declaration: Declaration, model: Model) -> Value:
    """A computed value. A MathProg parameter takes a numeral as a number unless it is symbolic."""
    if not isinstance(value, str) or not model.language.rules.converts_values:
        return value
    if any(condition.op == "symbolic" for condition in declaration.conditions):
        return value
    return as_number_if_spelt(value)
