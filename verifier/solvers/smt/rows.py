"""From `sum op 0` to a formula.

The plain form is arithmetic with if-then-else, in standard SMT-LIB. The quick forms say exactly
the same with clauses, z3's pseudo-Boolean constraints, and a case split on big-M switches.
"""

from collections.abc import Collection

from verifier.solvers.smt.terms import (
    UNIT,
    Poly,
    Prop,
    Truth,
    all_of,
    any_of,
    difference,
    is_integral,
    negate,
    numeral,
    render,
    scaled_to_integers,
)

_MOST_SWITCHES = 6


def plain_row(poly: Poly, op: str) -> Truth:
    """`poly >= 0` or `poly = 0`."""
    constant = poly.get(UNIT, 0)
    if len(poly) == (UNIT in poly) or isinstance(constant, float):
        return constant >= 0 if op == ">=" else constant == 0
    poly = Poly(scaled_to_integers(poly))
    if op == "=" and poly[max(poly)] < 0:
        poly = difference(0, poly)
    constant, whole = poly.pop(UNIT, 0), is_integral(poly)
    return Prop(f"({op} {render(poly, whole)} {numeral(-constant, whole)})")


def quick_row(poly: Poly, op: str, nonnegative: Collection[str]) -> Truth:
    """As `plain_row`. `nonnegative` are the terms that are known to be at least 0."""
    guarded = [monomial for monomial in poly if monomial[0]]
    if not guarded or isinstance(poly.get(UNIT), float):
        return plain_row(poly, op)
    poly = scaled_to_integers(poly)
    if not poly.has_terms:
        return _pseudo_boolean(poly, op)
    sizes = {(monomial[1], abs(int(poly[monomial]))) for monomial in guarded}
    if op == "=" or len(sizes) > 1 or len(guarded) > _MOST_SWITCHES:
        return plain_row(poly, op)
    ((terms, size),) = sizes
    if not all(term in nonnegative for term in terms):
        return plain_row(poly, op)
    # The row is rest + M × (number of true literals) >= 0, with M >= 0.
    big, rest = Poly({((), terms): size}), Poly({m: f for m, f in poly.items() if not m[0]})
    literals = []
    for monomial in guarded:
        switch = all_of(monomial[0])
        literals.append((1, switch if poly[monomial] > 0 else negate(switch)))
        rest.add(big, 0 if poly[monomial] > 0 else -1)
    cases = []
    for count in range(len(literals) + 1):
        cases.append(any_of([at_least(literals, count + 1), plain_row(rest, op)]))
        rest.add(big)
    return all_of(cases)


def _pseudo_boolean(poly: Poly, op: str) -> Truth:
    bound, weighted = -int(poly.get(UNIT, 0)), []
    for (guard, _), factor in poly.items():
        if guard:
            switch = all_of(guard)
            weighted.append((abs(int(factor)), switch if factor > 0 else negate(switch)))
            bound -= int(min(factor, 0))
    enough = at_least(weighted, bound)
    if op == ">=":
        return enough
    total = sum(weight for weight, _ in weighted)
    return all_of([enough, at_least([(w, negate(p)) for w, p in weighted], total - bound)])


def at_least(weighted: list[tuple[int, Truth]], bound: int) -> Truth:
    """The weights of the true formulas add up to `bound` or more. None of them is constant."""
    if bound <= 0:
        return True
    weighted = sorted((min(weight, bound), prop) for weight, prop in weighted)
    total, props = sum(weight for weight, _ in weighted), [prop for _, prop in weighted]
    if total < bound:
        return False
    if weighted[0][0] == bound:
        return any_of(props)
    if total - weighted[0][0] < bound:
        return all_of(props)
    if total >= 2**30:  # z3 takes 32-bit weights
        poly = Poly.of(-bound)
        for weight, prop in weighted:
            poly.add(weight, 1, (Prop(prop),))
        return plain_row(poly, ">=")
    weights = " ".join(str(weight) for weight, _ in weighted)
    return Prop(f"((_ pbge {bound} {weights}) {' '.join(map(str, props))})")
