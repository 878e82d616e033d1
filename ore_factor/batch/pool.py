"""A pool of processes that run one job at a time, and can be ended."""

from __future__ import annotations

import os
import pickle
import select
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue

from ore_factor.batch.records import Job, Record

_POLL_SECONDS = 0.1


def _stop(server: subprocess.Popen[bytes]) -> int:
    """Kill a server with all that it has started, and return its exit status."""
    if server.returncode is None:
        with suppress(OSError):
            os.killpg(server.pid, signal.SIGKILL)
    return server.wait()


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

    def run(self, job: Job, is_wanted: Callable[[], bool] = lambda: True) -> Record:
        """Return the record of one job. Its process is killed as soon as it is no longer wanted."""
        server = self._take()
        assert server.stdin and server.stdout
        try:
            pickle.dump(job, server.stdin)
            server.stdin.flush()
            while not select.select([server.stdout], [], [], _POLL_SECONDS)[0]:
                if not is_wanted():
                    raise InterruptedError
            record = pickle.load(server.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            return {"status": "crash", "message": f"the worker ended with status {_stop(server)}"}
        self._idle.put(server)
        return record

    def close(self) -> None:
        """Stop them all, with any job that they run."""
        with self._lock:
            self._closed = True
        for server in self._all:
            _stop(server)
        for pipe in filter(None, (server.stdin for server in self._all)):
            with suppress(OSError):
                pipe.close()
