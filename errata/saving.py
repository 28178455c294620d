"""The one writer of files. It replaces none that was read, and a failure leaves what was there."""

import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from verifier.model.findings import refusal
from verifier.readers.common.opened import was_opened


def require_writable(*paths: Path) -> None:
    """Refuse a place that `save` would refuse, so that no work is done in vain."""
    for path in paths:
        with _writing_to(path):
            if was_opened(path):
                raise refusal("option", f"{path} is an input, and would be lost")
            if path.is_dir():
                raise IsADirectoryError(0, "it is a folder")
            if path.exists() and not path.is_file():
                raise OSError(0, "it is no ordinary file")
            folder = next(each for each in path.resolve().parents if each.exists())
            with tempfile.TemporaryFile(dir=folder) as probe:
                probe.write(b"room")


def save(
    files: Mapping[Path, Iterable[str]], encoding: str = "utf-8", stale: Iterable[Path] = ()
) -> None:
    """Each file from its pieces: all of them, or none. The `stale` files are then deleted."""
    require_writable(*files)
    # A file name that the locale cannot decode is the only text that Unicode cannot hold.
    errors = "backslashreplace" if encoding.startswith("utf") else "strict"
    drafts: dict[Path, Path] = {}
    try:
        for path, pieces in files.items():
            with _writing_to(path):
                (real := path.resolve()).parent.mkdir(parents=True, exist_ok=True)
                draft = drafts[real] = real.with_name(f".errata-{os.getpid()}-{len(drafts)}.part")
                with draft.open("w", encoding=encoding, errors=errors, newline="") as file:
                    file.writelines(pieces)
                if real.exists():
                    shutil.copymode(real, draft)
        with _uninterrupted():
            for path in stale:
                if path not in files and not was_opened(path):
                    with _writing_to(path):
                        path.unlink()
            for real, draft in drafts.items():
                with _writing_to(real):
                    draft.replace(real)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


@contextmanager
def _writing_to(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise refusal("file", f"cannot write {path}: {error.strerror or error}") from None
    except UnicodeEncodeError as error:
        text = error.object[error.start : error.end]
        raise refusal("file", f"cannot write {path}: {error.encoding} has no {text!a}") from None


@contextmanager
def _uninterrupted() -> Iterator[None]:
    is_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if is_main else ()
    previous = {number: signal.signal(number, signal.SIG_IGN) for number in numbers}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
