"""PySCIPOpt."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from .. import parts
from ..library import Library, Solve, Watcher, objective_of
from ..parts import (
    Built,
    Constraint,
    Objective,
    Tree,
    Unsupported,
)
from ..settings import note_cutoff

_PLUGINS = (
    *("includeConshdlr", "includePricer", "includeBenders", "initBendersDefault"),
    *("includeSepa", "includeProp", "includePresol"),
)
_PLUGIN = "_errata_plugin"  # the attribute in which a watched model keeps the first of those calls


def _is_model(thing: Any) -> bool:
    return any(kind.__name__ == "Model" for kind in type(thing).__mro__)


def _read(model: Any) -> Built:
    if plugin := getattr(model, _PLUGIN, None):
        raise Unsupported(f"a plugin that can change the model ({plugin}) is not supported")
    # Once SCIP has begun to solve, it has a transformed problem beside the user's.
    rows = model.getConss() if model.getStageName() == "PROBLEM" else model.getConss(False)
    # SCIP states an indicator by a row of its own with a slack variable. Both are left out.
    indicators = [each for each in rows if each.getConshdlrName() == "indicator"]
    slacks = {model.getSlackVarIndicator(each).getIndex() for each in indicators}
    inner = {model.getLinearConsIndicator(each).ptr() for each in indicators}
    columns = [each for each in model.getVars() if each.getIndex() not in slacks]
    columns.sort(key=lambda each: each.getIndex())
    if any(each.getObj() for each in model.getVars() if each.getIndex() in slacks):
        raise Unsupported("a cost on the slack variable of an indicator is not supported")
    positions = {each.getIndex(): at for at, each in enumerate(columns)}
    variables = [
        parts.variable(
            "" if each.name == f"x{each.getIndex() + 1}" else each.name,
            each.getLbOriginal(),
            each.getUbOriginal(),
            each.vtype() != "CONTINUOUS" or getattr(each, "isImpliedIntegral", bool)(),
            *_handles(each),
        )
        for each in columns
    ]
    constraints = [
        Constraint(
            "" if each.name == f"c{at + 1}" else each.name.strip(),
            _form(model, each, positions),
            (*_handles(each),),
        )
        for at, each in enumerate(rows)
        if each.ptr() not in inner
    ]
    costs = [(at, each.getObj()) for at, each in enumerate(columns)]
    maximises = model.getObjectiveSense() == "maximize"
    objective = Objective(
        parts.linear(costs, model.getObjoffset()), maximises, (objective_of(model),)
    )

    position = parts.locator(variables)

    def term(expr: Any) -> Tree | None:
        if not hasattr(expr, "terms") or expr.degree() > 1:
            return None
        terms = expr.terms.items()
        entries = [(position(each[0].ptr()), factor) for each, factor in terms if len(each)]
        return parts.linear(entries, sum(factor for each, factor in terms if not len(each)))

    return Built(variables, constraints, objective, term)


def _form(model: Any, constraint: Any, positions: dict[int, int]) -> Tree:
    kind, name, handles = constraint.getConshdlrName(), constraint.name, _handles(constraint)
    if kind not in ("linear", "indicator", "SOS1", "SOS2"):
        raise Unsupported(f"the {kind} constraint {name} is not supported", *handles)
    if constraint.isModifiable() or not constraint.isChecked():
        raise Unsupported(
            f"the modifiable or unchecked constraint {name} is not supported", *handles
        )
    if kind == "indicator":
        return _indicator(model, constraint, positions)
    used = [each.getIndex() for each in model.getConsVars(constraint) or []]
    if not positions.keys() >= set(used):
        message = f"the slack or negated variable in the constraint {name} is not supported"
        raise Unsupported(message, *handles)
    if kind != "linear":
        members = [positions[at] for at in used]
        return parts.ordered_set(1 if kind == "SOS1" else 2, members, range(len(members)))
    return _row(model, constraint, positions)


def _row(model: Any, constraint: Any, positions: dict[int, int]) -> Tree:
    """Without the slack variable of an indicator."""
    used = [each.getIndex() for each in model.getConsVars(constraint) or []]
    pairs = zip(used, model.getConsVals(constraint) or [])
    entries = [(positions[at], factor) for at, factor in pairs if at in positions]
    lower, upper = model.getLhs(constraint), model.getRhs(constraint)
    return parts.between(lower, parts.linear(entries), upper)


def _indicator(model: Any, constraint: Any, positions: dict[int, int]) -> Tree:
    """A flag that is active at 0 is a negated variable, and only its name leads to the original."""
    flag = model.getConsVars(constraint)[0]
    row = _row(model, model.getLinearConsIndicator(constraint), positions)
    if flag.getIndex() in positions:
        return parts.indicator(positions[flag.getIndex()], 1, row)
    originals = [each for each in model.getVars() if f"{each.name}_neg" == flag.name]
    if len(originals) == 1:
        return parts.indicator(positions[originals[0].getIndex()], 0, row)
    raise Unsupported(f"the negated flag {flag.name} is not supported", *_handles(constraint))


def _handles(thing: Any) -> Iterable[Hashable]:
    return [thing.ptr()] if type(thing).__name__ in ("Variable", "Constraint") else []


def _solve(model: Any) -> Solve:
    def given() -> Built:
        built = _read(model)
        note_cutoff(built, "setObjlimit", model.getObjlimit())
        return built

    return Solve(model, given, lambda _: bool(model.getStatus() == "optimal"))


def _watch(module: Any, watcher: Watcher) -> None:
    """The compiled class cannot be changed, so the script gets a subclass that passes for it."""

    def including(include: Any, model: Any, /, *arguments: Any, **options: Any) -> Any:
        setattr(model, _PLUGIN, include.__name__)
        return include(model, *arguments, **options)

    compiled = module.Model

    def is_instance(kind: type, thing: Any) -> bool:
        return issubclass(type(thing), compiled if kind is model else kind)

    likeness = type("Likeness", (type,), {"__instancecheck__": is_instance})
    model: Any = likeness("Model", (compiled,), {"__module__": "pyscipopt"})
    watcher.replace(module, "Model", model)
    watcher.replace(module.scip, "Model", model)
    makers = [name for name in dir(model) if name.startswith(("addVar", "addCons", "addMatrix"))]
    watcher.makes(model, *makers)
    watcher.sets_objective(model, "setObjective")
    watcher.solves(model, "optimize", "optimizeNogil", "solveConcurrent", call=_solve)
    for method in _PLUGINS:
        watcher.wrap(model, method, including)


SCIP = Library("PySCIPOpt", "pyscipopt", _is_model, _read, {"pyscipopt": _watch}, _handles)
