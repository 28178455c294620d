"""Watching a Pyomo script, whose solver need not be installed."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import Any

from verifier.readers.recorded.library import Watcher
from verifier.readers.recorded.parts import Unsupported

_SOLVER_CLASSES = {
    "pyomo.opt.base.solvers": "OptSolver",
    "pyomo.contrib.appsi.base": "Solver",
    "pyomo.contrib.solver.common.base": "SolverBase",
}


class _Anything(dict[Any, Any]):
    """Takes any setting and any call."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return _Anything()

    def __call__(self, *_: Any, **__: Any) -> bool:
        return True

    def __bool__(self) -> bool:
        return True


class _StandIn(_Anything):
    """A solver that is always available. The real one solves a model that is not the wanted one."""

    def __init__(self, real: Callable[[], Any], watcher: Watcher) -> None:
        self._real, self._watcher, self._model = real, watcher, None

    def __enter__(self) -> "_StandIn":
        return self

    def __exit__(self, *_: Any) -> None:
        """There is nothing to release."""

    def set_instance(self, model: Any, *_: Any, **__: Any) -> None:
        self._model = model

    def set_callback(self, *_: Any, **__: Any) -> None:
        raise Unsupported("callbacks (set_callback) are not supported")

    def solve(self, model: Any = None, *arguments: Any, **options: Any) -> Any:
        model = self._model if model is None else model
        self._watcher.solving(model)
        return self._real().solve(model, *arguments, **options)


def watch(core: Any, watcher: Watcher) -> None:
    import_module("pyomo.environ")
    block = import_module("pyomo.core.base.block").BlockData
    add_component = block.add_component

    def noting_component(self: Any, name: str, val: Any) -> Any:
        watcher.made(name)
        watcher.made(val)
        return add_component(self, name, val)

    block.add_component = noting_component
    for container in (core.ConstraintList, core.VarList, core.base.constraint.IndexedConstraint):
        watcher.makes(container, "add")
    opt = import_module("pyomo.opt")
    for factory in (opt.SolverFactory, opt.SolverManagerFactory):
        _stand_in_for(type(factory), watcher)
    for module, name in _SOLVER_CLASSES.items():
        with suppress(ImportError):
            for solver in set(_subclasses(getattr(import_module(module), name))):
                if "solve" in vars(solver):
                    watcher.solves(solver, "solve", argument=1)


def _stand_in_for(factory: Any, watcher: Watcher) -> None:
    create = factory.__call__

    def creating(self: Any, *arguments: Any, **options: Any) -> Any:
        real = partial(create, self, *arguments, **options)
        is_solver = "solver" in str(self._description).lower()
        return _StandIn(real, watcher) if is_solver and watcher.is_called_by_script() else real()

    factory.__call__ = creating


def _subclasses(kind: Any) -> Iterator[type]:
    yield kind
    for each in kind.__subclasses__():
        yield from _subclasses(each)
