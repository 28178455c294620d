"""From a model and admitted data to a matrix."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from verifier import limits
from verifier.findings import refusal
from verifier.milp.bulk import bulk_rows
from verifier.milp.compile import CONSTANT, NO_VALUE, Compiler, Env, Terms, no_value
from verifier.milp.matrix import Block, Floats, Ints, Matrix
from verifier.tree.domains import domain_of
from verifier.tree.model import Model
from verifier.tree.nodes import Add, Between, Bind, Compare, Declaration, Expr, Neg
from verifier.tree.values import INFINITY, Data, Key
from verifier.tree.walk import fingerprint, free_names

_BULK_FROM = 500  # rows; below this NumPy's overhead outweighs what it saves
_CHUNK = 50_000  # rows at a time, which bounds the memory for temporaries


def ground(model: Model, data: Data, bulk_from: int = _BULK_FROM) -> Matrix:
    return Grounder(model, data, bulk_from).matrix(model)


class Grounder:
    """One instance, for models with the same quantities. What they share is grounded once."""

    def __init__(self, model: Model, data: Data, bulk_from: int = _BULK_FROM) -> None:
        self.compiler, self.bulk_from = Compiler(model, data), bulk_from
        self.columns = Matrix(self.compiler.columns)
        self.blocks: dict[str, list[Block]] = {}
        for declaration in (*model.decisions, *model.constraints):
            with _blaming(declaration):
                _refuse_oversize(self.compiler, declaration)
        for decision in model.decisions:
            with _blaming(decision):
                _add_columns(self.compiler, decision, self.columns)

    def matrix(self, model: Model) -> Matrix:
        matrix = replace(self.columns, blocks=[], sign=model.sign)
        rows = nonzeros = 0
        for constraint in model.constraints:
            first, known = len(matrix.blocks), self.blocks.get(fingerprint(constraint))
            with _blaming(constraint):
                for block in (
                    _blocks(self.compiler, constraint, self.bulk_from) if known is None else known
                ):
                    matrix.blocks.append(block)
                    rows, nonzeros = rows + len(block.keys), nonzeros + len(block.values)
                    if rows > limits.ROWS or nonzeros > limits.NONZEROS:
                        raise OverflowError(
                            f"the model passes the limit of {limits.ROWS:,} rows "
                            f"or {limits.NONZEROS:,} nonzeros"
                        )
            self.blocks[fingerprint(constraint)] = matrix.blocks[first:]
        if objective := model.objective:
            with _blaming(objective):
                terms: Terms = {}
                self.compiler.linear(objective.formula, frozenset())({}, 1.0, terms)
                matrix.offset = terms.pop(CONSTANT, 0.0)
                matrix.costs = {column: cost for column, cost in terms.items() if cost}
                if not all(map(math.isfinite, (matrix.offset, *matrix.costs.values()))):
                    raise ValueError("a coefficient is infinite")
        return matrix


@contextmanager
def _blaming(declaration: Declaration) -> Iterator[None]:
    try:
        yield
    except NO_VALUE as error:
        raise no_value(error, declaration) from None
    except RecursionError:
        raise refusal("limit", "a definition refers to itself without end, or too deeply") from None


def _refuse_oversize(compiler: Compiler, declaration: Declaration) -> None:
    """Refuse a product of sets that is too large, from the sizes of its factors alone."""
    count, bound = 1, set[str]()
    for binder in declaration.binders:
        whole = all(isinstance(part, Bind) for part in binder.pattern)
        if binder.over and whole and not free_names(binder.over) & bound:
            count *= len(compiler.value(binder.over, frozenset())({}))
        bound.update(binder.names)
    limit, what = (limits.ROWS, "rows") if declaration.body else (limits.COLUMNS, "columns")
    filtered = any(binder.condition for binder in declaration.binders)
    if count > limit * (limits.FILTERED_OUT if filtered else 1):
        raise OverflowError(
            f"{declaration.name} would have {count:,} {what}; the limit is {limit:,}"
        )


def _add_columns(compiler: Compiler, decision: Declaration, matrix: Matrix) -> None:
    domain = domain_of(decision, compiler.model)
    loop, scope = compiler.loop(decision.binders, frozenset())
    lows = [compiler.value(bound, scope) for bound in domain.side(">=", "=")]
    highs = [compiler.value(bound, scope) for bound in domain.side("<=", "=")]
    columns = matrix.columns[decision.name]
    env: Env = {}
    for key in loop(env):
        columns[key] = len(matrix.lower)
        low = max([bound(env) for bound in lows], default=-INFINITY)
        high = min([bound(env) for bound in highs], default=INFINITY)
        if domain.integer:
            low = low if isinstance(low, float) else math.ceil(low)
            high = high if isinstance(high, float) else math.floor(high)
        matrix.lower.append(float(low))
        matrix.upper.append(float(high))
        matrix.integer.append(domain.integer)
        if len(matrix.lower) > limits.COLUMNS:
            raise OverflowError(f"the model has more than the limit of {limits.COLUMNS:,} columns")


def _blocks(compiler: Compiler, constraint: Declaration, bulk_from: int) -> Iterator[Block]:
    loop, scope = compiler.loop(constraint.binders, frozenset())
    names = [name for binder in constraint.binders for name in binder.names]
    anonymous = any(not binder.pattern for binder in constraint.binders)
    env: Env = {}
    # The key of a row is the values of its indices, unless some binder has none.
    pairs = ((key, tuple(env[name] for name in names)) for key in loop(env))
    stream: Iterator[Any] = iter(pairs if anonymous else loop(env))
    while chunk := list(islice(stream, _CHUNK)):
        keys, values = ([pair[at] for pair in chunk] if anonymous else chunk for at in (0, 1))
        rows_of = bulk_rows if len(keys) >= bulk_from and names else _single_rows
        for expr, low, high in _ranges(constraint.formula, compiler, scope):
            starts, columns, coefficients, constants = rows_of(expr, compiler, names, values)
            lower, upper = (
                np.full(len(keys), side)
                if isinstance(side, float)
                else rows_of(side, compiler, names, values)[3]
                for side in (low, high)
            )
            if not np.isfinite(coefficients).all() or np.isnan(constants).any():
                raise ValueError("a coefficient is infinite")
            lower, upper = (
                np.subtract(side, constants, out=side, where=np.isfinite(side))
                for side in (lower, upper)
            )
            yield Block(constraint.name, keys, starts, columns, coefficients, lower, upper)


def _ranges(
    formula: Expr, compiler: Compiler, scope: frozenset[str]
) -> list[tuple[Expr, Expr | float, Expr | float]]:
    """The formula as expressions with a lower and an upper end."""
    match formula:
        case Compare(op, left, right):
            low, high = {"=": (0.0, 0.0), "<=": (-INFINITY, 0.0), ">=": (0.0, INFINITY)}[op]
            return [(Add((left, Neg(right))), low, high)]
        case Between(op, left, middle, right):
            if compiler.varies(Add((left, right)), scope):
                halves = (Compare(op, left, middle), Compare(op, middle, right))
                return [part for half in halves for part in _ranges(half, compiler, scope)]
            return [(middle, left, right) if op == "<=" else (middle, right, left)]
    raise refusal("type", "a constraint is an equation or an inequality", formula.span)


def _single_rows(
    expr: Expr, compiler: Compiler, names: list[str], keys: list[Key]
) -> tuple[Ints, Ints, Floats, Floats]:
    accumulate = compiler.linear(expr, frozenset(names))
    starts, columns, values, constants = [0], list[int](), list[float](), []
    for key in keys:
        terms: Terms = {}
        accumulate(dict(zip(names, key, strict=True)), 1.0, terms)
        constants.append(terms.pop(CONSTANT, 0.0))
        if not all(terms.values()):
            terms = {column: value for column, value in terms.items() if value}
        columns += terms
        values += terms.values()
        starts.append(len(columns))
        if len(columns) > limits.NONZEROS:
            raise OverflowError(
                f"the model has more than the limit of {limits.NONZEROS:,} nonzeros"
            )
    return (
        np.array(starts),
        np.array(columns, np.int64),
        np.array(values, np.float64),
        np.array(constants),
    )
