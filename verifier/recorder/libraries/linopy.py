"""linopy, on which PyPSA builds."""

from __future__ import annotations

from collections.abc import Iterator
from importlib import import_module
from itertools import product
from typing import Any

from .. import parts
from ..library import Library, Solve, Watcher, objective_of
from ..parts import Built, Constraint, Member, Objective, Outside, Remark, Tree, Unsupported
from ..settings import apply_options

_MISSING = -1  # the label of an entry that is masked
_TINY = 1e-10  # a solve call drops the coefficients of rows up to this size
_SENSES = {"<=": "<", ">=": ">", "=": "=", "==": "="}


def _is_model(thing: Any) -> bool:
    return isinstance(thing, import_module("linopy.model").Model)


def _handle(model: Any, kind: str, name: str) -> str:
    return f"{kind} {name} of {id(model)}"


def _flat(array: Any, labels: Any, *last: str) -> list[Any]:
    """The entries in the order of the labels. Each is a list along the dimension `last`."""
    if missing := [dim for dim in labels.dims if dim not in array.dims]:
        array = array.expand_dims({dim: labels.sizes[dim] for dim in missing})
    values = array.transpose(*labels.dims, *last).values
    rows: list[Any] = values.reshape(labels.size, *(array.sizes[dim] for dim in last)).tolist()
    return rows


def _members(name: str, labels: Any) -> Iterator[tuple[int, int, Member]]:
    """Each entry that is not masked: its place in `_flat`, its label, and its indices."""
    axes = [labels.indexes.get(dim, range(labels.sizes[dim])) for dim in labels.dims]
    for at, (label, key) in enumerate(zip(labels.values.ravel().tolist(), product(*axes))):
        if label != _MISSING:
            yield at, label, Member(name, key)


class _Reader:
    def __init__(self, model: Any, tiny: float) -> None:
        self.model, self.tiny = model, tiny
        self.positions: dict[int, int] = {}
        self.built = Built([], [], Objective(parts.linear(), model.sense == "max"), self.term)

    def linear(self, labels: list[int], factors: list[float], constant: float = 0) -> Tree:
        pairs = [(label, factor) for label, factor in zip(labels, factors) if label != _MISSING]
        if any(label not in self.positions for label, _ in pairs):
            raise Unsupported("a variable that has been removed is still in use")
        return parts.linear(((self.positions[label], c) for label, c in pairs), constant)

    def term(self, expr: Any) -> Tree | None:
        for conversion in ("to_linexpr", "to_scalar_linexpr"):
            expr = getattr(expr, conversion, lambda expr=expr: expr)()
        if type(expr).__name__ != "LinearExpression" or expr.const.size != 1:
            return None
        if expr.model is not self.model:
            raise Outside("it speaks of the variables of another model")
        labels, factors = (each.values.ravel().tolist() for each in (expr.vars, expr.coeffs))
        return self.linear(labels, factors, expr.const.item())

    def add_variables(self, name: str, family: Any) -> None:
        labels, kinds = family.labels, family.attrs
        handle = _handle(self.model, "variable", name)
        lower, upper = _flat(family.lower, labels), _flat(family.upper, labels)
        for at, label, member in _members(name, labels):
            low, high, is_binary = lower[at], upper[at], kinds.get("binary")
            if is_binary:
                low, high = max(low, 0), min(high, 1)
            variable = parts.variable("", low, high, is_binary or kinds.get("integer"), handle)
            variable.member, self.positions[label] = member, len(self.built.variables)
            self.built.variables.append(variable)
            if kinds.get("semi_continuous"):
                self.built.constraints.append(parts.or_zero(self.positions[label], variable))
        if "sos_type" in kinds:
            dim = kinds["sos_dim"]
            for group in _flat(labels, labels.isel({dim: 0}, drop=True), dim):
                members = [self.positions[label] for label in group if label != _MISSING]
                form = parts.ordered_set(int(kinds["sos_type"]), members, range(len(members)))
                self.built.constraints.append(Constraint(f"{name}_sos", form, (handle,)))

    def add_rows(self, name: str, family: Any) -> None:
        labels, handles = family.labels, (_handle(self.model, "constraint", name),)
        along = next(dim for dim in family.vars.dims if dim not in labels.dims)
        columns, factors = _flat(family.vars, labels, along), _flat(family.coeffs, labels, along)
        signs, sides = _flat(family.sign, labels), _flat(family.rhs, labels)
        flags = _flat(family.binary_var, labels) if getattr(family, "is_indicator", 0) else None
        values = _flat(family.data["binary_val"], labels) if flags else []
        lost = []
        for at, _, member in _members(name, labels):
            used = [v if abs(c) > self.tiny else _MISSING for v, c in zip(columns[at], factors[at])]
            form = parts.row(self.linear(used, factors[at]), _SENSES[signs[at]], sides[at])
            if not form[2][1]:  # linopy sends no row without variables
                lost += [] if form[1] <= 0 <= form[3] or sides[at] != sides[at] else [member]
                continue
            if flags:
                form = parts.indicator(self.positions[flags[at]], int(values[at]), form)
            self.built.constraints.append(Constraint("", form, handles, member))
        if lost:
            first = f"{name}[{','.join(map(str, lost[0].key or ()))}]"
            more = f" and {len(lost) - 1} more" if lost[1:] else ""
            text = f"linopy leaves out {first}{more}: a row without variables that cannot hold"
            self.built.remarks.append(Remark("ignored", text, handles))


def _read(model: Any, tiny: float = _TINY) -> Built:
    if model.is_quadratic:
        raise Unsupported("quadratic objectives are not supported", objective_of(model))
    reader = _Reader(model, tiny)
    for name, family in model.variables.items():
        reader.add_variables(name, family)
    for name, family in model.constraints.items():
        reader.add_rows(name, family)
    cost, objective = model.objective.expression, reader.built.objective
    labels, factors = (each.values.ravel().tolist() for each in (cost.vars, cost.coeffs))
    objective.form, objective.handles = reader.linear(labels, factors), (objective_of(model),)
    return reader.built


def _solve(model: Any, *_: Any, **options: Any) -> Solve | None:
    def given() -> Built:
        built = _read(model, _TINY if options.get("sanitize_zeros", True) else 0)
        return apply_options(built, options)

    if options.get("mock_solve"):
        return None
    return Solve(model, given, lambda result: bool(result[1] == "optimal"))


def _solve_with(solver: Any, model: Any = None, *_: Any, **__: Any) -> Solve:
    """A solver that is given no model has the one that it was made from, as that was then."""

    def given() -> Built:
        built = _read(model if model is not None else solver.model)
        if model is None:
            text = "the model is taken to be unchanged since its solver was made from it"
            built.remarks.append(Remark("unseen", text))
        return apply_options(built, solver.solver_options)

    def is_optimal(result: Any) -> bool:
        return bool(result.status.termination_condition.value == "optimal")

    return Solve(model if model is not None else solver.model, given, is_optimal)


def _watch(module: Any, watcher: Watcher) -> None:
    def making(kind: str) -> Any:
        def make(add: Any, model: Any, /, *arguments: Any, **options: Any) -> Any:
            family = add(model, *arguments, **options)
            watcher.made(_handle(model, kind, family.name))
            return family

        return make

    watcher.wrap(module.Model, "add_variables", making("variable"))
    watcher.wrap(module.Model, "add_constraints", making("constraint"))
    watcher.wrap(module.Model, "add_indicator_constraints", making("constraint"))
    watcher.sets_objective(module.Model, "add_objective", "objective")
    watcher.solves(module.Model, "solve", call=_solve)


def _watch_solvers(module: Any, watcher: Watcher) -> None:
    watcher.solves(module.Solver, "solve", call=_solve_with)


_HOOKS = {"linopy.model": _watch, "linopy.solvers": _watch_solvers}
LINOPY = Library("linopy", "linopy", _is_model, _read, _HOOKS)
