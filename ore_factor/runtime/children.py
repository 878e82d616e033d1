"""A forked process that reports to its parent, dies with it, and can be ended at any moment."""

from __future__ import annotations

import ctypes
import logging
import os
import signal
import sys
import threading
import time
import warnings
from contextlib import suppress
from multiprocessing.connection import Pipe
from typing import Any

from ore_factor.runtime.progress import logger

_PR_SET_PDEATHSIG = 1

# Our other threads wait for their turn, so they hold no lock that the fork needs.
warnings.filterwarnings("ignore", "This process .* is multi-threaded", DeprecationWarning, __name__)


def _die_with(parent: int) -> None:
    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    if sys.platform != "linux" or ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL)):
        threading.Thread(target=watch, daemon=True).start()
    if os.getppid() != parent:
        os._exit(1)


class Ended(RuntimeError):
    """The process of a call ended with no result."""


class Killed(Ended, MemoryError):
    """The process of a call was killed."""


class Child(logging.Handler):
    """One end of the pipe between a process and its fork. In the fork it is also the only handler of the log."""

    def __init__(self) -> None:
        super().__init__()
        self._reader, self._writer = Pipe(duplex=False)
        #: It is 0 in the fork, and ``None`` while there is none.
        self.pid: int | None = None

    def fork(self) -> None:
        """Return in both processes."""
        parent, mask = os.getpid(), signal.pthread_sigmask(signal.SIG_BLOCK, ())
        try:
            signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGINT, signal.SIGALRM))
            self.pid = os.fork()
            (self._writer if self.pid else self._reader).close()
            if not self.pid:
                self._detach(parent)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def _detach(self, parent: int) -> None:
        """Leave signals, the log and warnings to the parent."""
        _die_with(parent)
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        for number in (signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, signal.SIG_IGN if signal.getsignal(number) else signal.SIG_DFL)
        logger.handlers, logger.propagate = [self], False
        warnings.showwarning = lambda *details, **_: self.send("warning", (str(details[0]), *details[1:4]))

    def emit(self, record: logging.LogRecord) -> None:
        """Pass a message of the log to the parent."""
        self.send("log", (record.levelno, record.getMessage()))

    def send(self, kind: str, content: object) -> None:
        """Send plain data to the parent."""
        self._writer.send((kind, content))

    def receive(self, seconds: float) -> tuple[str, Any] | None:
        """Return the next message, if one comes in time and is not for the log or a warning."""
        if not self._reader.poll(seconds):
            return None
        try:
            kind, content = self._reader.recv()
        except (EOFError, OSError):
            code = self.end()
            if code == -signal.SIGKILL:
                raise Killed("the process of this call was killed, as when memory runs out") from None
            raise Ended(f"the process of this call ended with no result, with status {code}") from None
        if kind == "log":
            logger.log(content[0], "%s", content[1])
        elif kind == "warning":
            warnings.warn_explicit(*content)
        else:
            return kind, content
        return None

    def end(self) -> int | None:
        """End the fork, if there is one, and return its exit status."""
        pid, self.pid, code = self.pid, None, None
        if pid:
            with suppress(ProcessLookupError, ChildProcessError):  # the caller may reap all children itself
                os.kill(pid, signal.SIGKILL)
                code = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        self._reader.close()
        self._writer.close()
        return code
