"""What Pyomo's solvers are given. It has three interfaces, and a family of classes for each."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ..library import Library, Solve, Watcher, subclasses
from ..parts import Built, Remark, Unsupported
from ..settings import apply_options, note_callback, options_in
from . import gurobi
from .pyomo import handles_of, is_model, member_of, read

_PROBES = ("license_is_valid", "version", "has_linear_solver")
_OPTIMAL = {"optimal", "globallyOptimal", "locallyOptimal", "convergenceCriteriaSatisfied"}
_UPDATES = ("check_for_new", "update_")  # the settings by which a solver follows its model


def _solve(solver: Any, *arguments: Any, **options: Any) -> Solve | None:
    model = next((each for each in (*arguments, *options.values()) if is_model(each)), None)
    modules = {kind.__module__.rpartition(".")[2] for kind in type(solver).__mro__}
    is_manual, is_direct = "persistent_solver" in modules, "direct_solver" in modules
    if is_manual:
        model = solver._pyomo_model
    if model is None:
        return None

    def given() -> Built:
        _require_updates(solver, model)
        built = _as_sent(solver, model) if is_manual else read(model, sends_unused=is_direct)
        if callback := getattr(solver, "_callback_func", None):
            note_callback(built, callback, ("cbCut", "cbLazy"))
        return apply_options(built, _options(solver, options))

    return Solve(model, given, _is_optimal)


def _is_optimal(results: Any) -> bool:
    summary = results.solver if type(results).__name__ == "SolverResults" else results
    return str(summary.termination_condition).rpartition(".")[2] in _OPTIMAL


def _options(solver: Any, given: Mapping[str, Any]) -> dict[Any, Any]:
    places: list[Any] = [getattr(getattr(solver, "config", None), "solver_options", None)]
    for name in ("options", "_solver_options"):
        with suppress(Exception):  # a property of some solvers raises
            places.append(getattr(solver, name, None))
    places += [given.get("options"), given.get("solver_options")]
    places.append(options_in(given.get("options_string", "").split()))
    return {k: v for place in places if hasattr(place, "items") for k, v in place.items()}


def _require_updates(solver: Any, model: Any) -> None:
    """A solver that has been given the model before, and is told not to follow its changes."""
    if not any(getattr(solver, name, None) is model for name in ("_model", "_pyomo_model")):
        return
    updates = getattr(getattr(solver, "config", None), "auto_updates", None)
    settings: Any = getattr(solver, "update_config", updates)
    for name, value in settings.items() if hasattr(settings, "items") else ():
        if name.startswith(_UPDATES) and not value:
            raise Unsupported(
                f"a persistent solver with {name} = False is not supported, "
                "since it may hold another model than Pyomo does"
            )


def _as_sent(solver: Any, model: Any) -> Built:
    """A solver of this kind has only what the script has sent it."""
    sent, whole = solver._pyomo_con_to_solver_con_map, read(model, sends_unused=True)
    if type(solver._solver_model).__module__.startswith("gurobipy"):
        built = _held_by_gurobi(solver)
        built.objective.handles = whole.objective.handles
    else:
        ids = set(map(id, sent))
        rows = [row for row in whole.constraints if row.handles[0] in ids]
        if len(rows) < len(sent):
            raise Unsupported("a persistent solver with rows that its model lacks is not supported")
        text = "the persistent solver is taken to have every change of a bound or a parameter"
        remarks = [*whole.remarks, Remark("unseen", text)]
        built = Built(whole.variables, rows, whole.objective, whole.term, remarks)
    held = {row.name for row in built.constraints}
    for row in {r.handles[1]: r for r in whole.constraints if r.name not in held}.values():
        if row.form[0] != "row" or row.form[2][1]:  # Pyomo may skip a row without variables
            text = f"{row.name} was never sent to the persistent solver, which solves without it"
            built.remarks.append(Remark("differs", text, row.handles))
    return built


def _held_by_gurobi(solver: Any) -> Built:
    built = gurobi.read(solver._solver_model)
    maps = (solver._pyomo_var_to_solver_var_map, solver._pyomo_con_to_solver_con_map)
    ours = {id(theirs): part for each in maps for part, theirs in each.items()}
    parts: list[Any] = [*built.variables, *built.constraints]
    for each in parts:
        if (part := ours.get(each.handles[0])) is not None:
            each.name, each.handles, each.member = part.name, handles_of(part), member_of(part)
    for variable in built.variables:
        variable.is_folded = variable.lower == variable.upper
    return built


class _Solvers:
    """Watches a class of solvers once, be it there already or defined later."""

    def __init__(self, watcher: Watcher) -> None:
        self.watcher = watcher

    def watch(self, kind: Any) -> None:
        for each in kind.__mro__[:-1]:
            if each.__module__ not in ("abc", "typing") and not vars(each).get("_is_watched"):
                self.watcher.replace(each, "_is_watched", True)
                own = vars(each).keys()
                self.watcher.solves(each, *(own & {"solve"}), call=_solve)
                self.watcher.probes(each, *(own & set(_PROBES)))
                if "available" in own:
                    self.watcher.probes(each, "available")
                    self.watcher.wrap(each, "available", self.asking)

    def asking(self, available: Any, solver: Any, /, *arguments: Any, **options: Any) -> Any:
        name = str(getattr(solver, "type", None) or type(solver).__name__)
        try:
            answer = available(solver, *arguments, **options)
        except Exception:
            self.watcher.lacks(name)
            if not self.watcher.stands_in:
                raise
            return True
        if not answer:
            self.watcher.lacks(name)
        return answer or self.watcher.stands_in or answer

    def watch_family(self, base: Any) -> None:
        def defined(kind: Any, /, **options: Any) -> None:
            super(base, kind).__init_subclass__(**options)
            self.watch(kind)

        for kind in subclasses(base):
            self.watch(kind)
        self.watcher.replace(base, "__init_subclass__", classmethod(defined))


def _watch_solvers(module: Any, watcher: Watcher) -> None:
    """The factory also gives solvers of no family, such as GDPopt or one that is not installed."""

    def creating(create: Any, /, *arguments: Any, **options: Any) -> Any:
        solver = create(*arguments, **options)
        if type(solver) is module.UnknownSolver:
            watcher.lacks(str(solver.type))
        if hasattr(type(solver), "solve"):
            solvers.watch(type(solver))
        return solver

    def missing(fail: Any, solver: Any, method: str) -> Any:
        return None if watcher.stands_in else fail(solver, method)

    solvers = _Solvers(watcher)
    solvers.watch_family(module.OptSolver)
    watcher.wrap(module.SolverFactoryClass, "__call__", creating)
    watcher.wrap(module.UnknownSolver, "_solver_error", missing)


def _watch_blocks(module: Any, watcher: Watcher) -> None:
    def adding(add: Any, block: Any, name: str, val: Any) -> Any:
        watcher.made(name)
        watcher.made(val)
        return add(block, name, val)

    watcher.wrap(getattr(module, "BlockData", None) or module._BlockData, "add_component", adding)


def _watch_rows(module: Any, watcher: Watcher) -> None:
    watcher.makes(module.ConstraintList, "add")
    watcher.makes(module.IndexedConstraint, "add")


def _watch_family(name: str) -> Any:
    return lambda module, watcher: _Solvers(watcher).watch_family(getattr(module, name))


_HOOKS = {
    "pyomo.core.base.block": _watch_blocks,
    "pyomo.core.base.constraint": _watch_rows,
    "pyomo.core.base.var": lambda module, watcher: watcher.makes(module.VarList, "add"),
    "pyomo.opt.base.solvers": _watch_solvers,
    "pyomo.opt.parallel.async_solver": _watch_family("AsynchronousSolverManager"),
    "pyomo.contrib.appsi.base": _watch_family("Solver"),
    "pyomo.contrib.solver.common.base": _watch_family("SolverBase"),
}
PYOMO = Library("Pyomo", "pyomo", is_model, read, _HOOKS)
