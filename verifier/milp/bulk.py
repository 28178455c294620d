"""Grounding many rows of one constraint at once.

A term of a row mostly depends on a few of the row's indices only: in a row over (i, k, j), the
term `sum[w] x[i][j][w]` has one value for all k. So each term is evaluated once for each value of
its own indices, and NumPy copies the result into the rows.
"""

from collections.abc import Iterator

import numpy as np

from verifier import limits
from verifier.milp.compile import CONSTANT, Compiler, Scope, Terms
from verifier.milp.matrix import Floats, Ints
from verifier.tree.nodes import Add, Binary, Expr, Neg
from verifier.tree.values import Key
from verifier.tree.walk import free_names


def additive_terms(expr: Expr, compiler: Compiler, scope: Scope) -> Iterator[Expr]:
    """Expressions whose sum is `expr`, with signs and data factors multiplied out."""
    match expr:
        case Add(terms) if compiler.varies(expr, scope):
            for term in terms:
                yield from additive_terms(term, compiler, scope)
        case Neg(operand):
            yield from map(Neg, additive_terms(operand, compiler, scope))
        case Binary("*", left, right) if compiler.varies(right, scope):
            yield from (Binary("*", left, t) for t in additive_terms(right, compiler, scope))
        case Binary("*" | "/" as op, left, right) if compiler.varies(left, scope):
            yield from (Binary(op, t, right) for t in additive_terms(left, compiler, scope))
        case _:
            yield expr


def bulk_rows(
    expr: Expr, compiler: Compiler, names: list[str], keys: list[Key]
) -> tuple[Ints, Ints, Floats, Floats]:
    """Starts, columns, coefficients and constants of `expr`, where each key gives values to
    `names`.
    """
    scope, count = frozenset(names), len(keys)
    codes: dict[str, Ints] = {}
    for name, values in zip(names, zip(*keys, strict=True), strict=True):
        numbering = {value: code for code, value in enumerate(dict.fromkeys(values))}
        codes[name] = np.fromiter(map(numbering.__getitem__, values), np.int64, count)
    constants = np.zeros(count)
    entries: list[tuple[Ints, Ints, Floats]] = []
    size = 0
    for term in additive_terms(expr, compiler, scope):
        group, firsts = np.zeros(count, np.int64), np.zeros(1, np.int64)
        for name in sorted(free_names(term) & scope):
            _, firsts, group = np.unique(
                group * count + codes[name], return_index=True, return_inverse=True
            )
        accumulate = compiler.linear(term, scope)
        offsets, lengths, columns, coefficients = [], [], list[int](), list[float]()
        for first in firsts.tolist():
            terms: Terms = {}
            accumulate(dict(zip(names, keys[first], strict=True)), 1.0, terms)
            offsets.append(terms.pop(CONSTANT, 0.0))
            lengths.append(len(terms))
            columns += terms
            coefficients += terms.values()
            _check(len(columns))
        constants += np.array(offsets)[group]
        widths = np.array(lengths)[group]
        _check(size := size + int(widths.sum()))
        origins = (np.cumsum(lengths) - lengths)[group] - (np.cumsum(widths) - widths)
        taken = np.repeat(origins, widths) + np.arange(widths.sum())
        rows = np.repeat(np.arange(count), widths)
        entries.append((rows, np.array(columns, np.int64)[taken], np.array(coefficients)[taken]))
    return (*_merged(entries, count), constants)


def _check(nonzeros: int) -> None:
    if nonzeros > limits.NONZEROS:
        raise OverflowError(f"the model has more than the limit of {limits.NONZEROS:,} nonzeros")


def _merged(entries: list[tuple[Ints, Ints, Floats]], count: int) -> tuple[Ints, Ints, Floats]:
    """Sort by row and column, add up entries in one place, and leave out zeros."""
    rows, columns, values = (np.concatenate(part) for part in zip(*entries, strict=True))
    places = rows * (limits.COLUMNS + 1) + columns
    order = np.argsort(places, kind="stable")
    places, values = places[order], values[order]
    if len(places):
        firsts = np.flatnonzero(np.diff(places, prepend=-1))
        places, values = places[firsts], np.add.reduceat(values, firsts)
    rows, columns = np.divmod(places[values != 0], limits.COLUMNS + 1)
    return np.searchsorted(rows, np.arange(count + 1)), columns, values[values != 0]
