"""PySCIPOpt."""

from collections.abc import Hashable, Iterable
from typing import Any

from verifier.readers.recorded import parts
from verifier.readers.recorded.library import Library, Watcher, objective_of
from verifier.readers.recorded.parts import Built, Constraint, Form, Linear, Unsupported

_PLUGINS = ("includeConshdlr", "includePricer", "includeBenders", "initBendersDefault")


def _is_model(thing: Any) -> bool:
    return any(kind.__name__ == "Model" for kind in type(thing).__mro__)


def _read(model: Any) -> Built:
    if model.getStageName() != "PROBLEM":
        raise Unsupported("a model that SCIP has transformed is not supported: call freeTransform")
    # SCIP states an indicator by a row of its own with a slack variable. Both are left out.
    indicators = [each for each in model.getConss() if each.getConshdlrName() == "indicator"]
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
            each.vtype() in ("BINARY", "INTEGER"),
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
        for at, each in enumerate(model.getConss())
        if each.ptr() not in inner
    ]
    costs = [(at, each.getObj()) for at, each in enumerate(columns)]
    maximises = model.getObjectiveSense() == "maximize"
    objective = parts.objective(costs, model.getObjoffset(), maximises, objective_of(model))
    return Built(variables, constraints, objective)


def _form(model: Any, constraint: Any, positions: dict[int, int]) -> Form:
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
        return parts.OrderedSet(1 if kind == "SOS1" else 2, tuple(positions[at] for at in used))
    return _row(model, constraint, positions)


def _row(model: Any, constraint: Any, positions: dict[int, int]) -> Linear:
    """Without the slack variable of an indicator."""
    used = [each.getIndex() for each in model.getConsVars(constraint) or []]
    pairs = zip(used, model.getConsVals(constraint) or [], strict=True)
    entries = [(positions[at], factor) for at, factor in pairs if at in positions]
    lower, upper = model.getLhs(constraint), model.getRhs(constraint)
    return parts.ranged_row(constraint.name, lower, entries, 0, upper)


def _indicator(model: Any, constraint: Any, positions: dict[int, int]) -> Form:
    """A flag that is active at 0 is a negated variable, and only its name leads to the original."""
    flag = model.getConsVars(constraint)[0]
    rows = (_row(model, model.getLinearConsIndicator(constraint), positions),)
    if flag.getIndex() in positions:
        return parts.Indicator(positions[flag.getIndex()], 1, rows)
    match [each for each in model.getVars() if f"{each.name}_neg" == flag.name]:
        case [original]:
            return parts.Indicator(positions[original.getIndex()], 0, rows)
    raise Unsupported(f"the negated flag {flag.name} is not supported", *_handles(constraint))


def _handles(thing: Any) -> Iterable[Hashable]:
    match type(thing).__name__:
        case "Variable" | "Constraint":
            return [thing.ptr()]
        case "MatrixVariable" | "MatrixConstraint":
            return [each.ptr() for each in thing.flat]
    return []


def _watch(module: Any, watcher: Watcher) -> None:
    """The compiled class cannot be changed, so the script gets a subclass."""

    def refuse(*_: Any, **__: Any) -> None:
        raise Unsupported("constraint handlers, pricers and Benders plugins are not supported")

    model = type("Model", (module.Model,), dict.fromkeys(_PLUGINS, refuse))
    module.Model = module.scip.Model = model
    makers = [name for name in dir(model) if name.startswith(("addVar", "addCons", "addMatrix"))]
    watcher.makes(model, *makers)
    watcher.sets_objective(model, "setObjective")
    watcher.solves(model, "optimize", "optimizeNogil", "solveConcurrent", "presolve")


SCIP = Library(
    title="PySCIPOpt",
    module="pyscipopt",
    is_model=_is_model,
    read=_read,
    watch=_watch,
    handles=_handles,
)
