"""The functions that make expressions."""

from functools import reduce

from verifier.model import nodes as n
from verifier.readers.python import building as b
from verifier.readers.python import containers as c
from verifier.readers.python import functions, mutables
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.scalars import content, fixed_term, term
from verifier.readers.python.state import Reading
from verifier.readers.python.values import (
    NONE,
    Domain,
    Group,
    Term,
    Unfollowed,
    Value,
)


def products(r: Reading, call: Arguments) -> Value:
    """`sum_product(c, x)`, over the subscripts of the last factor unless an index is given."""
    given = Arguments(named=call.named).bind("index denom")
    below = given.get("denom", Group(()))
    divisors = below.items if isinstance(below, Group) else (below,)
    if not call.positional:
        raise Unfollowed("this sum has no factors")
    terms = []
    for piece in c.pieces(r, given.given("index") or call.positional[-1]):
        with r.inside(*piece.frames):
            factors = [term(r, c.item(r, factor, piece.value)) for factor in call.positional]
            product = reduce(lambda x, y: t.combined("*", x, y), factors)
            for divisor in divisors:
                product = t.combined("/", product, term(r, c.item(r, divisor, piece.value)))
        terms.append(s.total(piece.frames, product))
    return Term(t.added(*terms))


def linear(r: Reading, call: Arguments) -> Value:
    given = Arguments(named=call.named).bind("constant linear_coefs linear_vars")
    products = functions.dot(r, Arguments((given["linear_coefs"], given["linear_vars"])))
    return Term(t.added(term(r, products), b.bound_of(r, given.get("constant"), n.ZERO)))


def inequality(r: Reading, call: Arguments) -> Value:
    given = call.bind("lower body upper")
    return Group(tuple(given.get(name, NONE) for name in ("lower", "body", "upper")))


def sequence(r: Reading, call: Arguments) -> Value:
    ends = [fixed_term(r, value) for value in call.bind("first last").values()]
    return Domain(n.Range(*([n.ONE, *ends][-2:])))


def value_of(r: Reading, call: Arguments) -> Value:
    return b.value_of(r, mutables.current(r, content(r, call.bind("obj exception")["obj"])))
