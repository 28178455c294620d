"""python-mip."""

from __future__ import annotations

import re
from functools import cache, wraps
from importlib import import_module
from typing import Any
from weakref import WeakKeyDictionary, WeakSet

from .. import parts
from ..library import Library, Solve, Watcher, objective_of
from ..parts import (
    Built,
    Constraint,
    Objective,
    Outside,
    Tree,
    Unsupported,
    Variable,
)
from ..settings import note_cutoff

_AUTOMATIC = re.compile(r"(var|constr)\(\d+\)|[CR]\d{7}")  # the names that the library gives
_cutoffs: WeakKeyDictionary[Any, float] = WeakKeyDictionary()  # not every solver gives it back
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
    mip = import_module("mip")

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
    mip = import_module("mip")

    return isinstance(thing, mip.Model)


def _read(model: Any) -> Built:
    mip = import_module("mip")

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
    cost = parts.linear(((each.idx, each.obj) for each in model.vars), model.objective_const)
    return Built(
        [_variable(variable, model.solver) for variable in model.vars],
        constraints,
        Objective(cost, model.sense == mip.MAXIMIZE, (objective_of(model),)),
        lambda expr: _term(expr, model),
    )


def _term(expr: Any, model: Any) -> Tree | None:
    mip = import_module("mip")

    expr = mip.LinExpr([expr], [1]) if isinstance(expr, mip.Var) else expr
    if not isinstance(expr, mip.LinExpr) or expr.sense:
        return None
    if any(each.model is not model for each in expr.expr):
        raise Outside("it speaks of the variables of another model")
    return _linear(expr)


def _linear(expr: Any) -> Tree:
    return parts.linear(((each.idx, factor) for each, factor in expr.expr.items()), expr.const)


def _sos_count(solver: Any) -> int:
    mip = import_module("mip")

    kind = type(solver).__name__
    if kind == "SolverCbc":
        return int(mip.cbc.cbclib.Cbc_numberSOS(solver._model))
    if kind == "SolverGurobi":
        solver.update()
        return int(solver.get_int_attr("NumSOS"))
    if kind == "SolverHighs":
        return 0  # it accepts none
    raise Unsupported(f"the python-mip solver {kind} is not supported")


def _variable(variable: Any, solver: Any) -> Variable:
    mip = import_module("mip")

    kind, lower, upper = variable.var_type, variable.lb, variable.ub
    if kind not in (mip.CONTINUOUS, mip.INTEGER, mip.BINARY):
        raise Unsupported(f"the type {kind!r} of the variable {variable.name} is not supported")
    if kind == mip.BINARY and type(solver).__name__ == "SolverGurobi":
        lower, upper = max(lower, 0), min(upper, 1)
    name = "" if _AUTOMATIC.fullmatch(variable.name) else variable.name
    return parts.variable(name, lower, upper, kind != mip.CONTINUOUS, id(variable))


def _row(constraint: Any) -> Constraint:
    mip = import_module("mip")

    try:
        expr = constraint.expr
    except (ValueError, AssertionError, mip.ParameterNotAvailable) as error:
        raise Unsupported(
            f"python-mip cannot give back the constraint {constraint.name}: "
            "ranges and free rows are not supported"
        ) from error
    name = "" if _AUTOMATIC.fullmatch(constraint.name) else constraint.name
    return Constraint(name, parts.row(_linear(expr), expr.sense, 0), (id(constraint),))


def _solve(model: Any, *arguments: Any, relax: bool = False, **_: Any) -> Solve:
    def given() -> Built:
        built = _read(model)
        if relax or any(arguments[5:6]):
            built.relax("relax=True")
        note_cutoff(built, "cutoff", _cutoffs.get(model.solver))
        return built

    return Solve(model, given, lambda status: bool(status.name == "OPTIMAL"))


def _watch(module: Any, watcher: Watcher) -> None:
    def creating(create: Any, model: Any, /, *arguments: Any, **options: Any) -> None:
        """CBC comes with python-mip, and needs no licence."""
        try:
            create(model, *arguments, **options)
        except Exception:
            watcher.lacks(getattr(model, "solver_name", "") or "a solver")
            if not watcher.stands_in:
                raise
            create(model, *arguments[:2], **{**options, "solver_name": module.CBC})

    def cutting_off(setter: Any, model: Any, value: Any) -> None:
        _cutoffs[model.solver] = value
        setter(model, value)

    note_hidden_constraints()
    watcher.wrap(module.Model, "__init__", creating)
    watcher.wrap(module.Model, "cutoff", cutting_off)
    watcher.makes(module.Model, "add_var", "add_constr")
    watcher.sets_objective(module.Model, "objective")
    watcher.solves(module.Model, "optimize", call=_solve)


MIP = Library("python-mip", "mip", _is_model, _read, {"mip": _watch})
