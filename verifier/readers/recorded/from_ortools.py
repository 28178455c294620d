"""The linear solver of OR-Tools, `pywraplp`."""

from collections.abc import Hashable, Iterable
from importlib import import_module
from typing import Any

from verifier.readers.recorded import parts
from verifier.readers.recorded.library import Library, Watcher, objective_of
from verifier.readers.recorded.parts import Built, Constraint, Unsupported

_LP_SOLVERS = ("GLOP", "PDLP", "CLP")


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
        for each, proxy in zip(proto.variable, solver.variables(), strict=True)
    ]
    constraints = []
    for each, proxy in zip(proto.constraint, solver.constraints(), strict=True):
        entries = zip(each.var_index, each.coefficient, strict=True)
        row = parts.ranged_row(each.name, each.lower_bound, entries, 0, each.upper_bound)
        constraints.append(Constraint(_own_name(each.name, "auto_c_"), row, (*_handles(proxy),)))
    costs = [(at, each.objective_coefficient) for at, each in enumerate(proto.variable)]
    objective = parts.objective(costs, proto.objective_offset, proto.maximize, objective_of(solver))
    ignored = []
    if not solver.IsMip() and any(each.is_integer for each in proto.variable):
        ignored.append("this solver is for LPs, and takes the integer variables as continuous")
    return Built(variables, constraints, objective, ignored)


def _own_name(name: str, automatic: str) -> str:
    return "" if name.startswith(automatic) else name


def _handles(thing: Any) -> Iterable[Hashable]:
    """Each call gives a new proxy for the same C++ object."""
    is_part = type(thing).__name__ in ("Variable", "Constraint") and hasattr(thing, "this")
    return [int(thing.this)] if is_part else []


def _watch(module: Any, watcher: Watcher) -> None:
    solver, create = module.Solver, module.Solver.CreateSolver

    def create_any(name: str) -> Any:
        """A solver that is missing gives way to one of the same kind."""
        is_lp = name.upper().endswith(("_LP", "LINEAR_PROGRAMMING", *_LP_SOLVERS))
        return create(name) or create("GLOP" if is_lp else "SCIP")

    solver.CreateSolver = staticmethod(create_any)
    watcher.makes(
        solver, "Var", "NumVar", "IntVar", "BoolVar", "Add", "Constraint", "RowConstraint"
    )
    watcher.sets_objective(solver, "Minimize", "Maximize")
    watcher.solves(solver, "Solve")


ORTOOLS = Library(
    title="OR-Tools",
    module="ortools.linear_solver.pywraplp",
    is_model=_is_model,
    read=_read,
    watch=_watch,
    handles=_handles,
)
