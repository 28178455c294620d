"""The files that this process has read, so that no command writes over one of them."""

import os
from contextlib import suppress

_opened: set[tuple[int, int]] = set()  # by device and inode, which no link or spelling changes


def note_opened(path: str | os.PathLike[str]) -> None:
    with suppress(OSError, ValueError):
        _opened.add(_identity(path))


def was_opened(path: str | os.PathLike[str]) -> bool:
    with suppress(OSError, ValueError):
        return _identity(path) in _opened
    return False


def forget_opened() -> None:
    """For the start of a command."""
    _opened.clear()


def _identity(path: str | os.PathLike[str]) -> tuple[int, int]:
    status = os.stat(path)
    return status.st_dev, status.st_ino
