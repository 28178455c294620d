"""Logarithms, roots and the like, whose values must be rounded.

The rounding is part of what a model means, so every engine takes it from here. It keeps the
identities that models count on: `log(8) / log(2)` is 3, and `64 ^ (1/3)` is 4.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Context
from fractions import Fraction
from functools import lru_cache

from verifier.model.values import Number, show, tidy

_DIGITS = Context(prec=25)
_LARGEST_FACTOR = 10_000
_LARGEST_ROOT = 64
_NEAR_ONE = Fraction(1, 10**8)  # any nearer, and the logarithms of the factors cancel out
_IN_DOUBLES = ContextVar("in_doubles", default=False)


@contextmanager
def in_doubles() -> Iterator[None]:
    """Round every result to a double, as the witnesses of the first release do."""
    token = _IN_DOUBLES.set(True)
    try:
        yield
    finally:
        _IN_DOUBLES.reset(token)


def power(base: Number, exponent: Number) -> Number:
    """A power whose exponent is not whole. It is exact if it is rational."""
    if base < 0:
        raise ValueError(f"the negative number {show(base)} has no power {show(exponent)}")
    root = _rational_root(base, exponent)
    return _double(math.pow(base, exponent)) if root is None else root


def _sqrt(value: Number) -> Number:
    if value < 0:
        raise ValueError(f"the negative number {show(value)} has no square root")
    root = _rational_root(value, Fraction(1, 2))
    return _double(math.sqrt(value)) if root is None else root


def _rational_root(base: Number, exponent: Number) -> Number | None:
    if isinstance(base, float) or isinstance(exponent, float) or _IN_DOUBLES.get():
        return None
    if (degree := exponent.denominator) > _LARGEST_ROOT:
        return None
    root = Fraction(_whole_root(base.numerator, degree), _whole_root(base.denominator, degree))
    return tidy(root**exponent.numerator) if root**degree == base else None


def _whole_root(number: int, degree: int) -> int:
    """The root rounded down, by Newton's method from above."""
    root = 1 << (number.bit_length() // degree + 1)
    while root**degree > number:
        root = ((degree - 1) * root + number // root ** (degree - 1)) // degree
    return root


@lru_cache(maxsize=4096)
def _log(value: Number) -> Number:
    """The sum over the prime factors, so that the logarithm of a product is exactly a sum."""
    if value <= 0:
        raise ValueError(f"{show(value)} has no logarithm")
    if isinstance(value, float):
        return value
    if 1 - _NEAR_ONE < value < 1 + _NEAR_ONE:
        return _double(math.log1p(value - 1))
    factors = _factors(value.numerator)
    factors.subtract(_factors(value.denominator))
    return tidy(sum(count * Fraction(_DIGITS.ln(factor)) for factor, count in factors.items()))


def _log10(value: Number) -> Number:
    return tidy(_log(value) / Fraction(_log(10)))


def _factors(number: int) -> Counter[int]:
    """The small prime factors, and what is left."""
    found = Counter[int]()
    for factor in range(2, _LARGEST_FACTOR):
        if factor * factor > number:
            break
        while number % factor == 0:
            found[factor] += 1
            number //= factor
    found[number] += 1
    return found


def _exp(value: Number) -> Number:
    if isinstance(value, float) or not -700 < value < 700:
        return _double(math.exp(value))
    return _double(float(_DIGITS.exp(_DIGITS.divide(value.numerator, value.denominator))))


def _atan(y: Number, x: Number = 1) -> Number:
    return _double(math.atan2(y, x))


def _double(value: float) -> Number:
    return value if math.isinf(value) else tidy(Fraction(repr(value)))


def _or_double(
    finer: Callable[[Number], Number], plain: Callable[[float], float]
) -> Callable[[Number], Number]:
    return lambda value: _double(plain(float(value))) if _IN_DOUBLES.get() else finer(value)


IRRATIONAL: dict[str, Callable[..., Number]] = {
    "sqrt": _sqrt,
    "exp": _or_double(_exp, math.exp),
    "log": _or_double(_log, math.log),
    "log10": _or_double(_log10, math.log10),
    "sin": lambda value: _double(math.sin(value)),
    "cos": lambda value: _double(math.cos(value)),
    "tan": lambda value: _double(math.tan(value)),
    "atan": _atan,
}
