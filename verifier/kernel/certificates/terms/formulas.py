"""Comparisons, connectives and choices, each in its normal form."""

import math
from collections.abc import Iterable

from verifier.kernel.certificates.terms.nodes import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    And,
    App,
    Choice,
    Formula,
    IsWhole,
    Kind,
    Not,
    Point,
    Poly,
    Sign,
    product,
    text_of,
)


def _scaled(poly: Poly) -> Poly:
    """The positive multiple with the least whole factors."""
    scale = math.lcm(*(factor.denominator for _, factor in poly.terms))
    common = math.gcd(*(int(factor * scale) for _, factor in poly.terms))
    return Poly(tuple((monomial, int(factor * scale) // common) for monomial, factor in poly.terms))


def at_least(left: Poly, right: Poly) -> Formula:
    if (value := (excess := left - right).constant) is not None:
        return TRUE if value >= 0 else FALSE
    return Sign(_scaled(excess), equation=False)


def above(left: Poly, right: Poly) -> Formula:
    return negated(at_least(right, left))


def equal(left: Poly, right: Poly) -> Formula:
    if (value := (excess := left - right).constant) is not None:
        return TRUE if value == 0 else FALSE
    if is_word(left) and is_word(right):
        return FALSE
    _, last = excess.terms[-1]
    return Sign(_scaled(excess if last > 0 else -excess), equation=True)


def is_word(poly: Poly) -> bool:
    return isinstance(atom := poly.atom, App) and atom.symbol.is_word


def same(first: Point, second: Point) -> Formula:
    return all_of(equal(a, b) for a, b in zip(first, second, strict=True))


def is_whole(poly: Poly) -> Formula:
    return TRUE if poly.kind == Kind.WHOLE else IsWhole(poly)


def negated(formula: Formula) -> Formula:
    return formula.operand if isinstance(formula, Not) else Not(formula)


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.items if isinstance(formula, And) else (formula,)


def all_of(formulas: Iterable[Formula]) -> Formula:
    items = {item for formula in formulas for item in conjuncts(formula)}
    if FALSE in items:
        return FALSE
    return items.pop() if len(items) == 1 else And(tuple(sorted(items, key=text_of)))


def any_of(formulas: Iterable[Formula]) -> Formula:
    return negated(all_of(map(negated, formulas)))


def given(premise: Formula, formula: Formula) -> Formula:
    """The formula with TRUE for its parts that are conjuncts of the premise."""
    if formula in conjuncts(premise):
        return TRUE
    match formula:
        case Not(operand):
            return negated(given(premise, operand))
        case And(items):
            return all_of(given(premise, item) for item in items)
    return formula


def implies(premise: Formula, conclusion: Formula) -> Formula:
    return any_of([negated(premise), given(premise, conclusion)])


def choice(test: Formula, then: Poly, otherwise: Poly) -> Poly:
    if test == TRUE or then == otherwise:
        return then
    return otherwise if test == FALSE else product(Choice(test, then, otherwise))


def where_zero(poly: Poly) -> Poly:
    return choice(equal(poly, ZERO), ONE, ZERO)
