"""For each Python file: is it read, and is what we read the program that the code builds?

    python -m tests.benchmarks.python_files FOLDER_OR_FILE... [--run]

With `--run`, THE FILES ARE RUN, so read them first. A matrix can be compared where the file's own
literals are a whole instance, or where an abstract model of Pyomo has a `.dat` file in its folder.
The exit status is 1 if a file is misread.
"""

import argparse
import sys
from collections import Counter
from contextlib import suppress
from math import isclose
from pathlib import Path
from tempfile import NamedTemporaryFile

from tests.support.matrices import difference, program_of
from verifier import InputError, Options, solve
from verifier.analysis.findings import static_findings
from verifier.api import instance
from verifier.readers.common.text import read_source
from verifier.readers.python import PYTHON
from verifier.readers.recorded.launch import run_script

_NOT_READ = ("unsupported", "syntax", "limit", "no-decision")
_SECONDS = 60
_WITH_DATA = """
import runpy, pyomo.environ as pyo
names = runpy.run_path({script!r})
(abstract,) = {{id(x): x for x in names.values() if isinstance(x, pyo.AbstractModel)}}.values()
model = abstract.create_instance({data!r})
del names, abstract
"""


def judged(path, run):
    """An outcome, and what more there is to say of it."""
    models = PYTHON.read(read_source(path))
    if errors := [f for m in models for f in static_findings(m) if f.severity == "error"]:
        first = errors[0]
        return "refused" if first.code in _NOT_READ else "faulty", f"[{first.code}] {first}"
    if not run:
        return "read", ""
    try:
        read, script = _first_instance(path, models)
    except InputError as error:
        return "read", f"it has no instance: {error.findings[0]}"
    try:
        built = _run(path, script)
    except InputError as error:
        return "read", f"it cannot be run: {error.findings[0]}"
    if "Piecewise" in path.read_text(errors="replace"):  # which we do not encode as Pyomo does
        ours, theirs = (solve(model).objective for model in (models[0], built))
        return "same optimum" if isclose(ours, theirs, abs_tol=1e-9) else "MISREAD", ""
    differences = [difference(each, program_of(built, {})) for each in read]
    return ("MISREAD", differences[0]) if all(differences) else ("agrees", "")


def _first_instance(path, models):
    """The programs that we read, and the script that builds one, if that is not the file itself."""
    if path.suffix == ".py" and "AbstractModel" in path.read_text(errors="replace"):
        for data in sorted(path.parent.glob("*.dat"), key=lambda data: data.stem != path.stem):
            with suppress(InputError):
                read = [program_of(m, instance(m, data)) for m in models]
                return read, _WITH_DATA.format(script=str(path.resolve()), data=str(data.resolve()))
    return [program_of(m, instance(m, None)) for m in models], None


def _run(path, script):
    if script is None:
        return run_script(path, Options(time_limit=_SECONDS))
    with NamedTemporaryFile("w", suffix=".py", dir=path.parent) as file:
        file.write(script)
        file.flush()
        return run_script(file.name, Options(time_limit=_SECONDS))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--run", action="store_true", help="run each file that is read")
    arguments, counts = parser.parse_args(), Counter()
    for top in arguments.paths:
        for path in sorted(top.rglob("*")) if top.is_dir() else [top]:
            if path.suffix in (".py", ".ipynb"):
                outcome, detail = judged(path, arguments.run)
                counts[outcome] += 1
                print(f"{outcome:8} {path}  {detail.replace(str(path), '')}", flush=True)
    print(", ".join(f"{count} {outcome}" for outcome, count in counts.most_common()))
    return 1 if counts["MISREAD"] else 0


if __name__ == "__main__":
    sys.exit(main())
