"""Polynomials with exact coefficients, whose unknowns are nodes of the tree.

`normal_form` makes them from expressions. Equality ignores the order of terms and of factors, but
the order in which they were written is kept for the way back to a tree.
"""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, reduce
from typing import TypeAlias

from verifier.model.nodes import ONE, ZERO, Add, Binary, Expr, Neg, Num, Ref
from verifier.model.walk import free_names

Rational: TypeAlias = int | Fraction


@dataclass(frozen=True, slots=True)
class Atom:
    """What arithmetic cannot take apart: a reference, a call, or the sum of one product.

    Two atoms with one `key` have the same value. `expr` is one way to write it.
    """

    key: str
    expr: Expr = field(compare=False)
    summand: "Monomial | None" = field(default=None, compare=False)  # of a sum

    def mentions(self, names: Collection[str]) -> bool:
        return any(name in names for name in free_names(self.expr))


@dataclass(frozen=True, slots=True)
class Monomial:
    """A product of atoms. A divisor has a negative power."""

    key: str
    powers: tuple[tuple[Atom, int], ...] = field(compare=False)

    @classmethod
    def of(cls, factors: Iterable[tuple[Atom, int]]) -> "Monomial":
        totals: dict[Atom, int] = {}
        for atom, power in factors:
            totals[atom] = totals.get(atom, 0) + power
        powers = tuple((atom, power) for atom, power in totals.items() if power)
        keys = (atom.key if power == 1 else f"{atom.key}^{power}" for atom, power in powers)
        return cls("*".join(sorted(keys)), powers)

    @property
    def atom(self) -> Atom | None:
        """The one factor, if that is all of it."""
        return self.powers[0][0] if len(self.powers) == 1 == self.powers[0][1] else None

    def tree(self, coefficient: Rational = 1) -> Expr:
        """A coefficient of 1/3 is written as a division, and one of 1/2 as 0.5."""
        above = [atom.expr for atom, power in self.powers for _ in range(power)]
        below = [atom.expr for atom, power in self.powers for _ in range(-power)]
        if 10 ** coefficient.denominator.bit_length() % coefficient.denominator:
            below.insert(0, Num(coefficient.denominator))
            coefficient = coefficient.numerator
        if coefficient != 1:
            above.insert(0, Num(coefficient))
        return Binary("/", _product(above), _product(below)) if below else _product(above)


UNIT = Monomial("", ())


def _product(factors: list[Expr]) -> Expr:
    return reduce(lambda left, right: Binary("*", left, right), factors) if factors else ONE


@dataclass(frozen=True)
class Form:
    """A sum of monomials, none with the coefficient 0. `+`, `-` and `*` take numbers too."""

    terms: Mapping[Monomial, Rational]

    @classmethod
    def of(cls, value: "Form | Atom | Rational") -> "Form":
        if isinstance(value, Atom):
            return cls({Monomial(value.key, ((value, 1),)): 1})
        return value if isinstance(value, Form) else cls.collected([(UNIT, value)])

    @classmethod
    def collected(cls, terms: Iterable[tuple[Monomial, Rational]]) -> "Form":
        totals: dict[Monomial, Rational] = {}
        for monomial, factor in terms:
            totals[monomial] = totals.get(monomial, 0) + factor
        return cls({m: c.numerator if c.denominator == 1 else c for m, c in totals.items() if c})

    @classmethod
    def total(cls, parts: Iterable["Form | Atom | Rational"]) -> "Form":
        return cls.collected(term for part in parts for term in cls.of(part).terms.items())

    def __add__(self, other: "Form | Rational") -> "Form":
        return Form.total((self, other))

    def __neg__(self) -> "Form":
        return Form({monomial: -factor for monomial, factor in self.terms.items()})

    def __sub__(self, other: "Form | Rational") -> "Form":
        return self + -other

    def __mul__(self, other: "Form | Rational") -> "Form":
        theirs = Form.of(other).terms.items()
        return Form.collected(
            (
                Monomial.of(a.powers + b.powers) if a.powers and b.powers else a if a.powers else b,
                c * d,
            )
            for a, c in self.terms.items()
            for b, d in theirs
        )

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __hash__(self) -> int:
        return hash(self.key)

    @cached_property
    def key(self) -> str:
        """A text that equal forms share, and no others."""
        if atom := self.atom:
            return atom.key
        return "(" + "+".join(sorted(f"{c}*{m.key}" for m, c in self.terms.items())) + ")"

    @property
    def constant(self) -> Rational:
        return self.terms.get(UNIT, 0)

    @property
    def number(self) -> Rational | None:
        """The value, if it has no atoms."""
        return self.constant if self.terms.keys() <= {UNIT} else None

    @property
    def atom(self) -> Atom | None:
        """The one atom, if that is all of it."""
        if len(self.terms) != 1:
            return None
        ((monomial, factor),) = self.terms.items()
        return monomial.atom if factor == 1 else None

    @property
    def name(self) -> str | None:
        """`n`, if this is `n` plus a constant."""
        match self.without_constant.atom:
            case Atom(_, Ref(name, ())):
                return name
        return None

    @property
    def atoms(self) -> list[Atom]:
        return list(dict.fromkeys(atom for each in self.terms for atom, _ in each.powers))

    @property
    def without_constant(self) -> "Form":
        return self - self.constant

    @property
    def leading(self) -> Monomial:
        """The same term whatever the order, and the constant only if there is no other."""
        return min((m for m in self.terms if m.powers), key=lambda m: m.key, default=UNIT)

    @property
    def content(self) -> Fraction:
        """The positive number whose removal leaves whole coefficients with no common divisor."""
        above = math.gcd(*(factor.numerator for factor in self.terms.values()))
        below = math.lcm(*(factor.denominator for factor in self.terms.values()))
        return Fraction(above or 1, below)

    def ratio(self, other: "Form") -> Fraction | None:
        """The number by which `other` must be multiplied to give this form."""
        if not other:
            return None
        factor = Fraction(self.terms.get(other.leading, 0), other.terms[other.leading])
        return factor if other * factor == self else None

    def sides(self) -> tuple["Form", "Form"]:
        """Two forms without a minus sign, of which this is the first less the second."""
        return (
            Form({monomial: factor for monomial, factor in self.terms.items() if factor > 0}),
            Form({monomial: -factor for monomial, factor in self.terms.items() if factor < 0}),
        )

    def part_with(self, names: Collection[str]) -> "Form":
        """The terms that mention one of the names."""
        return Form.collected(
            (monomial, factor)
            for monomial, factor in self.terms.items()
            if any(atom.mentions(names) for atom, _ in monomial.powers)
        )

    def linear_in(self, names: Collection[str]) -> tuple[dict[Atom, "Form"], "Form"] | None:
        """The coefficient of each atom that mentions one of the names, and the remainder.

        None if two such atoms are multiplied, or if one is a divisor.
        """
        parts: dict[Atom, dict[Monomial, Rational]] = {}
        remainder: dict[Monomial, Rational] = {}
        for monomial, factor in self.terms.items():
            match [(atom, power) for atom, power in monomial.powers if atom.mentions(names)]:
                case []:
                    remainder[monomial] = factor
                case [(atom, 1)]:
                    others = Monomial.of(each for each in monomial.powers if each[0] != atom)
                    parts.setdefault(atom, {})[others] = factor
                case _:
                    return None
        return {atom: Form(terms) for atom, terms in parts.items()}, Form(remainder)

    def tree(self) -> Expr:
        """The terms as they were written and then the constant, but a positive one first."""
        terms = sorted(self.terms.items(), key=lambda term: term[0] == UNIT)
        if first := next((term for term in terms if term[1] > 0), None):
            terms.remove(first)
            terms.insert(0, first)
        parts = [m.tree(factor) if factor > 0 else Neg(m.tree(-factor)) for m, factor in terms]
        return Add(tuple(parts)) if len(parts) > 1 else parts[0] if parts else ZERO
