"""The process that runs jobs. It reads them from stdin, and answers on what was stdout."""

import errno
import gc
import os
import pickle
import queue
import sys
import threading
from importlib import import_module

from verifier.model import limits
from verifier.model.findings import InputError, refusal
from verifier.run.job import Job, internal_error

# What most jobs need. It is loaded for as long as the parent is still reading the model.
_AHEAD = (
    "verifier.engines.bounded.sweep",
    "verifier.checks.compare.equivalence",
    "highspy",
    "mip.cbc",
)
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS)


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # solvers print, whatever they are told
    sys.setrecursionlimit(limits.RECURSION)
    gc.set_threshold(50_000, 10, 10)  # searches make many small objects, and few cycles
    jobs: queue.Queue[bytes] = queue.Queue()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    for module in _AHEAD:
        if jobs.empty():
            import_module(module)

    def send(kind: str, payload: object) -> None:
        answers.write(pickle.dumps((kind, payload)))
        answers.flush()

    while True:
        try:
            job: Job = pickle.loads(jobs.get())
            job.load()
            send("started", None)
            send("done", job.run(lambda result: send("progress", result)))
        except InputError as error:
            send("refused", error)
        except RecursionError:
            message = "a definition refers to itself without end, or too deeply"
            send("refused", refusal("limit", message))
        except MemoryError:
            send("exhausted", None)
        except Exception as error:
            if isinstance(error, OSError) and error.errno in _NO_ROOM:
                send("refused", refusal("file", f"cannot write a temporary file: {error.strerror}"))
            else:
                send("failed", internal_error(error))


def _listen(jobs: queue.Queue[bytes]) -> None:
    """When the parent is gone, however it went, so is this process."""
    try:
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
