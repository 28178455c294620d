"""highspy, the package of HiGHS itself."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from .. import parts
from ..library import Library, Solve, Watcher, numbered, objective_of
from ..parts import Built, Constraint, Objective, Outside, Tree, Unsupported
from ..settings import apply_options

_WHOLE = ("kInteger", "kSemiInteger", "kImplicitInteger")


def _is_model(thing: Any) -> bool:
    return any(kind.__name__ == "_Highs" for kind in type(thing).__mro__)


def _read(model: Any) -> Built:
    if model.getHessianNumNz():
        raise Unsupported("quadratic objectives are not supported", objective_of(model))
    if getattr(model, "getNumLinearObjectives", int)():
        raise Unsupported("several objectives (addLinearObjective) are not supported")
    lp = model.getLp()
    kinds = [kind.name for kind in lp.integrality_] or [""] * lp.num_col_
    variables, constraints = [], []
    columns = zip(_names(lp.col_names_, lp.num_col_), lp.col_lower_, lp.col_upper_, kinds)
    for at, (name, lower, upper, kind) in enumerate(columns):
        handle = numbered(model, "variable", at)
        variables.append(parts.variable(name, lower, upper, kind in _WHOLE, handle))
        if kind.startswith("kSemi"):
            constraints.append(parts.or_zero(at, variables[-1]))
    rows = zip(_names(lp.row_names_, lp.num_row_), lp.row_lower_, _entries(lp), lp.row_upper_)
    for at, (name, lower, entries, upper) in enumerate(rows):
        form = parts.between(lower, parts.linear(entries), upper)
        constraints.append(Constraint(name, form, (numbered(model, "constraint", at),)))

    def term(expr: Any) -> Tree | None:
        kind = type(expr).__name__
        if kind == "highs_var" and _owner(expr) is not model:
            raise Outside("it speaks of the variables of another model")
        if kind == "highs_linear_expression" and expr.bounds is None:
            return parts.linear(zip(expr.idxs, expr.vals), expr.constant or 0)
        return parts.single(expr.index) if kind == "highs_var" else None

    cost = parts.linear(enumerate(lp.col_cost_), lp.offset_)
    objective = Objective(cost, lp.sense_.name == "kMaximize", (objective_of(model),))
    return Built(variables, constraints, objective, term)


def _names(given: list[str], count: int) -> list[str]:
    return [*given, *[""] * (count - len(given))]


def _entries(lp: Any) -> list[list[tuple[int, float]]]:
    matrix = lp.a_matrix_
    starts, indices, values = matrix.start_, matrix.index_, matrix.value_
    is_by_column = matrix.format_.name == "kColwise"
    rows: list[list[tuple[int, float]]] = [[] for _ in range(lp.num_row_)]
    for line, (start, end) in enumerate(zip(starts, starts[1:])):
        for at in range(start, end):
            row, column = (indices[at], line) if is_by_column else (line, indices[at])
            rows[row].append((column, values[at]))
    return rows


def _owner(variable: Any) -> Any:
    """A variable has only a proxy of its model, whose methods are bound to the model itself."""
    try:
        return variable.highs.silent.__self__
    except ReferenceError:
        return None


def _handles(thing: Any) -> Iterable[Hashable]:
    is_variable = type(thing).__name__ == "highs_var"
    return [numbered(_owner(thing), "variable", thing.index)] if is_variable else []


def _solve(model: Any) -> Solve:
    def given() -> Built:
        names = ("solve_relaxation", "objective_bound")
        return apply_options(_read(model), {name: model.getOptionValue(name)[1] for name in names})

    def is_optimal(result: Any) -> bool:
        getattr(result, "join", bool)()  # `startSolve` gives a thread
        return bool(model.getModelStatus().name == "kOptimal")

    return Solve(model, given, is_optimal)


def _watch(module: Any, watcher: Watcher) -> None:
    model = module.Highs
    makers = [name for name in dir(model) if name.startswith("add")]
    watcher.appends(
        model,
        *makers,
        "passModel",
        "readModel",
        counts=lambda model: (model.getNumCol(), model.getNumRow()),
    )
    watcher.sets_objective(model, "setObjective", "minimize", "maximize", "changeColsCost")
    watcher.solves(model, "run", "solve", "startSolve", call=_solve)


HIGHSPY = Library("highspy", "highspy", _is_model, _read, {"highspy": _watch}, _handles)
