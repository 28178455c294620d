"""From linear expressions to closures that add up their coefficients exactly.

A coefficient is rounded once, when it is complete. So 0.1 x + 0.2 x - 0.3 x has no term.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import TypeAlias

from verifier.model.findings import refusal
from verifier.model.nodes import Add, Binary, Expr, Fold, If, Neg, Num, Ref
from verifier.model.spelling import label_in
from verifier.model.values import Number, Value, show
from verifier.solvers.milp.compile import Compiler, Env, Scope

Terms: TypeAlias = dict[int, Number]  # coefficients by column
Accumulate: TypeAlias = Callable[[Env, Number, Terms], None]  # adds factor × expression
CONSTANT = -1  # the "column" of the constant term


def linear(
    compiler: Compiler,
    expr: Expr,
    scope: Scope,
    bent: Callable[[Expr, Scope], Accumulate] | None = None,
) -> Accumulate:
    """A closure for an expression that is linear in the decisions, but for what `bent` takes."""
    if not compiler.varies(expr, scope):
        constant = compiler.number(expr, scope)

        def add_constant(env: Env, factor: Number, terms: Terms) -> None:
            amount = _times(factor, constant(env))
            terms[CONSTANT] = terms[CONSTANT] + amount if CONSTANT in terms else amount

        return add_constant
    match expr:
        case Ref(name, subs) if name in compiler.columns:
            columns, key = compiler.columns[name], compiler.key(subs, scope)

            def add_column(env: Env, factor: Number, terms: Terms) -> None:
                column = columns.get(key(env))
                if column is None:
                    message = f"{label_in(compiler.model, name, key(env))} does not exist"
                    raise refusal("index-out-of-range", message, expr.span)
                terms[column] = terms[column] + factor if column in terms else factor

            return add_column
        case Ref(name, subs):
            local, at = compiler.model.quantities[name], compiler.key(subs, scope)
            inner = frozenset(index for binder in local.binders for index in binder.names)
            body = cache(lambda: linear(compiler, local.formula, inner, bent))  # it may recur
            return lambda env, factor, terms: body()(
                dict(compiler.indices(expr, at(env))), factor, terms
            )
        case Neg(operand):
            negated = linear(compiler, operand, scope, bent)
            return lambda env, factor, terms: negated(env, -factor, terms)
        case Add(items):
            parts = [linear(compiler, item, scope, bent) for item in items]

            def add_all(env: Env, factor: Number, terms: Terms) -> None:
                for part in parts:
                    part(env, factor, terms)

            return add_all
        case Binary("*" | "/" as op, left, right):
            if compiler.varies(right, scope):
                left, right = right, left
            scaled, by = linear(compiler, left, scope, bent), compiler.number(right, scope)
            apply = _times if op == "*" else _divided
            return lambda env, factor, terms: scaled(env, apply(factor, by(env)), terms)
        case If(condition, then, otherwise) if not compiler.varies(condition, scope):
            test, yes = compiler.number(condition, scope), linear(compiler, then, scope, bent)
            no = linear(compiler, otherwise or Num(0), scope, bent)
            return lambda env, factor, terms: (yes if test(env) else no)(env, factor, terms)
        case Fold("sum", binders, Expr() as term):
            loop, inner = compiler.loop(binders, scope)
            summand = linear(compiler, term, inner, bent)

            def add_each(env: Env, factor: Number, terms: Terms) -> None:
                for _ in loop(env):
                    summand(env, factor, terms)

            return add_each
    if bent:
        return bent(expr, scope)
    raise refusal("nonlinear", "this is not linear in the decisions", expr.span)


def _times(factor: Number, value: Value) -> Number:
    """Arithmetic on fractions is slow, and most factors are 1 or -1."""
    if type(value) is int:
        return factor * value
    number = _number(value)
    return number if factor == 1 else -number if factor == -1 else factor * number


def _divided(factor: Number, value: Value) -> Number:
    if isinstance(factor, float) or isinstance(value, float):
        return factor / _number(value)
    return Fraction(factor, _number(value))  # type: ignore[arg-type]


def _number(value: Value) -> Number:
    if type(value) is not Fraction and not isinstance(value, int | float):
        raise TypeError(f"{show(value)} is not a number")
    number: Number = value
    return number
