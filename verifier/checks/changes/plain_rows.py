"""The matrix of an instance whose rows are plain sums, as files and runs give them.

It is many times quicker than grounding, which must be ready for any expression.
"""

import numpy as np

from verifier.model.domains import domain_of, literal
from verifier.model.model import Model
from verifier.model.nodes import Add, Between, Binary, Compare, Expr, Neg, Num, Ref
from verifier.model.values import INFINITY
from verifier.solvers.milp.matrix import Block, Matrix


class _NotPlain(Exception):
    pass


def plain_matrix(model: Model) -> Matrix | None:
    """With a row for each constraint. None unless all of the model is plain."""
    kinds = ("decision", "constraint", "minimize", "maximize", "claim", "possible")
    if any(d.binders or d.faults or d.broken or d.kind not in kinds for d in model.declarations):
        return None
    try:
        return _matrix(model)
    except _NotPlain:
        return None


def _matrix(model: Model) -> Matrix:
    places = {d.name: at for at, d in enumerate(model.decisions)}
    if len(places) < len(model.decisions):
        raise _NotPlain
    matrix = Matrix({name: {(): at} for name, at in places.items()}, sign=model.sign)
    for decision in model.decisions:
        domain = domain_of(decision, model)
        if domain.among or domain.side("<", ">", "!="):
            raise _NotPlain
        matrix.lower.append(max(map(_number, domain.side(">=", "=")), default=-INFINITY))
        matrix.upper.append(min(map(_number, domain.side("<=", "=")), default=INFINITY))
        matrix.integer.append(domain.integer)
    starts, columns, values, lows, highs = [0], list[int](), list[float](), [], []
    for constraint in model.constraints:
        low, middle, high = _sides(constraint.formula)
        terms, constant = _terms(middle, places)
        if constant:
            raise _NotPlain  # moving it in floats would round
        columns += terms
        values += terms.values()
        starts.append(len(columns))
        lows.append(low)
        highs.append(high)
    arrays = np.array(starts), np.array(columns, np.int64), np.array(values, np.float64)
    matrix.blocks.append(
        Block(
            "", [()] * len(lows), *arrays, np.array(lows, np.float64), np.array(highs, np.float64)
        )
    )
    if model.objective:
        matrix.costs, matrix.offset = _terms(model.objective.formula, places)
    return matrix


def _sides(formula: Expr) -> tuple[float, Expr, float]:
    match formula:
        case Compare("<=", left, right):
            return -INFINITY, left, _number(right)
        case Compare(">=", left, right):
            return _number(right), left, INFINITY
        case Compare("=", left, right):
            return _number(right), left, _number(right)
        case Between("<=", low, middle, high):
            return _number(low), middle, _number(high)
    raise _NotPlain


def _terms(expr: Expr, places: dict[str, int]) -> tuple[dict[int, float], float]:
    terms: dict[int, float] = {}
    constant = 0.0
    for term in expr.terms if isinstance(expr, Add) else (expr,):
        factor = 1.0
        if isinstance(term, Neg):
            factor, term = -1.0, term.operand
        if isinstance(term, Binary) and term.op == "*":
            factor, term = factor * _number(term.left), term.right
        if isinstance(term, Num) and not constant:
            constant = factor * _number(term)
            continue
        at = places.get(term.name) if isinstance(term, Ref) and not term.subs else None
        if at is None or at in terms:
            raise _NotPlain
        terms[at] = factor
    return terms, constant


def _number(expr: Expr) -> float:
    if (value := literal(expr)) is None or 1e300 < max(value, -value) < INFINITY:
        raise _NotPlain
    return float(value)
