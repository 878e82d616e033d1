"""
A process that loads Sage once, and forks for each job so that a crash or a limit costs only that job.

It reads pickled jobs from its standard input and answers on its standard output, to the process that started it.
It ends, with its child, when that input closes: also when its parent is killed.
"""

from __future__ import annotations

import os
import pickle
import select
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress

import psutil

from ore_factor.batch.records import Job, Record

_POLL_SECONDS = 0.05
#: After its timeout, a job has this long to hand in its partial result.
_GRACE_SECONDS = 2


def _resident(child: psutil.Process) -> int:
    """Return the bytes of the largest process of a job: a long call moves to a fork, which shares the rest."""
    return max(process.memory_info().rss for process in (child, *child.children(recursive=True)))


def _broken_limit(job: Job, child: psutil.Process, seconds: float) -> Record | None:
    if job["timeout"] is not None and seconds > job["timeout"] + _GRACE_SECONDS:
        return {"status": "timeout", "message": f"the time limit of {job['timeout']:g} s passed"}
    with suppress(psutil.Error):
        if job["memory"] is not None and _resident(child) > job["memory"] * 2**20:
            return {"status": "memory", "message": f"the memory limit of {job['memory']:g} MB was passed"}
    return None


def _supervise(job: Job, work: Callable[[Job], Record], answers: int) -> Record:
    reader, writer = os.pipe()
    start, pid = time.monotonic(), os.fork()
    if pid == 0:
        try:
            os.close(answers)  # so that the death of the server shows at once
            with os.fdopen(writer, "wb") as pipe:
                pickle.dump(work(job), pipe)
        finally:
            os._exit(0)
    os.close(writer)
    child, received, record = psutil.Process(pid), bytearray(), None
    try:
        while record is None:
            ready = select.select([reader, sys.stdin], [], [], _POLL_SECONDS)[0]
            if sys.stdin in ready:
                sys.exit()
            if ready and not (chunk := os.read(reader, 1 << 20)):
                break
            received += chunk if ready else b""
            record = _broken_limit(job, child, time.monotonic() - start)
    finally:
        os.kill(pid, signal.SIGKILL)
        code = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        os.close(reader)
    if record is None:
        try:
            record = pickle.loads(received)
        except (EOFError, pickle.UnpicklingError):
            record = {"status": "crash", "message": f"the process ended with no result, with status {code}"}
    return {**record, "seconds": round(time.monotonic() - start, 3)}


def main() -> None:
    """Serve jobs until the input ends."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not reach the answers
    sys.stderr.isatty = lambda: False  # type: ignore[method-assign]  # the parent shows the progress
    from ore_factor.batch.work import warm_up, work  # only now may Sage load

    warm_up()
    with suppress(EOFError, BrokenPipeError):
        while True:
            pickle.dump(_supervise(pickle.load(sys.stdin.buffer), work, answers.fileno()), answers)
            answers.flush()


if __name__ == "__main__":
    main()
