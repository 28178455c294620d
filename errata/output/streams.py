"""Output that cannot be delivered: a closed pipe, or a full disk."""

import errno
import os
import sys
from contextlib import suppress

_CLOSED_PIPE = 141  # what a shell reports for a program that SIGPIPE has ended
_LOST = (errno.EPIPE, errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def is_lost_output(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in _LOST


def status_after(error: OSError) -> int:
    """It says why, unless the reader has just left, and keeps Python from trying again at exit."""
    if error.errno != errno.EPIPE:
        with suppress(OSError):
            print(
                f"error[file]: cannot write the output: {error.strerror}",
                file=sys.stderr,
                flush=True,
            )
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    return _CLOSED_PIPE if error.errno == errno.EPIPE else 2
