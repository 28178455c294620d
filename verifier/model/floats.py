"""The exact number that a float stands for."""

import math
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from verifier.model.values import Number, tidy

_UNITS = 4  # of the last place: what a few operations on floats can lose
_DECIMAL_DIGITS = 14  # a decimal with more is near too many floats to tell anything
# Every float is near some fraction. It is near one whose numerator times denominator is below this
# by chance only about once in a thousand times.
_FRACTION_SIZE = 10**12
_PRINTED_DIGITS = range(12, 18)  # with which programs write floats; nobody types so many


@lru_cache(maxsize=2**14)
def simplest(x: float) -> Number:
    """The simplest number within a few units of the last place of `x`.

    That is the decimal or the fraction that takes the fewest digits: 1.1 * 3 is 3.3, and
    0.3333333333333333 is 1/3. A float that is near no simple number, such as a measurement, is
    the decimal that Python prints for it, since many unrelated denominators make exact sums slow.
    An infinity is returned as it is, and NaN raises `ValueError`.
    """
    x = float(x)  # numpy's floats print differently
    if math.isinf(x):
        return x
    if x < 0:
        return -simplest(-x)
    printed = Fraction(repr(x))
    if printed.denominator == 1:
        return printed.numerator
    slack = _UNITS * Fraction(math.ulp(x))
    low, high = Fraction(x) - slack, Fraction(x) + slack
    best, size = printed, _FRACTION_SIZE
    rounded = Decimal(f"{x:.{_DECIMAL_DIGITS}g}")
    if low <= Fraction(rounded) <= high:
        best, size = Fraction(rounded), min(size, int(_digits(rounded)))
    fraction = _smallest_between(low, high, size) if low > 0 else None
    return tidy(best if fraction is None else fraction)


def as_printed(number: Number) -> Number:
    """What a decimal in a data file stands for, if a program has printed it from a float.

    That shows in its length. With 12 to 15 digits, it is a small fraction that rounds to it, if
    there is one. With 16 or 17 it is the `simplest` for that float. Any other number is as it is.
    """
    if not isinstance(number, Fraction) or not 1e-300 < abs(number) < 2**53:
        return number
    x = float(number)
    texts = (Decimal(text) for text in (repr(x), f"{x:.16g}", f"{x:.17g}"))
    text = next((text for text in texts if Fraction(text) == number), None)
    if text is None or (count := len(_digits(text))) not in _PRINTED_DIGITS:
        return number
    if count > 15:
        return simplest(x)
    size, half = abs(number), Fraction(10) ** (text.adjusted() - count + 1) / 2
    fraction = _smallest_between(size - half, size + half, 10 ** (count - 4))
    return number if fraction is None else tidy(fraction if number > 0 else -fraction)


def _digits(number: Decimal) -> str:
    return "".join(map(str, number.as_tuple().digits)).rstrip("0")


def _smallest_between(low: Fraction, high: Fraction, size: int) -> Fraction | None:
    """The fraction in the interval with the least numerator times denominator, if below `size`.

    It follows the continued fractions of the two positive ends for as long as they agree.
    """
    a, b, c, d = low.numerator, low.denominator, high.numerator, high.denominator
    p, q, p_before, q_before = 1, 0, 0, 1
    while p * q < size:
        ceiling = -(-a // b)
        if ceiling * d <= c:
            p, q = ceiling * p + p_before, ceiling * q + q_before
            return Fraction(p, q) if p * q < size else None
        whole = ceiling - 1
        p, q, p_before, q_before = whole * p + p_before, whole * q + q_before, p, q
        a, b, c, d = d, c - whole * d, b, a - whole * b
    return None
