"""Numbers as LP and MPS files spell them."""

import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from verifier.model import limits
from verifier.model.findings import InputError, refusal
from verifier.model.source import Span
from verifier.model.values import INFINITY, Number, parse_number, tidy

_NUMERAL = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[ed][+-]?[0-9]+)?")


@lru_cache(maxsize=2**14)
def numeral(text: str) -> Number | None:
    """The exact value, or None if the text is no number within the limits.

    Solvers print a double with 17 digits, so that 0.1 comes out as 0.10000000000000001. Such a
    numeral stands for the shortest decimal that gives the same double.
    """
    text = text.lower()
    if re.fullmatch(r"[+-]?inf(inity)?", text):
        return -INFINITY if text.startswith("-") else INFINITY
    if not _NUMERAL.fullmatch(text):
        return None
    text = text.replace("d", "e")
    value = parse_number(text)
    if isinstance(value, Fraction) and Decimal(text) == Decimal(f"{float(text):.17g}"):
        return tidy(Fraction(repr(float(text))))
    return value


def not_a_number(span: Span) -> InputError:
    """Why `numeral` has no value for the text at this place."""
    if _NUMERAL.fullmatch(span.text.lower()):
        message = f"this number is past the limit of {limits.NUMBER_DIGITS} digits"
        return refusal("limit", message, span)
    if re.fullmatch(r"[+-]?[0-9.]*,[0-9].*", span.text):
        message = f"{span.text} has a comma, and this format needs a decimal point"
        return refusal("syntax", message, span)
    return refusal("syntax", f"expected a number, not `{span.text}`", span)
