"""Coefficients that lie too far apart for a solver that works in floating point."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from verifier.analysis.names import name_span, statements_of
from verifier.effort.budget import Budget
from verifier.model.findings import Evidence, Finding
from verifier.model.model import Model
from verifier.model.nodes import Declaration
from verifier.model.spelling import label_in
from verifier.model.values import Data, Key
from verifier.model.wording import listed
from verifier.solvers.milp.ground import ground
from verifier.solvers.milp.matrix import Floats, Ints, Matrix

_WIDEST = 1e12  # of the largest to the smallest, which leaves a float four digits for the rest
_RESIDUE = 1e-14  # a smaller coefficient is what rounding left of a 0, and solvers drop it
_NEAR = 1e3  # within this factor of an end of the range, a family is named too
_SHOWN = 4
_INDICES = re.compile(r"[\[(].*|[_#.,\d]*\d$")  # of `cap(3,a)`, `cap_3_7` or `cap3`


@dataclass(frozen=True)
class _Entry:
    size: float
    statement: Declaration
    key: Key
    column: int


def check_coefficients(model: Model, data: Data, budget: Budget) -> Evidence:
    matrix = ground(model, data)
    ends = list(_ends(model, matrix))
    if not ends:
        return Evidence()
    ends.sort(key=lambda entry: entry.size)
    least, most = ends[0], ends[-1]
    if most.size <= least.size * _WIDEST:
        return Evidence()
    families = _families(model)

    def named(entries: list[_Entry]) -> str:
        names = list(dict.fromkeys(families[entry.statement.title] for entry in entries))
        more = [f"{len(names) - _SHOWN} more"] if names[_SHOWN:] else []
        return listed([*names[:_SHOWN], *more])

    small = [entry for entry in ends if entry.size <= least.size * _NEAR]
    large = [entry for entry in reversed(ends) if entry.size >= most.size / _NEAR]
    message = (
        f"the coefficients range from {_short(least.size)} in {named(small)} "
        f"to {_short(most.size)} in {named(large)}, which is more than a solver can resolve"
    )
    notes = (
        f"the smallest is that of {_place(least, model, matrix)}",
        f"the largest is that of {_place(most, model, matrix)}",
        "choose other units for these quantities, or leave out what is too small to matter",
    )
    blamed = (least if least.size * most.size < 1 else most).statement  # the further from 1
    finding = Finding(
        "badly-scaled", "warning", message, name_span(blamed), blamed.title, notes=notes
    )
    return Evidence((finding,))


def _ends(model: Model, matrix: Matrix) -> Iterator[_Entry]:
    """The smallest and the largest coefficient of each constraint, and of the objective."""
    statements = {row.name: row for row in model.constraints}
    for block in matrix.blocks:
        for at in _extremes(block.values) if block.name in statements else ():
            key = block.keys[int(np.searchsorted(block.starts, at, "right")) - 1]
            yield _Entry(abs(block.values[at]), statements[block.name], key, block.columns[at])
    if model.objective:
        columns, costs = list(matrix.costs), np.array(list(matrix.costs.values()))
        for at in _extremes(costs):
            yield _Entry(abs(costs[at]), model.objective, (), columns[at])


def _extremes(values: Floats) -> Ints:
    sizes = np.abs(values)
    kept = np.flatnonzero(sizes >= _RESIDUE)
    return kept[[sizes[kept].argmin(), sizes[kept].argmax()]] if len(kept) else kept


def _families(model: Model) -> dict[str, str]:
    """What to call each statement. Single rows go by their place and the stem of their name."""
    stems: dict[str, list[str]] = {}
    for rows in statements_of(model.constraints):
        first = rows[0]
        stem = first.name if first.binders else _INDICES.sub("", first.name) or first.name
        stems.setdefault(stem, []).extend(row.name for row in rows)
    families = {
        name: f"{stem}*" if names[1:] else name for stem, names in stems.items() for name in names
    }
    return families | ({model.objective.title: "the objective"} if model.objective else {})


def _place(entry: _Entry, model: Model, matrix: Matrix) -> str:
    variables = (
        label_in(model, name, key)
        for name, columns in matrix.columns.items()
        for key, at in columns.items()
        if at == entry.column
    )
    statement = entry.statement
    row = (
        "the objective"
        if statement is model.objective
        else label_in(model, statement.name, entry.key)
    )
    return f"{next(variables, 'a term')} in {row}"


def _short(size: float) -> str:
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{size:.3g}")
