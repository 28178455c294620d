"""`--run`: a script runs under the recorder in a process of its own, which sends back a model."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import verifier.recorder
from verifier.effort.options import Options
from verifier.model.findings import refusal
from verifier.model.model import PICK, Model
from verifier.model.source import Source, at_line
from verifier.model.wording import did_you_mean
from verifier.readers.common.text import read_source
from verifier.readers.lp_mps.reader import without_collection
from verifier.readers.recorded.claims import claims_in
from verifier.readers.recorded.instance import model_of
from verifier.readers.recorded.places import Places
from verifier.recorder.notebook import is_notebook, notebook_text
from verifier.recorder.recording import Recording
from verifier.recorder.script import OUTPUT, send

SUFFIXES = (".py", ".ipynb")
_GRACE = 10.0  # seconds past the time limit, for a script that cannot be interrupted
_POLL = 0.01  # seconds
# Loads the recorder under a name of its own, so that no other part of errata is within reach.
START = """\
import sys
if sys.version_info < (3, 9):
    sys.exit("--run needs Python 3.9 or later, and this is " + sys.version.split()[0])
sys.path[:] = [each for each in sys.path if each]
from importlib import import_module, util
spec = util.spec_from_file_location("errata_recorder", sys.argv[1])
sys.modules[spec.name] = util.module_from_spec(spec)
import_module("errata_recorder." + sys.argv[2]).main(sys.argv[3])
"""


def is_script(path: str | Path) -> bool:
    return Path(file_and_name(path)[0]).suffix.lower() in SUFFIXES


def file_and_name(path: str | Path) -> tuple[str, str]:
    file, _, wanted = (str(path), "", "") if Path(path).exists() else str(path).partition(PICK)
    return file, wanted


def run_script(path: str | Path, options: Options) -> Model:
    """This runs the user's code."""
    return model_of(str(path), *record_script(path, options))


def record_script(path: str | Path, options: Options) -> tuple[Recording, Places]:
    request, places = request_for(path, options)
    answer = answer_to(request, places, options)
    may_need_solver = answer.get("failure", {}).get("code") in ("file", "no-decision")
    if may_need_solver and answer["missing"] and options.take == 1:
        # No solver is needed up to the first solve call, so one that is missing can be feigned.
        second = answer_to({**request, "stands_in": True}, places, options)
        answer = second if "recording" in second else answer
    if failure := answer.get("failure"):
        hint = failure["hint"] or did_you_mean(request["wanted"], failure["known"])
        raise refusal(failure["code"], failure["message"], places.span(failure["place"]), hint)
    return answer["recording"], places


def request_for(path: str | Path, options: Options) -> tuple[dict[str, Any], Places]:
    file, wanted = file_and_name(path)
    source = read_source(file)
    if is_notebook(file):
        try:
            source = Source(source.name, notebook_text(source.text), source.encoding)
        except ValueError:
            raise refusal(
                "syntax", "this is not a notebook in format 4", at_line(source, 1)
            ) from None
    request = {
        "file": os.path.abspath(file),
        "text": source.text,
        "wanted": wanted,
        "arguments": [os.fspath(each) for each in options.arguments],
        "take": options.take,
        "seconds": options.time_limit,
        "stands_in": False,
    }
    return request, Places(source)


@without_collection()
def answer_to(
    request: dict[str, Any], places: Places, options: Options, entry: str = "script"
) -> dict[str, Any]:
    """Runs `main` of the recorder's module `entry`."""
    python = interpreter(options.python)
    with TemporaryDirectory(prefix="errata-run-") as name:
        folder = Path(name)
        (folder / "request").write_text(json.dumps(request))
        with (folder / "output").open("wb") as output:
            try:
                process = subprocess.Popen(
                    [python, "-B", "-c", START, verifier.recorder.__file__, entry, name],
                    cwd=Path(request["file"]).parent,
                    env={"PYTHONHASHSEED": "0", **os.environ, "MPLBACKEND": "Agg"},
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=output,
                    start_new_session=True,
                )
            except OSError as error:
                raise refusal("option", f"{python} cannot be started: {error.strerror}") from None
        status = _finished(process, request["seconds"] + _GRACE, folder, places)
        if (folder / "answer").exists():
            answer: dict[str, Any] = json.loads((folder / "answer").read_bytes())
            if answer.get("failure", {}).get("hint") == OUTPUT:
                answer["failure"]["hint"] = _last_line(folder / "output")
            return answer
        nowhere = places.span(None)
        if status is None:
            message = f"the script did not end within {request['seconds']:g} seconds"
            raise refusal("limit", message, nowhere)
        message = f"the script's process ended with the status {status}, before it gave a model"
        raise refusal("file", message, nowhere, _last_line(folder / "output"))


def interpreter(python: str | None) -> str:
    """A link is not followed, since it is what makes a virtual environment."""
    if python is None:
        return sys.executable
    given = os.path.expanduser(python)
    inside = (os.path.join(given, *parts) for parts in (("bin", "python"), ("Scripts", "python")))
    if found := next(filter(None, map(shutil.which, (given, *inside))), None):
        return os.path.abspath(found)
    hint = "give the path of an interpreter, or the folder of a virtual environment"
    raise refusal("option", f"there is no Python at {python}", hint=hint)


def _finished(
    process: subprocess.Popen[bytes], seconds: float, folder: Path, places: Places
) -> int | None:
    """The exit status, or None if it is still running. What the script has started ends with it.

    Once the file `taking` exists, only our own code runs there, and it has no limit. The answer
    may come from a worker of the script, which does not end the script itself.
    """
    end = time.monotonic() + seconds
    try:
        while process.poll() is None and not (folder / "answer").exists():
            if time.monotonic() > end and not (folder / "taking").exists():
                break
            if (asked := folder / "files").exists():
                files = json.loads(asked.read_text())
                asked.unlink()
                send(folder / "claims", claims_in(files, places))
            time.sleep(_POLL)
        return process.poll()
    finally:
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.wait()


def _last_line(output: Path) -> str:
    with output.open("rb") as file:
        file.seek(max(0, output.stat().st_size - 300))
        lines = file.read().decode(errors="replace").strip().splitlines()
    return f"its last output was: {lines[-1]}" if lines else ""
