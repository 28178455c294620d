"""Building tree expressions, with constants folded.

While a file is read, every name is unique and tells its role by its first letter. `naming` puts
the names of the source in their place at the end.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from verifier.kernel.functions import apply, arithmetic, ordered
from verifier.model import nodes as n
from verifier.model.floats import simplest
from verifier.model.nodes import ONE, ZERO, Expr
from verifier.model.values import INFINITY, Number, tidy
from verifier.model.walk import N, children, free_names, map_children, scoped

INDEX, DECISION, SOURCE, CARRIED = "i#", "v#", "d#", "c#"
TRUE, FALSE = n.Compare("=", ZERO, ZERO), n.Compare("=", ZERO, ONE)
ENDLESS, MINUS_ENDLESS = n.Num(INFINITY), n.Num(-INFINITY)
NOTHING = n.SetLiteral(())


def varies(node: n.Node) -> bool:
    if "varies" not in node.memo:
        node.memo["varies"] = any(name.startswith(DECISION) for name in free_names(node))
    return bool(node.memo["varies"])


def with_scopes(statement: n.Declaration) -> list[tuple[n.Node, tuple[n.Binder, ...]]]:
    """Each node with the binders around it, which several steps need of one statement."""
    if "scoped" not in statement.memo:
        statement.memo["scoped"] = list(scoped(statement))
    return statement.memo["scoped"]  # type: ignore[no-any-return]


def indices_in(node: n.Node) -> set[str]:
    return {name for name in free_names(node) if name.startswith(INDEX)}


def size_of(node: n.Node) -> int:
    """The number of nodes, with those that are shared counted each time."""
    if "size" not in node.memo:
        node.memo["size"] = 1 + sum(map(size_of, children(node)))
    return int(node.memo["size"])


def index_name(expr: Expr) -> str | None:
    return expr.name if isinstance(expr, n.Ref) and expr.name.startswith(INDEX) else None


def is_constant(expr: Expr) -> bool:
    return isinstance(expr, n.Num | n.Sym)


def atom(value: Number | str) -> Expr:
    if isinstance(value, str):
        return n.Sym(value)
    if isinstance(value, float) and abs(value) != INFINITY:
        return n.Num(simplest(value))
    return n.Num(int(value) if isinstance(value, bool) else value)


def plain(expr: Expr) -> Number | str:
    assert isinstance(expr, n.Num | n.Sym)
    return expr.value if isinstance(expr, n.Num) else expr.text


def member(parts: Iterable[Expr]) -> Expr:
    items = tuple(parts)
    return items[0] if len(items) == 1 else n.Tuple(items)


def negated(expr: Expr) -> Expr:
    return n.Num(-expr.value) if isinstance(expr, n.Num) else n.Neg(expr)


def added(*terms: Expr) -> Expr:
    kept = [term for term in terms if term != ZERO]
    numbers = [term.value for term in kept if isinstance(term, n.Num)]
    if len(numbers) == len(kept) and not {INFINITY, -INFINITY} <= set(numbers):
        return n.Num(tidy(sum(numbers)))
    if len(kept) == 1:
        return kept[0]
    first, *rest = kept
    rest = [_signed(term) for term in rest]
    return n.Add((*first.terms, *rest) if isinstance(first, n.Add) else (first, *rest))


def _signed(term: Expr) -> Expr:
    if isinstance(term, n.Num) and term.value < 0:
        return n.Neg(n.Num(-term.value), span=term.span)
    return term


def combined(op: str, left: Expr, right: Expr) -> Expr:
    if isinstance(left, n.Num) and isinstance(right, n.Num):
        try:
            return n.Num(arithmetic(op, left.value, right.value))
        except (ArithmeticError, ValueError, TypeError):
            pass  # the checks report what has no value
    if op == "*" and ONE in (left, right):
        return right if left == ONE else left
    return n.Binary(op, left, right)


def called(function: str, *args: Expr) -> Expr:
    exact = function in ("abs", "floor", "ceil", "min", "max", "trunc")
    numbers = [a.value for a in args if isinstance(a, n.Num) and not isinstance(a.value, float)]
    if exact and len(numbers) == len(args):
        return n.Num(apply(function, numbers))
    return n.Call(function, args)


def affine(expr: Expr) -> tuple[dict[Expr, Number], Number]:
    """The factor of each part that is not a sum or a multiple, and the constant."""
    return _affine([(expr, 1)])


def _affine(todo: list[tuple[Expr, Number]]) -> tuple[dict[Expr, Number], Number]:
    factors: dict[Expr, Number] = {}
    constant: Number = 0
    while todo:
        part, factor = todo.pop()
        match part:
            case n.Num(value) if not isinstance(value, float):
                constant += factor * value
            case n.Neg(operand):
                todo.append((operand, -factor))
            case n.Add(terms):
                todo += [(term, factor) for term in reversed(terms)]
            case n.Binary("*", n.Num(int() as value), other):
                todo.append((other, factor * value))
            case _:
                factors[part] = factors.get(part, 0) + factor
    return {part: factor for part, factor in factors.items() if factor}, tidy(constant)


def collected(*terms: Expr) -> Expr:
    """The sum, with like terms put together."""
    factors, constant = _affine([(term, 1) for term in reversed(terms)])
    parts = [
        combined("*", n.Num(factor), part)
        if factor > 0
        else n.Neg(combined("*", n.Num(-factor), part))
        for part, factor in sorted(factors.items(), key=lambda item: item[1] < 0)
    ]
    return added(*parts, n.Num(constant))


def shifted(expr: Expr, by: Number) -> Expr:
    return collected(expr, n.Num(by))


def gap(left: Expr, right: Expr) -> Number | None:
    """`left - right`, if that is a constant."""
    factors, constant = _affine([(right, -1), (left, 1)])
    return None if factors else constant


def truth_of(holds: bool) -> Expr:
    return TRUE if holds else FALSE


def compared(op: str, left: Expr, right: Expr) -> Expr:
    if is_constant(left) and is_constant(right):
        return truth_of(ordered(op, plain(left), plain(right)))
    if not varies(left) and not varies(right) and (difference := gap(left, right)) is not None:
        return truth_of(ordered(op, difference, 0))
    return n.Compare(op, left, right)


def within(item: Expr, members: Expr) -> Expr:
    match members:
        case n.SetLiteral(items) if not items or not any(map(free_names, (item, *items))):
            return truth_of(item in items)
        case n.Range() if isinstance(item, n.Sym | n.Tuple):
            return FALSE
        case n.Range(first, Expr() as last, None):
            ends = both(compared(">=", item, first), compared("<=", item, last))
            if ends == FALSE or (ends == TRUE and isinstance(gap(item, first), int)):
                return ends
    return n.Compare("in", item, members)


def opposite(condition: Expr) -> Expr:
    match condition:
        case _ if condition in (TRUE, FALSE):
            return truth_of(condition == FALSE)
        case n.Compare(op, left, right):
            return n.Compare(n.OPPOSITE[op], left, right, span=condition.span)
        case n.Not(operand):
            return operand
    return n.Not(condition)


def both(*conditions: Expr) -> Expr:
    return _joined("and", conditions, TRUE, FALSE)


def either(*conditions: Expr) -> Expr:
    return _joined("or", conditions, FALSE, TRUE)


def _joined(op: str, conditions: Iterable[Expr], neutral: Expr, decisive: Expr) -> Expr:
    items: list[Expr] = []
    for condition in conditions:
        if condition is neutral:
            continue
        same = isinstance(condition, n.Logic) and condition.op == op
        for item in condition.items if isinstance(condition, n.Logic) and same else (condition,):
            if item == decisive or (items and opposite(item) in items):
                return decisive
            if item != neutral and item not in items:
                items.append(item)
    if len(items) < 2:
        return items[0] if items else neutral
    return n.Logic(op, tuple(items))


def chosen(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    if condition == FALSE:
        return otherwise
    return then if condition == TRUE or then == otherwise else n.If(condition, then, otherwise)


def united(sets: Iterable[Expr]) -> Expr:
    result: Expr = NOTHING
    for part in dict.fromkeys(sets):
        if isinstance(result, n.SetLiteral) and isinstance(part, n.SetLiteral):
            result = n.SetLiteral(tuple(dict.fromkeys(result.items + part.items)))
        elif part != NOTHING:
            result = part if result == NOTHING else n.Binary("union", result, part)
    return result


def put(node: N, values: Mapping[str, Expr]) -> N:
    """The node with expressions in place of indices, and what became constant folded."""
    if values.keys().isdisjoint(free_names(node)):
        return node
    result: Any
    if isinstance(node, n.Ref) and not node.subs:
        result = values[node.name]
    else:
        inner = values
        if isinstance(node, n.Fold):
            own = {name for binder in node.binders for name in binder.names}
            inner = {name: value for name, value in values.items() if name not in own}
        result = _folded(map_children(node, lambda child: put(child, inner)))
    placed: N = replace(result, span=node.span) if node.span else result
    return placed


def _folded(node: n.Node) -> n.Node:
    match node:
        case n.Add(terms):
            simple = all(isinstance(part, n.Ref) for part in affine(node)[0])
            return collected(*terms) if simple and not varies(node) else added(*terms)
        case n.Neg(n.Num() as operand):
            return negated(operand)
        case n.Binary(op, left, right) if op not in n.SET_OPERATORS:
            return combined(op, left, right)
        case n.Compare("in", left, right):
            return within(left, right)
        case n.Compare(op, left, right) if op in n.ORDERINGS:
            return compared(op, left, right)
        case n.Not(operand):
            return opposite(operand)
        case n.Logic("and", items):
            return both(*items)
        case n.Logic("or", items):
            return either(*items)
        case n.If(condition, then, Expr() as otherwise):
            return chosen(condition, then, otherwise)
    return node
