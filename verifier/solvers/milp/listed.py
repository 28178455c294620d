"""The matrix of a model that lists its rows one by one, as a run or an LP file does.

`ground` compiles each statement, which pays for a family and is ten times too slow for one row.
"""

import math

import numpy as np

from verifier.effort import meter
from verifier.model import nodes as n
from verifier.model.model import Model
from verifier.model.values import Key
from verifier.solvers.milp.ground import ground
from verifier.solvers.milp.matrix import Block, Matrix

_ROW = 0.03  # units of work for a row or a column


class _NotListed(Exception):
    """A statement has another form than `program_model` gives it."""


def instance_matrix(model: Model) -> Matrix:
    """For a model without inputs. A block without a name has each row's statement as its key."""
    try:
        return _listed(model)
    except (_NotListed, OverflowError):
        return ground(model, {})


def _listed(model: Model) -> Matrix:
    if len(model.quantities) > len(model.decisions) or any(d.binders for d in model.declarations):
        raise _NotListed
    meter.charge(_ROW * len(model.declarations))
    positions = {decision.name: at for at, decision in enumerate(model.decisions)}
    matrix = Matrix({name: {(): at} for name, at in positions.items()}, sign=model.sign)
    for decision in model.decisions:
        _add_column(matrix, decision)
    starts, columns, values, ends = [0], list[int](), list[float](), []
    for row in model.constraints:
        lower, middle, upper = _parts(row.formula)
        terms, constant = _terms(middle, positions)
        columns += terms
        values += terms.values()
        starts.append(len(columns))
        ends.append((lower - constant, upper - constant))
    keys: list[Key] = [(row.name,) for row in model.constraints]
    lows, highs = np.array(ends, np.float64).reshape(-1, 2).T.copy()
    entries = np.array(starts), np.array(columns, np.int64), np.array(values, np.float64)
    matrix.blocks.append(Block("", keys, *entries, lows, highs))
    if model.objective:
        matrix.costs, matrix.offset = _terms(model.objective.formula, positions)
    return matrix


def _add_column(matrix: Matrix, decision: n.Declaration) -> None:
    match decision.conditions:
        case (n.Condition("in", n.Interval(low, high)), *more) if more in (
            [],
            [n.Condition("integer")],
        ):
            lower, upper = _number(low), _number(high)
        case _:
            raise _NotListed
    if more:
        lower = math.ceil(lower) if math.isfinite(lower) else lower
        upper = math.floor(upper) if math.isfinite(upper) else upper
    matrix.lower.append(float(lower))
    matrix.upper.append(float(upper))
    matrix.integer.append(bool(more))


def _parts(formula: n.Expr) -> tuple[float, n.Expr, float]:
    match formula:
        case n.Compare("<=" | "=" | ">=" as op, middle, side):
            end = _number(side)
            return -math.inf if op == "<=" else end, middle, math.inf if op == ">=" else end
        case n.Between("<=", low, middle, high):
            return _number(low), middle, _number(high)
    raise _NotListed


def _number(expr: n.Expr) -> float:
    match expr:
        case n.Num(value):
            return float(value)
        case n.Neg(n.Num(value)):
            return -float(value)
    raise _NotListed


def _terms(expr: n.Expr, positions: dict[str, int]) -> tuple[dict[int, float], float]:
    """The coefficients and the constant. Nothing is added up, so nothing is rounded twice."""
    terms: dict[int, float] = {}
    for term in expr.terms if isinstance(expr, n.Add) else (expr,):
        sign, term = (-1.0, term.operand) if isinstance(term, n.Neg) else (1.0, term)
        match term:
            case n.Ref(name, ()) if name in positions:
                at, size = positions[name], 1.0
            case n.Binary("*", n.Num(value), n.Ref(name, ())) if name in positions:
                at, size = positions[name], float(value)
            case _:
                at, size = -1, _number(term)
        if at in terms:
            raise _NotListed
        terms[at] = sign * size
    constant = terms.pop(-1, 0.0)
    return {at: value for at, value in terms.items() if value}, constant
