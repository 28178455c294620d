"""A grounded model: columns, and rows in compressed sparse form, in floating point."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from verifier.tree.values import Key

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


@dataclass(frozen=True, slots=True)
class Block:
    """Rows of one constraint. Row r has the entries `starts[r]` to `starts[r + 1]`."""

    name: str
    keys: list[Key]
    starts: Ints
    columns: Ints
    values: Floats
    lower: Floats
    upper: Floats

    def rows(self) -> Iterator[tuple[list[int], list[float], float, float]]:
        starts, columns, values = self.starts.tolist(), self.columns.tolist(), self.values.tolist()
        bounds = zip(self.lower.tolist(), self.upper.tolist(), strict=True)
        for start, end, (lower, upper) in zip(starts, starts[1:], bounds, strict=False):
            yield columns[start:end], values[start:end], lower, upper


@dataclass(slots=True)
class Matrix:
    """`columns` maps each decision and subscript to its position in the three lists after it."""

    columns: dict[str, dict[Key, int]]
    lower: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    integer: list[bool] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    costs: dict[int, float] = field(default_factory=dict)
    offset: float = 0.0
    sign: int = 1  # -1 to maximise

    @property
    def row_count(self) -> int:
        return sum(len(block.keys) for block in self.blocks)

    @property
    def nonzeros(self) -> int:
        return sum(len(block.values) for block in self.blocks)

    def used(self) -> NDArray[np.bool_]:
        """For each column, whether a row or the objective has it."""
        used = np.zeros(len(self.lower), dtype=np.bool_)
        used[list(self.costs)] = True
        for block in self.blocks:
            used[block.columns] = True
        return used
