"""Starting the script's process, and making a model of its answer."""

import os
import pickle
import signal
import subprocess
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import verifier
from verifier.effort.options import Options
from verifier.model.findings import InputError, finding_of, refusal
from verifier.model.model import PICK, Extras, Model
from verifier.model.nodes import Fault
from verifier.model.source import Source, Span, at_line
from verifier.model.wording import counted
from verifier.readers.common.text import read_source
from verifier.readers.lp_mps.reader import without_collection
from verifier.readers.python.files import Unreadable, parsed
from verifier.readers.recorded.running.messages import Failure, Place, Request, Taken
from verifier.readers.recorded.statements import Label, built_model

SUFFIXES = (".py", ".ipynb")
_GRACE = 10.0  # seconds past the time limit, for a script that cannot be interrupted
_START = (
    "import sys; sys.path[0] = sys.argv[1]; "
    "from verifier.readers.recorded.running.script import main; main(sys.argv[2])"
)


def is_script(path: str | Path) -> bool:
    return Path(_split(path)[0]).suffix.lower() in SUFFIXES


def _split(path: str | Path) -> tuple[str, str]:
    file, _, wanted = (str(path), "", "") if Path(path).exists() else str(path).partition(PICK)
    return file, wanted


@without_collection()
def run_script(path: str | Path, options: Options) -> Model:
    """This runs the user's code."""
    file, wanted = _split(path)
    try:
        source = parsed(read_source(file)).source
    except Unreadable as error:
        raise InputError(finding_of(error.fault)) from None
    request = Request(os.path.abspath(file), source.text, wanted, options.time_limit)

    @cache
    def source_of(name: str) -> Source:
        if name == request.file:
            return source
        return read_source(Path(file).parent / os.path.relpath(name, Path(request.file).parent))

    @cache
    def span(place: Place) -> Span:
        line = at_line(source_of(place.file), place.line)
        return replace(line, start=line.end - len(line.text.lstrip()))

    answer = _answer(request)
    if isinstance(answer, Failure):
        where = span(answer.place) if answer.place else Span(source, 0, 0)
        raise refusal(answer.code, answer.message, where, answer.hint)
    return _model(str(path), answer, span)


def _answer(request: Request) -> Taken | Failure:
    with TemporaryDirectory(prefix="errata-run-") as name:
        folder = Path(name)
        (folder / "request").write_bytes(pickle.dumps(request))
        with (folder / "output").open("wb") as output:
            process = subprocess.Popen(
                [sys.executable, "-B", "-c", _START, str(Path(verifier.__file__).parents[1]), name],
                cwd=Path(request.file).parent,
                env={"PYTHONHASHSEED": "0", **os.environ, "MPLBACKEND": "Agg"},
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        status = _finished(process, request.seconds + _GRACE, folder / "taking")
        if (folder / "answer").exists():
            answer: Taken | Failure = pickle.loads((folder / "answer").read_bytes())
            return answer
        if status is None:
            return Failure("limit", f"the script did not end within {request.seconds:g} seconds")
        message = f"the script's process ended with the status {status}, before it gave a model"
        return Failure("file", message, hint=_last_line(folder / "output"))


def _finished(process: subprocess.Popen[bytes], seconds: float, taking: Path) -> int | None:
    """The exit status, or None after the time limit. What the script has started ends with it.

    Once the file `taking` exists, only our own code runs there, and it has no limit.
    """
    try:
        return process.wait(seconds if seconds < 10**6 else None)
    except subprocess.TimeoutExpired:
        return process.wait() if taking.exists() else None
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


def _model(name: str, taken: Taken, span: Callable[[Place], Span]) -> Model:
    built = taken.built
    variables = _labels([v.name for v in built.variables], list(map(span, taken.variables)), "var")
    rows = _labels([c.name for c in built.constraints], list(map(span, taken.constraints)), "line")
    model = built_model(name, built, variables, rows, span(taken.objective))
    size = f"{counted(len(variables), 'variable')} and {counted(len(rows), 'constraint')}"
    when = "that the script solves first" if taken.at_solve else "that the script leaves behind"
    message = f"only the instance {when} is checked, with its {size}, and no other data"
    remarks = [Fault("assumed", message, span(taken.place), severity="note")]
    remarks += [
        Fault("ignored-setting", text, span(taken.place), severity="warning")
        for text in built.ignored
    ]
    return replace(model, extras=Extras(remarks=tuple(remarks)))


def _labels(names: Sequence[str], spans: Sequence[Span], stem: str) -> list[Label]:
    """Parts without a name are called after their line. Those with one name are numbered."""
    lines = {id(span): span.line for span in {id(each): each for each in spans}.values()}
    groups = [
        " ".join(name.split()) or f"{stem}{lines[id(span)]}"
        for name, span in zip(names, spans, strict=True)
    ]
    sizes, seen, labels = Counter(groups), Counter[str](), []
    for group, span in zip(groups, spans, strict=True):
        name = group
        while sizes[group] > 1 and name in sizes:
            name = f"{group}[{seen[group]}]"
            seen[group] += 1
        labels.append(Label(name, span))
    return labels
