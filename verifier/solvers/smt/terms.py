"""Symbolic truth values and numbers, as SMT-LIB text.

Whatever is known folds at once, and arguments are sorted, so equal terms have equal text.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import TypeAlias

from verifier.model.values import Number, tidy


class Prop(str):
    """A formula."""

    __slots__ = ()


class Whole(str):
    """A term of sort Int. Any other numeric term is of sort Real."""

    __slots__ = ()


Truth: TypeAlias = bool | Prop
Guard: TypeAlias = tuple[Prop, ...]  # a conjunction
Monomial: TypeAlias = tuple[Guard, tuple[str, ...]]  # the product of the terms if the guard holds
UNIT: Monomial = ((), ())


class Poly(dict[Monomial, Number]):
    """A sum of monomials. A binary is a guard, so input × binary stays linear."""

    @classmethod
    def of(cls, value: "Amount") -> "Poly":
        if isinstance(value, Poly):
            return value
        if isinstance(value, str | tuple | dict):
            raise TypeError(f"{value} is not a number")
        return cls({UNIT: value} if value else {})

    @classmethod
    def term(cls, text: str) -> "Poly":
        return cls({((), (text,)): 1})

    @property
    def has_terms(self) -> bool:
        return any(terms for _, terms in self)

    def add(self, value: "Amount", factor: Number = 1, guard: Guard = ()) -> None:
        for monomial, coefficient in Poly.of(value).items():
            if guard:
                monomial = (joined(monomial[0], guard), monomial[1])
            if total := self.get(monomial, 0) + factor * coefficient:
                self[monomial] = total
            else:
                self.pop(monomial, None)

    def folded(self) -> "Amount":
        """A number if this is one."""
        return tidy(self.get(UNIT, 0)) if len(self) == (UNIT in self) else self


Amount: TypeAlias = Number | Poly


def joined(first: Guard, second: Guard) -> Guard:
    return tuple(sorted({*first, *second})) if first and second else first or second


def guard_of(truth: Truth) -> Guard:
    """A truth value that is not False, as a guard."""
    return (truth,) if isinstance(truth, Prop) else ()


def difference(left: Amount, right: Amount) -> Poly:
    result = Poly(Poly.of(left))
    result.add(right, -1)
    return result


def product(left: Amount, right: Amount) -> Amount:
    result, others = Poly(), Poly.of(right)
    for (guard, terms), factor in Poly.of(left).items():
        if terms:
            shifted = Poly({(g, tuple(sorted(t + terms))): c for (g, t), c in others.items()})
            result.add(shifted, factor, guard)
        else:
            result.add(others, factor, guard)
    return result.folded()


def negate(truth: Truth) -> Truth:
    if isinstance(truth, bool):
        return not truth
    return Prop(truth[5:-1] if truth.startswith("(not ") else f"(not {truth})")


def _connect(word: str, decisive: bool, truths: Iterable[Truth]) -> Truth:
    props: set[Prop] = set()
    for truth in truths:
        if isinstance(truth, Prop):
            props.add(truth)
        elif truth == decisive:
            return decisive
    if len(props) < 2:
        return props.pop() if props else not decisive
    return Prop(f"({word} {' '.join(sorted(props))})")


def all_of(truths: Iterable[Truth]) -> Truth:
    return _connect("and", False, truths)


def any_of(truths: Iterable[Truth]) -> Truth:
    return _connect("or", True, truths)


def implies(guard: Iterable[Truth], truth: Truth) -> Truth:
    return any_of([*map(negate, guard), truth])


def text_of(truth: Truth) -> str:
    return truth if isinstance(truth, Prop) else "true" if truth else "false"


def numeral(value: Number, whole: bool) -> str:
    if isinstance(value, float):
        raise ValueError("a number is infinite")
    top = abs(value.numerator)
    text = str(top) if whole else f"{top}.0"
    if value.denominator != 1:
        text = f"(/ {text} {value.denominator}.0)"
    return f"(- {text})" if value < 0 else text


def is_integral(poly: Poly) -> bool:
    return all(
        not isinstance(factor, float)
        and factor.denominator == 1
        and all(type(term) is Whole for term in terms)
        for (_, terms), factor in poly.items()
    )


def render(poly: Poly, whole: bool) -> str:
    """The sum as a term of sort Int (`whole`) or Real."""
    parts = []
    for (guard, terms), factor in sorted(poly.items()):
        texts = [f"(to_real {t})" if type(t) is Whole and not whole else t for t in terms]
        if factor != 1 or not texts:
            texts.insert(0, numeral(factor, whole))
        text = f"(* {' '.join(texts)})" if len(texts) > 1 else texts[0]
        parts.append(f"(ite {all_of(guard)} {text} {numeral(0, whole)})" if guard else text)
    if len(parts) < 2:
        return parts[0] if parts else numeral(0, whole)
    return f"(+ {' '.join(parts)})"


def is_whole_number(value: Amount) -> Truth:
    if not isinstance(value, Poly):
        return not isinstance(value, float) and value.denominator == 1
    return is_integral(value) or Prop(f"(is_int {render(value, False)})")


def scaled_to_integers(poly: Poly) -> Poly:
    """A positive multiple with whole coefficients."""
    if all(type(factor) is int for factor in poly.values()):
        return poly
    scale = math.lcm(*(Fraction(factor).denominator for factor in poly.values()))
    return Poly({monomial: int(factor * scale) for monomial, factor in poly.items()})


def extent(poly: Poly) -> tuple[Number, Number]:
    """Bounds on a sum that has guards but no terms."""
    factors = [factor for monomial, factor in poly.items() if monomial != UNIT]
    constant = poly.get(UNIT, 0)
    return constant + sum(f for f in factors if f < 0), constant + sum(f for f in factors if f > 0)
