"""Colours of many things at once, as 64-bit numbers whose sums wrap round."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from verifier.solvers.milp.matrix import Floats, Ints

Colours: TypeAlias = NDArray[np.uint64]
_RELATIVE, _ABSOLUTE = 2e-11, 1e-15  # files have as few as twelve digits, and scaling divides two


def mixed(numbers: Colours | Ints, salt: int = 0) -> Colours:
    """The finaliser of SplitMix64."""
    x = numbers.astype(np.uint64) + np.uint64((salt + 1) * 0x9E3779B97F4A7C15 % 2**64)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        x ^= x >> np.uint64(shift)
        x *= np.uint64(factor)
    x ^= x >> np.uint64(31)
    return x


def totals(entries: Colours, starts: Ints) -> Colours:
    """Of each stretch from one start to the next."""
    running = np.concatenate([np.zeros(1, np.uint64), np.cumsum(entries, dtype=np.uint64)])
    return np.diff(running[starts])


def classes(*arrays: Floats) -> list[Ints]:
    """A number for each value, which is the same for those that differ only in their last digits.

    Rounding would part two such values where they lie on either side of a digit.
    """
    distinct, at = np.unique(np.concatenate(arrays), return_inverse=True)
    with np.errstate(invalid="ignore"):
        near = (
            np.diff(distinct)
            <= _RELATIVE * np.minimum(abs(distinct[1:]), abs(distinct[:-1])) + _ABSOLUTE
        )
    numbers = np.concatenate([[0], np.cumsum(~near)])[at]
    return np.split(numbers, np.cumsum([len(array) for array in arrays])[:-1])
