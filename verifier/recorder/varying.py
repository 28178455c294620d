"""The process that builds a script's model on other data.

The script runs until it calls a builder, and waits there. For each edit of the builder's arguments
the process forks, and the fork goes on to the solve call as `script` does. So whatever the script
does to the model on the way is done to every variant, and no variant leaves a trace in the next.
A script without builders waits before its first line.

Besides what `script` needs, the request has the `builders` (file, name, first and last line, and
whether it is the `innermost`), and the `claims` of the run. The two processes exchange lines of
JSON on stdin and stdout. The first has the `builder` and its `arguments`, or else a `failure`.
Then each line with an edit gets one with a `recording` or a `failure`.
"""

from __future__ import annotations

import builtins
import gc
import inspect
import io
import json
import os
import random
import shutil
import signal
import sys
import tempfile
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import FrameType
from typing import Any, NoReturn

from .arguments import MOST_VALUES, TooLarge, described, edited
from .script import Run
from .stacks import is_installed

# The methods that write a model to a file without Python's `open`
_WRITERS = (
    ("gurobipy", "Model", "write"),
    ("mip", "Model", "write"),
    ("highspy", "Highs", "writeModel"),
    ("pyscipopt", "Model", "writeProblem"),
)


def main(folder: str) -> None:
    VaryingRun(json.loads(Path(folder, "request").read_text()), Path(folder)).go()


class VaryingRun(Run):
    def __init__(self, request: dict[str, Any], folder: Path) -> None:
        self.home, self.is_fork = folder, False
        self.edits, self.replies = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        self.names = {builder["name"] for builder in request["builders"]}
        self.modules: set[str] = set()
        super().__init__(request, folder)

    def go(self) -> NoReturn:
        if self.names:
            sys.settrace(self.called)
        else:
            self.reply({"builder": "the script", "arguments": described({})})
            self.serve()
        super().go()

    def called(self, frame: FrameType, *_: Any) -> None:
        """The outermost builder that gets a table is taken, since it may derive more from that."""
        if frame.f_code.co_name not in self.names or not (builder := self.builder_of(frame)):
            return
        given = inspect.getargvalues(frame)
        names = filter(None, (*given.args, given.varargs, given.keywords))
        arguments = {name: given.locals[name] for name in names}
        try:
            tree = described(arguments)
        except TooLarge:
            self.fail("limit", f"{builder['name']} gets more than {MOST_VALUES:,} values")
        if _has_table(tree) or (builder["innermost"] and arguments):
            sys.settrace(None)
            self.reply({"builder": builder["title"], "arguments": tree})
            edit = self.serve()
            # Python takes these over when a trace function returns.
            frame.f_locals.update(edited(arguments, edit))

    def builder_of(self, frame: FrameType) -> dict[str, Any] | None:
        code = frame.f_code
        for builder in self.request["builders"]:
            if (builder["file"], builder["name"]) == (code.co_filename, code.co_name):
                if builder["first"] <= code.co_firstlineno <= builder["last"]:
                    return dict(builder)
        return None

    def serve(self) -> Any:
        """Returns only in a fork, with its edit."""
        gc.freeze()  # a fork that collects would copy every page
        for line in self.edits:
            folder, dice = Path(tempfile.mkdtemp(dir=self.home)), random.getstate()
            self.modules = set(sys.modules)
            if (child := os.fork()) == 0:
                random.setstate(dice)  # Python seeds it anew in a fork
                self.become_fork(folder)
                return json.loads(line)
            os.waitpid(child, 0)
            self.pass_on(folder)
            shutil.rmtree(folder, ignore_errors=True)
        shutil.rmtree(self.home, ignore_errors=True)
        os._exit(0)

    def become_fork(self, folder: Path) -> None:
        if (calls := self.home / "calls").exists():
            shutil.copy(calls, folder)
        self.folder, self.is_fork = folder, True
        tempfile.tempdir = os.environ["TMPDIR"] = str(folder)
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(int(self.request["seconds"]) + 1)
        self.spare_files()

    def spare_files(self) -> None:
        """What the script saves of a variant must not replace what it has saved of its own data."""
        real = io.open

        def sparing(file: Any, mode: str = "r", *more: Any, **options: Any) -> Any:
            if not isinstance(file, int) and not {"w", "a", "x"}.isdisjoint(mode):
                if not os.fsdecode(os.path.abspath(file)).startswith(str(self.folder)):
                    file, mode = os.devnull, mode.replace("x", "w")
            return real(file, mode, *more, **options)

        builtins.open = io.open = sparing
        for module, owner, method in _WRITERS:
            with suppress(KeyError, AttributeError, TypeError):
                self.watch.replace(getattr(sys.modules[module], owner), method, lambda *_, **__: 0)

    def pass_on(self, folder: Path) -> None:
        """What a fork had to import is imported here, which saves the next ones that time."""
        if not (answer := folder / "answer").exists():
            self.reply(self.failure("file", "the script ended before it gave a model", None))
            return
        print(answer.read_text(), file=self.replies, flush=True)
        for name in (folder / "imports").read_text().split():
            with suppress(Exception):
                import_module(name)

    def reply(self, message: dict[str, Any]) -> None:
        print(json.dumps(message), file=self.replies, flush=True)

    def keep_time(self) -> None:
        """The launcher does."""

    def claims_in(self, files: list[str]) -> list[dict[str, Any]]:
        return [claim for claim in self.request["claims"] if claim["file"] in files]

    def write(self, answer: dict[str, Any]) -> NoReturn:
        if not self.is_fork:
            unused = self.failure("option", "no function that builds the model gets data", None)
            self.reply(answer if "failure" in answer else unused)
            os._exit(0)
        new = [(name, m) for name, m in list(sys.modules.items()) if name not in self.modules]
        names = [
            n for n, m in new if is_installed(getattr(m, "__dict__", {}).get("__file__") or "")
        ]
        (self.folder / "imports").write_text("\n".join(names))
        super().write(answer)


def _has_table(node: Any) -> bool:
    """A dict of single values may be no more than settings, unless another has its keys."""
    if not isinstance(node, dict):
        return False
    if node["kind"] == "object":
        keys = [str(e["keys"]) for e in node["items"] if isinstance(e, dict) and e["items"][1:]]
        return len(set(keys)) < len(keys) or any(map(_has_table, node["items"]))
    if node["kind"] == "dict" and all(
        isinstance(key[0], str) and not key[1:] for key in node["keys"]
    ):
        return bool(node["names"]) or any(isinstance(each, dict) for each in node["items"])
    return len(node["items"]) > 1 and any(each is not None for each in node["items"])
