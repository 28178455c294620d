"""Arrays of exact numbers, and their rounding to floating point."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from verifier.model.values import Number
from verifier.solvers.milp.matrix import Floats, Ints

_DENOMINATOR_BITS = 256  # beyond this, a common denominator costs more than it saves


@dataclass(frozen=True, slots=True)
class Exact:
    """`numerators / denominator`. Python's whole numbers add far more quickly than fractions."""

    numerators: NDArray[np.object_]
    denominator: int = 1

    @classmethod
    def of(cls, numbers: Sequence[Number]) -> "Exact":
        return cls(np.fromiter(numbers, np.object_, len(numbers)))

    @classmethod
    def in_common(cls, numbers: Sequence[Number]) -> "Exact":
        """Over a common denominator, if there is a small one."""
        common = 1
        for denominator in {n.denominator for n in numbers if not isinstance(n, float)}:
            if (common := math.lcm(common, denominator)).bit_length() > _DENOMINATOR_BITS:
                return cls.of(numbers)
        if common == 1:
            return cls.of(numbers)
        scaled = [
            n if isinstance(n, float) else n.numerator * (common // n.denominator) for n in numbers
        ]
        return cls(cls.of(scaled).numerators, common)

    def __getitem__(self, positions: Ints) -> "Exact":
        return Exact(self.numerators[positions], self.denominator)

    def __neg__(self) -> "Exact":
        return Exact(-self.numerators, self.denominator)

    def __add__(self, other: "Exact") -> "Exact":
        common = math.lcm(self.denominator, other.denominator)
        with np.errstate(invalid="ignore"):  # ∞ − ∞ is for the caller to judge
            return Exact(self._over(common) + other._over(common), common)

    def _over(self, common: int) -> NDArray[np.object_]:
        factor = common // self.denominator
        return self.numerators if factor == 1 else self.numerators * factor

    def sums(self, firsts: Ints) -> "Exact":
        """The sum of each run of numbers, given where the runs start."""
        with np.errstate(invalid="ignore"):
            return Exact(np.add.reduceat(self.numerators, firsts), self.denominator)

    def rounded(self) -> Floats:
        """The nearest doubles. Raises `OverflowError` for a number that no double is near to."""
        try:
            exact = self.numerators if self.denominator == 1 else self.numerators / self.denominator
            floats: Floats = exact.astype(np.float64)
        except OverflowError:
            raise OverflowError("a number is too large for the solvers' floating point") from None
        if not floats.all() and any(self.numerators[floats == 0]):
            raise OverflowError("a number is too small for the solvers' floating point")
        return floats


def rounded(numbers: Sequence[Number]) -> Floats:
    return Exact.of(numbers).rounded()
