"""Seeing which line makes each part of a model, and when a model is solved."""

import inspect
import sys
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cache, wraps
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any

from verifier.readers.recorded import LIBRARIES, library_of
from verifier.readers.recorded.library import Library, objective_of
from verifier.readers.recorded.running.contents import Contents
from verifier.readers.recorded.running.messages import Place

_OURS = Path(__file__).parents[3]


class Recorder:
    """The `Watcher` of a run. `on_solve` gets each model that is about to be solved."""

    def __init__(self, script: str, on_solve: Callable[[Any], None]) -> None:
        self.script, self.solving = script, on_solve
        self.is_own_file = cache(self._is_own_file)
        self.owners: dict[int, Any] = {}  # what the watched methods were called on, oldest first
        self._made: list[
            tuple[Any, Place]
        ] = []  # it keeps the parts alive, so that ids stay theirs

    def _is_own_file(self, name: str) -> bool:
        """The script, and the modules in its folder that are not installed there."""
        path, folder = Path(name), Path(self.script).parent
        if not path.is_relative_to(folder) or path.is_relative_to(_OURS):
            return False
        installed = {"site-packages", "dist-packages"} & set(path.relative_to(folder).parts)
        return name == self.script or (not installed and path.suffix == ".py" and path.is_file())

    def contents(self) -> Contents:
        return Contents(self._is_own_class)

    def _is_own_class(self, kind: type) -> bool:
        return self.is_own_file(getattr(sys.modules.get(kind.__module__), "__file__", None) or "")

    def frames(self, frame: FrameType | None = None) -> Iterator[FrameType]:
        """Those of the user's code, innermost first."""
        frame = frame or inspect.currentframe()
        while frame:
            if self.is_own_file(frame.f_code.co_filename):
                yield frame
            frame = frame.f_back

    def place(self, frame: FrameType | None = None) -> Place | None:
        own = next(self.frames(frame), None)
        return Place(own.f_code.co_filename, own.f_lineno) if own else None

    def is_called_by_script(self) -> bool:
        return self.is_own_file(sys._getframe(2).f_code.co_filename)

    def made(self, thing: Any) -> None:
        if place := self.place():
            self._made.append((thing, place))

    def places(self) -> dict[Hashable, Place]:
        found: dict[Hashable, Place] = {}
        contents = self.contents()
        for thing, place in self._made:
            if isinstance(thing, str):
                found[thing] = place
            for _, part, library in contents.of(thing):
                for handle in library.handles(part):
                    found.setdefault(handle, place)
        return found

    def makes(self, owner: type, *methods: str, argument: int | None = None) -> None:
        def after(arguments: Sequence[Any], result: Any) -> None:
            self.made(result if argument is None else arguments[argument : argument + 1])
            if argument != 0:
                self.owners[id(arguments[0])] = arguments[0]

        _wrap(owner, methods, after=after)

    def sets_objective(self, owner: type, *methods: str) -> None:
        _wrap(owner, methods, after=lambda arguments, _: self.made(objective_of(arguments[0])))

    def solves(self, owner: type, *methods: str, argument: int = 0) -> None:
        def before(arguments: Sequence[Any]) -> None:
            for model in arguments[argument:]:
                if (library := library_of(model)) and library.is_model(model):
                    self.solving(model)

        _wrap(owner, methods, before=before)

    def watch_imports(self) -> None:
        sys.meta_path.insert(0, _Imports(self))


def _wrap(
    owner: type,
    methods: Sequence[str],
    before: Callable[[Sequence[Any]], None] | None = None,
    after: Callable[[Sequence[Any], Any], None] | None = None,
) -> None:
    """Methods that this release of the library lacks are left out. A property has its setter."""

    def wrapped(original: Any) -> Any:
        @wraps(original)
        def watched(*arguments: Any, **options: Any) -> Any:
            if before:
                before([*arguments, *options.values()])
            result = original(*arguments, **options)
            if after:
                after([*arguments, *options.values()], result)
            return result

        return watched

    for name in methods:
        original = inspect.getattr_static(owner, name, None)
        if isinstance(original, property) and original.fset:
            setattr(owner, name, original.setter(wrapped(original.fset)))
        elif callable(original) and not isinstance(original, staticmethod):
            setattr(owner, name, wrapped(original))


class _Imports:
    """A library is watched once the script's import of it has ended."""

    def __init__(self, recorder: Recorder) -> None:
        self.recorder, self.waiting, self.depth = recorder, list[Library](LIBRARIES), 0

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        if not any(library.package == name.partition(".")[0] for library in self.waiting):
            return None
        finders = (finder for finder in sys.meta_path if finder is not self)
        spec = next(filter(None, (f.find_spec(name, path, target) for f in finders)), None)
        if spec and spec.loader and spec.origin and not self.recorder.is_own_file(spec.origin):
            execute = spec.loader.exec_module
            spec.loader.exec_module = lambda module: self._execute(execute, module)  # type: ignore[method-assign]
        return spec

    def _execute(self, execute: Callable[[ModuleType], None], module: ModuleType) -> None:
        self.depth += 1
        try:
            execute(module)
        finally:
            self.depth -= 1
        if self.depth == 0:
            for library in [each for each in self.waiting if each.module in sys.modules]:
                self.waiting.remove(library)
                library.watch(sys.modules[library.module], self.recorder)
