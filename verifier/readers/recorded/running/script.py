"""The script's own process. It ends as soon as it has an answer."""

import ast
import gc
import inspect
import os
import pickle
import sys
import threading
import traceback
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn, TypeVar

from verifier.model.wording import did_you_mean, listed
from verifier.readers.recorded import LIBRARIES, library_of
from verifier.readers.recorded.library import Library
from verifier.readers.recorded.parts import Built, Constraint, Unsupported, Variable
from verifier.readers.recorded.running.messages import Failure, Place, Request, Taken
from verifier.readers.recorded.running.watching import Recorder

T = TypeVar("T")


def main(folder: str) -> None:
    request = pickle.loads(Path(folder, "request").read_bytes())
    sys.path[0], sys.argv = str(Path(request.file).parent), [request.file]
    _Run(request, Path(folder)).go()


class _Run:
    def __init__(self, request: Request, folder: Path) -> None:
        self.request, self.folder, self.wanted = request, folder, request.wanted
        self.recorder = Recorder(request.file, self.solving)
        self.tree = ast.parse(request.text, request.file)
        self.functions = [node for node in self.tree.body if isinstance(node, ast.FunctionDef)]
        self.function = next((f for f in reversed(self.functions) if f.name == self.wanted), None)
        # A script's main block is left out where one of its functions is wanted.
        self.module = ModuleType("errata_script" if self.function else "__main__")
        self.timer = threading.Timer(min(request.seconds, threading.TIMEOUT_MAX), self.late)
        self.answering = threading.Lock()

    def go(self) -> NoReturn:
        namespace = vars(self.module)
        namespace["__file__"] = self.request.file
        if self.request.file.lower().endswith(".ipynb"):
            namespace["display"] = print
        sys.modules[self.module.__name__] = self.module
        self.recorder.watch_imports()
        self.timer.start()
        try:
            exec(compile(self.tree, self.request.file, "exec"), namespace)  # noqa: S102
            if self.function:
                self.call(self.function)
        except BaseException as error:
            if not (isinstance(error, SystemExit) and error.code in (None, 0)):
                self.answer(self.failure(error))
        self.take_what_is_left(namespace)

    def call(self, function: ast.FunctionDef) -> NoReturn:
        place, called = Place(self.request.file, function.lineno), getattr(self.module, self.wanted)
        try:
            inspect.signature(called).bind()
        except TypeError:
            message = f"--run cannot call {self.wanted}, which takes arguments"
            hint = "write a function without arguments that calls it with your data"
            self.answer(Failure("option", message, place, hint))
        self.recorder.owners.clear()
        self.take_one({self.wanted: called()}, place)

    def solving(self, model: Any) -> None:
        frames = list(self.recorder.frames())
        if self.function:
            is_wanted = any(frame.f_code.co_name == self.wanted for frame in frames)
        else:
            is_wanted = not self.wanted or any(f.f_locals.get(self.wanted) is model for f in frames)
        if is_wanted:
            self.take(model, self.recorder.place() or Place(self.request.file, 1), at_solve=True)

    def take_what_is_left(self, namespace: dict[str, Any]) -> NoReturn:
        place = Place(self.request.file, self.tree.body[-1].lineno if self.tree.body else 1)
        if not self.wanted:
            self.take_one(namespace, place)
        if not self.models({self.wanted: namespace.get(self.wanted)}):
            known = [*self.models(namespace), *(function.name for function in self.functions)]
            message = f"the script has no function and no model called {self.wanted}"
            self.answer(Failure("option", message, hint=did_you_mean(self.wanted, known)))
        self.take_one({self.wanted: namespace[self.wanted]}, place)

    def models(self, namespace: Mapping[str, Any]) -> dict[str, Any]:
        """Each by one name. An abstract model gives way to instances, and a block to its model."""
        found = {
            id(thing): (name, thing)
            for name, thing, library in self.recorder.contents().named(namespace)
            if library.is_model(thing) and getattr(thing, "parent_block", type(None))() is None
        }
        named = dict(found.values())
        concrete = {
            name: model
            for name, model in named.items()
            if not hasattr(model, "is_constructed") or model.is_constructed()
        }
        return concrete or named

    def take_one(self, namespace: Mapping[str, Any], place: Place) -> NoReturn:
        models = self.models(namespace)
        if not models:
            models = self.models({f"m{at}": each for at, each in self.recorder.owners.items()})
            if len(models) > 1:
                message = "the script builds several models, and neither solves nor keeps one"
                self.answer(Failure("option", message, hint="return one from a function"))
        if len(models) == 1:
            self.take(next(iter(models.values())), place, at_solve=False)
        if models:
            message = f"the script solves no model, and leaves {len(models)} behind"
            hint = f"pick one as FILE::NAME, with {listed(models, 'or')}"
            self.answer(Failure("option", message, hint=hint))
        titles = listed((library.title for library in LIBRARIES), "or")
        hint = "name a function without arguments, as FILE::NAME" if self.functions else ""
        self.answer(Failure("no-decision", f"the run built no model of {titles}", hint=hint))

    def take(self, model: Any, place: Place, at_solve: bool) -> NoReturn:
        """Any error ends the process here, since the script might catch it."""
        self.timer.cancel()
        (self.folder / "taking").touch()
        gc.disable()
        library = library_of(model)
        try:
            if not library or not library.is_model(model):
                raise Unsupported(f"solving a {type(model).__name__} is not supported")
            self.answer(self.taken(library.read(model), library, place, at_solve))
        except Unsupported as error:
            places = self.recorder.places()
            self.answer(Failure("unsupported", str(error), _first(error.handles, places, place)))
        except Exception as error:
            message = f"the model cannot be read from its library: {_described(error)}"
            self.answer(Failure("unsupported", message, place))

    def taken(self, built: Built, library: Library, place: Place, at_solve: bool) -> Taken:
        places, names = self.recorder.places(), self.names(library)
        variables: list[Variable] = [
            replace(each, name=each.name or _first(each.handles, names, ""), handles=())
            for each in built.variables
        ]
        constraints: list[Constraint] = [replace(each, handles=()) for each in built.constraints]
        return Taken(
            replace(built, variables=variables, constraints=constraints),
            [_first(each.handles, places, place) for each in built.variables],
            [_first(each.handles, places, place) for each in built.constraints],
            _first(built.objective.handles, places, place),
            place,
            at_solve,
        )

    def names(self, library: Library) -> dict[Hashable, str]:
        """What the script calls its variables. An entry of a table goes before a loop variable."""
        found: dict[Hashable, str] = {}
        contents = self.recorder.contents()
        for namespace in (*(frame.f_locals for frame in self.recorder.frames()), vars(self.module)):
            for name, thing, owner in contents.named(namespace):
                handles = list(library.handles(thing)) if owner is library else []
                for at, handle in enumerate(handles):
                    if "[" not in found.get(handle, ""):
                        found[handle] = name if len(handles) == 1 else f"{name}[{at}]"
        return found

    def failure(self, error: BaseException) -> Failure:
        steps = traceback.extract_tb(error.__traceback__)
        own = [step for step in steps if self.recorder.is_own_file(step.filename)]
        place = Place(own[-1].filename, own[-1].lineno or 1) if own else None
        if isinstance(error, Unsupported):
            return Failure("unsupported", str(error), place)
        hint = ""
        if isinstance(error, ModuleNotFoundError):
            hint = "the script runs in the Python that errata is installed in"
        return Failure("file", f"the script failed with {_described(error)}", place, hint)

    def late(self) -> None:
        place = self.recorder.place(sys._current_frames().get(threading.main_thread().ident or 0))
        message = f"the script had not reached a solve call after {self.request.seconds:g} seconds"
        self.answer(Failure("limit", message, place, "it was here; allow more with --time-limit"))

    def answer(self, answer: Taken | Failure) -> NoReturn:
        with self.answering:
            (self.folder / "draft").write_bytes(pickle.dumps(answer))
            (self.folder / "draft").replace(self.folder / "answer")
            os._exit(0)


def _first(handles: Iterable[Hashable], known: Mapping[Hashable, T], default: T) -> T:
    return next((known[handle] for handle in handles if handle in known), default)


def _described(error: BaseException) -> str:
    text = " ".join(str(error).split())[:400]
    return f"{type(error).__name__}: {text}" if text else type(error).__name__
