"""PuLP 3 and 4."""

import re
from collections import Counter
from typing import Any

from verifier.readers.recorded import parts
from verifier.readers.recorded.library import Library, Watcher, objective_of
from verifier.readers.recorded.parts import Built, Constraint, Entries, Unsupported

_SENSES = {-1: "<", 0: "=", 1: ">"}


def _is_model(thing: Any) -> bool:
    import pulp

    return isinstance(thing, pulp.LpProblem)


def _read(model: Any) -> Built:
    import pulp

    if model.has_sos() if hasattr(model, "has_sos") else model.sos1 or model.sos2:
        raise Unsupported("special ordered sets are not supported: only some solvers get them")
    variables = model.variables()
    for name, count in Counter(variable.name for variable in variables).items():
        if count > 1:
            twins = [id(variable) for variable in variables if variable.name == name]
            message = f"several variables with the one name {name} are not supported"
            raise Unsupported(message, *reversed(twins))
    ignored = [
        f"PuLP does not know the category {category!r}, and takes the variable as continuous"
        for category in dict.fromkeys(variable.cat for variable in variables)
        if category not in (pulp.LpContinuous, pulp.LpInteger)
    ]
    positions = {variable.name: at for at, variable in enumerate(variables)}

    def entries(expr: Any) -> Entries:
        for variable, factor in expr.items():
            if variable.name not in positions:
                raise Unsupported(f"the variable {variable.name} is outside the model")
            yield positions[variable.name], factor

    cost = model.objective
    if isinstance(cost, pulp.LpVariable):
        cost = 1 * cost
    constraints = [
        Constraint(
            "" if re.fullmatch(r"_C\d+", name) else name,
            parts.row(name, entries(row), _SENSES.get(row.sense, str(row.sense)), -row.constant),
            (id(row),),
        )
        for name, row in _constraints(model)
    ]
    return Built(
        [
            parts.variable(v.name, v.lowBound, v.upBound, v.cat == pulp.LpInteger, id(v))
            for v in variables
        ],
        constraints,
        parts.objective(
            [] if cost is None else entries(cost),
            0 if cost is None else cost.constant,
            model.sense == pulp.LpMaximize,
            objective_of(model),
            id(model.objective),
        ),
        ignored,
    )


def _constraints(model: Any) -> list[tuple[str, Any]]:
    """`constraints` is a dict in early releases of PuLP 3, and a method in later ones."""
    if callable(model.constraints):
        return [(row.name or "", row) for row in model.constraints()]
    return list(model.constraints.items())


def _watch(module: Any, watcher: Watcher) -> None:
    problem = module.LpProblem
    watcher.makes(module.LpVariable, "__init__", argument=0)
    watcher.makes(problem, "addConstraint", "extend", "__iadd__", argument=1)
    watcher.sets_objective(problem, "setObjective")
    watcher.solves(problem, "solve", "sequentialSolve", "resolve")


PULP = Library(title="PuLP", module="pulp", is_model=_is_model, read=_read, watch=_watch)
