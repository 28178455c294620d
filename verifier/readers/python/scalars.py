"""Values as numbers, conditions and subscripts."""

from verifier.model import nodes as n
from verifier.model.nodes import Expr
from verifier.readers.python import terms as t
from verifier.readers.python.literals import samples
from verifier.readers.python.state import Reading
from verifier.readers.python.texts import pattern_of
from verifier.readers.python.values import (
    NONE,
    Choice,
    Data,
    Domain,
    External,
    Group,
    Lost,
    Stale,
    Table,
    Term,
    Text,
    Thing,
    Truth,
    Unfollowed,
    Value,
    moved,
    word,
)


def settled(r: Reading, value: Value) -> Value:
    """The value behind the wrappers that only matter for how it was reached."""
    match value:
        case Stale(last):
            return settled(r, last)
        case Table(store, view) if store.replaced_by:
            return moved(store.replaced_by, dict(view))
    return value


def content(r: Reading, value: Value) -> Value:
    value = settled(r, value)
    if isinstance(value, Lost):
        raise Unfollowed(value.fault.message, fault=value.fault)
    return content(r, value.content(r)) if isinstance(value, Thing) else value


def term(r: Reading, value: Value) -> Expr:
    match value := content(r, value):
        case Term(expr):
            return expr
        case Data(origin, steps):
            r.uses.numbers.append(value)
            return n.Ref(origin.name, steps, span=r.span)
        case Truth(expr) if r.formula or not t.varies(expr):
            return t.chosen(expr, n.ONE, n.ZERO)
        case Choice(condition, then, otherwise):
            return t.chosen(condition, term(r, then), term(r, otherwise))
        case External(path):
            return term(r, external_data(r, path))
    raise Unfollowed(f"{described(value)} stands where a number is needed")


def external_data(r: Reading, path: str) -> Data:
    """A variable of a module that we do not read."""
    for origin in r.sources.origins.values():
        if origin.site == path:
            return Data(origin)
    data = r.data(computed=path.startswith(("math.", "numpy.", "sys.")), recipe=path)
    data.origin.site = path
    r.symbols.inputs[path, ()] = path.rpartition(".")[2]
    return data


def fixed_term(r: Reading, value: Value) -> Expr:
    if t.varies(expr := term(r, value)):
        raise Unfollowed("this must be known from the data, but it holds a decision", "nonlinear")
    return expr


def key_of(r: Reading, value: Value) -> tuple[Expr, ...]:
    """A subscript, with the tuples in it flattened."""
    match value := content(r, value):
        case Group(items):
            return tuple(part for item in items for part in key_of(r, item))
        case Text(_, parts) if parts:
            return (
                pattern_of(parts),
                *key_of(r, Group(tuple(x for x in parts if word(x) is None))),
            )
        case Data(origin, steps) if isinstance(first := next(iter(samples(value)), 0), tuple):
            parts = tuple(Data(origin, (*steps, n.Num(at))) for at in range(len(first)))
            return key_of(r, Group(parts))
        case Term(n.Ref(name)) if name in r.built.decisions:
            raise Unfollowed("a variable as a key or a subscript is not followed")
    expr = fixed_term(r, value)
    for name in t.indices_in(expr) & r.uses.members.keys():
        r.uses.keyed.add(r.uses.members[name])
    return (expr,)


def described(value: Value) -> str:
    match value:
        case Table(store):
            return f"a {store.kind}"
        case Group():
            return "a tuple"
        case Truth():
            return "a comparison"
        case Term(expr):
            return "an expression" if t.varies(expr) else "a single value"
        case Text():
            return "a string"
        case Domain():
            return "a set"
        case Thing():
            return value.title
    return "None" if value == NONE else "an object"
