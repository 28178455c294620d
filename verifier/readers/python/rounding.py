"""Where Python's floating-point numbers lead to another model than exact arithmetic does.

In a coefficient the difference is negligible, and we keep the exact number. It counts where a
number is made whole or compared: `int(0.29 * 100)` is 28. For constants we take Python's result.
For inputs no formula gives that, so a file whose own numbers are affected is refused.
"""

import ast
import math
import operator
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from itertools import islice
from typing import Any

from verifier.kernel.evaluate import Env, Evaluator
from verifier.kernel.functions import ordered
from verifier.model import nodes as n
from verifier.model.findings import InputError
from verifier.model.model import Model
from verifier.model.nodes import Fault
from verifier.model.values import tidy
from verifier.model.walk import free_names, walk
from verifier.readers.python import terms as t
from verifier.readers.python.state import RUN_HINT
from verifier.readers.python.values import Term, Value

_OPERATIONS: dict[object, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.FloorDiv: operator.floordiv,
    **dict.fromkeys((ast.Mult, "*"), operator.mul),
    **dict.fromkeys((ast.Div, "/"), operator.truediv),
    **dict.fromkeys((ast.Mod, "mod"), operator.mod),
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "floor": math.floor,
    "ceil": math.ceil,
    "trunc": math.trunc,
    "abs": abs,
}
_MOST_TRIED = 20_000  # values of one expression


def computed(op: type[ast.operator], left: Value, right: Value) -> float | None:
    """What Python gives for two constants, if that is no whole number of its own."""
    operands = [_constant(side) for side in (left, right)]
    if op in _OPERATIONS and None not in operands:
        with suppress(ArithmeticError):
            found = _OPERATIONS[op](*operands)
            return found if isinstance(found, float) and math.isfinite(found) else None
    return None


def _constant(value: Value) -> Any:
    if not isinstance(value, Term) or not isinstance(value.expr, n.Num):
        return None
    with suppress(OverflowError):
        return _in_python(value.expr.value) if value.rounded is None else value.rounded
    return None


def _in_python(number: Any) -> Any:
    return float(number) if isinstance(number, Fraction) else number


def as_python_has_it(value: Value) -> Value:
    """A constant with its rounding error, unless it is the float that is nearest to it."""
    if isinstance(value, Term) and isinstance(value.expr, n.Num) and value.rounded is not None:
        with suppress(OverflowError):
            return (
                value
                if float(value.expr.value) == value.rounded
                else Term(n.Num(tidy(Fraction(repr(value.rounded)))))
            )
    return value


def rounding_faults(model: Model) -> Iterator[Fault]:
    data = model.data or {}
    fractional = {x for x, table in data.items() if Fraction in map(type, table.values())}
    evaluator = Evaluator(model, data)
    for node, scope in (pair for d in model.declarations for pair in t.with_scopes(d)):
        if not _jumps(node) or not free_names(node).isdisjoint(model.varying):
            continue
        if not any(_is_inexact(part, fractional) for part in walk(node)):
            continue
        with suppress(InputError, ArithmeticError, TypeError, ValueError):
            for _, env in islice(evaluator.each(scope, {}), _MOST_TRIED):
                if (found := _difference(node, evaluator, env)) is not None:
                    message = (
                        f"with the numbers of this file, rounding makes this {found[0]} in Python, "
                        f"where exact arithmetic gives {found[1]}"
                    )
                    yield Fault("unsupported", message, node.span, RUN_HINT)
                    break


def _jumps(node: n.Node) -> bool:
    match node:
        case n.Call("floor" | "ceil" | "trunc") | n.Binary("mod"):
            return True
        case n.Compare(op, left, right) if op in n.ORDERINGS:
            return not all(isinstance(side, n.Ref | n.Num | n.Sym) for side in (left, right))
    return False


def _is_inexact(node: n.Node, fractional: set[str]) -> bool:
    match node:
        case n.Ref(name):
            return name in fractional
        case n.Num(value):
            return isinstance(value, Fraction)
    return isinstance(node, n.Binary) and node.op == "/"


def _difference(node: Any, evaluator: Evaluator, env: Env) -> tuple[object, object] | None:
    """Python's value and the exact one, if they are not nearly the same."""
    with suppress(InputError, ArithmeticError):  # a condition around it keeps such values out
        if isinstance(node, n.Compare):
            sides = (_floating(side, evaluator, env) for side in (node.left, node.right))
            ours, theirs = evaluator.truth(node, env), ordered(node.op, *sides)
            return None if ours == theirs else (theirs, ours)
        exact, rounded = _in_python(evaluator.value(node, env)), _floating(node, evaluator, env)
        return None if math.isclose(exact, rounded, abs_tol=1e-9) else (f"{rounded:g}", exact)
    return None


def _floating(expr: n.Expr, evaluator: Evaluator, env: Env) -> Any:
    def of(part: n.Expr) -> Any:
        return _floating(part, evaluator, env)

    match expr:
        case n.Add(terms):
            return reduce(operator.add, map(of, terms))
        case n.Neg(operand):
            return -of(operand)
        case n.Call("floor", (n.Binary("/", left, right, span=None),)):  # as `//` is read
            return of(left) // of(right)
        case n.Binary(op, left, right) if op in _OPERATIONS:
            return _OPERATIONS[op](of(left), of(right))
        case n.Call(function, (operand,)) if function in _FUNCTIONS:
            return _FUNCTIONS[function](of(operand))
        case n.Fold("sum", binders, n.Expr() as body):
            return sum(
                _floating(body, evaluator, inner) for _, inner in evaluator.each(binders, env)
            )
    return _in_python(evaluator.value(expr, env))
