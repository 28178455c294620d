"""Drawing one number within the conditions of its declaration."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Literal, TypeAlias

from verifier.model.values import Number, tidy

# `choose(n)` is one of 0..n-1, for n below 100, and 0 gives the simplest data. Hypothesis would
# mix constants from loaded modules into larger draws, which would make runs differ.
Choose: TypeAlias = Callable[[int], int]
Bounds: TypeAlias = tuple[tuple[str, Number], ...]
Pattern: TypeAlias = Literal["mixed", "equal", "least", "simplest", "top", "high", "spiky"]


def pick(choose: Choose, count: int) -> int:
    """One of 0..count-1, for any count."""
    if count < 100:
        return choose(count) if count > 1 else 0
    return (pick(choose, -(-count // 90)) * 90 + choose(90)) % count


@dataclass(frozen=True)
class Style:
    """How the values of one input are drawn.

    Numbers are `unit` × (1..span), or 0, or a bound, or, if `signed`, negative. With the pattern
    `equal` all entries take the value at `place`, and likewise with `least`, `simplest` and `top`.
    `high` keeps to the upper half, and `spiky` has a few large values among the least.
    `sparseness`, from 0 to 3, is for sets.
    """

    span: int = 1
    unit: Number = 1
    signed: bool = False
    pattern: Pattern = "mixed"
    place: int = 0
    sparseness: int = 2


def draw_number(bounds: Bounds, integer: bool, style: Style, choose: Choose) -> Number:
    allowed = _allowed(bounds, integer, style.span, style.unit, style.signed)
    if not allowed:
        return 0
    match style.pattern:
        case "equal":
            return allowed[style.place % len(allowed)]
        case "least":
            return min(allowed, key=math.fabs)
        case "simplest":
            return allowed[0]
        case "top":
            return max(allowed)
        case "high":
            return _near(allowed, max(allowed), choose)
        case "spiky":
            return (
                min(allowed, key=math.fabs) if choose(5) else _near(allowed, max(allowed), choose)
            )
    return allowed[pick(choose, len(allowed))]


def _near(allowed: tuple[Number, ...], top: Number, choose: Choose) -> Number:
    upper = [value for value in allowed if 2 * value >= top] or [top]
    return upper[pick(choose, len(upper))]


@lru_cache(maxsize=4096)
def _allowed(
    bounds: Bounds, integer: bool, span: int, unit: Number, signed: bool
) -> tuple[Number, ...]:
    """The simplest first."""
    low = max((end for op, end in bounds if op in (">=", ">", "=")), default=-math.inf)
    high = min((end for op, end in bounds if op in ("<=", "<", "=")), default=math.inf)
    excluded = {end for op, end in bounds if op in ("<", ">", "!=")}
    if integer:
        low = math.ceil(low) if math.isfinite(low) else low
        high = math.floor(high) if math.isfinite(high) else high
    elif 0 < high - low <= 1:
        unit = Fraction(high - low) / max(4, span // 2)
    base: Number = 0
    if low > unit:
        base = low - unit
    elif high <= 0:
        base = high - unit * span
    steps = [*range(1, span + 1), 0]
    if signed:
        steps += range(-1, -span - 1, -1)
    elif not bounds:
        steps.append(-1)
    candidates = [tidy(base + step * unit) for step in steps]
    candidates += [end for end in (low, high) if math.isfinite(end)]
    return tuple(v for v in dict.fromkeys(candidates) if low <= v <= high and v not in excluded)
