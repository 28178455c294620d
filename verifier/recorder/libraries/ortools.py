"""The linear solver of OR-Tools, `pywraplp`."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from functools import partial
from importlib import import_module
from typing import Any

from .. import parts
from ..library import Library, Solve, Watcher, objective_of
from ..parts import (
    Built,
    Constraint,
    Objective,
    Remark,
    Tree,
    Unsupported,
)

_LP_SOLVERS = ("GLOP", "PDLP", "CLP")
_INTEGER_SOLVERS = ("CP-SAT", "Bop")


def _is_model(thing: Any) -> bool:
    return isinstance(thing, import_module("ortools.linear_solver.pywraplp").Solver)


def _read(solver: Any) -> Built:
    proto = import_module("ortools.linear_solver.linear_solver_pb2").MPModelProto()
    solver.ExportModelToProto(proto)
    if proto.general_constraint or proto.HasField("quadratic_objective"):
        raise Unsupported("general constraints and quadratic objectives are not supported")
    variables = [
        parts.variable(
            _own_name(each.name, "auto_v_"),
            each.lower_bound,
            each.upper_bound,
            each.is_integer and solver.IsMip(),
            *_handles(proxy),
        )
        for each, proxy in zip(proto.variable, solver.variables())
    ]
    constraints = []
    for each, proxy in zip(proto.constraint, solver.constraints()):
        total = parts.linear(zip(each.var_index, each.coefficient))
        row = parts.between(each.lower_bound, total, each.upper_bound)
        constraints.append(Constraint(_own_name(each.name, "auto_c_"), row, (*_handles(proxy),)))
    costs = [(at, each.objective_coefficient) for at, each in enumerate(proto.variable)]
    cost = parts.linear(costs, proto.objective_offset)
    remarks = []
    if not solver.IsMip() and any(each.is_integer for each in proto.variable):
        text = "this solver is for LPs, and takes the integer variables as continuous"
        remarks.append(Remark("ignored", text))
    continuous = [each for each in variables if not each.integer]
    if continuous and solver.SolverVersion().startswith(_INTEGER_SOLVERS):
        text = (
            "this solver works on whole numbers, and may give a continuous variable only whole "
            "values; the model is checked as it is written"
        )
        remarks.append(Remark("differs", text, continuous[0].handles))
    objective = Objective(cost, proto.maximize, (objective_of(solver),))
    return Built(
        variables, constraints, objective, partial(_term, parts.locator(variables)), remarks
    )


def _term(position: Callable[[Hashable], int], expr: Any) -> Tree | None:
    if not hasattr(expr, "GetCoeffs") and type(expr).__name__ != "Variable":
        return None
    factors = (1 * expr).GetCoeffs()
    constant = sum(factor for each, factor in factors.items() if not hasattr(each, "index"))
    return parts.linear(
        ((position(int(v.this)), c) for v, c in factors.items() if hasattr(v, "index")), constant
    )


def _own_name(name: str, automatic: str) -> str:
    return "" if name.startswith(automatic) else name


def _handles(thing: Any) -> Iterable[Hashable]:
    """Each call gives a new proxy for the same C++ object."""
    is_part = type(thing).__name__ in ("Variable", "Constraint") and hasattr(thing, "this")
    return [int(thing.this)] if is_part else []


def _solve(solver: Any, *_: Any) -> Solve:
    return Solve(solver, lambda: _read(solver), lambda status: bool(status == solver.OPTIMAL))


def _watch(module: Any, watcher: Watcher) -> None:
    def creating(create: Any, name: str) -> Any:
        """A solver that is missing may give way to one of the same kind."""
        if (solver := create(name)) is not None:
            return solver
        watcher.lacks(name)
        is_lp = name.upper().endswith(("_LP", "LINEAR_PROGRAMMING", *_LP_SOLVERS))
        return create("GLOP" if is_lp else "SCIP") if watcher.stands_in else None

    solver = module.Solver
    watcher.wrap(solver, "CreateSolver", creating)
    watcher.makes(
        solver, "Var", "NumVar", "IntVar", "BoolVar", "Add", "Constraint", "RowConstraint"
    )
    watcher.sets_objective(solver, "Minimize", "Maximize")
    watcher.solves(solver, "Solve", call=_solve)


ORTOOLS = Library(
    "OR-Tools (pywraplp)",
    "ortools.linear_solver",
    _is_model,
    _read,
    {"ortools.linear_solver.pywraplp": _watch},
    _handles,
)
