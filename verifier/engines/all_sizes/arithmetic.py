"""What the values of the simplex method leave to be desired, once they meet all bounds."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from verifier.engines.all_sizes.simplex import NOTHING, Bound, Simplex, Value, ratio
from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.steps import Step
from verifier.kernel.certificates.terms import Formula, Poly


def bounds_of(simplex: Simplex, formula: Formula, literal: int) -> list[Bound]:
    """What the formula says if it is true, as `steps.is_absurd` takes it."""
    match formula:
        case t.Sign(poly, equation):
            strict = False
        case t.Not(t.Sign(denied, False)):
            equation, strict = False, denied.kind != t.Kind.WHOLE
            poly = -denied if strict else -denied - t.ONE
        case _:
            return []
    terms = [(monomial, int(factor)) for monomial, factor in poly.terms if monomial]
    scale = math.gcd(*(factor for _, factor in terms)) * (1 if terms[0][1] > 0 else -1)
    variable = simplex.variable(Poly(tuple((each, factor // scale) for each, factor in terms)))
    limit = ratio(-sum(factor for monomial, factor in poly.terms if not monomial), scale)
    value = limit, (1 if scale > 0 else -1) * strict
    sides = (True, False) if equation else (scale > 0,)
    return [Bound(variable, value, is_lower, scale, literal) for is_lower in sides]


def definitions(truths: Sequence[Formula]) -> Iterator[Step]:
    """Those that z3 knows by itself."""
    for inner in map(_operand, truths):
        if isinstance(inner, t.IsWhole):
            yield Step("wholeness", (inner.poly,))
            yield Step("definition", (t.App(t.FLOOR, (inner.poly,)),))
    for monomial in _monomials(truths):
        if len(monomial) == 1 and isinstance(monomial[0], t.Choice):
            yield Step("definition", monomial)


def broken_disequalities(simplex: Simplex, truths: Sequence[Formula]) -> Iterator[Step]:
    for formula in truths:
        match formula:
            case t.Not(t.Sign(poly, True)) if simplex.value(poly) == NOTHING:
                yield Step("trichotomy", (poly,))


def broken_congruences(simplex: Simplex, truths: Sequence[Formula]) -> Iterator[Step]:
    """Ackermann's lemmas, for entries and products that differ while their parts are equal."""
    alike: dict[object, list[t.Monomial]] = {}
    for monomial in _monomials(truths):
        match monomial:
            case (t.App(symbol, parts),) if parts:
                name = symbol.name
            case (_, _, *_):
                name, parts = "", tuple(map(t.product, monomial))
            case _:
                continue
        others = alike.setdefault((name, *map(simplex.value, parts)), [])
        for other in others:
            if simplex.value(t.product(*other)) != simplex.value(t.product(*monomial)):
                yield Step("congruence", (other, monomial))
        others.append(monomial)


def split(simplex: Simplex) -> Formula | None:
    """A bound on a whole term that the values break, whether it is true or false.

    The term of a basic variable is Gomory's, since branches on single variables may never end.
    """
    whole = {at for at, form in enumerate(simplex.forms) if form.kind == t.Kind.WHOLE}
    broken = [at for at in sorted(whole) if _floor(simplex.values[at]) != simplex.values[at]]
    if not broken:
        return None
    variable = min(broken, key=lambda at: len(simplex.rows.get(at, ())))
    term = simplex.forms[variable]
    for other, factor in simplex.rows.get(variable, {}).items():
        if other in whole:
            term -= t.constant(round(factor)) * simplex.forms[other]
    return t.at_least(term, t.constant(_floor(simplex.value(term))[0] + 1))


def whole_multipliers(factors: Sequence[t.Rational]) -> tuple[int, ...]:
    scale = math.lcm(*(Fraction(factor).denominator for factor in factors))
    return tuple(int(factor * scale) for factor in factors)


def _floor(value: Value) -> Value:
    return math.ceil(value[0]) - 1 if value[1] < 0 else math.floor(value[0]), 0


def _operand(formula: Formula) -> Formula:
    return formula.operand if isinstance(formula, t.Not) else formula


def _monomials(truths: Iterable[Formula]) -> list[t.Monomial]:
    """With their factors and those in their subscripts."""
    found: dict[t.Monomial, None] = {}
    polys = [inner.poly for inner in map(_operand, truths) if isinstance(inner, t.Sign)]
    for poly in polys:  # it grows
        for monomial, _ in poly.terms:
            for each in (monomial, *((atom,) for atom in monomial)):
                if each and each not in found:
                    found[each] = None
                    if len(each) == 1 and isinstance(each[0], t.App):
                        polys += each[0].args
    return list(found)
