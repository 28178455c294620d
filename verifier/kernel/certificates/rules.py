"""The rules. Each gives a formula that is true whatever the data and the decisions are.

A `Witness` is a tuple of constants that occur nowhere else yet: the formula is true for some value
of them. A rule whose side condition is not met gives `TRUE`, which says nothing.
"""

from collections.abc import Callable
from typing import Annotated, TypeAlias

from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.finite import is_finite
from verifier.kernel.certificates.terms import (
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

Witness: TypeAlias = Annotated[tuple[Var, ...], "new"]
Points: TypeAlias = tuple[Point, ...]
RULES: dict[str, Callable[..., Formula]] = {}


def rule(function: Callable[..., Formula]) -> Callable[..., Formula]:
    RULES[function.__name__] = function
    return function


# For all


@rule
def instance(rows: Forall, point: Point) -> Formula:
    """What holds at every point holds at this one."""
    return implies(rows, implies(*t.at(rows, point))) if rows.admits(point) else TRUE


@rule
def exception(rows: Forall, witness: Witness) -> Formula:
    """What does not hold at every point fails at some point."""
    if not _fits(witness, rows.indices):
        return TRUE
    return any_of([rows, negated(implies(*t.at(rows, t.point_of(witness))))])


@rule
def induction(rows: Forall, measure: Poly, witness: Witness) -> Formula:
    """If some of finitely many rows fail, one fails while all of a smaller measure hold.

    The `measure` is written in the indices of the rows.
    """
    if not _fits(witness, rows.indices) or not is_finite(rows.indices, rows.guard):
        return TRUE
    others = t.fresh(index.kind for index in rows.indices)
    first, other = t.point_of(witness), t.point_of(others)
    here, there = (t.put(measure, dict(zip(rows.indices, p, strict=True))) for p in (first, other))
    guard, body = t.at(rows, other)
    earlier = t.forall(others, all_of([guard, above(here, there)]), body)
    return any_of([rows, all_of([negated(implies(*t.at(rows, first))), earlier])])


# Sums


@rule
def count(low: Poly, high: Poly) -> Formula:
    """There are high - low + 1 whole numbers from low to high, or none."""
    if low.kind != t.Kind.WHOLE or high.kind != t.Kind.WHOLE:
        return TRUE
    index = t.fresh([t.Kind.WHOLE])
    value, length = t.product(*index), high - low + ONE
    members = t.total(index, all_of([at_least(value, low), at_least(high, value)]), ONE)
    some = at_least(length, ZERO)
    return all_of([implies(some, equal(members, length)), any_of([some, equal(members, ZERO)])])


@rule
def some_terms(total: Sum, points: Points) -> Formula:
    """A sum without negative terms is at least the sum of some of them."""
    if not total.body.nonnegative or not all(map(total.admits, points)):
        return TRUE
    return at_least(t.product(total), _terms_at(total, points))


@rule
def termwise(
    sums: tuple[tuple[Poly, Sum, tuple[int, ...]], ...], points: Points, witness: Witness
) -> Formula:
    """Join sums into one, and leave out its terms at `points`. If the rest is positive or
    negative, so is one of its terms.

    Each sum comes with a weight, and with the places that its indices have in a point.
    """
    excess, term, point = ZERO, ZERO, t.point_of(witness)
    for weight, total, places in sums:
        if sorted(places) != list(range(len(witness))) or any(len(p) != len(point) for p in points):
            return TRUE
        own, *others = (tuple(each[place] for place in places) for each in (point, *points))
        if not _fits(tuple(witness[p] for p in places), total.indices):
            return TRUE
        if not all(map(total.admits, others)):
            return TRUE
        excess += weight * (t.product(total) - _terms_at(total, tuple(others)))
        term += weight * _term(total, own)
    greater = all_of([above(excess, ZERO), above(term, ZERO)])
    smaller = all_of([above(ZERO, excess), above(ZERO, term)])
    elsewhere = all_of(negated(t.same(point, other)) for other in points)
    return any_of([equal(excess, ZERO), all_of([elsewhere, any_of([greater, smaller])])])


@rule
def added_up(
    rows: Forall, indices: tuple[Var, ...], region: Formula, point: Point, weight: Poly
) -> Formula:
    """The row at `point` times `weight` may be added up over a finite region of the `indices`,
    if all those rows exist. Only an equation may have a negative weight.
    """
    if not rows.admits(point) or not rows.free.isdisjoint(indices):
        return TRUE
    exists, row = t.at(rows, point)
    if not isinstance(row, Sign) or not (row.equation or weight.nonnegative):
        return TRUE
    if not is_finite(indices, region):
        return TRUE
    combined = t.total(indices, region, weight * row.poly)
    premises = all_of([rows, t.forall(indices, region, exists)])
    return implies(premises, (equal if row.equation else at_least)(combined, ZERO))


@rule
def packing(total: Sum, start: App, first: Witness, last: Witness) -> Formula:
    """Take each positive term as the length of an interval that begins at `start`.

    Either two of them overlap, or they all fit between the start of one and the end of one.
    Of `start` only the name counts: it is taken at the subscripts of each term.
    """
    if not _fits(first, total.indices) or not _fits(last, total.indices):
        return TRUE
    if start.symbol.is_word or start.symbol in t.BUILT_IN:
        return TRUE
    a, b = t.point_of(first), t.point_of(last)
    start_a, start_b = t.product(App(start.symbol, a)), t.product(App(start.symbol, b))
    length_a, length_b = _term(total, a), _term(total, b)
    end_a, end_b = start_a + length_a, start_b + length_b
    overlap = all_of([negated(t.same(a, b)), above(end_a, start_b), above(end_b, start_a)])
    fit = at_least(end_b - start_a, t.product(total))
    both = all_of([above(length_a, ZERO), above(length_b, ZERO), any_of([overlap, fit])])
    return any_of([at_least(ZERO, t.product(total)), both])


# Products


@rule
def signs(first: Poly, second: Poly) -> Formula:
    """The sign of a product follows from those of its two factors."""
    whole = first * second
    facts = [implies(equal(each, ZERO), equal(whole, ZERO)) for each in (first, second)]
    for a, b in ((ONE, ONE), (ONE, -ONE), (-ONE, ONE), (-ONE, -ONE)):
        both = all_of([above(a * first, ZERO), above(b * second, ZERO)])
        facts.append(implies(both, above(a * b * whole, ZERO)))
    return all_of(facts)


@rule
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


@rule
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


# What the signs mean


@rule
def definition(atom: Atom) -> Formula:
    """What the symbol or the form of a term says of its value."""
    value = t.product(atom)
    match atom:
        case App(t.FLOOR, (argument,)):
            return all_of([at_least(argument, value), above(value + ONE, argument)])
        case App(t.INVERSE, (argument,)):
            return any_of([equal(argument, ZERO), equal(argument * value, ONE)])
        case App(t.REMAINDER, (a, b)) if a.kind == b.kind == t.Kind.WHOLE:
            facts = [implies(above(b, ZERO), _within(value, b))]
            facts += [implies(_within(rest, b), equal(value, rest)) for rest in (a - b, a, a + b)]
            return all_of(facts)
        case t.Choice(test, then, otherwise):
            return all_of(
                [implies(test, equal(value, then)), any_of([test, equal(value, otherwise)])]
            )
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


@rule
def distinct(first: App, second: App) -> Formula:
    """Different words are different members."""
    if first == second or not first.symbol.is_word or not second.symbol.is_word:
        return TRUE
    return negated(equal(t.product(first) - t.product(second), ZERO))


@rule
def wholeness(value: Poly) -> Formula:
    """A number is whole exactly if rounding leaves it as it is."""
    whole, unchanged = t.is_whole(value), equal(value, t.product(App(t.FLOOR, (value,))))
    return all_of([implies(whole, unchanged), implies(unchanged, whole)])


@rule
def trichotomy(value: Poly) -> Formula:
    """A number is 0, positive or negative."""
    return any_of([equal(value, ZERO), above(value, ZERO), above(ZERO, value)])


@rule
def congruence(first: Monomial, second: Monomial) -> Formula:
    """Equal factors give equal products, and equal subscripts give equal entries."""
    ours, theirs = tuple(map(t.product, first)), tuple(map(t.product, second))
    match first, second:
        case (App() as a,), (App() as b,) if a.symbol == b.symbol:
            ours, theirs = a.args, b.args
    if len(ours) != len(theirs):
        return TRUE
    alike = all_of(equal(a - b, ZERO) for a, b in zip(ours, theirs, strict=True))
    return implies(alike, equal(t.product(*first) - t.product(*second), ZERO))


def _within(value: Poly, limit: Poly) -> Formula:
    return all_of([at_least(value, ZERO), above(limit, value)])


def _fits(witness: tuple[Var, ...], indices: tuple[Var, ...]) -> bool:
    return [each.kind for each in witness] == [index.kind for index in indices]


def _term(total: Sum, point: Point) -> Poly:
    guard, body = t.at(total, point)
    return t.choice(guard, body, ZERO)


def _terms_at(total: Sum, points: Points) -> Poly:
    """A point that equals an earlier one counts once."""
    terms = []
    for position, point in enumerate(points):
        guard, body = t.at(total, point)
        new = [negated(t.same(point, earlier)) for earlier in points[:position]]
        terms.append(t.choice(all_of([guard, *new]), body, ZERO))
    return t.added(terms)
