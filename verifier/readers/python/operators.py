"""Arithmetic and comparisons."""

import ast
from dataclasses import replace

from verifier.model import nodes as n
from verifier.model.nodes import Expr
from verifier.model.source import Span
from verifier.readers.python import arrays, rounding, tables, texts
from verifier.readers.python import containers as c
from verifier.readers.python import terms as t
from verifier.readers.python.arrays import Array
from verifier.readers.python.literals import LENGTH, samples
from verifier.readers.python.scalars import content, fixed_term, key_of, settled, term
from verifier.readers.python.state import Reading
from verifier.readers.python.tables import Piece
from verifier.readers.python.values import (
    NONE,
    Choice,
    Data,
    Domain,
    External,
    Group,
    Instance,
    Marker,
    Table,
    Term,
    Text,
    Thing,
    Truth,
    Unfollowed,
    Value,
    constant,
    hold,
    is_immutable,
    member_of,
    whole,
    word,
)

_ARITHMETIC = {ast.Mult: "*", ast.Div: "/", ast.Mod: "mod", ast.Pow: "^"}
_ON_SETS = {ast.BitOr: "union", ast.BitAnd: "inter", ast.Sub: "diff", ast.BitXor: "symdiff"}
RELATIONS = {ast.Eq: "=", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
_MOST_REPEATED = 12


def binary(r: Reading, op: type[ast.operator], left: Value, right: Value) -> Value:
    if isinstance(left, Array) or isinstance(right, Array):
        if op is ast.MatMult:
            return arrays.product(r, left, right)
        return arrays.for_each(r, (left, right), lambda a, b: binary(r, op, a, b))
    left, right = content(r, left), content(r, right)
    if any(isinstance(side, Text) or word(side) is not None for side in (left, right)):
        return _text(op, left, right)
    if isinstance(left, Truth) and isinstance(right, Truth):
        return _on_truths(op, left.expr, right.expr)
    if _is_set(left) or _is_set(right):
        return on_sets(r, "cross" if op is ast.Mult else _ON_SETS.get(op, ""), left, right)
    if _is_list(left) or _is_list(right):
        return _on_lists(r, op, left, right)
    if (
        op in (ast.FloorDiv, ast.Mod)
        and (whole_part := rounding.computed(op, left, right)) is not None
    ):
        return constant(whole_part)
    found = _on_numbers(r, op, term(r, left), term(r, right))
    if any(isinstance(side, Term) and side.identity.mutable for side in (left, right)):
        found.identity.mutable = True  # also where it is only a constant
    return replace(found, rounded=rounding.computed(op, left, right))


def _on_numbers(r: Reading, op: type[ast.operator], a: Expr, b: Expr) -> Term:
    if op is ast.Add:
        return Term(t.added(a, b))
    if op is ast.Sub:
        minus = t.negated(b)
        return Term(t.added(a, minus if isinstance(minus, n.Num) else n.Neg(b, span=_sign(r, b))))
    if op is ast.FloorDiv:
        return Term(t.called("floor", t.combined("/", a, b)))
    if op is ast.LShift:
        return Term(t.combined("*", a, t.combined("^", n.Num(2), b)))
    if op not in _ARITHMETIC:
        raise Unfollowed("this operator is not followed")
    return Term(a if op is ast.Pow and b == n.ONE else t.combined(_ARITHMETIC[op], a, b))


def _sign(r: Reading, operand: Expr) -> Span | None:
    """From the minus sign to the end of what is subtracted."""
    whole_span, span = r.span, operand.span
    if span and span.source is whole_span.source and whole_span.start < span.start < whole_span.end:
        if (at := span.source.text.rfind("-", whole_span.start, span.start)) >= 0:
            return Span(span.source, at, whole_span.end)
    return None


def _text(op: type[ast.operator], left: Value, right: Value) -> Value:
    if op is ast.Add:
        return texts.joined((left, right))
    if op is ast.Mod and (template := word(left)) is not None:
        return texts.filled(
            template, "%[sd]", right.items if isinstance(right, Group) else (right,)
        )
    return Text(left.start if isinstance(left, Text) else word(left) or "")


def _on_truths(op: type[ast.operator], left: Expr, right: Expr) -> Value:
    if op is ast.RShift:
        return Truth(n.Logic("implies", (left, right)))
    if op not in (ast.BitAnd, ast.BitOr) or t.varies(left) or t.varies(right):
        raise Unfollowed("this operator is not followed between comparisons")
    return Truth(t.both(left, right) if op is ast.BitAnd else t.either(left, right))


def _is_set(value: Value) -> bool:
    if isinstance(value, Table):
        return value.store.kind == "set"
    return isinstance(value, Domain) and value.is_set


def _is_list(value: Value) -> bool:
    if isinstance(value, Data):
        return any(isinstance(literal, list | tuple | dict) for literal in samples(value))
    return isinstance(value, Table | Group | Domain)


def is_collection(value: Value) -> bool:
    return _is_list(value) or isinstance(value, Thing | Choice)


def on_sets(r: Reading, op: str, left: Value, right: Value) -> Domain:
    a, b = c.as_set(r, left), c.as_set(r, right)
    if not op or (op != "cross" and a.width != b.width):
        raise Unfollowed("this operation on sets is not followed")
    width = a.width + b.width if op == "cross" else a.width
    return Domain(n.Binary(op, a.over, b.over), width, is_set=True)


def _on_lists(r: Reading, op: type[ast.operator], left: Value, right: Value) -> Value:
    """`+` and `*` mean something else for an array, so only what is surely a list is followed."""
    if any(r.is_array(side) for side in (left, right)):
        raise Unfollowed("arithmetic on whole arrays is not followed")
    if op is ast.Add and isinstance(left, Group) and isinstance(right, Group):
        return Group(left.items + right.items)
    if op is ast.Add:
        return tables.list_of(r, [*c.pieces(r, left), *c.pieces(r, right)])
    if op is ast.Mult:
        items, times = (left, right) if _is_list(left) else (right, left)
        if (found := c.written_out(r, items)) is not None:
            if r.sums_in_place and any(isinstance(x, Term) and not is_immutable(x) for x in found):
                message = "all items of this list are one and the same expression"
                raise Unfollowed(message, fault=r.fault(Unfollowed(message)))
            if len(found) == 1:
                loop = r.counting(fixed_term(r, times))
                return tables.list_of(r, [Piece((loop,), found[0])])
            if (count := whole(times)) is not None and count <= _MOST_REPEATED:
                r.step(len(found) * count)
                return tables.list_of(r, [Piece((), item) for item in found * count])
    raise Unfollowed("this operator is not followed on a list")


def truth(r: Reading, value: Value) -> Expr:
    """What `if` makes of a value."""
    if isinstance(value, Thing) and value.always_true:
        return t.TRUE
    match value := content(r, value):
        case Term(n.Fold() | n.Add() | n.If() as expr) if t.varies(expr) and not r.formula:
            raise Unfollowed("a test of whether an expression is empty is not followed")
        case Truth(expr) | Term(expr) if t.varies(expr) and not r.formula:
            raise Unfollowed(
                "a decision has no value while the model is built, so it cannot steer the code",
                "decision-in-condition",
            )
        case Truth(expr):
            return expr
        case Term(n.Sym(text)):
            return t.truth_of(bool(text))
        case Data(origin, steps) if any(isinstance(x, list | dict | tuple) for x in samples(value)):
            return t.compared(">", n.Ref(origin.name, (*steps, LENGTH)), n.ZERO)
        case Term() | Data() | External():
            return t.compared("!=", term(r, value), n.ZERO)
        case Choice(condition, then, otherwise):
            first = t.both(condition, truth(r, then))
            return t.either(first, t.both(t.opposite(condition), truth(r, otherwise)))
        case Group() | Table() | Domain():
            return t.compared(">", c.length(r, value), n.ZERO)
        case Instance(of) if member_of(of, "__bool__") or member_of(of, "__len__"):
            raise Unfollowed("the truth of an object of your own class is not followed")
        case Text(""):
            raise Unfollowed("we do not know whether this string is empty")
    return t.truth_of(value != NONE)


def comparison(r: Reading, op: type[ast.cmpop], left: Value, right: Value) -> Expr:
    if op in (ast.In, ast.NotIn):
        found = c.contains(r, right, left)
        return found if op is ast.In else t.opposite(found)
    left, right = settled(r, left), settled(r, right)
    if op in (ast.Is, ast.IsNot) or (
        op in (ast.Eq, ast.NotEq) and any(isinstance(x, Marker) for x in (left, right))
    ):
        found = _identical(r, left, right)
        return found if op in (ast.Is, ast.Eq) else t.opposite(found)
    relation = RELATIONS[op]
    left, right = content(r, left), content(r, right)
    if any(isinstance(side, Group | Marker | Text) or _is_list(side) for side in (left, right)):
        tuples = all(isinstance(side, Group | Data | Term) for side in (left, right))
        if (
            relation not in ("=", "!=")
            or not tuples
            or not any(isinstance(x, Group) for x in (left, right))
        ):
            raise Unfollowed("this comparison is not followed")
        ours, theirs = key_of(r, left), key_of(r, right)
        if len(ours) != len(theirs):
            tables.learn_width(r, min(ours, theirs, key=len)[0], max(len(ours), len(theirs)))
            raise Unfollowed("tuples of different lengths are compared")
        same = t.both(*(t.compared("=", a, b) for a, b in zip(ours, theirs, strict=True)))
        return same if relation == "=" else t.opposite(same)
    a, b = term(r, left), term(r, right)
    if not t.varies(a) and not t.varies(b):
        a, b = (term(r, rounding.as_python_has_it(side)) for side in (left, right))
    for side, other in ((left, b), (right, a)):
        if r.current and r.current.library.keeps_sides(t.varies(other)):
            hold(side)
    return t.compared(relation, a, b)


def between_arrays(r: Reading, ops: list[ast.cmpop], sides: list[Value]) -> Value:
    if len(ops) > 1 or type(ops[0]) not in RELATIONS:
        raise Unfollowed("this comparison of arrays is not followed")
    return arrays.for_each(r, sides, lambda a, b: Truth(comparison(r, type(ops[0]), a, b)))


def _identical(r: Reading, left: Value, right: Value) -> Expr:
    if isinstance(right, Choice) or (isinstance(left, Marker) and not isinstance(right, Marker)):
        left, right = right, left
    if isinstance(left, Choice):
        first = t.both(left.condition, _identical(r, left.then, right))
        return t.either(
            first, t.both(t.opposite(left.condition), _identical(r, left.otherwise, right))
        )
    if not isinstance(left, Thing):
        left = content(r, left)
    if not isinstance(right, Marker):
        if isinstance(left, Thing | Table) or isinstance(right, Thing | Table):
            return t.truth_of(left == right)
        return t.compared("=", fixed_term(r, left), fixed_term(r, right))
    if isinstance(left, Data):
        if None in samples(left):
            r.inferred.changed.add(left.origin.site)
        if left.origin.computed or any(t.indices_in(step) for step in left.steps):
            if not samples(left):
                raise Unfollowed("we do not know whether this is None")
        elif not samples(left):
            r.diagnostics.has_defaults = True
            r.assume(f"`{r.span.text}` is read for a value that is not None")
    return t.truth_of(left == right and not isinstance(left, External))
