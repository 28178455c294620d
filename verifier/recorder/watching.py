"""Seeing which line makes each part of a model, and when a model is solved."""

from __future__ import annotations

import inspect
import sys
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from functools import partial, wraps
from types import CodeType, FrameType
from typing import Any

from .contents import Contents
from .imports import ImportWatch
from .libraries import LIBRARIES
from .library import Solve, numbered, objective_of
from .stacks import Origin, Stacks, is_installed, is_ours, package_of, plain

_HOOKS = {name: hook for library in LIBRARIES for name, hook in library.hooks.items()}
# What one of these solves with another library is its own affair.
_PACKAGES = {"verifier", *(library.package.partition(".")[0] for library in LIBRARIES)}
_ABSENT = object()


class _Handles(list[str]):
    """Those of the parts that one call has made."""


class Watch:
    """The `Watcher` of this process, between `start` and `stop`.

    `on_solve` is called in place of each outermost solve call. It gets a function that makes the
    real call, and returns what the caller is to get.
    """

    def __init__(self, on_solve: Callable[[Solve, Callable[[], Any]], Any]) -> None:
        self.on_solve = on_solve
        self.stacks = Stacks()
        self.stands_in = False
        self.missing: list[str] = []  # the solvers that were asked for, and are not installed
        self.owners: dict[int, Any] = {}  # what the watched methods were called on, oldest first
        self._made: list[tuple[Any, Origin]] = []  # it keeps parts alive, so that ids stay theirs
        self._kept = 0
        self._origins: dict[Hashable, Origin] = {}
        self._known = 0  # so many of the parts are among the origins
        self._replaced: list[tuple[Any, str, Any]] = []
        self._thread = threading.local()
        self._imports = ImportWatch(_HOOKS, self._imported)

    def start(self) -> None:
        for name in _HOOKS:
            if name in sys.modules:
                self._imported(name, sys.modules[name])
        sys.meta_path.insert(0, self._imports)

    def stop(self) -> None:
        with suppress(ValueError):
            sys.meta_path.remove(self._imports)
        while self._replaced:
            owner, name, original = self._replaced.pop()
            if original is _ABSENT:
                delattr(owner, name)
            else:
                setattr(owner, name, original)
        self._kept = 0
        self.forget()

    def keep(self) -> None:
        """The parts that were made so far are not forgotten."""
        self._kept = len(self._made)

    def forget(self) -> None:
        """Lets go of the other parts."""
        del self._made[self._kept :]
        self._origins, self._known = {}, 0
        frames = {frame for _, origin in self._made for frame in origin.frames}
        for frame in self.stacks.lines_seen.keys() - frames:
            del self.stacks.lines_seen[frame]
        self.owners.clear()

    def _imported(self, name: str, module: Any) -> None:
        with suppress(AttributeError):  # a module of the user's own may have a library's name
            _HOOKS[name](module, self)

    @contextmanager
    def unseen(self) -> Iterator[None]:
        """What this thread makes or solves in the meantime is not the user's."""
        before, self._thread.is_inside = self._is_inside, True
        try:
            yield
        finally:
            self._thread.is_inside = before

    @property
    def _is_inside(self) -> bool:
        return bool(getattr(self._thread, "is_inside", False))

    def origins(self) -> dict[Hashable, Origin]:
        """By handle. The keys of a table that one call has made are indices like its loops."""
        found, contents = self._origins, Contents()
        fresh, self._known = self._made[self._known :], len(self._made)
        for thing, origin in fresh:
            if isinstance(thing, str):
                found[thing] = origin
            elif isinstance(thing, _Handles):
                found.update(dict.fromkeys(thing, origin))
            for path, part, library in contents.of(thing):
                handles = list(library.handles(part))
                for at, handle in enumerate(handles):
                    key = plain(path.keys) + ([at] if len(handles) > 1 else [])
                    if handle not in found or (key and found[handle].stack == origin.stack):
                        first, *outer = origin.loops
                        found[handle] = origin._replace(loops=[first + key, *outer])
        return found

    # What the libraries' files ask for

    def made(self, thing: Any) -> None:
        if not self._is_inside and (frames := list(self.stacks.frames())):
            if (origin := self.stacks.origin(frames)).stack:
                self._made.append((thing, origin))

    def lacks(self, solver: str) -> None:
        if solver not in self.missing:
            self.missing.append(solver)

    def replace(self, owner: Any, name: str, value: Any) -> None:
        original = vars(owner).get(name, _ABSENT)
        setattr(owner, name, value)
        self._replaced.append((owner, name, original))

    def wrap(self, owner: Any, method: str, around: Callable[..., Any]) -> None:
        """Of a property, the setter is wrapped."""

        def wrapped(original: Any) -> Any:
            @wraps(original)
            def watched(*arguments: Any, **options: Any) -> Any:
                __tracebackhide__ = True
                return around(original, *arguments, **options)

            return watched

        original = inspect.getattr_static(owner, method, None)
        if isinstance(original, property) and original.fset:
            self.replace(owner, method, original.setter(wrapped(original.fset)))
        elif isinstance(original, staticmethod):
            self.replace(owner, method, staticmethod(wrapped(original.__func__)))
        elif callable(original):
            self.replace(owner, method, wrapped(original))

    def makes(self, owner: Any, *methods: str, argument: int | None = None) -> None:
        def making(original: Any, /, *arguments: Any, **options: Any) -> Any:
            result = original(*arguments, **options)
            given = [*arguments, *options.values()]
            if argument is None:
                self.made(result)
            elif argument < len(given):
                part = given[argument]
                self.made(part[0] if type(part) is tuple and part else part)  # with its name
            if argument != 0 and not self._is_inside:
                self.owners[id(given[0])] = given[0]
            return result

        for method in methods:
            self.wrap(owner, method, making)

    def appends(self, owner: Any, *methods: str, counts: Callable[[Any], tuple[int, int]]) -> None:
        def appending(original: Any, model: Any, /, *arguments: Any, **options: Any) -> Any:
            if self._is_inside:
                return original(model, *arguments, **options)
            before = counts(model)
            result = original(model, *arguments, **options)
            ranges = zip(("variable", "constraint"), map(range, before, counts(model)))
            self.made(_Handles(numbered(model, kind, at) for kind, new in ranges for at in new))
            self.owners[id(model)] = model
            return result

        for method in methods:
            self.wrap(owner, method, appending)

    def sets_objective(self, owner: Any, *methods: str) -> None:
        def setting(original: Any, model: Any, /, *arguments: Any, **options: Any) -> Any:
            self.made(objective_of(model))
            return original(model, *arguments, **options)

        for method in methods:
            self.wrap(owner, method, setting)

    def solves(self, owner: Any, *methods: str, call: Callable[..., Solve | None]) -> None:
        package = str(getattr(owner, "__module__", owner.__name__)).partition(".")[0]

        def solving(original: Any, /, *arguments: Any, **options: Any) -> Any:
            __tracebackhide__ = True
            proceed = partial(original, *arguments, **options)
            if self._is_inside or caller() in _PACKAGES - {package}:
                return proceed()
            try:
                solve = call(*arguments, **options)
            except TypeError:  # the call is wrong, as the library will say
                solve = None
            if solve is None:
                return proceed()
            with self.unseen():
                return self.on_solve(solve, proceed)

        for method in methods:
            self.wrap(owner, method, solving)

    def probes(self, owner: Any, *methods: str) -> None:
        def probing(original: Any, /, *arguments: Any, **options: Any) -> Any:
            with self.unseen():
                return original(*arguments, **options)

        for method in methods:
            self.wrap(owner, method, probing)


def caller() -> str:
    """The package whose code has called a watched method."""
    frame: FrameType | None = sys._getframe()
    while frame and is_ours(frame):
        frame = frame.f_back
    return package_of(frame) if frame else ""


def builders_of(origins: list[Origin]) -> list[CodeType]:
    """The user's functions within which all these parts were made, innermost first."""
    stacks = {tuple(site.code for site in reversed(each.stack)) for each in origins}
    common: list[CodeType] = []
    for codes in zip(*stacks):
        if len(set(codes)) > 1:
            break
        common.insert(0, codes[0])
    return [c for c in common if c.co_name != "<module>" and not is_installed(c.co_filename)]
