"""The rules. Each gives a formula that is true whatever the data and the decisions are.

A `witness` is a tuple of constants that occur nowhere else yet: the formula is true for some value
of them. A rule whose side condition is not met gives `TRUE`, which says nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from verifier.engines.all_sizes import terms as t
from verifier.engines.all_sizes.terms import (
    ONE,
    TRUE,
    ZERO,
    App,
    Atom,
    Forall,
    Formula,
    Greatest,
    Monomial,
    Point,
    Poly,
    Sign,
    Sum,
    Var,
    above,
    all_of,
    any_of,
    at_least,
    equal,
    implies,
    negated,
)


def instance(rows: Forall, point: Point) -> Formula:
    """What holds at every point holds at this one."""
    return implies(rows, implies(*t.at(rows, point)))


def exception(rows: Forall, witness: tuple[Var, ...]) -> Formula:
    """What does not hold at every point fails at some point."""
    if not _fits(witness, rows.indices):
        return TRUE
    return any_of([rows, negated(implies(*t.at(rows, t.point_of(witness))))])


def some_terms(total: Sum, points: Sequence[Point]) -> Formula:
    """A sum without negative terms is at least the sum of some of them."""
    if not total.body.nonnegative:
        return TRUE
    return at_least(t.product(total), _terms_at(total, points))


def termwise(
    first: Sum, second: Sum | None, points: Sequence[Point], witness: tuple[Var, ...]
) -> Formula:
    """Leave out the terms at `points`. If one sum is then the greater, so is one of its terms.

    Without a `second` sum, the first is compared with 0.
    """
    sums = [first, second] if second else [first]
    if not all(_fits(witness, each.indices) for each in sums):
        return TRUE
    point = t.point_of(witness)
    excess, term = t.product(first) - _terms_at(first, points), _term(first, point)
    if second:
        excess -= t.product(second) - _terms_at(second, points)
        term -= _term(second, point)
    greater = all_of([above(excess, ZERO), above(term, ZERO)])
    smaller = all_of([above(ZERO, excess), above(ZERO, term)])
    elsewhere = all_of(negated(t.same(point, other)) for other in points)
    return any_of([equal(excess, ZERO), all_of([elsewhere, any_of([greater, smaller])])])


@dataclass(frozen=True)
class Combination:
    """The row at `point` times `weight`, added up over the `indices`, which both may hold.

    The indices range as those of the sum `like`, or else as far as there are rows.
    """

    indices: tuple[Var, ...]
    point: Point
    weight: Poly
    like: Sum | None


def added_up(rows: Forall, how: Combination) -> Formula:
    """Finitely many rows may be added up. Only an equation may have a negative weight."""
    exists, row = t.at(rows, how.point)
    if not isinstance(row, Sign) or not (row.equation or how.weight.nonnegative):
        return TRUE
    if how.like and _fits(how.indices, how.like.indices):
        region, _ = t.at(how.like, t.point_of(how.indices))
    elif not how.like and set(t.point_of(how.indices)) <= set(how.point):
        region = exists
    else:
        return TRUE
    if not rows.free.isdisjoint(how.indices):
        return TRUE
    combined = t.total(how.indices, region, how.weight * row.poly)
    premises = all_of([rows, t.forall(how.indices, region, exists)])
    return implies(premises, (equal if row.equation else at_least)(combined, ZERO))


def packing(total: Sum, start: t.Symbol, first: tuple[Var, ...], last: tuple[Var, ...]) -> Formula:
    """Take each positive term as the length of an interval that begins at `start`.

    Either two of them overlap, or they all fit between the start of one and the end of one.
    `first` and `last` are witnesses.
    """
    if not _fits(first, total.indices) or not _fits(last, total.indices):
        return TRUE
    a, b = t.point_of(first), t.point_of(last)
    start_a, start_b = t.product(App(start, a)), t.product(App(start, b))
    length_a, length_b = _term(total, a), _term(total, b)
    end_a, end_b = start_a + length_a, start_b + length_b
    overlap = all_of([negated(t.same(a, b)), above(end_a, start_b), above(end_b, start_a)])
    fit = at_least(end_b - start_a, t.product(total))
    both = all_of([above(length_a, ZERO), above(length_b, ZERO), any_of([overlap, fit])])
    return any_of([at_least(ZERO, t.product(total)), both])


def factors(monomial: Monomial) -> Formula:
    """How a product compares with 0 and with its other factors, by the size of one factor."""
    whole, facts = t.product(*monomial), []
    for position, atom in enumerate(monomial):
        factor, rest = t.product(atom), t.product(*monomial[:position], *monomial[position + 1 :])
        facts.append(implies(equal(factor, ZERO), equal(whole, ZERO)))
        facts.append(implies(equal(factor, ONE), equal(whole, rest)))
        if any(isinstance(other, App) and other.symbol.binary for other in monomial):
            continue  # the two cases of that factor say all
        for level, there in ((ZERO, ZERO), (ONE, rest)):
            for sign in (ONE, -ONE):
                rises = sign * (whole - there)
                more = all_of([above(sign * rest, ZERO), above(factor, level)])
                less = all_of([above(sign * rest, ZERO), above(level, factor)])
                facts += [implies(more, above(rises, ZERO)), implies(less, above(ZERO, rises))]
    return all_of(facts)


def quotient(monomial: Monomial) -> Formula:
    """How a quotient compares with 1, and that a divisor cancels. Dividing by 0 gives 0."""
    whole, facts = t.product(*monomial), []
    for position, atom in enumerate(monomial):
        if not isinstance(atom, App) or atom.symbol != t.INVERSE:
            continue
        (divisor,), others = atom.args, [*monomial[:position], *monomial[position + 1 :]]
        rest, is_zero = t.product(*others), equal(divisor, ZERO)
        facts.append(implies(is_zero, equal(whole, ZERO)))
        if divisor.atom in others:
            others.remove(divisor.atom)
            facts.append(any_of([is_zero, equal(whole, t.product(*others))]))
            continue
        for sign in (ONE, -ONE):
            premise = all_of([above(divisor, ZERO), at_least(sign * rest, sign * divisor)])
            facts.append(implies(premise, at_least(sign * whole, sign)))
    return all_of(facts)


def definition(atom: Atom) -> Formula:
    """What the symbol or the form of a term says of its value."""
    value = t.product(atom)
    match atom:
        case App(t.FLOOR, (argument,)):
            return all_of([at_least(argument, value), above(value + ONE, argument)])
        case App(t.INVERSE, (argument,)):
            return any_of([equal(argument, ZERO), equal(argument * value, ONE)])
        case App(symbol) if symbol.binary:
            return any_of([equal(value, ZERO), equal(value, ONE)])
        case Greatest():
            indices = t.fresh(index.kind for index in atom.indices)
            guard, body = t.at(atom, t.point_of(indices))
            attained = implies(
                t.exists(indices, guard), t.exists(indices, guard, equal(body, value))
            )
            return all_of([t.forall(indices, guard, at_least(value, body)), attained])
    return at_least(value, ZERO) if value.nonnegative else TRUE


def distinct(first: App, second: App) -> Formula:
    """Different words are different members."""
    if first == second or not first.symbol.is_word or not second.symbol.is_word:
        return TRUE
    return negated(equal(t.product(first) - t.product(second), ZERO))


def _fits(witness: tuple[Var, ...], indices: tuple[Var, ...]) -> bool:
    return [each.kind for each in witness] == [index.kind for index in indices]


def _term(total: Sum, point: Point) -> Poly:
    guard, body = t.at(total, point)
    return t.choice(guard, body, ZERO)


def _terms_at(total: Sum, points: Sequence[Point]) -> Poly:
    """A point that equals an earlier one counts once."""
    terms = []
    for position, point in enumerate(points):
        guard, body = t.at(total, point)
        new = [negated(t.same(point, earlier)) for earlier in points[:position]]
        terms.append(t.choice(all_of([guard, *new]), body, ZERO))
    return t.added(terms)
