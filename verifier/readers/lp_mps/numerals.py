"""Numbers as LP and MPS files spell them."""

import re
from functools import lru_cache

from verifier.model import limits
from verifier.model.findings import InputError, refusal
from verifier.model.floats import as_printed
from verifier.model.source import Span
from verifier.model.values import INFINITY, Number, parse_number

_NUMERAL = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[ed][+-]?[0-9]+)?")


@lru_cache(maxsize=2**14)
def numeral(text: str) -> Number | None:
    """The value that is meant, or None if the text is no number within the limits."""
    text = text.lower()
    if re.fullmatch(r"[+-]?inf(inity)?", text):
        return -INFINITY if text.startswith("-") else INFINITY
    if not _NUMERAL.fullmatch(text):
        return None
    value = parse_number(text.replace("d", "e"))
    return None if value is None else as_printed(value)


def not_a_number(span: Span) -> InputError:
    """Why `numeral` has no value for the text at this place."""
    if _NUMERAL.fullmatch(span.text.lower()):
        message = f"this number is past the limit of {limits.NUMBER_DIGITS} digits"
        return refusal("limit", message, span)
    if re.fullmatch(r"[+-]?[0-9.]*,[0-9].*", span.text):
        message = f"{span.text} has a comma, and this format needs a decimal point"
        return refusal("syntax", message, span)
    return refusal("syntax", f"expected a number, not `{span.text}`", span)
