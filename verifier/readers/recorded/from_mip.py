"""python-mip."""

import re
from functools import cache, wraps
from typing import Any
from weakref import WeakKeyDictionary, WeakSet

from verifier.readers.recorded import parts
from verifier.readers.recorded.library import Library, Watcher, objective_of
from verifier.readers.recorded.parts import Built, Constraint, Unsupported, Variable

_AUTOMATIC = re.compile(r"(var|constr)\(\d+\)|[CR]\d{7}")  # the names that the library gives
_with_lazy_rows: WeakSet[Any] = WeakSet()
_ordered_sets: WeakKeyDictionary[Any, list[tuple[int, list[tuple[Any, float]]]]] = (
    WeakKeyDictionary()
)


@cache
def note_hidden_constraints() -> None:
    """Call this before a model is built.

    CBC keeps lazy constraints and special ordered sets where python-mip cannot read them, so the
    only way to know them is to see them being added.
    """
    import mip

    add_lazy_row, add_sos = mip.Model.add_lazy_constr, mip.Model.add_sos

    @wraps(add_lazy_row)
    def noting_lazy_row(self: Any, expr: Any) -> Any:
        _with_lazy_rows.add(self.solver)
        return add_lazy_row(self, expr)

    @wraps(add_sos)
    def noting_sos(self: Any, sos: Any, sos_type: int) -> Any:
        _ordered_sets.setdefault(self.solver, []).append((sos_type, list(sos)))
        return add_sos(self, sos, sos_type)

    mip.Model.add_lazy_constr, mip.Model.add_sos = noting_lazy_row, noting_sos


def _is_model(thing: Any) -> bool:
    import mip

    return isinstance(thing, mip.Model)


def _read(model: Any) -> Built:
    import mip

    sets = _ordered_sets.get(model.solver, [])
    if _sos_count(model.solver) > len(sets):
        raise Unsupported("special ordered sets that add_sos did not make are not supported")
    if model.solver in _with_lazy_rows:
        raise Unsupported("lazy constraints (add_lazy_constr) are not supported")
    for callback in ("lazy_constrs_generator", "cuts_generator"):
        if getattr(model, callback) is not None:
            raise Unsupported(f"the callback {callback} is not supported")
    constraints = [_row(constraint) for constraint in model.constrs]
    for width, members in sets:
        positions, weights = [each.idx for each, _ in members], [weight for _, weight in members]
        constraints.append(Constraint("", parts.ordered_set(width, positions, weights), ()))
    costs = [(variable.idx, variable.obj) for variable in model.vars]
    maximises = model.sense == mip.MAXIMIZE
    return Built(
        [_variable(variable, model.solver) for variable in model.vars],
        constraints,
        parts.objective(costs, model.objective_const, maximises, objective_of(model)),
    )


def _sos_count(solver: Any) -> int:
    import mip

    match type(solver).__name__:
        case "SolverCbc":
            return int(mip.cbc.cbclib.Cbc_numberSOS(solver._model))
        case "SolverGurobi":
            solver.update()
            return int(solver.get_int_attr("NumSOS"))
        case "SolverHighs":
            return 0  # it accepts none
        case other:
            raise Unsupported(f"the python-mip solver {other} is not supported")


def _variable(variable: Any, solver: Any) -> Variable:
    import mip

    kind, lower, upper = variable.var_type, variable.lb, variable.ub
    if kind not in (mip.CONTINUOUS, mip.INTEGER, mip.BINARY):
        raise Unsupported(f"the type {kind!r} of the variable {variable.name} is not supported")
    if kind == mip.BINARY and type(solver).__name__ == "SolverGurobi":
        lower, upper = max(lower, 0), min(upper, 1)
    name = "" if _AUTOMATIC.fullmatch(variable.name) else variable.name
    return parts.variable(name, lower, upper, kind != mip.CONTINUOUS, id(variable))


def _row(constraint: Any) -> Constraint:
    import mip

    try:
        expr = constraint.expr
    except (ValueError, AssertionError, mip.ParameterNotAvailable) as error:
        raise Unsupported(
            f"python-mip cannot give back the constraint {constraint.name}: "
            "ranges and free rows are not supported"
        ) from error
    entries = [(variable.idx, factor) for variable, factor in expr.expr.items()]
    name = "" if _AUTOMATIC.fullmatch(constraint.name) else constraint.name
    return Constraint(name, parts.row(name, entries, expr.sense, -expr.const), (id(constraint),))


def _watch(module: Any, watcher: Watcher) -> None:
    """Every model is built with CBC, which comes with python-mip and needs no licence."""
    note_hidden_constraints()
    model, create = module.Model, module.Model.__init__

    def create_with_cbc(
        self: Any, name: str = "", sense: str = module.MINIMIZE, *_: Any, **__: Any
    ) -> None:
        create(self, name, sense, module.CBC)

    model.__init__ = create_with_cbc
    watcher.makes(model, "add_var", "add_constr")
    watcher.sets_objective(model, "objective")
    watcher.solves(model, "optimize")


MIP = Library(title="python-mip", module="mip", is_model=_is_model, read=_read, watch=_watch)
