"""Rows of a matrix that cannot hold together, in floating point. The caller confirms them."""

from dataclasses import dataclass, replace

import numpy as np

from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.model.findings import Inconclusive
from verifier.solvers.milp.backend import Probe, solve_matrix
from verifier.solvers.milp.matrix import Block, Ints, Matrix


@dataclass(frozen=True)
class Core:
    """Positions of rows. It is `minimal` if each was shown to be needed."""

    rows: Ints
    minimal: bool


def part(matrix: Matrix, rows: Ints) -> Matrix:
    """Only these rows and their columns, with no names and no objective."""
    block = matrix.stacked()
    lengths = np.diff(block.starts)[rows]
    starts = np.concatenate(([0], np.cumsum(lengths)))
    entries = np.repeat(block.starts[rows] - starts[:-1], lengths) + np.arange(starts[-1])
    used, columns = np.unique(block.columns[entries], return_inverse=True)
    lower, upper, keys = block.lower[rows], block.upper[rows], block.keys[: len(rows)]
    return Matrix(
        {},
        [matrix.lower[at] for at in used],
        [matrix.upper[at] for at in used],
        [matrix.integer[at] for at in used],
        [Block("", keys, starts, columns, block.values[entries], lower, upper)],
    )


def core(matrix: Matrix, budget: Budget) -> Core:
    """The rows of HiGHS's proof for the relaxation if there is one, less those that can go."""
    rows = np.arange(matrix.row_count)
    if (lone := _impossible_row(matrix)) is not None:
        return Core(rows[lone : lone + 1], minimal=True)
    relaxation = replace(matrix, costs={}, integer=[False] * len(matrix.integer))
    if (proof := Probe(relaxation).blamed(budget.part(efforts.MOST))) is not None:
        rows = proof
    elif solve_matrix(replace(matrix, costs={}), "HiGHS", budget).status != "infeasible":
        raise Inconclusive("HiGHS found no conflict in time")
    found = _filtered(part(matrix, rows), budget, len(rows) // 2 if proof is None else 1)
    return Core(rows[found.rows], found.minimal)


def _impossible_row(matrix: Matrix) -> int | None:
    """A row that fails whatever the columns are."""
    block = matrix.stacked()
    empty = np.diff(block.starts) == 0
    failing = (block.lower > block.upper) | empty & ((block.lower > 0) | (block.upper < 0))
    failing |= (block.lower == np.inf) | (block.upper == -np.inf)
    return int(failing.argmax()) if failing.any() else None


def _filtered(matrix: Matrix, budget: Budget, step: int) -> Core:
    """Leave out `step` rows at a time, then half as many, while the rest stays infeasible."""
    probe, kept = Probe(matrix), np.ones(matrix.row_count, np.bool_)
    while True:
        step, rows, minimal = max(step, 1), np.flatnonzero(kept), True
        for start in range(0, len(rows), step):
            if not budget.remaining:
                return Core(np.flatnonzero(kept), minimal=False)
            chunk = rows[start : start + step]
            probe.lift(chunk)
            feasible = probe.is_feasible(budget.part(efforts.SIDE))
            if feasible is False:
                kept[chunk] = False
            else:
                probe.restore(chunk)
                minimal = minimal and feasible is True
        if step == 1:
            return Core(np.flatnonzero(kept), minimal)
        step = min(step, int(kept.sum())) // 2
