"""docplex. It states `min`, `max`, `abs` and logic by further variables and constraints."""

import math
from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from typing import Any

from verifier.model.values import INFINITY, is_whole
from verifier.readers.recorded import parts
from verifier.readers.recorded.library import Library, Watcher, objective_of
from verifier.readers.recorded.parts import Built, Constraint, Entries, Form, Linear, Unsupported

_SENSES = {"LE": "<", "EQ": "=", "GE": ">"}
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
            variable, rule = parts.or_zero(at, variable)
            constraints.append(rule)
        variables.append(variable)
    for each in model.iter_constraints():
        constraints += [Constraint(each.name or "", f, (id(each),)) for f in reader.forms(each)]
    for each in model.iter_sos():
        members = [reader.positions[id(member)] for member in each.iter_variables()]
        form = parts.ordered_set(each.sos_type.value, members, each.weights)
        constraints.append(Constraint(each.name or "", form, (id(each),)))
    objective = parts.objective(
        reader.entries(cost), cost.get_constant(), model.is_maximized(), objective_of(model)
    )
    return Built(variables, constraints, objective)


class _Reader:
    def __init__(self, model: Any) -> None:
        self.variables = list(model.iter_variables())
        self.positions = {id(each): at for at, each in enumerate(self.variables)}

    def entries(self, expr: Any, sign: int = 1) -> Entries:
        expr = expr.linear_part if expr.is_quad_expr() else expr
        return [(self.positions[id(each)], sign * factor) for each, factor in expr.iter_terms()]

    def row(self, constraint: Any) -> Linear:
        left, right = constraint.left_expr, constraint.right_expr
        entries = [*self.entries(left), *self.entries(right, -1)]
        side = right.get_constant() - left.get_constant()
        return parts.row(constraint.name or "", entries, _SENSES[constraint.sense.name], side)

    def forms(self, constraint: Any) -> Iterator[Form]:
        match kind := type(constraint).__name__:
            case "LinearConstraint":
                yield self.row(constraint)
            case "RangeConstraint":
                expr = constraint.expr
                low, high, constant = constraint.lb, constraint.ub, expr.get_constant()
                yield parts.ranged_row(constraint.name, low, self.entries(expr), constant, high)
            case "NotEqualConstraint":
                yield parts.Alternatives(self.opposite(constraint.negated_constraint))
            case "IndicatorConstraint" | "IfThenConstraint" | "EquivalenceConstraint":
                flag, value = self.positions[id(constraint.binary_var)], constraint.active_value
                yield parts.Indicator(flag, value, (self.row(constraint.linear_constraint),))
                if kind == "EquivalenceConstraint":
                    yield parts.Indicator(
                        flag, 1 - value, self.opposite(constraint.linear_constraint)
                    )
            case _:
                raise Unsupported(f"the {kind} {constraint} is not supported", id(constraint))

    def opposite(self, constraint: Any) -> tuple[Linear, ...]:
        """The rows of which one holds where a row over whole numbers fails."""
        row = self.row(constraint)
        if not all(is_whole(c) and self.variables[at].is_discrete() for at, c in row.terms.items()):
            message = f"the negation of {constraint}, which has fractions, is not supported"
            raise Unsupported(message, id(constraint))
        sides = []
        if row.lower > -INFINITY:
            sides.append(replace(row, lower=-INFINITY, upper=math.ceil(row.lower) - 1))
        if row.upper < INFINITY:
            sides.append(replace(row, lower=math.floor(row.upper) + 1, upper=INFINITY))
        return tuple(sides)


def _watch(module: Any, watcher: Watcher) -> None:
    model = module.Model
    public = [name for name in dir(model) if not name.startswith(("_", "iter_", "get_", "find_"))]
    makers = [name for name in public if name.startswith("add") or "var" in name.split("_")]
    watcher.makes(model, *makers)
    watcher.makes(
        model, "__iadd__", "__lshift__", "add_constraint_", "add_constraints_", argument=1
    )
    watcher.sets_objective(model, "minimize", "maximize", "set_objective")
    watcher.solves(model, "solve", "solve_with_goals", "populate_solution_pool")

    def refuse(*_: Any, **__: Any) -> None:
        raise Unsupported("callbacks (register_callback) are not supported")

    model.register_callback = refuse


DOCPLEX = Library(
    title="docplex", module="docplex.mp.model", is_model=_is_model, read=_read, watch=_watch
)
