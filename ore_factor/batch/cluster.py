"""Running jobs on the workers of a Dask scheduler."""

from __future__ import annotations

import asyncio
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from queue import Empty, SimpleQueue

import distributed

from ore_factor.batch.pool import Servers
from ore_factor.batch.records import Job, Record

#: A scheduler that does not answer for so many seconds is taken for lost.
PATIENCE = 20
_LOST = (OSError, CancelledError, asyncio.CancelledError, asyncio.TimeoutError)
_on_this_worker = Servers()


def _on_worker(job: Job) -> Record:
    """Run a job for as long as its client wants it. Dask itself cannot stop a task that has started."""
    worker = distributed.get_worker()
    key = worker.get_current_task()

    def is_wanted() -> bool:
        task = worker.state.tasks.get(key)
        return task is not None and task.state != "cancelled" and worker.status.name not in ("closing", "closed")

    return _on_this_worker.run(job, is_wanted)


def _records(client: distributed.Client, jobs: Sequence[Job]) -> Iterator[tuple[int, Record]]:
    ended: SimpleQueue[distributed.Future] = SimpleQueue()
    futures = {client.submit(_on_worker, job, pure=False): index for index, job in enumerate(jobs)}
    for future in futures:
        future.add_done_callback(ended.put)
    has_warned = False
    while futures:
        try:
            future = ended.get(timeout=2)
        except Empty:
            if client.status != "running" or client.scheduler is None:
                raise ConnectionError from None
            if not client.sync(client.scheduler.ncores, callback_timeout=PATIENCE) and not has_warned:
                print("ore-factor: the scheduler has no workers; waiting for one", file=sys.stderr)
                has_warned = True
            continue
        try:
            record = future.result()
        except distributed.KilledWorker as error:
            record = {"status": "crash", "message": str(error)}
        yield futures.pop(future), record
        future.release()


def run_on_dask(jobs: Sequence[Job], address: str) -> Iterator[tuple[int, Record]]:
    """Yield the index and the record of each job. Without a scheduler, raise ``ConnectionError``."""
    try:
        client = distributed.Client(address, timeout=PATIENCE, set_as_default=False)
    except (*_LOST, ValueError) as error:
        raise ConnectionError(f"cannot reach the scheduler at {address}: {error}") from None
    try:
        yield from _records(client, jobs)
    except Exception as error:
        if client.status == "running" and not isinstance(error, _LOST):
            raise
        raise ConnectionError(f"the scheduler at {address} was lost; the finished results are kept") from None
    finally:
        with suppress(*_LOST):
            client.close(timeout=1)  # the scheduler then cancels its tasks
