"""Pyomo, in its usual form and as `pyomo.kernel`."""

from __future__ import annotations

from collections.abc import Iterator
from importlib import import_module
from typing import Any

from .. import parts
from ..parts import (
    Built,
    Constraint,
    Handles,
    Member,
    Objective,
    Outside,
    Remark,
    Tree,
    Unsupported,
    Variable,
)

# Components that are read, or that restrict nothing by themselves.
_KNOWN = {
    *("Block", "Var", "Constraint", "Objective", "Suffix", "Expression", "Param"),
    *("Set", "SetOf", "RangeSet", "BuildAction", "BuildCheck"),
    *("BooleanVar", "Port", "ExternalFunction", "SOSConstraint"),
    *("IBlock", "IVariable", "IConstraint", "IObjective", "ISuffix", "IExpression", "IParameter"),
}
# Suffixes that only guide a solver. Others, such as `sosno`, can change the model.
_HINTS = {
    *("dual", "rc", "slack", "urc", "lrc", "sstatus", "priority", "direction", "scaling_factor"),
    *("ipopt_zL_in", "ipopt_zU_in"),
}


def is_model(thing: Any) -> bool:
    return hasattr(type(thing), "component_data_objects")


def handles_of(part: Any) -> Handles:
    """The components of an instance are copies, and only their names lead to their lines."""
    component = part.parent_component() if hasattr(part, "parent_component") else part
    return id(part), id(component), getattr(component, "local_name", "")


def member_of(part: Any) -> Member | None:
    """`plant[2].cap[3]` has the key (2, 3) in the family `plant.cap`."""
    if not hasattr(part, "parent_component"):
        return None
    names: list[str] = []
    key: tuple[Any, ...] = ()
    is_listed = type(part.parent_component()).__name__.endswith("List")
    while (block := part.parent_block()) is not None:
        component = part.parent_component()
        names.insert(0, component.local_name)
        if component.is_indexed():
            key = (part.index(), *key)
        part = block
    return Member(".".join(names), None if is_listed else key)


def read(model: Any, sends_unused: bool = False) -> Built:
    """Most solvers are sent no variable that nothing uses."""
    from pyomo import core

    _require_known_components(model)
    columns = _Columns(model, sends_unused)
    rows = []
    for row in model.component_data_objects(core.Constraint, active=True):
        name = row.name
        form = parts.between(
            row.lb, columns.linear(row.body, f"the constraint {name}", row), row.ub
        )
        rows.append(Constraint(name, form, handles_of(row), member_of(row)))
    for sos in model.component_data_objects(core.SOSConstraint, active=True):
        items = list(sos.get_items())
        members = [columns.position(variable) for variable, _ in items]
        ordered = parts.ordered_set(sos.level, members, [weight for _, weight in items])
        rows.append(Constraint(sos.name, ordered, handles_of(sos), member_of(sos)))
    goals = list(model.component_data_objects(core.Objective, active=True))
    if len(goals) > 1:
        names = ", ".join(each.name for each in goals)
        raise Unsupported(f"several active objectives ({names}) are not supported")
    objective = Objective(parts.linear(), maximises=False)
    for goal in goals:
        cost = columns.linear(goal.expr, f"the objective {goal.name}", goal)
        objective = Objective(cost, goal.sense == core.maximize, handles_of(goal))
    return Built(columns.columns, rows, objective, columns.term, columns.without_unsent())


def _require_known_components(model: Any) -> None:
    if hasattr(model, "is_constructed") and not model.is_constructed():
        raise Unsupported("an AbstractModel is not supported: return its create_instance()")
    if not model.active:
        raise Unsupported("a model that is deactivated as a whole is not supported")
    for component in _active_components(model):
        kind = component.ctype.__name__
        if kind not in _KNOWN:
            raise Unsupported(
                f"the {kind} {component.name} is not supported", *handles_of(component)
            )
        if kind in ("Suffix", "ISuffix") and component.local_name not in _HINTS:
            is_sent = component.export_enabled
            if len(component) and (is_sent() if callable(is_sent) else is_sent):
                raise Unsupported(f"the Suffix {component.name} is not supported")


def _active_components(model: Any) -> Iterator[Any]:
    """Without the indexed components that have no active member."""
    for component in model.component_objects(active=True):
        is_indexed = hasattr(component, "is_indexed") and component.is_indexed()
        members = component.values() if is_indexed else [component]
        if component.ctype.__name__ in _KNOWN or any(map(_is_active, members)):
            yield component


def _is_active(member: Any) -> bool:
    return bool(getattr(member, "active", True))


def _root(component: Any) -> Any:
    parent = component.parent_block() if hasattr(component, "parent_block") else component.parent
    return component if parent is None else _root(parent)


class _Columns:
    """As for Pyomo's solvers, a variable of an inactive block counts where a row uses it."""

    def __init__(self, model: Any, sends_unused: bool) -> None:
        self.root = _root(model)
        self.columns: list[Variable] = []
        self.positions: dict[int, int] = {}
        self.unusable: dict[int, tuple[Any, str]] = {}
        for variable in model.component_data_objects(import_module("pyomo.core").Var, active=True):
            try:
                column = _variable(variable)
            except Unsupported as error:
                self.unusable[id(variable)] = variable, str(error)
                continue
            if column.lower > column.upper and not sends_unused:
                self.unusable[id(variable)] = variable, f"the bounds of {column.name} cross"
            else:
                self.add(variable, column)

    def add(self, variable: Any, column: Variable) -> None:
        column.member = member_of(variable)
        self.positions[id(variable)] = len(self.columns)
        self.columns.append(column)

    def position(self, variable: Any) -> int:
        if id(variable) not in self.positions:
            if _root(variable) is not self.root:
                raise Outside(f"the variable {variable.name} is outside the model")
            self.add(variable, _variable(variable))
        return self.positions[id(variable)]

    def without_unsent(self) -> list[Remark]:
        unsent = [each for at, each in self.unusable.items() if at not in self.positions]
        if not unsent:
            return []
        (first, why), more = unsent[0], f" and {len(unsent) - 1} more" if unsent[1:] else ""
        text = f"{first.name}{more} left out, since Pyomo sends no unused variable ({why})"
        return [Remark("note", text, handles_of(first))]

    def linear(self, expr: Any, owner: str, part: Any) -> Tree:
        from pyomo.core.expr import identify_variables
        from pyomo.repn import generate_standard_repn

        for variable in identify_variables(expr):
            at = self.position(variable)
            self.columns[at].is_folded = variable.fixed  # it then becomes a constant below
        form = generate_standard_repn(expr)
        if not form.is_linear():
            raise Unsupported(f"{owner} is not linear, which is not supported", *handles_of(part))
        positions = map(self.position, form.linear_vars)
        return parts.linear(zip(positions, form.linear_coefs), form.constant)

    def term(self, expr: Any) -> Tree | None:
        is_number = getattr(expr, "is_numeric_type", bool)() and not expr.is_indexed()
        return self.linear(expr, "a part of the claim", expr) if is_number else None


def _variable(variable: Any) -> Variable:
    name, lower, upper = variable.name, variable.lb, variable.ub
    integer = variable.is_integer()
    if not variable.fixed:
        if not (variable.is_continuous() or (integer and _starts_whole(variable))):
            raise Unsupported(
                f"the domain {variable.domain} of the variable {name} is not supported: "
                "it is not an interval of real or whole numbers"
            )
        return parts.variable(name, lower, upper, integer, *handles_of(variable))
    value = variable.value
    if value is None:
        raise Unsupported(f"the variable {name} is fixed without a value, which is not supported")
    too_low, too_high = lower is not None and value < lower, upper is not None and value > upper
    if too_low or too_high or (integer and value % 1):
        raise Unsupported(
            f"the variable {name} is fixed at {value}, outside its domain or bounds, "
            "which Pyomo's solvers treat in different ways"
        )
    return parts.variable(name, value, value, False, *handles_of(variable))


def _starts_whole(variable: Any) -> bool:
    """Pyomo calls every domain with steps of 1 integer, also {0.5, 1.5}."""
    ends = () if hasattr(variable, "domain_type") else variable.domain.bounds()
    return all(end is None or end % 1 == 0 for end in ends)
