"""Guessing from small solutions what a decision of one model is in terms of the other's."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from verifier.engines.all_sizes.examples import Example
from verifier.engines.all_sizes.parts import Factor, Part, index_names, multipliers, parts_for
from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.meaning import Function, Meaning
from verifier.kernel.certificates.terms import Point, Poly
from verifier.model.domains import domain_of
from verifier.model.model import Model
from verifier.model.nodes import Declaration

_MOST_PARTS, _MOST_TERMS, _MOST_FITS = 40, 3, 2
_LARGEST_DENOMINATOR = 10**6
Numbers: TypeAlias = NDArray[np.float64]
Fit: TypeAlias = list[tuple[Part | None, Fraction]]  # None stands for 1


@dataclass(frozen=True)
class Image:
    """What one decision of the other model is set to. A `fitted` one's text is a whole equation."""

    text: str
    function: Function
    fitted: bool = False


class Fitter:
    """For one decision of the `target`. `ours` gives the terms of the source."""

    def __init__(self, decision: Declaration, theirs: Meaning, ours: Meaning) -> None:
        self.decision, self.theirs, self.ours = decision, theirs, ours
        self.target: Model = theirs.model
        self.indices = index_names(decision, self.target)
        self.parts = parts_for(decision, self.target, ours.model)[:_MOST_PARTS]

    def images(self, examples: Sequence[Example], quotients: bool = True) -> list[Image]:
        """Solutions that are not optimal tell more, but need not correspond."""
        optimal = [each for each in examples if each.is_optimal]
        found = self._images(examples, quotients)
        return found if found or optimal == examples else self._images(optimal, quotients)

    def _images(self, examples: Sequence[Example], quotients: bool) -> list[Image]:
        """The decision itself may be linear in ours, or else its product with an input."""
        entries = [
            (position, key, float(value), each.data | each.source)
            for position, each in enumerate(examples)
            for key, value in each.target[self.decision.name].items()
        ]
        if not entries:
            return []
        owners = np.array([position for position, *_ in entries])
        values = np.array([value for _, _, value, _ in entries])
        numbers = np.array(
            [[*(p.number(key, tables) for p in self.parts), 1.0] for _, key, _, tables in entries]
        )
        if fits := self._fits(numbers, values, owners):
            return [self._image(fit) for fit in fits]
        for divisor in multipliers(self.decision, self.target) if quotients else ():
            scales = np.array([divisor.number(key, tables) for _, key, _, tables in entries])
            if fits := self._fits(numbers, values * scales, owners):
                return [self._quotient(fits[0], divisor, each) for each in (*self._spreads(), None)]
        return []

    def _fits(self, numbers: Numbers, values: Numbers, owners: NDArray[np.int_]) -> list[Fit]:
        """One example may be left out, since the two models can break a tie differently."""
        parts, others = [*self.parts, None], sorted(set(owners.tolist()))
        for left_out in (-1, *(others if len(others) > _MOST_TERMS else ())):
            if found := sparsest(numbers[owners != left_out], values[owners != left_out]):
                return [[(parts[at], factor) for at, factor in fit] for fit in found[:_MOST_FITS]]
        return []

    def _term(self, fit: Fit, key: Point) -> Poly:
        known = self.theirs.bound(self.decision.binders, key, {}).guard
        return t.added(
            t.constant(factor) * (part.term(key, known, self.ours) if part else t.ONE)
            for part, factor in fit
        )

    def _text(self, fit: Fit) -> str:
        terms = []
        for part, factor in sorted(fit, key=lambda term: term[1] < 0):
            factors = [str(abs(factor))] if abs(factor) != 1 or not part else []
            factors += [part.text(self.indices)] if part else []
            terms.append(f"{'-' if factor < 0 else '+'} {' * '.join(factors)}")
        return " ".join(terms).removeprefix("+ ")

    def _entry(self) -> str:
        return Factor(self.decision.name, tuple(range(len(self.indices)))).text(self.indices)

    def _image(self, fit: Fit) -> Image:
        text = self._text(fit)
        text = self.decision.name if text == self._entry() else f"{self._entry()} = {text}"
        return Image(text, lambda key: self._term(fit, key), fitted=True)

    def _spreads(self) -> Iterator[Part]:
        """Binaries that may say where a share can go."""
        for part in self.parts:
            is_binary = domain_of(part.quantity, self.ours.model).binary
            plain = (
                part.places and None not in part.places and part == Part(part.quantity, part.places)
            )
            if is_binary and plain and part.quantity.kind == "decision":
                yield part

    def _quotient(self, fit: Fit, divisor: Factor, spread: Part | None) -> Image:
        """Where the divisor is 0, the decision is 0, or is divided evenly as a binary allows."""

        def function(key: Point) -> Poly:
            below = divisor.term(key, self.theirs)
            quotient = self._term(fit, key) * t.inverse(below)
            if not spread:
                return quotient
            whole = Part(spread.quantity, (None,) * len(spread.places)).term((), t.TRUE, self.ours)
            share = self._term([(spread, Fraction(1))], key) * t.inverse(whole)
            return quotient + t.where_zero(below) * share

        above = self._text(fit) if len(fit) == 1 else f"({self._text(fit)})"
        otherwise = f"{spread.text(self.indices)} over its sum" if spread else "0"
        text = f"{above} / {divisor.text(self.indices)} (or {otherwise} where the divisor is 0)"
        return Image(f"{self._entry()} = {text}", function, fitted=True)


def sparsest(numbers: Numbers, values: Numbers) -> list[list[tuple[int, Fraction]]]:
    """The ways to make the values from the fewest columns, each column with its factor."""
    lengths, length = np.linalg.norm(numbers, axis=0), np.linalg.norm(values)
    used = np.flatnonzero(lengths)
    if not length:
        return []
    unit = numbers[:, used] / lengths[used]
    gram, towards = unit.T @ unit, unit.T @ values / length
    for count in range(1, min(_MOST_TERMS, len(used), len(values) - 2) + 1):
        sets = np.array(list(combinations(range(len(used)), count)))
        grams = gram[sets[:, :, None], sets[:, None, :]]
        independent = np.linalg.det(grams) > 1e-9
        sets, grams = sets[independent], grams[independent]
        factors = np.linalg.solve(grams, towards[sets][:, :, None])[:, :, 0]
        exact = (factors * towards[sets]).sum(axis=1) > 1 - 1e-10
        if exact.any():
            return [
                [
                    (int(column), _rounded(factor * length / lengths[column]))
                    for column, factor in zip(used[chosen], found, strict=True)
                ]
                for chosen, found in zip(sets[exact], factors[exact], strict=True)
            ]
    return []


def _rounded(value: float) -> Fraction:
    """The plainest fraction that is close."""
    for power in range(len(str(_LARGEST_DENOMINATOR))):
        if abs((near := Fraction(value).limit_denominator(10**power)) - value) <= 1e-7 * abs(value):
            break
    return near
