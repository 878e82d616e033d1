"""Running jobs on local processes, or on the workers of a Dask scheduler."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue

from ore_factor.batch.records import Job, Record


class Servers:
    """Processes of :mod:`ore_factor.batch.server`, started as threads need them."""

    def __init__(self) -> None:
        self._idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()
        self._all: list[subprocess.Popen[bytes]] = []
        self._lock, self._closed = threading.Lock(), False

    def _take(self) -> subprocess.Popen[bytes]:
        with suppress(Empty):
            while (server := self._idle.get_nowait()).poll() is not None:
                pass
            return server
        paths = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(paths)}
        with self._lock:
            if self._closed:
                raise RuntimeError("the batch has stopped")
            # In its own session, so that Ctrl-C reaches only us and no job is recorded as crashed by it.
            command, pipe = [sys.executable, "-m", "ore_factor.batch.server"], subprocess.PIPE
            self._all.append(
                subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, start_new_session=True)
            )
            return self._all[-1]

    def run(self, job: Job) -> Record:
        """Return the record of one job."""
        server = self._take()
        assert server.stdin and server.stdout
        try:
            pickle.dump(job, server.stdin)
            server.stdin.flush()
            record = pickle.load(server.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            with suppress(OSError):
                os.killpg(server.pid, 9)
            return {"status": "crash", "message": f"the worker ended with status {server.wait()}"}
        self._idle.put(server)
        return record

    def close(self) -> None:
        """Stop them all, with any job that they run."""
        with self._lock:
            self._closed = True
        for pipe in filter(None, (server.stdin for server in self._all)):
            with suppress(OSError):
                pipe.close()
        for server in self._all:
            server.wait()


_on_this_worker = Servers()


def _on_dask_worker(job: Job) -> Record:
    return _on_this_worker.run(job)


def _on_dask(jobs: Sequence[Job], address: str) -> Iterator[tuple[int, Record]]:
    try:
        import distributed
    except ImportError:
        raise ImportError("a scheduler needs Dask: install the extra ore_factor[dask]") from None
    with distributed.Client(address, timeout=20, set_as_default=False) as client:
        futures = {client.submit(_on_dask_worker, job, pure=False): index for index, job in enumerate(jobs)}
        for future in distributed.as_completed(list(futures), loop=client.loop):
            try:
                record = future.result()
            except distributed.KilledWorker as error:
                record = {"status": "crash", "message": str(error)}
            yield futures.pop(future), record
            future.release()


def run_jobs(jobs: Sequence[Job], processes: int, scheduler: str | None) -> Iterator[tuple[int, Record]]:
    """Yield the index and the record of each job, as they end."""
    if scheduler is not None:
        yield from _on_dask(jobs, scheduler)
        return
    servers, pool = Servers(), ThreadPoolExecutor(processes)
    try:
        futures = {pool.submit(servers.run, job): index for index, job in enumerate(jobs)}
        for future in as_completed(futures):
            yield futures.pop(future), future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        servers.close()
