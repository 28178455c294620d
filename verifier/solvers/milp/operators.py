"""Operators on concrete data, for the two translations. The exact replay has its own on purpose."""

import math
import operator
from collections.abc import Callable, Iterable
from fractions import Fraction

from verifier.kernel.irrational import IRRATIONAL, power
from verifier.kernel.words import number, substring, word
from verifier.model import limits
from verifier.model.values import (
    Members,
    Value,
    as_key,
    is_whole,
    member_at,
    place_in,
    show,
    subsets_of,
    tidy,
)


def _numeric(function: Callable[..., Value]) -> Callable[..., Value]:
    def checked(*values: Value) -> Value:
        for value in values:
            if isinstance(value, str | tuple):
                return tidy(function(*map(number, values)))
        return tidy(function(*values))

    return checked


def total(terms: Iterable[Value]) -> Value:
    result = sum(terms)
    if type(result) is float and math.isnan(result):
        raise ValueError("infinity minus infinity")
    return tidy(result)


def _quotient(a: Value, b: Value) -> Value:
    return 0 if type(b) is float and type(a) is not float else Fraction(a) / b


def _power(base: Value, exponent: Value) -> Value:
    if base and abs(exponent * math.log10(abs(base))) > limits.NUMBER_DIGITS:
        raise OverflowError(f"{show(base)} ^ {show(exponent)} has too many digits")
    if is_whole(exponent):
        return (base if exponent >= 0 else Fraction(base)) ** exponent
    return power(base, exponent)


def _times(a: Value, b: Value) -> Value:
    product = a * b if a and b else 0
    if type(product) is not float and product.numerator.bit_length() > 10**5:
        raise OverflowError("a product is too large")
    return product


def _cross(left: Members, right: Members) -> Members:
    check_count(len(left) * len(right))
    return Members.of(as_key(a) + as_key(b) for a in left for b in right)


def _to_digits(whole: Callable[[Value], int]) -> Callable[..., Value]:
    def rounded(x: Value, digits: Value = 0) -> Value:
        if not is_whole(digits):
            raise ValueError(f"{show(digits)} is not a whole number of digits")
        return Fraction(whole(x * _power(10, digits))) / _power(10, digits)

    return _numeric(rounded)


def _order(test: Callable[[Value, Value], bool]) -> Callable[[Value, Value], bool]:
    def compare(a: Value, b: Value) -> bool:
        if (type(a) is str) == (type(b) is str):
            return test(a, b)
        return test(type(a) is str, type(b) is str)

    return compare


def _acyclic(arcs: Members) -> bool:
    left = set(arcs)
    while left:
        heads = {head for _, head in left}
        if not (first := {arc for arc in left if arc[0] not in heads}):
            return False
        left -= first
    return True


def check_count(count: int) -> None:
    if count > limits.SET_MEMBERS:
        raise OverflowError(f"a set has more than the limit of {limits.SET_MEMBERS:,} members")


def progression(first: Value, last: Value, step: Value = 1) -> Members:
    first, last, step = number(first), number(last), number(step)
    count = math.floor(Fraction(last - first) / step) + 1
    check_count(count)
    return Members.of(tidy(first + position * step) for position in range(count))


BINARY: dict[str, Callable[..., Value]] = {
    "*": _numeric(_times),
    "/": _numeric(_quotient),
    "div": _numeric(lambda a, b: int(_quotient(a, b))),
    "mod": _numeric(lambda a, b: a % b if b else a),
    "^": _numeric(_power),
    "less": _numeric(lambda a, b: a - b if a > b else 0),
    "&": lambda a, b: word(a) + word(b),
    "union": lambda a, b: Members(a | b),
    "inter": lambda a, b: Members.of(m for m in a if m in b),
    "diff": lambda a, b: Members.of(m for m in a if m not in b),
    "symdiff": lambda a, b: Members.of(m for m in a | b if (m in a) != (m in b)),
    "cross": _cross,
    "=": operator.eq,
    "!=": operator.ne,
    "<": _order(operator.lt),
    "<=": _order(operator.le),
    ">": _order(operator.gt),
    ">=": _order(operator.ge),
}
FUNCTIONS: dict[str, Callable[..., Value]] = {
    "card": len,
    "acyclic": _acyclic,
    "subsets": subsets_of,
    "ord": place_in,
    "member": member_at,
    "length": lambda text: len(word(text)),
    "substr": substring,
    "min": _numeric(lambda *values: min(values)),
    "max": _numeric(lambda *values: max(values)),
    "abs": _numeric(abs),
    "floor": _numeric(math.floor),
    "ceil": _numeric(math.ceil),
    "round": _to_digits(lambda x: math.floor(x + Fraction(1, 2))),
    "trunc": _to_digits(math.trunc),
    **{name: _numeric(function) for name, function in IRRATIONAL.items()},
}
