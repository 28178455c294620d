"""One version of an instance: its matrix, and the names and families of its rows and columns."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from verifier.analysis.findings import require_well_formed
from verifier.checks.changes.plain_rows import plain_matrix
from verifier.model.families import MemberSpan
from verifier.model.floats import simplest
from verifier.model.general import general_statements
from verifier.model.model import Model
from verifier.model.nodes import Declaration
from verifier.model.source import Source, Span
from verifier.model.values import Data, Key, Number, label
from verifier.readers.lp_mps import LP
from verifier.readers.lp_mps.program import Column, Objective, Program, Row, program_model
from verifier.solvers.milp.ground import ground
from verifier.solvers.milp.matrix import Block, Floats, Ints, Matrix

_STEM = re.compile(r"(?:[cr]_[elu]_)?(.+?)(?:_?[\[(].*|(?:_?\d+)*_?)")  # Pyomo writes c_u_cap(1)_


@dataclass(frozen=True)
class Halves:
    """All rows and bounds in the one form `terms <= limit`, with a largest coefficient of 1.

    `source` is the row of the matrix or, from its number of rows on, the column of a bound.
    `factor` is what that was multiplied by.
    """

    starts: Ints
    columns: Ints
    values: Floats
    limits: Floats
    source: Ints
    factor: Floats

    def __len__(self) -> int:
        return len(self.limits)

    @cached_property
    def owners(self) -> Ints:
        return np.repeat(np.arange(len(self)), np.diff(self.starts))

    def terms(self, half: int) -> dict[int, float]:
        own = slice(self.starts[half], self.starts[half + 1])
        return dict(zip(self.columns[own].tolist(), self.values[own].tolist(), strict=True))


@dataclass(frozen=True)
class Version:
    """`model` has one declaration for each name. A file that is too large for that has none."""

    matrix: Matrix
    column_names: Sequence[str]
    row_names: Sequence[str]
    span_of: Callable[[str], Span | None]
    model: Model | None = None

    @cached_property
    def rows(self) -> Block:
        return self.matrix.stacked()

    @cached_property
    def halves(self) -> Halves:
        matrix, rows, count = self.matrix, self.rows, len(self.matrix.lower)
        kept = rows.values != 0
        lengths = np.concatenate([rows.sums(kept.astype(np.float64)), np.ones(count)]).astype(
            np.int64
        )
        columns = np.concatenate([rows.columns[kept], np.arange(count)])
        values = np.concatenate([rows.values[kept], np.ones(count)])
        upper, lower = (
            np.concatenate([rows.upper, matrix.upper]),
            np.concatenate([rows.lower, matrix.lower]),
        )
        starts = np.cumsum(lengths) - lengths
        largest = np.ones(len(lengths))
        largest[lengths > 0] = (
            np.maximum.reduceat(np.abs(values), starts[lengths > 0]) if len(values) else 1
        )
        ups = np.flatnonzero((upper < np.inf) & ((lengths > 0) | (upper < 0)))
        downs = np.flatnonzero((lower > -np.inf) & ((lengths > 0) | (lower > 0)))
        source = np.concatenate([ups, downs])
        factor = np.concatenate([1 / largest[ups], -1 / largest[downs]])
        own, entries = lengths[source], positions(starts[source], lengths[source])
        limits = np.concatenate([upper[ups], lower[downs]]) * factor
        ends = np.concatenate([[0], np.cumsum(own)])
        single = np.flatnonzero(own == 1)
        whole = single[np.array(matrix.integer, np.bool_)[columns[entries[ends[single]]]]]
        limits[whole] = np.floor(limits[whole] + 1e-9)
        scaled = values[entries] * np.repeat(factor, own)
        return Halves(ends, columns[entries], scaled, limits, source, factor)

    def name_of(self, source: int) -> str:
        rows = len(self.row_names)
        return self.row_names[source] if source < rows else self.column_names[source - rows]

    def family(self, name: str) -> str:
        """The one that the code has made or, in a file, the name without its indices."""
        if self.model and isinstance(span := self.span_of(name), MemberSpan):
            return span.family
        if self.model and self.model.language.write_back:  # a person has written each statement
            return name
        return stem[1] if (stem := _STEM.fullmatch(name)) else name


def positions(starts: Ints, lengths: Ints) -> Ints:
    """Those of these stretches, one after the other."""
    shifts: Ints = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
    return shifts + np.arange(len(shifts))


def version_of(model: Model) -> Version | None:
    """Of a model with its own instance, if it has inputs. None if it has a general constraint."""
    if not (matrix := plain_matrix(model)):
        require_well_formed(model)
        if general_statements(model):
            return None
        model = _written_out(model, model.data or {})
        matrix = plain_matrix(model)
        assert matrix
    spans = {d.title: d.span for d in model.declarations}
    rows = [constraint.name for constraint in model.constraints]
    return Version(matrix, list(matrix.columns), rows, spans.get, model)


def _written_out(model: Model, data: Data) -> Model:
    """With one declaration for each variable and each row."""
    matrix, anchor = ground(model, data), model.objective or model.declarations[0]

    def span(statement: Declaration, key: Key) -> Span:
        at = statement.span or anchor.span or Span(Source(model.name, ""), 0, 0)
        return MemberSpan(at.source, at.start, at.end, statement.title, key)

    columns = [
        Column(
            label(d.name, key),
            exact(matrix.lower[at]),
            exact(matrix.upper[at]),
            matrix.integer[at],
            span(d, key),
        )
        for d in model.decisions
        for key, at in matrix.columns[d.name].items()
    ]
    rows = [
        Row(
            label(block.name, key),
            exact(lower),
            {columns[at].name: exact(value) for at, value in zip(used, values, strict=True)},
            exact(upper),
            span(statement, key),
        )
        for block in matrix.blocks
        for statement in [model.statement(block.name)]
        for key, (used, values, lower, upper) in zip(block.keys, block.rows(), strict=True)
    ]
    costs = {columns[at].name: exact(cost) for at, cost in matrix.costs.items()}
    objective = Objective(span(anchor, ()), costs, exact(matrix.offset), matrix.sign < 0)
    return program_model(model.name, Program(columns, rows, objective), LP)


def exact(value: float) -> Number:
    return simplest(value) if np.isfinite(value) else value
