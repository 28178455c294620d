"""The process of `--run`. It ends as soon as it has an answer.

The launcher and this process share a folder. `request` has the script's `file`, its `arguments`,
the `wanted` NAME of FILE::NAME, `take`, the time limit in `seconds`, and `stands_in`. The `answer`
has a `recording` or a `failure`. Before that, this process may name `files`, and is told their
`claims`. All are JSON.
"""

from __future__ import annotations

import _thread
import ast
import gc
import inspect
import json
import os
import sys
import threading
import time
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn

from .contents import Contents
from .libraries import LIBRARIES, library_of
from .libraries.unknown import unknown_libraries
from .library import Solve
from .notebook import is_notebook, run_notebook, without_magics
from .parts import Built, Remark, Unsupported
from .recording import first_known, record
from .stacks import is_installed
from .watching import Watch, caller

Place = tuple[str, int]


def main(folder: str) -> None:
    Run(json.loads(Path(folder, "request").read_text()), Path(folder)).go()


class Run:
    def __init__(self, request: dict[str, Any], folder: Path) -> None:
        self.request, self.folder = request, folder
        self.file: str = request["file"]
        self.wanted: str = request["wanted"]
        self.watch = Watch(self.solving)
        self.watch.stands_in = request["stands_in"]
        text = without_magics(request["text"]) if is_notebook(self.file) else request["text"]
        self.watch.stacks.texts[self.file] = text
        try:
            self.tree = ast.parse(text, self.file)
        except (SyntaxError, ValueError) as error:
            place = self.file, getattr(error, "lineno", None) or 1
            self.fail("syntax", f"this is not Python: {getattr(error, 'msg', error)}", place)
        self.functions = [node for node in self.tree.body if isinstance(node, ast.FunctionDef)]
        self.function = next((f for f in reversed(self.functions) if f.name == self.wanted), None)
        # A script's main block is left out where one of its functions is wanted.
        self.module = ModuleType("errata_script" if self.function else "__main__")
        self.remarks: list[Remark] = []

    def go(self) -> NoReturn:
        namespace = vars(self.module)
        namespace["__file__"] = self.file
        sys.modules[self.module.__name__] = self.module
        sys.path.insert(0, os.path.dirname(self.file))
        sys.argv = [self.file, *self.request["arguments"]]
        self.watch.start()
        _thread.start_new_thread(self.keep_time, ())  # `threading` would show it to the script
        try:
            if is_notebook(self.file):
                run_notebook(self.tree, self.file, self.module, self.remarks)
            else:
                exec(compile(self.tree, self.file, "exec", dont_inherit=True), namespace)  # noqa: S102
            if self.function:
                self.call(self.function)
        except BaseException as error:
            if not (isinstance(error, SystemExit) and error.code in (None, 0)):
                self.script_failed(error)
        for thread in threading.enumerate():  # as Python does before it ends
            if thread is not threading.current_thread() and not thread.daemon:
                thread.join(1 if "concurrent.futures.thread" in sys.modules else None)
        self.take_what_is_left(namespace)

    def call(self, function: ast.FunctionDef) -> NoReturn:
        place, called = (self.file, function.lineno), getattr(self.module, self.wanted)
        try:
            inspect.signature(called).bind()
        except TypeError:
            message = f"--run cannot call {self.wanted}, which takes arguments"
            hint = "write a function without arguments that calls it with your data"
            self.fail("option", message, place, hint)
        self.watch.owners.clear()
        self.take_one({self.wanted: called()}, place)

    # Solve calls

    def solving(self, solve: Solve, proceed: Callable[[], Any]) -> Any:
        if not self.is_wanted(solve.model):
            return proceed()
        count, take = self.count_call(), self.request["take"]
        if take == count:
            self.take(solve.read, "solves first" if count == 1 else f"solves in its call {count}")
        if take != "failed":
            return proceed()
        read = _read_now(solve)  # a solve call may change its model
        when = f"solves in its call {count}, the first without an optimum,"
        try:
            result = proceed()
        except Exception as error:
            self.remarks.append(Remark("note", f"the solve call raised {described(error)}"))
            self.take(read, when)
        if not solve.is_optimal(result):
            self.take(read, when)
        return result

    def is_wanted(self, model: Any) -> bool:
        frames = list(self.watch.stacks.frames())
        if self.function:
            return any(frame.f_code.co_name == self.wanted for frame in frames)
        return not self.wanted or any(f.f_locals.get(self.wanted) is model for f in frames)

    def count_call(self) -> int:
        """In a file, which the script's forked workers share."""
        with (self.folder / "calls").open("ab", buffering=0) as calls:
            calls.write(b".")
            return calls.tell()

    # Scripts that end first

    def take_what_is_left(self, namespace: dict[str, Any]) -> NoReturn:
        place = self.file, self.tree.body[-1].lineno if self.tree.body else 1
        if not self.wanted:
            self.take_one(namespace, place)
        if not _models({self.wanted: namespace.get(self.wanted)}):
            known = [*_models(namespace), *(function.name for function in self.functions)]
            message = f"the script has no function and no model called {self.wanted}"
            self.fail("option", message, known=known)
        self.take_one({self.wanted: namespace[self.wanted]}, place)

    def take_one(self, namespace: Mapping[str, Any], place: Place) -> NoReturn:
        self.require_no_call_was_wanted()
        models = _models(namespace)
        if not models:
            models = _models({f"m{at}": each for at, each in self.watch.owners.items()})
            if len(models) > 1:
                message = "the script builds several models, and neither solves nor keeps one"
                self.fail("option", message, hint="return one from a function")
        if len(models) > 1:
            message = f"the script solves no model, and leaves {len(models)} behind"
            self.fail("option", message, hint=f"pick one as FILE::NAME, with {_or(list(models))}")
        for model in models.values():
            if library := library_of(model):
                self.take(lambda: library.read(model), "leaves behind", place)  # noqa: B023
        self.refuse_without_model()

    def require_no_call_was_wanted(self) -> None:
        take, calls = self.request["take"], self.folder / "calls"
        count = calls.stat().st_size if calls.exists() else 0
        made = f"{count or 'no'} solve call{'' if count == 1 else 's'}"
        if take == "failed" and count:
            self.fail("option", f"no solve call failed: the script made {made}, with an optimum")
        if take != 1:
            self.fail("option", f"--take {take} finds nothing: the script made {made}")

    def refuse_without_model(self) -> NoReturn:
        titles = _or([library.title for library in LIBRARIES])
        if names := unknown_libraries():
            message = f"the script uses {_or(names, 'and')}, whose models --run cannot take"
            hint = f"write the model to an LP or MPS file, and check that; --run takes {titles}"
            self.fail("unsupported", message, hint=hint)
        if _SPAWNERS & sys.modules.keys():
            message = (
                "the script starts worker processes, and --run sees only those that are forked"
            )
            hint = "name a function that solves in the script's own process, as FILE::NAME"
            self.fail("unsupported", message, hint=hint)
        message = f"the run built no model of {titles}"
        if names := self.installed_imports():
            message += f"; it imports {_or(names, 'and')}, of which --run takes no models"
        hint = "name a function without arguments, as FILE::NAME" if self.functions else ""
        self.fail("no-decision", message, hint=hint)

    def installed_imports(self) -> list[str]:
        names = []
        for node in ast.walk(self.tree):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and node.module:
                names.append(node.module)
        known = {library.package.partition(".")[0] for library in LIBRARIES}
        tops = dict.fromkeys(name.partition(".")[0] for name in names)
        files = {top: getattr(sys.modules.get(top), "__file__", None) or "" for top in tops}
        return [top for top, file in files.items() if is_installed(file) and top not in known]

    # Answers

    def take(self, read: Callable[[], Built], when: str, place: Place | None = None) -> NoReturn:
        """Any error ends the process here, since the script might catch it."""
        self.claim_answer()
        gc.disable()
        place = place or self.watch.stacks.place() or (self.file, 1)
        try:
            with self.watch.unseen():
                recording = self.recording_of(read())
            self.write({"recording": {**recording, "place": place, "when": when}})
        except Unsupported as error:
            origin = first_known(error.handles, self.watch.origins())
            place = (origin.stack[0].file, origin.stack[0].line) if origin else place
            self.write(self.failure("unsupported", str(error), place))
        except Exception as error:
            traceback.print_exc()
            message = f"the model cannot be read from its library: {described(error)}"
            self.write(self.failure("unsupported", message, place))

    def recording_of(self, built: Built) -> dict[str, Any]:
        built.remarks += self.remarks
        if self.watch.stands_in:
            solvers = _or(self.watch.missing or ["solver"], "and")
            text = f"the script needs {solvers}, which is missing, and was run as if it had that"
            built.remarks.append(Remark("note", text))
        if (layer := caller()) in {name.partition(".")[0] for name in unknown_libraries()}:
            text = f"this is the model that {layer} hands on, which may not be as it was written"
            built.remarks.append(Remark("differs", text))
        frames = self.watch.stacks.frames()
        namespaces = [*(frame.f_locals for frame in frames), vars(self.module)]
        return record(built, self.watch, namespaces, self.claims_in)

    def claims_in(self, files: list[str]) -> list[dict[str, Any]]:
        """The launcher knows how a claim is written."""
        send(self.folder / "files", files)
        while not (reply := self.folder / "claims").exists():
            time.sleep(0.005)
        claims: list[dict[str, Any]] = json.loads(reply.read_text())
        reply.unlink()
        return claims

    def script_failed(self, error: BaseException) -> NoReturn:
        steps = [
            (frame.f_code.co_filename, line)
            for frame, line in traceback.walk_tb(error.__traceback__)
            if self.watch.stacks.counts(frame) and not is_installed(frame.f_code.co_filename)
        ]
        place = steps[-1] if steps else None
        if isinstance(error, Unsupported):
            self.fail("unsupported", str(error), place)
        hint = ""
        if isinstance(error, ModuleNotFoundError):
            hint = f"it ran in {sys.executable}; name another Python with --python"
        elif isinstance(error, SystemExit) and isinstance(error.code, int):
            hint = OUTPUT
        self.fail("file", f"the script failed with {described(error)}", place, hint)

    def keep_time(self) -> None:
        time.sleep(seconds := self.request["seconds"])
        frame = sys._current_frames().get(threading.main_thread().ident or 0)
        call = "a solve call" if self.request["take"] == 1 else "the wanted solve call"
        message = f"the script had not reached {call} after {seconds:g} seconds"
        hint = "it was here; allow more with --time-limit"
        self.fail("limit", message, self.watch.stacks.place(frame), hint)

    def failure(
        self, code: str, message: str, place: Place | None, hint: str = "", known: Any = ()
    ) -> dict[str, Any]:
        failure = {"code": code, "message": message, "place": place, "hint": hint, "known": known}
        return {"failure": failure, "missing": self.watch.missing}

    def fail(
        self, code: str, message: str, place: Place | None = None, hint: str = "", known: Any = ()
    ) -> NoReturn:
        self.claim_answer()
        self.write(self.failure(code, message, place, hint, known))

    def claim_answer(self) -> None:
        """Of all threads and forked workers, only the first answers. The launcher ends the rest."""
        try:
            (self.folder / "taking").touch(exist_ok=False)
        except FileExistsError:
            threading.Event().wait()

    def write(self, answer: dict[str, Any]) -> NoReturn:
        with suppress(Exception):  # the script may have closed them
            sys.stdout.flush()
            sys.stderr.flush()
        send(self.folder / "answer", answer)
        os._exit(0)


OUTPUT = "{output}"  # a hint for which the launcher puts the script's last line of output
_SPAWNERS = {
    *("multiprocessing.popen_spawn_posix", "multiprocessing.popen_spawn_win32"),
    *("multiprocessing.popen_forkserver", "joblib.externals.loky.backend.popen_loky_posix"),
}


def send(path: Path, message: Any) -> None:
    """The file is whole as soon as it exists."""
    path.with_suffix(".draft").write_text(json.dumps(message))
    path.with_suffix(".draft").replace(path)


def _read_now(solve: Solve) -> Callable[[], Built]:
    """An error waits until the model is asked for."""
    try:
        built = solve.read()
    except Exception as error:
        caught = error

        def fail() -> Built:
            raise caught

        return fail
    return lambda: built


def _models(namespace: Mapping[str, Any]) -> dict[str, Any]:
    """Each by one name. An abstract model gives way to instances, and a block to its model."""
    found = {
        id(thing): (str(path), thing)
        for path, thing, library in Contents().named(namespace)
        if library.is_model(thing) and getattr(thing, "parent_block", type(None))() is None
    }
    named = dict(found.values())
    concrete = {
        name: model
        for name, model in named.items()
        if not hasattr(model, "is_constructed") or model.is_constructed()
    }
    return concrete or named


def _or(names: list[str], word: str = "or") -> str:
    return f"{', '.join(names[:-1])} {word} {names[-1]}" if len(names) > 1 else names[0]


def described(error: BaseException) -> str:
    text = " ".join(str(error).split())[:400]
    return f"{type(error).__name__}: {text}" if text else type(error).__name__
