"""gurobipy."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import Any

from .. import parts
from ..library import Library, Solve, Watcher, objective_of
from ..parts import (
    HUGE,
    Built,
    Constraint,
    Objective,
    Tree,
    Unsupported,
)
from ..settings import note_callback, note_cutoff

# A Gurobi model counts each kind of its parts in an attribute `Num...`.
_KNOWN_COUNTS = {
    *("NumVars", "NumIntVars", "NumBinVars", "NumConstrs", "NumNZs"),
    *("NumObj", "NumObjPasses", "NumStart", "NumSOS", "NumGenConstrs"),
}
_OPTIMAL, _IN_PROGRESS = 2, 14
_CONSTRUCTS = {
    "NumQConstrs": "quadratic constraints",
    "NumQCNZs": "quadratic constraints",
    "NumQNZs": "quadratic objectives",
    "NumNLConstrs": "nonlinear constraints",
    "NumPWLObjVars": "piecewise-linear objectives",
    "NumScenarios": "multiple scenarios",
}


def _is_model(thing: Any) -> bool:
    import gurobipy

    return isinstance(thing, gurobipy.Model)


def _require_known_parts(model: Any) -> None:
    import gurobipy

    for count in dir(gurobipy.GRB.Attr):
        if count.startswith("Num") and count not in _KNOWN_COUNTS and getattr(model, count, None):
            what = _CONSTRUCTS.get(count, "the parts that this attribute counts")
            message = f"{what} are not supported ({count} is {getattr(model, count)})"
            raise Unsupported(message, *map(id, model.getQConstrs()[:1]), objective_of(model))
    if getattr(model, "IsNLP", False):
        raise Unsupported("nonlinear objectives are not supported (IsNLP is 1)")
    if model.NumObj > 1 or (model.IsMultiObj and model.ObjNWeight != 1):
        raise Unsupported("several or weighted objectives (setObjectiveN) are not supported")
    if model.Params.LazyConstraints:
        raise Unsupported("lazy constraints from a callback (LazyConstraints) are not supported")


def read(model: Any) -> Built:
    model.update()
    _require_known_parts(model)
    variables, constraints = [], list[Constraint]()
    for at, each in enumerate(model.getVars()):
        name, kind, lower, upper = each.VarName, each.VType, each.LB, each.UB
        if kind == "B":
            lower, upper = max(lower, 0), min(upper, 1)
        name = "" if name == f"C{at}" else name
        variable = parts.variable(name, lower, upper, kind in "BIN", id(each))
        if kind in "SN":
            constraints.append(parts.or_zero(at, variable))
        variables.append(variable)
    constraints += [_row(model, each, at) for at, each in enumerate(model.getConstrs())]
    for at, each in enumerate(model.getGenConstrs()):
        name = "" if each.GenConstrName == f"GC{at}" else each.GenConstrName
        constraints.append(Constraint(name, _general(model, each), (id(each),)))
    for each in model.getSOSs():
        width, members, weights = model.getSOS(each)
        form = parts.ordered_set(width, [member.index for member in members], weights)
        constraints.append(Constraint("", form, (id(each),)))
    cost = parts.linear(((each.index, each.Obj) for each in model.getVars()), model.ObjCon)
    objective = Objective(cost, model.ModelSense < 0, (objective_of(model),))
    return Built(variables, constraints, objective, partial(_term, parts.locator(variables)))


def _term(position: Callable[[Hashable], int], expr: Any) -> Tree | None:
    kind = type(expr).__name__
    if kind in ("MVar", "MLinExpr") and expr.size == 1:
        return _term(position, expr.item())
    if kind == "Var":
        return parts.single(position(id(expr)))
    if kind != "LinExpr":
        return None
    entries = ((position(id(expr.getVar(at))), expr.getCoeff(at)) for at in range(expr.size()))
    return parts.linear(entries, expr.getConstant())


def _single(variable: Any) -> Tree:
    return parts.single(variable.index)


def _linear(expr: Any) -> Tree:
    entries = ((expr.getVar(at).index, expr.getCoeff(at)) for at in range(expr.size()))
    return parts.linear(entries, expr.getConstant())


def _row(model: Any, constraint: Any, at: int) -> Constraint:
    """A row that is marked as lazy holds like any other. A user cut need not."""
    name = constraint.ConstrName
    if constraint.Lazy < 0:
        raise Unsupported(f"the user cut {name} (Lazy is -1) is not supported", id(constraint))
    row = parts.row(_linear(model.getRow(constraint)), constraint.Sense, constraint.RHS)
    return Constraint("" if name == f"R{at}" else name, row, (id(constraint),))


def _general(model: Any, constraint: Any) -> Tree:
    from gurobipy import GRB

    name, kind = constraint.GenConstrName, constraint.GenConstrType
    if kind == GRB.GENCONSTR_INDICATOR:
        flag, value, expr, sense, side = model.getGenConstrIndicator(constraint)
        _require_binary(constraint, flag)
        row = parts.row(_linear(expr), sense, side)
        return parts.indicator(flag.index, int(value), row)
    if kind == GRB.GENCONSTR_ABS:
        result, operand = model.getGenConstrAbs(constraint)
        return ["=", _single(result), ["abs", _single(operand)]]
    is_least = kind in (GRB.GENCONSTR_MIN, GRB.GENCONSTR_AND)
    if kind in (GRB.GENCONSTR_MIN, GRB.GENCONSTR_MAX):
        get = model.getGenConstrMin if is_least else model.getGenConstrMax
        result, operands, given = get(constraint)
        constant = given if abs(given) < HUGE else None
    elif kind in (GRB.GENCONSTR_AND, GRB.GENCONSTR_OR):
        result, operands = (model.getGenConstrAnd if is_least else model.getGenConstrOr)(constraint)
        _require_binary(constraint, result, *operands)
        constant = None if operands else int(is_least)
    else:
        message = f"the piecewise-linear or nonlinear general constraint {name} is not supported"
        raise Unsupported(message, id(constraint))
    terms = [*map(_single, operands), *([] if constant is None else [parts.linear((), constant)])]
    return ["=", _single(result), ["min" if is_least else "max", *terms]]


def _require_binary(constraint: Any, *variables: Any) -> None:
    for each in variables:
        if each.VType != "B" and not (each.VType == "I" and each.LB >= 0 and each.UB <= 1):
            message = (
                f"logic on {each.VarName}, which is not declared binary, is not supported: "
                "Gurobi forces it to be binary"
            )
            raise Unsupported(message, id(constraint))


def _handles(thing: Any) -> Iterable[Hashable]:
    if type(thing).__name__ in ("MVar", "MConstr", "MGenConstr"):
        return [id(each) for each in _flat(thing.tolist())]
    return [id(thing)]


def _flat(nested: Any) -> list[Any]:
    return [each for item in nested for each in _flat(item)] if type(nested) is list else [nested]


def _solve(model: Any, callback: Any = None, *_: Any, **__: Any) -> Solve:
    def given() -> Built:
        built = read(model)
        note_cutoff(built, "Cutoff", model.Params.Cutoff)
        if callable(callback):
            note_callback(built, callback, ("cbCut", "cbLazy"))
        return built

    def is_optimal(_: Any) -> bool:
        if model.Status == _IN_PROGRESS:
            model.sync()
        return bool(model.Status == _OPTIMAL)

    return Solve(model, given, is_optimal)


def _watch(module: Any, watcher: Watcher) -> None:
    model = module.Model
    watcher.makes(model, *(name for name in dir(model) if name.startswith("add")))
    watcher.sets_objective(model, "setObjective", "setObjectiveN", "setMObjective")
    solvers = ("optimize", "optimizeAsync", "optimizeBatch", "computeIIS", "tune")
    watcher.solves(model, *solvers, call=_solve)


GUROBI = Library("gurobipy", "gurobipy", _is_model, read, {"gurobipy": _watch}, _handles)
