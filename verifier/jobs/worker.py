"""The process that runs jobs. It reads them from stdin, and answers on what was stdout."""

import gc
import os
import pickle
import queue
import sys
import threading
import traceback
from importlib import import_module
from pathlib import Path

from verifier import limits
from verifier.findings import InputError, refusal
from verifier.jobs.job import Job


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # solvers print, whatever they are told
    sys.setrecursionlimit(limits.RECURSION)
    gc.set_threshold(50_000, 10, 10)  # searches make many small objects, and few cycles
    jobs: queue.Queue[bytes] = queue.Queue()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    import_module("verifier.search.sweep")  # while the parent is still reading the model

    def send(kind: str, payload: object) -> None:
        answers.write(pickle.dumps((kind, payload)))
        answers.flush()

    while True:
        job: Job = pickle.loads(jobs.get())
        try:
            import_module(job.function.partition(":")[0])
            send("started", None)
            send("done", job.run(lambda result: send("progress", result)))
        except InputError as error:
            send("refused", error)
        except RecursionError:
            send(
                "refused",
                refusal("limit", "a definition refers to itself without end, or too deeply"),
            )
        except Exception as error:
            if isinstance(error, MemoryError) or "memory" in str(error):
                send("failed", "the solver ran out of memory")
            else:
                place = traceback.extract_tb(error.__traceback__)[-1]
                send(
                    "failed",
                    f"internal error at {Path(place.filename).name}:{place.lineno}: {error!r}",
                )


def _listen(jobs: queue.Queue[bytes]) -> None:
    """When the parent is gone, however it went, so is this process."""
    try:
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
