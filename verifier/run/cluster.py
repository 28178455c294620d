"""Jobs on a Dask cluster."""

import asyncio
import time
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from verifier.model.findings import Evidence, InputError, refusal
from verifier.run.job import Job
from verifier.run.supervise import in_one_worker

_WORKER_WAIT_SECONDS = 5.0
_POLL_SECONDS = 0.1


def on_cluster(
    lanes: Sequence[Mapping[int, Job]], address: str, deadline: float
) -> Generator[tuple[int, Evidence], None, None]:
    """The position and the evidence of each job, as its lane ends. `deadline` is a `time.time`."""
    try:
        from distributed import Client
    except ImportError:
        message = "a cluster needs Dask: install errata with the extra `cluster`"
        raise refusal("option", message) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise refusal("option", f"cannot reach the cluster at {address}: {error}") from None
    with client:
        try:
            yield from _gathered(client, lanes, address, deadline)
        except InputError:
            raise
        # What Dask raises for a scheduler that has gone depends on the moment at which it went.
        except (Exception, asyncio.CancelledError) as error:
            message = f"the cluster at {address} did not finish the checks: {error!r}"
            raise refusal("option", message) from None


def _run_lane(jobs: list[Job], deadline: float) -> list[Evidence]:
    return list(in_one_worker(jobs, deadline - time.time()))


def _gathered(
    client: Any, lanes: Sequence[Mapping[int, Job]], address: str, deadline: float
) -> Iterator[tuple[int, Evidence]]:
    """A result may be lost with its worker before it is fetched. Dask then computes it again."""
    waiting = {
        at: client.submit(_run_lane, list(lane.values()), deadline, pure=False)
        for at, lane in enumerate(lanes)
    }
    workers = _Workers(client, address)
    while waiting:
        for at, future in list(waiting.items()):
            if future.status not in ("pending", "lost"):
                with suppress(TimeoutError):
                    results = future.result(timeout=_WORKER_WAIT_SECONDS)
                    del waiting[at]
                    yield from zip(lanes[at], results, strict=True)
        if waiting:
            workers.require()
            time.sleep(_POLL_SECONDS)


class _Workers:
    """A scheduler keeps its tasks waiting for ever while it has no workers."""

    def __init__(self, client: Any, address: str) -> None:
        self.client, self.address = client, address
        self.had_some = bool(client.nthreads())
        self.since = time.monotonic()

    def require(self) -> None:
        if self.client.nthreads():
            self.had_some, self.since = True, time.monotonic()
        elif time.monotonic() - self.since > _WORKER_WAIT_SECONDS:
            state = "has lost all its workers" if self.had_some else "has no workers"
            hint = f"start one with `dask worker {self.address}`, or leave out --cluster"
            raise refusal("option", f"the scheduler at {self.address} {state}", hint=hint)
