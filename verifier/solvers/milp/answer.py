"""What a MILP solver says of a matrix."""

import math
from dataclasses import dataclass

from verifier.model.findings import Status
from verifier.model.values import Number
from verifier.solvers.milp.matrix import Matrix


@dataclass(frozen=True, slots=True)
class Answer:
    """A result in floating point. An unbounded model comes with a feasible point.

    `solvers` are those that gave it. There are none where it follows from the numbers alone.
    """

    status: Status
    objective: float | None = None
    values: list[float] | None = None
    solvers: tuple[str, ...] = ()

    @property
    def final(self) -> bool:
        return self.status not in ("feasible", "unknown")


def close(a: Number | None, b: Number | None) -> bool:
    """Equal within what floating-point solvers can tell apart."""
    if a is None or b is None:
        return a is b
    return math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-6)


def answer_at(status: Status, matrix: Matrix, point: list[float]) -> Answer:
    objective = matrix.offset + sum(cost * point[at] for at, cost in matrix.costs.items())
    return Answer(status, objective, point)
