"""PuLP, from release 2.8 to 4."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable
from typing import Any

from .. import parts
from ..library import Library, Solve, Watcher, numbered, objective_of, subclasses
from ..parts import (
    Built,
    Constraint,
    Entries,
    Objective,
    Outside,
    Remark,
    Tree,
    Unsupported,
)
from ..settings import apply_options, note_callback, options_in

_SENSES = {-1: "<", 0: "=", 1: ">"}
_NEVER_RELAX = ("SCIP", "FSCIP", "CHOCO", "MIPCL", "GUROBI_CMD")  # they pass over `mip=False`
_DUMMY = "__dummy"  # a variable at 0 that PuLP adds to an objective without any


def _is_model(thing: Any) -> bool:
    import pulp

    return isinstance(thing, pulp.LpProblem)


def _read(model: Any) -> Built:
    import pulp

    if model.has_sos() if hasattr(model, "has_sos") else model.sos1 or model.sos2:
        raise Unsupported("special ordered sets are not supported: only some solvers get them")
    variables = [variable for variable in model.variables() if variable.name != _DUMMY]
    for name, count in Counter(variable.name for variable in variables).items():
        if count > 1:
            twins = [id(variable) for variable in variables if variable.name == name]
            message = f"several variables with the one name {name} are not supported"
            raise Unsupported(message, *reversed(twins))
    remarks = [
        Remark(
            "ignored",
            f"PuLP does not know the category {category!r}, and takes the variable as continuous",
            (id(variable),),
        )
        for category, variable in {variable.cat: variable for variable in variables}.items()
        if category not in (pulp.LpContinuous, pulp.LpInteger)
    ]
    positions = {variable.name: at for at, variable in enumerate(variables)}

    def entries(expr: Any) -> Entries:
        for variable, factor in expr.items():
            if variable.name in positions:
                yield positions[variable.name], factor
            elif variable.name != _DUMMY:
                raise Outside(f"the variable {variable.name} is outside the model")

    def term(expr: Any) -> Tree | None:
        expr = 1 * expr if isinstance(expr, pulp.LpVariable) else expr
        is_sum = isinstance(expr, pulp.LpAffineExpression) and getattr(expr, "sense", None) is None
        return parts.linear(entries(expr), expr.constant) if is_sum else None

    cost = parts.linear() if model.objective is None else term(model.objective)
    if cost is None:
        raise Unsupported(
            f"an objective that is a {type(model.objective).__name__} is not supported"
        )

    constraints = [
        Constraint(
            "" if re.fullmatch(r"_C\d+", name) else name,
            parts.row(
                parts.linear(entries(row)), _SENSES.get(row.sense, str(row.sense)), -row.constant
            ),
            (id(row), numbered(model, "constraint", at)),
        )
        for at, (name, row) in enumerate(_constraints(model))
    ]
    return Built(
        [
            parts.variable(
                v.name,
                v.lowBound,
                v.upBound,
                v.cat == pulp.LpInteger,
                *_handles(v),
                numbered(model, "variable", at),
            )
            for at, v in enumerate(variables)
        ],
        constraints,
        Objective(
            cost,
            model.sense == pulp.LpMaximize,
            (objective_of(model), id(model.objective)),
        ),
        term,
        remarks,
    )


def _handles(thing: Any) -> list[Hashable]:
    """In PuLP 4 each call gives a new object for the same variable."""
    is_proxy = type(thing).__module__.endswith(".lp_variable")
    return [("pulp", thing.name) if is_proxy else id(thing)]


def _constraints(model: Any) -> list[tuple[str, Any]]:
    """`constraints` is a dict in early releases of PuLP 3, and a method in later ones."""
    if callable(model.constraints):
        return [(row.name or "", row) for row in model.constraints()]
    return list(model.constraints.items())


def _solve(model: Any, solver: Any = None, callback: Any = None, **_: Any) -> Solve:
    def read() -> Built:
        built, used = _read(model), solver or getattr(model, "solver", None)
        if not getattr(used, "mip", True) and not type(used).__name__.startswith(_NEVER_RELAX):
            built.relax("mip=False")
        if callable(callback):
            note_callback(built, callback, ("cbCut", "cbLazy"))
        options = options_in(getattr(used, "options", None) or ())
        for name in ("optionsDict", "solver_params"):
            options.update(getattr(used, name, None) or {})
        return apply_options(built, options)

    def is_optimal(result: Any) -> bool:
        """A solver that was stopped with a solution has the status "Optimal" too."""
        status = getattr(result, "status", result)
        return bool(status == 1 and getattr(model, "sol_status", 1) == 1)

    return Solve(model, read, is_optimal)


def _solve_goals(model: Any, *_: Any, **__: Any) -> Solve:
    def read() -> Built:
        raise Unsupported("several objectives (sequentialSolve) are not supported")

    return Solve(model, read, lambda statuses: all(status == 1 for status in statuses))


def _solve_with(solver: Any, lp: Any, callback: Any = None, **_: Any) -> Solve:
    return _solve(lp, solver, callback)


def _watch(module: Any, watcher: Watcher) -> None:
    problem = module.LpProblem
    if hasattr(module, "_rustcore"):
        makers = [name for name in dir(problem) if name.startswith("add")]
        watcher.appends(problem, *makers, counts=lambda m: (m.numVariables(), m.numConstraints()))
    else:
        watcher.makes(module.LpVariable, "__init__", argument=0)
        watcher.makes(problem, "addConstraint", "extend", "__iadd__", argument=1)
    watcher.sets_objective(problem, "setObjective", "objective")
    watcher.solves(problem, "solve", "resolve", call=_solve)
    watcher.solves(problem, "sequentialSolve", call=_solve_goals)
    for solver in subclasses(module.LpSolver):
        own = vars(solver).keys()
        watcher.solves(solver, *(own & {"solve", "actualSolve"}), call=_solve_with)
        watcher.probes(solver, *(own & {"available"}))


PULP = Library("PuLP", "pulp", _is_model, _read, {"pulp": _watch}, _handles)
