"""The changes in the files that a script reads. It only ever runs on a temporary copy of them."""

import filecmp
import os
import shutil
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from verifier.effort.options import Options
from verifier.model.data_changes import DataChange
from verifier.model.findings import InputError, refusal
from verifier.model.source import Source, Span
from verifier.readers.common.text import read_source
from verifier.readers.recorded.launch import file_and_name, run_script
from verifier.run.data_diff.documents import changes_in_json
from verifier.run.data_diff.tables import changes_in_text
from verifier.run.data_diff.versions import Chosen, Instance, Mix, Versions

Content = Path | bytes | None  # a file to copy, what to write, or no such file
PLACEHOLDER = "{}"  # among the script's arguments; without it, the data comes last


def versions_of_files(script: str, old: Path, new: Path, options: Options) -> Versions:
    """This runs the user's code."""
    old, new = _found(old, script), _found(new, script)
    if old.is_dir() != new.is_dir():
        raise refusal("option", f"{old} and {new} must be two files or two folders")
    was, now, changes = _files(old), _files(new), list[DataChange]()
    mixes = {name: _in_file(was.get(name), now.get(name), changes) for name in was | now}

    def run(like: Path, contents: dict[Path, Content]) -> Instance:
        with TemporaryDirectory(prefix="errata-data-") as folder:
            copy = Path(folder) / (like.resolve().name or "data")
            _write(copy, like, contents)
            given = list(map(os.fspath, options.arguments))
            given += [] if any(PLACEHOLDER in each for each in given) else [PLACEHOLDER]
            arguments = [each.replace(PLACEHOLDER, str(copy)) for each in given]
            return run_script(script, replace(options, arguments=arguments)), {}

    def whole(path: Path, files: dict[Path, Path]) -> Instance:
        try:
            return run(path, dict(files))
        except InputError as error:
            note = f"the script ran on a temporary copy of {path}"
            raise InputError(
                *(replace(f, notes=(*f.notes, note)) for f in error.findings)
            ) from None

    def mix(chosen: Chosen) -> Instance:
        return run(old, {name: each(chosen) for name, each in mixes.items()})

    return Versions(whole(old, was), whole(new, now), changes, mix)


def _found(path: Path, script: str) -> Path:
    """A script runs in its own folder, so its argument may be named from there."""
    for each in (path, Path(file_and_name(script)[0]).parent / path):
        if each.exists():
            return each
    raise refusal("file", f"cannot read {path}: there is no such file or folder")


def _files(path: Path) -> dict[Path, Path]:
    """By their paths below it, and a single file by the empty path. Hidden folders are left out."""
    if not path.is_dir():
        return {Path(): path}
    files: dict[Path, Path] = {}
    for folder, below, names in os.walk(path, followlinks=True):
        below[:] = sorted(name for name in below if not name.startswith((".", "__pycache__")))
        found = (Path(folder, name) for name in sorted(names))
        files |= {file.relative_to(path): file for file in found if file.is_file()}
    return files


def _write(copy: Path, like: Path, contents: dict[Path, Content]) -> None:
    try:
        if like.is_dir():  # a script may expect an empty folder for its output
            for folder in (like, *filter(Path.is_dir, like.iterdir())):
                (copy / folder.relative_to(like)).mkdir()
        for name, content in contents.items():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            if isinstance(content, Path):
                shutil.copyfile(content, copy / name)
            elif content is not None:
                (copy / name).write_bytes(content)
    except OSError as error:
        raise refusal("file", f"cannot copy {error.filename}: {error.strerror}") from None


def _in_file(old: Path | None, new: Path | None, found: list[DataChange]) -> Mix[Content]:
    """Adds to `found`. A file that cannot be taken apart, such as a workbook, is one change."""
    if old and new:
        with suppress(InputError, OSError):
            if filecmp.cmp(old, new, shallow=False):
                return lambda _: old
            was, now, own = read_source(old), read_source(new), list[DataChange]()
            split = changes_in_json if new.suffix.lower() == ".json" else changes_in_text
            if text := split(was, now, own):
                found += own
                encoding = was.encoding if now.text.isascii() else now.encoding
                return lambda chosen: (
                    text(chosen).encode(encoding, "replace")
                    if any(change in chosen for change in own)
                    else old
                )
    ends = "the old file" if old else None, "the new file" if new else None
    place = Span(Source(str(new or old), ""), 0, 0)
    found.append(change := DataChange(place, "the file", "the whole file", *ends))
    return lambda chosen: new if change in chosen else old
