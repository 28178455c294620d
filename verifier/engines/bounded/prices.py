"""Comparing two objectives that multiply data with decisions, without multiplying.

If a solution needs no more of anything that has a price, it is no dearer. That is a linear
condition. It is sufficient and not necessary, so it can prove but never refute.
"""

from collections.abc import Iterator

from verifier.model import nodes as n
from verifier.model.domains import domain_of, literal
from verifier.model.model import Model
from verifier.model.walk import walk
from verifier.solvers.smt.space import Space
from verifier.solvers.smt.terms import Poly, Truth, all_of

Price = tuple[str, ...]  # a product of input values


def not_positive_by_prices(space: Space, excess: Poly, exactly: bool = False) -> Truth | None:
    """Enough for `excess <= 0`. None unless each term is inputs times at most one decision.

    `exactly` asks for equal amounts, where smaller ones would do.
    """
    script = space.script
    terms = {term for _, factors in excess for term in factors}
    if not terms <= script.origins.keys():
        return None
    inputs = {term: script.origins[term][1] for term in terms if script.origins[term][0] == "d"}

    def price_of(factors: tuple[str, ...]) -> Price:
        return tuple(term for term in factors if term in inputs)

    amounts = {price_of(factors): Poly() for _, factors in excess if len(factors) > 1}
    rest = Poly()
    for (guard, factors), coefficient in excess.items():
        decisions = tuple(term for term in factors if term not in inputs)
        if len(decisions) > 1:
            return None
        if price_of(factors) in amounts:
            amounts[price_of(factors)].add(Poly({(guard, decisions): coefficient}))
        else:
            rest.add(Poly({(guard, factors): coefficient}))
    tests = [script.compare("<=", rest, 0)]
    for price, amount in amounts.items():
        has_sign = all(_is_nonnegative(inputs[term], space) for term in price)
        tests.append(script.compare("<=" if has_sign and not exactly else "=", amount, 0))
    return all_of(tests)


def _is_nonnegative(name: str, space: Space) -> bool:
    return all(
        any((low := literal(bound)) is not None and low >= 0 for bound in lows)
        for model in space.models
        for lows in (domain_of(d, model).side(">=", ">") for d in model.inputs if d.name == name)
    )


def multiplies_only_terms(model: Model) -> bool:
    """Whether no product of the objective lies within a condition, a subscript or a function."""
    if not model.objective:
        return True
    return not any(
        isinstance(node, n.Binary)
        and literal(node.left) is None
        and literal(node.right) is None
        and node.op not in n.SET_OPERATORS
        for part in _inner_parts(model.objective, model)
        for node in _with_definitions(part, model)
    )


def _inner_parts(statement: n.Declaration, model: Model) -> Iterator[n.Node]:
    for node in _with_definitions(statement, model):
        match node:
            case n.If(condition):
                yield condition
            case n.Binder() | n.Call() | n.Fold("min" | "max" | "prod"):
                yield node
            case n.Ref(_, subs):
                yield from subs


def _with_definitions(root: n.Node, model: Model) -> Iterator[n.Node]:
    yield from walk(root)
    for name in model.reach(root):
        if model.quantities[name].kind == "local":
            yield from walk(model.quantities[name])
