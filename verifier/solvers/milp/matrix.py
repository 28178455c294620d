"""A grounded model: columns, and rows in compressed sparse form, in floating point."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

from verifier.model.values import Data, Key

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
SOLVER_INFINITY = 1e20  # solvers take a bound of this size for none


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

    def owners(self) -> Ints:
        """The row of each entry."""
        return np.repeat(np.arange(len(self.lower)), np.diff(self.starts))

    def sums(self, entries: Floats) -> Floats:
        """For each row, the sum of the numbers that are given for its entries."""
        return np.bincount(self.owners(), entries, len(self.lower)).astype(np.float64)


@dataclass(frozen=True, slots=True)
class Switch:
    """It is on when a binary column has this value."""

    column: int
    value: int

    def is_on(self, point: Sequence[float]) -> bool:
        return round(point[self.column]) == self.value


@dataclass(frozen=True, slots=True)
class Indicator:
    """A row of the statement `name`, `terms <= upper`, that holds when all switches are on."""

    name: str
    key: Key
    switches: tuple[Switch, ...]
    terms: dict[int, float]
    upper: float


@dataclass(frozen=True, slots=True)
class Option:
    """A value that a column may stand for: the terms and the constant."""

    terms: dict[int, float]
    constant: float


def block_of(name: str, rows: Sequence[Indicator]) -> Block:
    """The rows without their switches."""
    return Block(
        name,
        [row.key for row in rows],
        np.cumsum([0, *(len(row.terms) for row in rows)]),
        np.array([column for row in rows for column in row.terms], np.int64),
        np.array([value for row in rows for value in row.terms.values()], np.float64),
        np.full(len(rows), -np.inf),
        np.array([row.upper for row in rows], np.float64),
    )


@dataclass(slots=True)
class Matrix:
    """`columns` maps each decision and subscript to its position in the three lists after it.

    General constraints add columns without a name at the end of these lists, and `indicators`.
    Whatever ignores the indicators works on a relaxation.
    """

    columns: dict[str, dict[Key, int]]
    lower: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    integer: list[bool] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    costs: dict[int, float] = field(default_factory=dict)
    offset: float = 0.0
    sign: int = 1  # -1 to maximise
    indicators: list[Indicator] = field(default_factory=list)
    # For the column of a `min`, `max` or `if`: no solution is lost if it equals one of these.
    options: dict[int, list[Option]] = field(default_factory=dict)

    @property
    def row_count(self) -> int:
        return sum(len(block.keys) for block in self.blocks)

    @property
    def nonzeros(self) -> int:
        return sum(len(block.values) for block in self.blocks)

    def stacked(self) -> Block:
        """All rows as one block, without their names."""
        blocks, no_ints, no_floats = self.blocks, np.zeros(0, np.int64), np.zeros(0)
        starts, entries = [np.zeros(1, np.int64)], 0
        for block in blocks:
            starts.append(block.starts[1:] + entries)
            entries += len(block.values)
        return Block(
            "",
            [()] * self.row_count,
            np.concatenate(starts),
            np.concatenate([no_ints, *(block.columns for block in blocks)]),
            np.concatenate([no_floats, *(block.values for block in blocks)]),
            np.concatenate([no_floats, *(block.lower for block in blocks)]),
            np.concatenate([no_floats, *(block.upper for block in blocks)]),
        )

    def minimised_costs(self) -> Floats:
        """The cost of every column, with the sign that makes less better."""
        costs = np.zeros(len(self.lower))
        costs[list(self.costs)] = list(self.costs.values())
        return self.sign * costs

    def may_be_unbounded(self) -> bool:
        """Whether, in a solver's eyes, the bounds alone leave the objective without a limit."""
        return any(
            abs((self.lower if self.sign * cost > 0 else self.upper)[column]) >= SOLVER_INFINITY
            for column, cost in self.costs.items()
        )

    def digest(self) -> bytes:
        """Equal for matrices with the same numbers in the same order."""
        columns = (self.lower, self.upper, self.integer, self.costs, self.offset, self.sign)
        digest = blake2b(repr((columns, self.indicators)).encode())
        for block in (block for block in self.blocks if block.keys):
            digest.update(b"%d;" % len(block.keys))
            for part in (block.starts, block.columns, block.values, block.lower, block.upper):
                digest.update(part.tobytes())
        return digest.digest()

    def keeping(self, rows: Collection[tuple[str, Key]]) -> "Matrix":
        """With only the named rows in force."""
        kept, blocks = set(rows), []
        for block in self.blocks:
            keep = np.array([(block.name, key) in kept for key in block.keys], dtype=np.bool_)
            lower, upper = np.where(keep, block.lower, -np.inf), np.where(keep, block.upper, np.inf)
            blocks.append(replace(block, lower=lower, upper=upper))
        indicators = [row for row in self.indicators if (row.name, row.key) in kept]
        return replace(self, blocks=blocks, indicators=indicators)

    def fixing(self, values: Data) -> "Matrix":
        """With the given values for these columns, as far as their bounds and type allow them."""
        lower, upper = list(self.lower), list(self.upper)
        for name, table in values.items():
            for key in table.keys() & self.columns[name].keys():
                at, value = self.columns[name][key], table[key]
                low, high = (
                    (math.ceil(value), math.floor(value)) if self.integer[at] else (value, value)
                )
                lower[at], upper[at] = max(lower[at], float(low)), min(upper[at], float(high))
        return replace(self, lower=lower, upper=upper)

    def used(self) -> NDArray[np.bool_]:
        """For each column, whether a row or the objective has it."""
        used = np.zeros(len(self.lower), dtype=np.bool_)
        used[list(self.costs)] = True
        for block in self.blocks:
            used[block.columns] = True
        for row in self.indicators:
            used[[*row.terms, *(switch.column for switch in row.switches)]] = True
        return used
