"""The models in several files and folders."""

import os
import re
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from verifier.effort.options import Options
from verifier.model.findings import Finding, InputError, refusal
from verifier.model.model import Model
from verifier.readers.common.text import read_source
from verifier.readers.files import LANGUAGES, is_nothing
from verifier.run.loading import ModelLike, load_all

# Other tools use these suffixes too, so a file that cannot be read must show that it is ours.
_SIGNS_OF_A_MODEL = {
    ".mod": r"(?m)(^|;)\s*(var|arc|minimize|maximize|s\.t\.|subject to)\s",
    ".lp": r"(?im)^\s*((min|max)(imi[sz]e|imum)?\s*(\s\w+\s*:|:|$)|subject to\b)",
    ".mps": r"(?im)^\s*ROWS\b",
    **dict.fromkeys(
        (".py", ".ipynb"), r"(import|from)\s+(gurobipy|pyomo|pulp|mip|docplex|ortools|pyscipopt)\b"
    ),
}
_GIT = ("git", "-c", "core.fsmonitor=false")  # that setting of a repository names a program
_LIST = ("ls-files", "-z", "--cached", "--others", "--exclude-standard")


def is_folder(model: ModelLike) -> bool:
    return isinstance(model, str | os.PathLike) and os.path.isdir(model)


def load_each(
    named: Sequence[ModelLike], options: Options, only_models: bool, exclude: Sequence[str]
) -> Iterator[tuple[ModelLike, list[Model] | InputError]]:
    """Each file once, with its models or the reason why it cannot be used.

    A file that holds no model is passed over if it is in a folder, or with `only_models`.
    """
    if options.run and any(map(is_folder, named)):
        raise refusal("option", "--run takes a script, and will not run all that is in a folder")
    seen: set[Path] = set()
    for each in named:
        if not isinstance(each, str | os.PathLike):
            yield each, _loaded(each, options)
            continue
        in_folder, has_models = is_folder(each), False
        for file in files_under(Path(each)) if in_folder else [each]:
            path = Path(file)
            if (real := Path(os.path.realpath(path))) in seen or _is_excluded(path, exclude):
                has_models = True
                continue
            loaded = _loaded(file, options)
            if (in_folder or only_models) and not (loaded := _if_any(loaded, path)):
                continue
            has_models = True
            seen.add(real)
            yield file, loaded
        if in_folder and not has_models:
            message = f"no model was found under {os.fspath(each)}"
            yield each, InputError(Finding("no-decision", "warning", message))


def files_under(folder: Path) -> list[Path]:
    """Those with the suffix of a language, apart from what git ignores and from environments."""
    suffixes = {suffix for language in LANGUAGES for suffix in language.suffixes}
    files = []
    for name in sorted(set(_listed(folder))):
        path = folder / name
        if any(_is_foreign(folder / above) for above in Path(name).parents[:-1]):
            continue
        if path.is_dir() and not path.is_symlink():  # a repository within this one
            files += files_under(path) if path != folder else []
        elif path.suffix.lower() in suffixes and path.is_file():
            files.append(path)
    return files


def _loaded(model: ModelLike, options: Options) -> list[Model] | InputError:
    try:
        return load_all(model, options)
    except InputError as error:
        return error


def _if_any(loaded: list[Model] | InputError, path: Path) -> list[Model] | InputError:
    """Without what only says that the file holds no model."""
    if isinstance(loaded, InputError):
        is_empty = all(finding.code == "no-decision" for finding in loaded.findings)
        return [] if is_empty or not _looks_like_a_model(path) else loaded
    models = [model for model in loaded if _may_decide(model)]
    faults = (fault for model in models for d in model.declarations for fault in d.faults)
    is_unread = all(not m.decisions for m in models) and any(f.code == "syntax" for f in faults)
    return [] if is_unread and not _looks_like_a_model(path) else models


def _may_decide(model: Model) -> bool:
    is_unread = any(d.broken for d in model.declarations) and not is_nothing(model)
    return bool(model.decisions) or is_unread


def _looks_like_a_model(path: Path) -> bool:
    if not (sign := _SIGNS_OF_A_MODEL.get(path.suffix.lower())):
        return True
    try:
        return bool(re.search(sign, read_source(path).text))
    except InputError as error:
        return "not a text file" not in str(error)


def _is_excluded(path: Path, patterns: Sequence[str]) -> bool:
    """A pattern matches the end of the path of the file, or of a folder above it."""
    if not patterns:
        return False
    full, here = Path(os.path.abspath(path)), Path.cwd()
    places = [full, *(above for above in full.parents if not here.is_relative_to(above))]
    ends = [os.path.normpath(pattern).replace(os.sep, "/") for pattern in patterns]
    ends = [end if os.path.isabs(end) else f"*/{end}" for end in ends]
    return any(fnmatchcase(place.as_posix(), end) for place in places for end in ends)


def _is_foreign(folder: Path) -> bool:
    names = (".git", ".ipynb_checkpoints", "node_modules", "site-packages")
    marks = ("pyvenv.cfg", "conda-meta")
    return folder.name in names or any(os.path.exists(folder / mark) for mark in marks)


def _listed(folder: Path) -> list[str]:
    """A folder that is in no repository, or is itself ignored, is taken for a work tree."""
    if names := _git(folder, *_LIST):
        return names
    with tempfile.TemporaryDirectory() as empty:
        _git(Path(empty), f"--git-dir={empty}", "init", "--quiet")
        names = _git(folder, f"--git-dir={empty}", "--work-tree=.", *_LIST)
    if names is None:
        walk = os.walk(folder)
        return [os.path.relpath(Path(at, name), folder) for at, _, own in walk for name in own]
    return names


def _git(folder: Path, *arguments: str) -> list[str] | None:
    """None if git fails, or is not installed."""
    # In a hook these are set for the folder in which it starts.
    outer = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE")
    env = {name: value for name, value in os.environ.items() if name not in outer}
    try:
        done = subprocess.run([*_GIT, *arguments], cwd=folder, env=env, capture_output=True)
    except OSError:
        return None
    names = [os.fsdecode(name) for name in done.stdout.split(b"\0") if name]
    return None if done.returncode else names
