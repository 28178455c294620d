"""Whether the form of a condition shows that only finitely many points pass it."""

from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.terms import Formula, Poly, Var


def is_finite(indices: tuple[Var, ...], guard: Formula) -> bool:
    """For any values of the other indices that it has."""
    return len(set(indices)) == len(indices) and not _unlimited(frozenset(indices), guard)


def _unlimited(indices: frozenset[Var], guard: Formula) -> frozenset[Var]:
    """Those of the indices that may take infinitely many values."""
    tests, before = t.conjuncts(guard), None
    while indices and indices != before:
        before = indices
        indices = frozenset(each for each in indices if not _is_limited(each, tests, indices))
        for test in tests:
            match test:
                case t.Not(t.And(items)):  # one of several cases
                    cases = (_unlimited(indices, t.negated(item)) for item in items)
                    indices = frozenset[Var]().union(*cases)
                case t.Not(t.Forall() as rows):  # there is a point
                    more = t.fresh(index.kind for index in rows.indices)
                    inner, body = t.at(rows, t.point_of(more))
                    indices &= _unlimited(indices.union(more), t.all_of([inner, t.negated(body)]))
    return indices


def _is_limited(index: Var, tests: tuple[Formula, ...], unlimited: frozenset[Var]) -> bool:
    """It is fixed by an equation, is part of a member of a set, or is whole and has two bounds."""
    slopes = set()
    for test in tests:
        match test:
            case t.Sign(poly, equation):
                slope = _slope(poly, index, unlimited)
                if equation and slope:
                    return True
                slopes.add(slope)
                entry = (poly + t.ONE).atom  # a table of data is 0 at all but finitely many points
                if isinstance(entry, t.App) and entry.symbol not in t.BUILT_IN:
                    if any(_slope(arg, index, unlimited) for arg in entry.args):
                        return True
            case t.Not(t.Sign(poly, False)):
                slopes.add(-_slope(poly, index, unlimited))
    return {1, -1} <= slopes and t.is_whole(t.product(index)) in (t.TRUE, *tests)


def _slope(poly: Poly, index: Var, unlimited: frozenset[Var]) -> int:
    """The sign of the index's factor, or 0 unless all other terms take finitely many values."""
    match [term for term in poly.terms if any(atom.free & unlimited for atom in term[0])]:
        case [(monomial, factor)] if monomial == (index,):
            return 1 if factor > 0 else -1
    return 0
