"""Standard SMT-LIB files, for anyone's solver."""

from collections.abc import Collection

from verifier.effort.options import Options
from verifier.engines.scope.coverage import Coverage
from verifier.model.findings import RowName, refusal, show_sizes
from verifier.model.model import Model
from verifier.model.values import Data, Number, show
from verifier.solvers.smt.script import NeedsValues
from verifier.solvers.smt.space import Shape, Side, Space
from verifier.solvers.smt.terms import any_of


def instance_query(
    model: Model,
    data: Data,
    better_than: Number | None = None,
    rows: Collection[RowName] | None = None,
    given: Data | None = None,
) -> str:
    """Whether the instance has a solution: a better one, one for these rows, or one with the
    `given` values.
    """
    side = Side(Space([model], Shape(), data, plain=True), model, given=given)
    named = (((c.name, key), row) for c in model.constraints for key, row in side.rows(c).items())
    truths = [*side.bounds, *(row for name, row in named if rows is None or name in rows)]
    meaning = "these rows have no common solution"
    if better_than is not None:
        truths.append(side.script.compare("<", side.cost(), model.sign * better_than))
        meaning = f"no solution has a better objective than {show(better_than)}"
    return side.script.document(truths, f"unsat means: {meaning}.")


def claims_query(model: Model, options: Options) -> str:
    """Whether a solution breaks a claim, or without claims whether there is one, at the largest
    sizes.
    """
    coverage = Coverage([model], options)
    shape = coverage.shapes(coverage.scope())[0]
    try:
        side = Side(Space([model], shape, plain=True), model)
        truths = [*side.feasible(), not model.claims or any_of(map(side.violated, model.claims))]
    except NeedsValues as need:
        raise refusal(
            "unsupported", f"{', '.join(sorted(need.names))} cannot stay symbolic: give DATA"
        ) from None
    meaning = "every claim holds for all data" if model.claims else "no data is feasible"
    sizes = f" with exactly {show_sizes(shape.sizes)}" if shape.sizes else ""
    return side.script.document(truths, f"unsat means: {meaning}{sizes}.")
