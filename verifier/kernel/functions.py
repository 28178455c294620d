"""Operators and functions on exact values."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter

from verifier.kernel.irrational import IRRATIONAL, power
from verifier.kernel.words import number, substring, word
from verifier.model import limits
from verifier.model.values import (
    Members,
    Number,
    Value,
    as_key,
    is_whole,
    member_at,
    place_in,
    show,
    subsets_of,
    tidy,
)


def total(terms: Iterable[Value]) -> Number:
    result = sum(map(number, terms))
    if isinstance(result, float) and math.isnan(result):
        raise ValueError("infinity minus infinity")
    return tidy(result)


def ordered(op: str, left: Value, right: Value) -> bool:
    """Numbers come before words, as in MathProg."""
    if op in ("=", "!="):
        return bool(left == right) == (op == "=")
    a, b = (isinstance(left, str), left), (isinstance(right, str), right)
    return {"<": a < b, "<=": a <= b, ">": a > b, ">=": a >= b}[op]


def on_sets(op: str, left: Members, right: Members) -> Members:
    if op == "cross":
        if len(left) * len(right) > limits.SET_MEMBERS:
            raise OverflowError(f"a set has more than the limit of {limits.SET_MEMBERS:,} members")
        return Members.of(as_key(a) + as_key(b) for a in left for b in right)
    keeps: dict[str, Callable[[bool, bool], bool]] = {
        "union": lambda a, b: a or b,
        "inter": lambda a, b: a and b,
        "diff": lambda a, b: a and not b,
        "symdiff": lambda a, b: a != b,
    }
    return Members.of(m for m in (*left, *right) if keeps[op](m in left, m in right))


def arithmetic(op: str, left: Value, right: Value) -> Value:
    if op == "&":
        return word(left) + word(right)
    a, b = number(left), number(right)
    if op == "*":
        product = tidy(a * b) if a and b else 0
        if not isinstance(product, float) and product.numerator.bit_length() > 10**5:
            raise OverflowError("a product is too large")
        return product
    if op == "less":
        return tidy(max(a - b, 0))
    if op == "^":
        if abs(a) not in (0, 1) and abs(b * math.log10(max(a, -a))) > limits.NUMBER_DIGITS:
            raise OverflowError(f"{show(a)} ^ {show(b)} has too many digits")
        return tidy(Fraction(a) ** int(b)) if is_whole(b) else power(a, b)
    if op == "mod":
        return tidy(a % b) if b else a
    if not b:
        raise ZeroDivisionError("division by zero")
    if isinstance(b, float) and not isinstance(a, float):
        return 0
    quotient = Fraction(a) / Fraction(b)
    return tidy(quotient) if op == "/" else math.trunc(quotient)


def apply(function: str, args: list[Value]) -> Value:
    first = args[0]
    match function:
        case "card":
            return len(first)
        case "acyclic":
            return _acyclic(first)
        case "subsets":
            return subsets_of(*args)
        case "ord":
            return place_in(*args)
        case "member":
            return member_at(*args)
        case "length":
            return len(word(first))
        case "substr":
            return substring(*args)
        case "min" | "max":
            return (min if function == "min" else max)(map(number, args))
        case "abs":
            return abs(number(first))
        case "floor" | "ceil":
            return (math.floor if function == "floor" else math.ceil)(number(first))
        case "round" | "trunc":
            digits = number(args[1]) if len(args) > 1 else 0
            if not is_whole(digits):
                raise ValueError(f"{show(digits)} is not a whole number of digits")
            unit = Fraction(arithmetic("^", 10, -digits))
            units = Fraction(number(first)) / unit
            whole = math.floor(units + Fraction(1, 2)) if function == "round" else math.trunc(units)
            return tidy(whole * unit)
    return IRRATIONAL[function](*map(number, args))


def _acyclic(arcs: Members) -> bool:
    graph: TopologicalSorter[Value] = TopologicalSorter()
    for tail, head in arcs:
        graph.add(head, tail)
    try:
        graph.prepare()
    except CycleError:
        return False
    return True
