"""The values that models range over, and how they are spelled."""

import math
import re
from collections.abc import Collection, Iterable
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import combinations
from typing import Any, TypeAlias

from verifier.model import limits

Number: TypeAlias = int | Fraction | float  # a float is always an infinity
Atom: TypeAlias = Number | str
Key: TypeAlias = tuple[Atom, ...]
Value: TypeAlias = Any  # an atom, a tuple of atoms, a truth value or `Members`
Table: TypeAlias = dict[Key, Value]  # a scalar has the one key ()
Data: TypeAlias = dict[str, Table]

INFINITY = float("inf")
MOST_SUBSETS = 2**16  # that one index runs through
ANY_KEY: Key = ("\0default",)  # in a table: the value of all keys that it does not list
_READABLE_DIGITS = 10
_NUMERAL = re.compile(r"[+-]?(?:[0-9]+/[0-9]+|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?)")


class Members(dict[Any, None]):
    """A set that keeps its order, so that rows and reports come out the same on every run."""

    @classmethod
    def of(cls, members: Iterable[Any]) -> "Members":
        return cls(dict.fromkeys(members))


class Subset(Members):
    """The value of an index that runs through subsets. It is never changed, so it can be a key."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self))


def subsets_of(members: Collection[Value], size: Value = None) -> Members:
    """All subsets, the smallest first, or those of one size."""
    if size is not None and not is_whole(size):
        raise ValueError(f"a subset cannot have {show(size)} members")
    sizes = range(len(members) + 1) if size is None else range(max(size, 0), size + 1)
    count = 2 ** len(members) if size is None else sum(math.comb(len(members), k) for k in sizes)
    if count > MOST_SUBSETS:
        which = "subsets" if size is None else f"subsets of size {size}"
        raise OverflowError(
            f"a set of {len(members):,} members has more {which} than the limit of {MOST_SUBSETS:,}"
        )
    return Members.of(Subset.of(chosen) for k in sizes for chosen in combinations(members, k))


def place_in(member: Value, members: Collection[Value]) -> int:
    """Places count from 1."""
    if member not in members:
        raise ValueError(f"{show(member)} is not in the set, so it has no place there")
    return list(members).index(member) + 1


def member_at(place: Value, members: Collection[Value]) -> Value:
    if not is_whole(place) or not 1 <= place <= len(members):
        raise ValueError(f"the set has no member at the place {show(place)}")
    return list(members)[int(place) - 1]


def tidy(number: Number) -> Number:
    """A whole fraction as an int."""
    return number.numerator if type(number) is Fraction and number.denominator == 1 else number


def parse_number(text: str) -> Number | None:
    """The exact value of a numeral such as `3`, `2.5e3` or `1/3`, or None for anything else."""
    match = _NUMERAL.fullmatch(text) if len(text) <= limits.NUMBER_DIGITS else None
    if not match or abs(int(match[1] or 0)) > limits.NUMBER_DIGITS:
        return None
    try:
        return tidy(Fraction(text))
    except ZeroDivisionError:
        return None


def is_number(value: Value) -> bool:
    return type(value) in (int, Fraction, float)


def is_whole(value: Value) -> bool:
    return type(value) in (int, Fraction) and value.denominator == 1


def as_key(member: Value) -> Key:
    return member if type(member) is tuple else (member,)


def as_member(key: Key) -> Value:
    return key[0] if len(key) == 1 else key


def decimal(number: Fraction) -> str | None:
    """The finite decimal expansion, if there is one."""
    rest = number.denominator
    for prime in (2, 5):
        while rest % prime == 0:
            rest //= prime
    if rest != 1:
        return None
    with localcontext(prec=4 * limits.NUMBER_DIGITS):
        return format(Decimal(number.numerator) / number.denominator, "f")


def show(value: Value) -> str:
    """A value as it appears in messages."""
    if isinstance(value, Members):
        return "{" + ", ".join(map(show, value)) + "}"
    if isinstance(value, tuple):
        return "(" + ", ".join(map(show, value)) + ")"
    if isinstance(value, Fraction):
        return decimal(value) or str(value)
    if isinstance(value, float) and abs(value) == INFINITY:
        return "infinity" if value > 0 else "-infinity"
    return str(value)


def readable(value: Value) -> str:
    """As `show`, but a number that is too long to take in has ten digits: `10953.97`."""
    if not isinstance(value, Fraction):
        return show(value)
    if text := decimal(value):
        if len(text.replace(".", "").strip("-0")) <= _READABLE_DIGITS and len(text) <= 16:
            return text
    elif value.denominator <= 1000 and abs(value.numerator) < 10**5:
        return str(value)
    with localcontext(prec=max(_READABLE_DIGITS, min(len(str(int(value))) + 2, 17))):
        near = (Decimal(value.numerator) / value.denominator).normalize()
    return format(near, "f" if -7 < near.adjusted() < 17 else "e")


def label(name: str, key: Key) -> str:
    """`x[1][H]`."""
    return name + "".join(f"[{show(part)}]" for part in key)
