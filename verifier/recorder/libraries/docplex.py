"""docplex. It states `min`, `max`, `abs` and logic by further variables and constraints."""

from __future__ import annotations

import math
from collections.abc import Iterator
from importlib import import_module
from typing import Any
from weakref import WeakSet

from .. import parts
from ..library import Library, Solve, Watcher, objective_of
from ..parts import (
    Built,
    Constraint,
    Entries,
    Objective,
    Outside,
    Tree,
    Unsupported,
)
from ..settings import apply_options, note_cutoff

_SENSES = {"LE": "<", "EQ": "=", "GE": ">"}
_with_callbacks: WeakSet[Any] = WeakSet()  # models, and their objects of the package cplex
_UNSUPPORTED = {
    "number_of_lazy_constraints": "lazy constraints",
    "number_of_user_cut_constraints": "user cuts",
    "number_of_pwl_constraints": "piecewise-linear functions",
}


def _is_model(thing: Any) -> bool:
    return isinstance(thing, import_module("docplex.mp.model").Model)


def _read(model: Any) -> Built:
    for count, what in _UNSUPPORTED.items():
        if getattr(model, count):
            raise Unsupported(f"{what} are not supported")
    cost = model.objective_expr
    if model.has_multi_objective() or (cost.is_quad_expr() and cost.has_quadratic_term()):
        raise Unsupported("several or quadratic objectives are not supported", objective_of(model))
    variables, constraints = [], list[Constraint]()
    reader = _Reader(model)
    for at, each in enumerate(model.iter_variables()):
        kind = each.vartype.cplex_typecode
        name = "" if each.is_generated() else each.name or ""
        variable = parts.variable(name, each.lb, each.ub, kind in "BIN", id(each))
        if kind in "SN":
            constraints.append(parts.or_zero(at, variable))
        variables.append(variable)
    for each in model.iter_constraints():
        constraints += [Constraint(each.name or "", f, (id(each),)) for f in reader.forms(each)]
    for each in model.iter_sos():
        members = [reader.positions[id(member)] for member in each.iter_variables()]
        form = parts.ordered_set(each.sos_type.value, members, each.weights)
        constraints.append(Constraint(each.name or "", form, (id(each),)))
    objective = Objective(reader.linear(cost), model.is_maximized(), (objective_of(model),))
    return Built(variables, constraints, objective, reader.term)


class _Reader:
    def __init__(self, model: Any) -> None:
        self.variables = list(model.iter_variables())
        self.positions = {id(each): at for at, each in enumerate(self.variables)}

    def entries(self, expr: Any, sign: int = 1) -> Entries:
        expr = expr.linear_part if expr.is_quad_expr() else expr
        return [(self.positions[id(each)], sign * factor) for each, factor in expr.iter_terms()]

    def linear(self, expr: Any) -> Tree:
        return parts.linear(self.entries(expr), expr.get_constant())

    def term(self, expr: Any) -> Tree | None:
        is_linear = type(expr).__name__ in ("Var", "LinearExpr", "MonomialExpr", "ZeroExpr")
        if is_linear and any(id(each) not in self.positions for each, _ in expr.iter_terms()):
            raise Outside("it has a variable that is no part of the model")
        return self.linear(expr) if is_linear else None

    def row(self, constraint: Any) -> Tree:
        left, right = constraint.left_expr, constraint.right_expr
        entries = [*self.entries(left), *self.entries(right, -1)]
        term = parts.linear(entries, left.get_constant())
        return parts.row(term, _SENSES[constraint.sense.name], right.get_constant())

    def forms(self, constraint: Any) -> Iterator[Tree]:
        kind = type(constraint).__name__
        if kind == "LinearConstraint":
            yield self.row(constraint)
        elif kind == "RangeConstraint":
            yield parts.between(constraint.lb, self.linear(constraint.expr), constraint.ub)
        elif kind == "NotEqualConstraint":
            yield self.opposite(constraint.negated_constraint)
        elif kind in ("IndicatorConstraint", "IfThenConstraint", "EquivalenceConstraint"):
            flag, value = self.positions[id(constraint.binary_var)], constraint.active_value
            yield parts.indicator(flag, value, self.row(constraint.linear_constraint))
            if kind == "EquivalenceConstraint":
                yield parts.indicator(flag, 1 - value, self.opposite(constraint.linear_constraint))
        else:
            raise Unsupported(f"the {kind} {constraint} is not supported", id(constraint))

    def opposite(self, constraint: Any) -> Tree:
        """What holds where a row over whole numbers fails."""
        _, lower, (_, positions, factors, constant), upper = self.row(constraint)
        if any(c % 1 for c in factors) or not all(
            self.variables[at].is_discrete() for at in positions
        ):
            message = f"the negation of {constraint}, which has fractions, is not supported"
            raise Unsupported(message, id(constraint))
        term, sides = parts.linear(zip(positions, factors)), []
        if lower > -math.inf:
            sides.append(parts.row(term, "<", math.ceil(lower - constant) - 1))
        if upper < math.inf:
            sides.append(parts.row(term, ">", math.floor(upper - constant) + 1))
        return ["or", *sides]


def _solve(model: Any, *_: Any, **options: Any) -> Solve:
    def given() -> Built:
        engine = getattr(model.get_engine(), "_cplex", None)
        if model in _with_callbacks or (engine is not None and engine in _with_callbacks):
            raise Unsupported("callbacks (register_callback, set_callback) are not supported")
        built, parameters = _read(model), options.get("cplex_parameters") or model.parameters
        if isinstance(parameters, dict):
            return apply_options(built, parameters)
        name = "lowercutoff" if model.is_maximized() else "uppercutoff"
        note_cutoff(built, name, getattr(parameters.mip.tolerances, name).get())
        return built

    return Solve(model, given, lambda found: found is not None and "optimal" in _status(model))


def _status(model: Any) -> str:
    return str(model.solve_details.status)


def _solve_goals(model: Any, *_: Any, **__: Any) -> Solve:
    def given() -> Built:
        raise Unsupported("several objectives (solve_with_goals) are not supported")

    return Solve(model, given, lambda found: found is not None)


def _noting_callback(register: Any, owner: Any, /, *arguments: Any, **options: Any) -> Any:
    """docplex has callbacks of its own, which only show the progress."""
    first = next(iter(arguments), None)
    if not str(getattr(first, "__module__", "")).startswith("docplex."):
        _with_callbacks.add(owner)
    return register(owner, *arguments, **options)


def _watch(module: Any, watcher: Watcher) -> None:
    model = module.Model
    public = [name for name in dir(model) if not name.startswith(("_", "iter_", "get_", "find_"))]
    makers = [name for name in public if name.startswith("add") or "var" in name.split("_")]
    watcher.makes(model, *makers)
    watcher.makes(
        model, "__iadd__", "__lshift__", "add_constraint_", "add_constraints_", argument=1
    )
    watcher.sets_objective(model, "minimize", "maximize", "set_objective")
    watcher.solves(model, "solve", "populate_solution_pool", call=_solve)
    watcher.solves(model, "solve_with_goals", "solve_lexicographic", call=_solve_goals)
    watcher.wrap(model, "register_callback", _noting_callback)


def _watch_cplex(module: Any, watcher: Watcher) -> None:
    for method in ("register_callback", "set_callback"):
        watcher.wrap(module.Cplex, method, _noting_callback)


_HOOKS = {"docplex.mp.model": _watch, "cplex": _watch_cplex}
DOCPLEX = Library("docplex", "docplex.mp", _is_model, _read, _HOOKS)
