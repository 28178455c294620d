"""From a model and admitted data to a matrix."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import groupby, islice
from typing import Any

import numpy as np

from verifier.effort import meter
from verifier.model import limits
from verifier.model.domains import domain_of
from verifier.model.findings import refusal
from verifier.model.general import general_statements
from verifier.model.model import Model
from verifier.model.nodes import Add, Between, Bind, Binder, Compare, Declaration, Expr, Neg, Num
from verifier.model.values import INFINITY, Data, Key, Number
from verifier.model.walk import fingerprint, free_names, walk
from verifier.solvers.milp.bulk import Rows, bulk_rows
from verifier.solvers.milp.compile import NO_VALUE, Compiler, Env, no_value
from verifier.solvers.milp.encoding import Encoding
from verifier.solvers.milp.linear import CONSTANT, Terms, linear
from verifier.solvers.milp.matrix import Block, Floats, Matrix, Switch, block_of
from verifier.solvers.milp.sums import Exact, rounded

_BULK_FROM = 500  # rows; below this NumPy's overhead outweighs what it saves
_CHUNK = 50_000  # rows at a time, which bounds the memory for temporaries


@dataclass(frozen=True, slots=True)
class ExactRow:
    """A row before it is rounded."""

    terms: Terms
    lower: Number
    upper: Number
    switches: tuple[Switch, ...] = ()  # the row holds when all are on


def ground(model: Model, data: Data, bulk_from: int = _BULK_FROM) -> Matrix:
    return Grounder(model, data, bulk_from).matrix(model)


class Grounder:
    """One instance, for models with the same quantities. What they share is grounded once."""

    def __init__(self, model: Model, data: Data, bulk_from: int = _BULK_FROM) -> None:
        self.compiler, self.bulk_from = Compiler(model, data), bulk_from
        self.columns = Matrix(self.compiler.columns)
        self.lower: list[Number] = []  # the bounds of the columns before they are rounded
        self.upper: list[Number] = []
        self.blocks: dict[str, list[Block]] = {}
        for declaration in (*model.decisions, *model.constraints):
            with _blaming(declaration):
                _refuse_oversize(self.compiler, declaration)
        for decision in model.decisions:
            with _blaming(decision):
                self._add_columns(decision)
        meter.charge(meter.GROUNDING + len(self.lower) * meter.GROUNDED_ENTRY)

    def _add_columns(self, decision: Declaration) -> None:
        compiler, matrix = self.compiler, self.columns
        domain = domain_of(decision, compiler.model)
        loop, scope = compiler.loop(decision.binders, frozenset())
        lows = [compiler.value(bound, scope) for bound in domain.side(">=", "=")]
        highs = [compiler.value(bound, scope) for bound in domain.side("<=", "=")]
        columns, first = matrix.columns[decision.name], len(self.lower)
        env: Env = {}
        for key in loop(env):
            columns[key] = len(self.lower)
            low = max([bound(env) for bound in lows], default=-INFINITY)
            high = min([bound(env) for bound in highs], default=INFINITY)
            if domain.integer:
                low = low if isinstance(low, float) else math.ceil(low)
                high = high if isinstance(high, float) else math.floor(high)
            self.lower.append(low)
            self.upper.append(high)
            if len(self.lower) > limits.COLUMNS:
                raise OverflowError(
                    f"the model has more than the limit of {limits.COLUMNS:,} columns"
                )
        matrix.lower += _as_floats(self.lower[first:])
        matrix.upper += _as_floats(self.upper[first:])
        matrix.integer += [domain.integer] * len(columns)

    def exact_rows(self, model: Model) -> Iterator[ExactRow]:
        """The rows of a model that has a `matrix`, in an order of their own."""
        compiler = self.compiler
        if general := general_statements(model):
            for row in self._encoded(model, general).rows:
                terms = {at: value for at, value in row.terms.items() if at != CONSTANT}
                yield ExactRow(terms, -INFINITY, -row.terms.get(CONSTANT, 0), row.switches)
        for constraint in model.without(*general).constraints:
            loop, scope = compiler.loop(constraint.binders, frozenset())
            for expr, *ends in _ranges(constraint.formula, compiler, scope):
                accumulate = linear(compiler, expr, scope)
                sides = [
                    compiler.number(Num(e) if isinstance(e, float) else e, scope) for e in ends
                ]
                env: Env = {}
                for _ in loop(env):
                    terms = {}
                    accumulate(env, 1, terms)
                    constant = terms.pop(CONSTANT, 0)
                    lower, upper = (_less(side(env), constant) for side in sides)
                    yield ExactRow({at: v for at, v in terms.items() if v}, lower, upper)

    def _encoded(self, model: Model, general: list[Declaration]) -> Encoding:
        """`lower` and `upper` then have the columns that these statements add."""
        count = len(self.columns.lower)
        encoding = Encoding(
            self.compiler, self.lower[:count], self.upper[:count], list(self.columns.integer)
        )
        for statement in general:
            with _blaming(statement):
                encoding.add(statement, model.sign)
        self.lower, self.upper = encoding.lower, encoding.upper
        return encoding

    def matrix(self, model: Model) -> Matrix:
        """Raises `Inconclusive` for a general constraint that no linear rows can state."""
        if not (general := general_statements(model)):
            return self._linear_matrix(model)
        matrix, encoding = (
            self._linear_matrix(model.without(*general)),
            self._encoded(model, general),
        )
        matrix.lower, matrix.upper = _as_floats(encoding.lower), _as_floats(encoding.upper)
        matrix.integer, matrix.options, matrix.sign = encoding.integer, encoding.options, model.sign
        rows = [row.rounded() for row in encoding.rows]
        matrix.indicators = [row for row in rows if row.switches]
        for name, own in groupby((row for row in rows if not row.switches), lambda row: row.name):
            matrix.blocks.append(block_of(name, list(own)))
        if encoding.objective is not None and model.objective:
            with _blaming(model.objective):
                _set_costs(matrix, encoding.objective)
        return matrix

    def _linear_matrix(self, model: Model) -> Matrix:
        matrix = replace(self.columns, blocks=[], sign=model.sign)
        rows = nonzeros = 0
        for constraint in model.constraints:
            first, known = len(matrix.blocks), self.blocks.get(fingerprint(constraint))
            with _blaming(constraint):
                for block in (
                    _blocks(self.compiler, constraint, self.bulk_from) if known is None else known
                ):
                    matrix.blocks.append(block)
                    if known is None:
                        entries = len(block.keys) + len(block.values)
                        meter.charge(meter.GROUNDING + entries * meter.GROUNDED_ENTRY)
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
                linear(self.compiler, objective.formula, frozenset())({}, 1, terms)
                _set_costs(matrix, terms)
        return matrix


def _set_costs(matrix: Matrix, terms: Terms) -> None:
    costs = dict(zip(terms, _as_floats(list(terms.values())), strict=True))
    matrix.offset = costs.pop(CONSTANT, 0.0)
    matrix.costs = {column: cost for column, cost in costs.items() if cost}
    if not all(map(math.isfinite, (matrix.offset, *matrix.costs.values()))):
        raise ValueError("a coefficient is infinite")


def _as_floats(numbers: list[Number]) -> list[float]:
    """The many columns of one decision mostly have the same bounds, and then share one float."""
    if numbers and numbers.count(numbers[0]) == len(numbers):
        return [float(rounded(numbers[:1])[0])] * len(numbers)
    floats: list[float] = rounded(numbers).tolist()
    return floats


def _less(side: Number, constant: Number) -> Number:
    if isinstance(side, float):
        return side if side else -constant
    return side - constant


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


def _blocks(compiler: Compiler, constraint: Declaration, bulk_from: int) -> Iterator[Block]:
    loop, scope = compiler.loop(constraint.binders, frozenset())
    names = [name for binder in constraint.binders for name in binder.names]
    anonymous = any(not binder.pattern for binder in constraint.binders)
    of_sets = any(isinstance(node, Binder) and node.universe for node in walk(constraint))
    env: Env = {}
    # The key of a row is the values of its indices, unless some binder has none.
    pairs = ((key, tuple(env[name] for name in names)) for key in loop(env))
    stream: Iterator[Any] = iter(pairs if anonymous else loop(env))
    while chunk := list(islice(stream, _CHUNK)):
        keys, values = ([pair[at] for pair in chunk] if anonymous else chunk for at in (0, 1))
        rows_of = bulk_rows if len(keys) >= bulk_from and names and not of_sets else _single_rows
        for expr, low, high in _ranges(constraint.formula, compiler, scope):
            rows = rows_of(expr, compiler, names, values)
            moved = -rows.constants
            if not np.isfinite(rows.values).all() or np.isnan(right := moved.rounded()).any():
                raise ValueError("a coefficient is infinite")
            lower, upper = (
                (np.full(len(keys), side) if side else right)
                if isinstance(side, float)
                else _end(rows_of(side, compiler, names, values).constants, moved)
                for side in (low, high)
            )
            yield Block(constraint.name, keys, rows.starts, rows.columns, rows.values, lower, upper)


def _end(side: Exact, moved: Exact) -> Floats:
    """An end of a range, with the constants of the middle moved to it."""
    alone = side.rounded()
    return np.where(np.isfinite(alone), (side + moved).rounded(), alone)


def _ranges(
    formula: Expr, compiler: Compiler, scope: frozenset[str]
) -> list[tuple[Expr, Expr | float, Expr | float]]:
    """The formula as expressions with a lower and an upper end. A float is 0 or infinite."""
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


def _single_rows(expr: Expr, compiler: Compiler, names: list[str], keys: list[Key]) -> Rows:
    accumulate = linear(compiler, expr, frozenset(names))
    starts, columns, values, constants = [0], list[int](), list[Number](), []
    for key in keys:
        terms: Terms = {}
        accumulate(dict(zip(names, key, strict=True)), 1, terms)
        constants.append(terms.pop(CONSTANT, 0))
        if not all(terms.values()):
            terms = {column: value for column, value in terms.items() if value}
        columns += terms
        values += terms.values()
        starts.append(len(columns))
        if len(columns) > limits.NONZEROS:
            raise OverflowError(
                f"the model has more than the limit of {limits.NONZEROS:,} nonzeros"
            )
    return Rows(np.array(starts), np.array(columns, np.int64), rounded(values), Exact.of(constants))
