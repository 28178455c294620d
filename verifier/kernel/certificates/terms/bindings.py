"""Sums, maxima and quantifiers in their normal form, and putting terms in place of indices."""

from collections.abc import Callable, Iterator, Mapping
from itertools import permutations
from typing import TypeVar

from verifier.kernel.certificates.terms.formulas import (
    all_of,
    at_least,
    choice,
    conjuncts,
    equal,
    given,
    implies,
    is_whole,
    negated,
)
from verifier.kernel.certificates.terms.nodes import (
    FALSE,
    TRUE,
    ZERO,
    And,
    App,
    Atom,
    Binding,
    Body,
    Choice,
    Forall,
    Formula,
    Greatest,
    IsWhole,
    Kind,
    Node,
    Not,
    Point,
    Poly,
    Sign,
    Sum,
    Unsupported,
    Var,
    added,
    constant,
    fresh,
    named,
    point_of,
    product,
    text_of,
)

_MOST_PERMUTED = 3  # indices, whose order then makes no difference to the text
Closed = TypeVar("Closed", bound=Node)


def total(indices: tuple[Var, ...], guard: Formula, body: Poly) -> Poly:
    """The sum. Factors that have none of its indices go in front of it."""
    if not indices or guard == FALSE:
        return choice(guard, body, ZERO)
    sums = []
    for monomial, factor in body.terms:
        outside = [atom for atom in monomial if atom.free.isdisjoint(indices)]
        inside = [atom for atom in monomial if not atom.free.isdisjoint(indices)]
        sums.append(constant(factor) * product(*outside) * _sum_of(indices, guard, inside))
    return added(sums)


def _sum_of(indices: tuple[Var, ...], guard: Formula, factors: list[Atom]) -> Poly:
    for position, nested in enumerate(factors):
        if isinstance(nested, Sum):
            more = fresh(index.kind for index in nested.indices)
            inner_guard, inner = at(nested, point_of(more))
            others = product(*factors[:position], *factors[position + 1 :])
            return total(indices + more, all_of([guard, inner_guard]), others * inner)
    subscripts = [arg for atom in factors if isinstance(atom, App) for arg in atom.args]
    for index in indices:  # a sum of x[i - 1] becomes one of x[i], over a shifted range
        if index.kind == Kind.WHOLE and product(index) not in subscripts:
            for offset in (subscript - product(index) for subscript in subscripts):
                if offset.kind == Kind.WHOLE and offset.free.isdisjoint(indices):
                    shift = {index: product(index) - offset}
                    return total(indices, put(guard, shift), put(product(*factors), shift))
    return product(_closed(Sum, indices, guard, product(*factors)))


def greatest(indices: tuple[Var, ...], guard: Formula, body: Poly) -> Poly:
    if not indices:
        return choice(guard, body, ZERO)
    return product(_closed(Greatest, indices, guard, body))


def forall(indices: tuple[Var, ...], guard: Formula, body: Formula) -> Formula:
    """One quantifier for each conjunct. Nested ones are joined."""
    if guard == FALSE:
        return TRUE
    if not indices:
        return implies(guard, body)

    def each() -> Iterator[Formula]:
        for item in conjuncts(given(guard, body)):
            if isinstance(item, Forall):
                more = fresh(index.kind for index in item.indices)
                inner_guard, inner = at(item, point_of(more))
                yield forall(indices + more, all_of([guard, inner_guard]), inner)
            else:
                yield _closed(Forall, indices, guard, item)

    return all_of(each())


def exists(indices: tuple[Var, ...], guard: Formula, body: Formula = TRUE) -> Formula:
    return negated(forall(indices, guard, negated(body)))


def _closed(
    make: Callable[[tuple[Var, ...], Formula, Body], Closed],
    indices: tuple[Var, ...],
    guard: Formula,
    body: Body,
) -> Closed:
    """The names tell the kind and the height, so that no binding inside has them too."""
    height, candidates = 1 + max(guard.height, body.height), []
    for order in permutations(indices) if len(indices) <= _MOST_PERMUTED else [indices]:
        names = tuple(
            named("$", index.kind, f"{height}.{position}") for position, index in enumerate(order)
        )
        if not (guard.free | body.free).difference(indices).isdisjoint(names):
            raise Unsupported("an index would be captured")
        values = dict(zip(order, point_of(names), strict=True))
        candidates.append(make(names, put(guard, values), put(body, values)))
    return min(candidates, key=text_of)


def at(binding: Binding[Body], point: Point) -> tuple[Formula, Body]:
    """The guard and the body, with terms of the right kinds in place of the indices."""
    assert binding.admits(point)
    values = dict(zip(binding.indices, point, strict=True))
    return put(binding.guard, values), put(binding.body, values)


def put(node: Body, values: Mapping[Var, Poly]) -> Body:
    """The node with terms in place of free indices."""
    if node.free.isdisjoint(values):
        return node
    key = tuple([values.get(index) for index in node.free])
    if key not in node.results:
        if isinstance(node, Poly):
            node.results[key] = _put_poly(node, values)
        else:
            node.results[key] = _put_formula(node, values)
    result: Body = node.results[key]
    return result


def _put_poly(poly: Poly, values: Mapping[Var, Poly]) -> Poly:
    if atom := poly.atom:
        return _put_atom(atom, values)
    products = []
    for monomial, factor in poly.terms:
        kept = tuple(atom for atom in monomial if atom.free.isdisjoint(values))
        result = Poly(((kept, factor),))
        for atom in monomial:
            if not atom.free.isdisjoint(values):
                result *= _put_atom(atom, values)
        products.append(result)
    return added(products)


def _put_atom(atom: Atom, values: Mapping[Var, Poly]) -> Poly:
    match atom:
        case Var():
            return values[atom]
        case App(symbol, args):
            return product(App(symbol, tuple([put(arg, values) for arg in args])))
        case Choice(test, then, otherwise):
            return choice(put(test, values), put(then, values), put(otherwise, values))
    assert isinstance(atom, Sum | Greatest)
    return (total if isinstance(atom, Sum) else greatest)(*_put_under(atom, values))


def _put_formula(formula: Formula, values: Mapping[Var, Poly]) -> Formula:
    match formula:
        case Sign(poly, equation):
            return (equal if equation else at_least)(put(poly, values), ZERO)
        case IsWhole(poly):
            return is_whole(put(poly, values))
        case Not(operand):
            return negated(put(operand, values))
        case And(items):
            return all_of(put(item, values) for item in items)
    assert isinstance(formula, Forall)
    return forall(*_put_under(formula, values))


def _put_under(
    binding: Binding[Body], values: Mapping[Var, Poly]
) -> tuple[tuple[Var, ...], Formula, Body]:
    indices = fresh(index.kind for index in binding.indices)
    inner = {**values, **dict(zip(binding.indices, point_of(indices), strict=True))}
    return indices, put(binding.guard, inner), put(binding.body, inner)
