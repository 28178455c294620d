"""A script that is kept waiting at its builder, and builds its model on any data we ask for."""

import ast
import json
import os
import signal
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from select import select
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias

import verifier.recorder
from verifier.effort import meter
from verifier.effort.budget import Budget, OutOfTime
from verifier.effort.options import Options
from verifier.model.findings import Inconclusive, InputError
from verifier.model.model import Model
from verifier.model.source import Span
from verifier.readers.recorded.instance import model_of
from verifier.readers.recorded.launch import START, interpreter, record_script, request_for
from verifier.readers.recorded.places import Places
from verifier.recorder.recording import Recording
from verifier.recorder.stacks import is_installed

Edit: TypeAlias = Any  # as in `verifier.recorder.arguments`
_BUILD, _BUILT_PART = 25.0, 0.25  # units of work for a variant, and for each row and variable
_NO_FORK = "this system cannot fork a process"


class Refused(Exception):
    """The user's code gives no model on this data. The text says why, and `span` where."""

    def __init__(self, message: str, span: Span | None) -> None:
        super().__init__(message)
        self.span = span


@dataclass(frozen=True)
class Script:
    """The `model` that a script has built, and what any process needs to run it again.

    `words` are the texts that its code uses as subscripts, such as the names of columns.
    """

    model: Model
    request: dict[str, Any]
    places: Places
    python: str
    python_path: str
    words: frozenset[str]

    @property
    def obstacle(self) -> str:
        """Why its data cannot be varied, if that is plain without running it."""
        if not self.request["builders"]:
            return "no function with arguments builds the model"
        if self.request["take"] == "failed":
            return "--take failed picks a solve call by its data"
        return "" if hasattr(os, "fork") else _NO_FORK


def script_at(path: str, options: Options) -> Script:
    """This runs the user's code."""
    recording, places = record_script(path, options)
    request, _ = request_for(path, options)
    trees = dict(_trees(recording, places))
    claims = [
        {key: claim[key] for key in ("file", "line", "column", "text")}
        for claim in recording["claims"]
    ]
    builders = list(_builders(recording, trees))
    return Script(
        model_of(path, recording, places),
        request | {"builders": builders, "claims": claims, "stands_in": options.take == 1},
        places,
        interpreter(options.python),
        os.environ.get("PYTHONPATH", ""),
        frozenset(word for tree in trees.values() for word in _subscripts(tree)),
    )


def _trees(recording: Recording, places: Places) -> Iterator[tuple[str, ast.Module]]:
    for file in dict.fromkeys(file for stack in recording["stacks"] for file, _ in stack):
        if not is_installed(file):
            with suppress(SyntaxError, ValueError, RecursionError):
                yield file, ast.parse(places.source(file).text)


def _builders(recording: Recording, trees: dict[str, ast.Module]) -> Iterator[dict[str, Any]]:
    """The functions around all parts, and the constructors of the classes that make some."""
    around = [(each["file"], each["line"]) for each in recording["builders"]]
    for file, tree in trees.items():
        lines = {line for stack in recording["stacks"] for own, line in stack if own == file}
        titles = {
            method: owner.name
            for owner in ast.walk(tree)
            if isinstance(owner, ast.ClassDef)
            if any(owner.lineno <= line <= (owner.end_lineno or 0) for line in lines)
            for method in owner.body
            if isinstance(method, ast.FunctionDef) and method.name == "__init__"
        }
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef) and _takes_arguments(node):
                first = min([node.lineno, *(each.lineno for each in node.decorator_list)])
                if node in titles or (file, first) in around:
                    yield {
                        "file": file,
                        "name": node.name,
                        "title": titles.get(node, node.name),
                        "first": first,
                        "last": node.lineno,
                        "innermost": around[:1] == [(file, first)],
                    }


def _takes_arguments(function: ast.FunctionDef) -> bool:
    return any(isinstance(node, ast.arg) for node in ast.walk(function.args))


def _subscripts(tree: ast.Module) -> Iterator[str]:
    for node in ast.walk(tree):
        match node:
            case ast.Subscript(slice=key) | ast.Call(ast.Attribute(attr="get"), [key, *_]):
                for part in getattr(key, "elts", [key]):
                    if isinstance(part, ast.Constant) and isinstance(part.value, str):
                        yield part.value


class Session:
    """Each `ask` is followed by one `answer`, so that two scripts can work at the same time."""

    def __init__(self, script: Script, process: subprocess.Popen[bytes], budget: Budget) -> None:
        self.script, self._process, self._budget = script, process, budget

    def arguments(self) -> tuple[str, Any]:
        """The name of the builder, and what it got. This comes first, and only once."""
        reply = self._reply()
        if "failure" in reply:
            raise Inconclusive(reply["failure"]["message"])
        return reply["builder"], reply["arguments"]

    def ask(self, edit: Edit) -> None:
        assert self._process.stdin
        with suppress(BrokenPipeError):  # `answer` finds that it has ended
            self._process.stdin.write(json.dumps(edit).encode() + b"\n")
            self._process.stdin.flush()

    def answer(self) -> Model:
        """Raises `Refused`."""
        reply = self._reply()
        meter.charge(_BUILD)
        if failure := reply.get("failure"):
            raise Refused(failure["message"], self.script.places.span(failure["place"]))
        recording = reply["recording"]
        meter.charge(_BUILT_PART * (len(recording["variables"]) + len(recording["constraints"])))
        try:
            return model_of(self.script.model.name, recording, self.script.places)
        except InputError as error:
            raise Refused(error.findings[0].message, error.findings[0].span) from None

    def _reply(self) -> dict[str, Any]:
        assert self._process.stdout
        if not select([self._process.stdout], [], [], self._budget.seconds_left)[0]:
            raise OutOfTime
        if not (line := self._process.stdout.readline()):
            raise Inconclusive("the script's process has ended")
        reply: dict[str, Any] = json.loads(line)
        return reply


@contextmanager
def session(script: Script, budget: Budget) -> Iterator[Session]:
    """This runs the user's code. What it has started ends with the session.

    A script without builders waits before its first line.
    """
    if not hasattr(os, "fork"):
        raise Inconclusive(_NO_FORK)
    # A worker has our own modules on its path, which the user's Python must not get.
    own = {"PYTHONPATH": script.python_path, "MPLBACKEND": "Agg"}
    with TemporaryDirectory(prefix="errata-run-", ignore_cleanup_errors=True) as folder:
        Path(folder, "request").write_text(json.dumps(script.request))
        try:
            process = subprocess.Popen(
                [script.python, "-B", "-c", START, verifier.recorder.__file__, "varying", folder],
                cwd=Path(script.request["file"]).parent,
                env={"PYTHONHASHSEED": "0", **os.environ, **own},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
        except OSError as error:
            raise Inconclusive(f"{script.python} cannot be started: {error.strerror}") from None
        with suppress(BrokenPipeError), process:
            try:
                yield Session(script, process, budget)
            finally:
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(process.pid, signal.SIGKILL)
