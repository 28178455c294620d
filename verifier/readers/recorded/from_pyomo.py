"""Pyomo, in its usual form and as `pyomo.kernel`."""

from collections.abc import Iterator
from typing import Any

from verifier.readers.recorded import parts
from verifier.readers.recorded.library import Library
from verifier.readers.recorded.parts import (
    Built,
    Constraint,
    Entries,
    Handles,
    Unsupported,
    Variable,
)
from verifier.readers.recorded.pyomo_solvers import watch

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


def _is_model(thing: Any) -> bool:
    return hasattr(type(thing), "component_data_objects")


def _handles(part: Any) -> Handles:
    """The components of an instance are copies, and only their names lead to their lines."""
    component = part.parent_component() if hasattr(part, "parent_component") else part
    return id(part), id(component), getattr(component, "local_name", "")


def _read(model: Any) -> Built:
    from pyomo import core
    from pyomo.core import Objective, Var, maximize

    _require_known_components(model)
    columns = _Columns(model)
    for variable in model.component_data_objects(Var, active=True):
        columns.position(variable)
    rows = []
    for row in model.component_data_objects(core.Constraint, active=True):
        entries, constant = columns.linear(row.body, f"the constraint {row.name}", row)
        form = parts.ranged_row(row.name, row.lb, entries, constant, row.ub)
        rows.append(Constraint(row.name, form, _handles(row)))
    for sos in model.component_data_objects(core.SOSConstraint, active=True):
        items = list(sos.get_items())
        members = [columns.position(variable) for variable, _ in items]
        ordered = parts.ordered_set(sos.level, members, [weight for _, weight in items])
        rows.append(Constraint(sos.name, ordered, _handles(sos)))
    match list(model.component_data_objects(Objective, active=True)):
        case []:
            objective = parts.objective([], 0, maximises=False)
        case [only]:
            entries, constant = columns.linear(only.expr, f"the objective {only.name}", only)
            objective = parts.objective(entries, constant, only.sense == maximize, *_handles(only))
        case several:
            names = ", ".join(each.name for each in several)
            raise Unsupported(f"several active objectives ({names}) are not supported")
    return Built(columns.columns, rows, objective)


def _require_known_components(model: Any) -> None:
    if hasattr(model, "is_constructed") and not model.is_constructed():
        raise Unsupported("an AbstractModel is not supported: return its create_instance()")
    if not model.active:
        raise Unsupported("a model that is deactivated as a whole is not supported")
    for component in _active_components(model):
        kind = component.ctype.__name__
        if kind not in _KNOWN:
            raise Unsupported(f"the {kind} {component.name} is not supported", *_handles(component))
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

    def __init__(self, model: Any) -> None:
        self.root = _root(model)
        self.columns: list[Variable] = []
        self.positions: dict[int, int] = {}

    def position(self, variable: Any) -> int:
        if id(variable) not in self.positions:
            if _root(variable) is not self.root:
                raise Unsupported(f"the variable {variable.name} is outside the model")
            self.positions[id(variable)] = len(self.columns)
            self.columns.append(_variable(variable))
        return self.positions[id(variable)]

    def linear(self, expr: Any, owner: str, part: Any) -> tuple[Entries, float]:
        from pyomo.core.expr import identify_variables
        from pyomo.repn import generate_standard_repn

        for variable in identify_variables(expr):
            self.position(variable)  # also the fixed ones, which become constants below
        form = generate_standard_repn(expr)
        if not form.is_linear():
            raise Unsupported(f"{owner} is not linear, which is not supported", *_handles(part))
        positions = map(self.position, form.linear_vars)
        return list(zip(positions, form.linear_coefs, strict=True)), form.constant


def _variable(variable: Any) -> Variable:
    name, lower, upper = variable.name, variable.lb, variable.ub
    integer = variable.is_integer()
    if not variable.fixed:
        if not (variable.is_continuous() or (integer and _starts_whole(variable))):
            raise Unsupported(
                f"the domain {variable.domain} of the variable {name} is not supported: "
                "it is not an interval of real or whole numbers"
            )
        return parts.variable(name, lower, upper, integer, *_handles(variable))
    value = variable.value
    if value is None:
        raise Unsupported(f"the variable {name} is fixed without a value, which is not supported")
    too_low, too_high = lower is not None and value < lower, upper is not None and value > upper
    if too_low or too_high or (integer and value % 1):
        raise Unsupported(
            f"the variable {name} is fixed at {value}, outside its domain or bounds, "
            "which Pyomo's solvers treat in different ways"
        )
    return parts.variable(name, value, value, False, *_handles(variable))


def _starts_whole(variable: Any) -> bool:
    """Pyomo calls every domain with steps of 1 integer, also {0.5, 1.5}."""
    ends = () if hasattr(variable, "domain_type") else variable.domain.bounds()
    return all(end is None or end % 1 == 0 for end in ends)


PYOMO = Library(title="Pyomo", module="pyomo.core", is_model=_is_model, read=_read, watch=watch)
