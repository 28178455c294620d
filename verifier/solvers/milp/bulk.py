"""Grounding many rows of one constraint at once.

A term of a row mostly depends on a few of the row's indices only: in a row over (i, k, j), the
term `sum[w] x[i][j][w]` has one value for all k. So each term is evaluated once for each value of
its own indices, and NumPy copies the result into the rows.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from verifier.model import limits
from verifier.model.nodes import Add, Binary, Expr, Neg
from verifier.model.values import Key, Number
from verifier.model.walk import free_names
from verifier.solvers.milp.compile import Compiler, Scope
from verifier.solvers.milp.linear import CONSTANT, Terms, linear
from verifier.solvers.milp.matrix import Floats, Ints
from verifier.solvers.milp.sums import Exact, rounded

_WIDTH = limits.COLUMNS + 1  # the place of an entry is row × width + column


@dataclass(frozen=True, slots=True)
class Rows:
    """An expression for many values of its indices, in the layout of a `Block`."""

    starts: Ints
    columns: Ints
    values: Floats
    constants: Exact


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


def bulk_rows(expr: Expr, compiler: Compiler, names: list[str], keys: list[Key]) -> Rows:
    """Each key gives values to `names`."""
    scope, count = frozenset(names), len(keys)
    codes: dict[str, Ints] = {}
    for name, values in zip(names, zip(*keys, strict=True), strict=True):
        numbering = {value: code for code, value in enumerate(dict.fromkeys(values))}
        codes[name] = np.fromiter(map(numbering.__getitem__, values), np.int64, count)
    constants: Exact | None = None
    coefficients: list[Number] = []
    rows, columns, sources = list[Ints](), list[Ints](), list[Ints]()
    size = 0
    for term in additive_terms(expr, compiler, scope):
        group, firsts = np.zeros(count, np.int64), np.zeros(1, np.int64)
        for name in sorted(free_names(term) & scope):
            _, firsts, group = np.unique(
                group * count + codes[name], return_index=True, return_inverse=True
            )
        accumulate, known = linear(compiler, term, scope), len(coefficients)
        offsets, lengths, used = [], [], list[int]()
        for first in firsts.tolist():
            terms: Terms = {}
            accumulate(dict(zip(names, keys[first], strict=True)), 1, terms)
            offsets.append(terms.pop(CONSTANT, 0))
            lengths.append(len(terms))
            used += terms
            coefficients += terms.values()
            _check(len(used))
        if any(offsets):
            part = Exact.in_common(offsets)[group]
            constants = part if constants is None else constants + part
        widths = np.array(lengths)[group]
        _check(size := size + int(widths.sum()))
        origins = (np.cumsum(lengths) - lengths)[group] - (np.cumsum(widths) - widths)
        taken = np.repeat(origins, widths) + np.arange(widths.sum())
        rows.append(np.repeat(np.arange(count), widths))
        columns.append(np.array(used, np.int64)[taken])
        sources.append(taken + known)
    places = np.concatenate(rows) * _WIDTH + np.concatenate(columns)
    places, merged = _merged(places, np.concatenate(sources), coefficients)
    owners, used_columns = np.divmod(places, _WIDTH)
    starts = np.searchsorted(owners, np.arange(count + 1))
    return Rows(starts, used_columns, merged, constants or Exact(np.zeros(count, np.object_)))


def _check(nonzeros: int) -> None:
    if nonzeros > limits.NONZEROS:
        raise OverflowError(f"the model has more than the limit of {limits.NONZEROS:,} nonzeros")


def _merged(places: Ints, sources: Ints, coefficients: list[Number]) -> tuple[Ints, Floats]:
    """Sort entries by place, add up those in one place exactly, and leave out zeros.

    `sources` says which of the `coefficients` each entry has.
    """
    order = np.argsort(places, kind="stable")
    places, sources = places[order], sources[order]
    firsts = np.flatnonzero(np.diff(places, prepend=-1))
    values = rounded(coefficients)[sources[firsts]]
    if len(firsts) < len(places):
        counts = np.diff(firsts, append=len(places))
        shared = counts > 1
        needed, positions = np.unique(sources[np.repeat(shared, counts)], return_inverse=True)
        summands = Exact.in_common([coefficients[at] for at in needed.tolist()])[positions]
        values[shared] = summands.sums(np.cumsum(counts[shared]) - counts[shared]).rounded()
    return places[firsts][values != 0], values[values != 0]
