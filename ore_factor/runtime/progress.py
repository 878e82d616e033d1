"""The log of a computation, and a line on standard error that shows its latest message to a person watching."""

from __future__ import annotations

import logging
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ore_factor.runtime.threads import turn

#: Work that ends sooner shows nothing.
DELAY = 2.0
_REFRESH = 0.25

logger = logging.getLogger("ore_factor")
_reporting: ContextVar[bool] = ContextVar("reporting", default=False)
#: Our handlers in all threads, each with the settings that the caller had given to the logger.
_handlers: dict[logging.Handler, tuple[int, bool]] = {}


def _in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "ipykernel" in sys.modules and "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


def is_watched() -> bool:
    """Whether standard error is a terminal or a notebook, outside doctests."""
    if getattr(sys.modules.get("sage.doctest"), "DOCTEST_MODE", False):
        return False
    return _in_notebook() or bool(getattr(sys.stderr, "isatty", bool)())


class ProgressLine(logging.Handler):
    """A handler whose thread draws the line, so that it moves during long steps too. Closing it clears the line."""

    def __init__(self) -> None:
        super().__init__()
        self._latest: logging.LogRecord | None = None
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._draw, name="ore_factor progress", daemon=True)
        self._thread.start()

    def emit(self, record: logging.LogRecord) -> None:
        """Keep the record for the next drawing."""
        self._latest = record

    def _draw(self) -> None:
        if self._done.wait(DELAY):
            return
        from tqdm import tqdm

        with tqdm(file=sys.stderr, leave=False, bar_format="ore_factor [{elapsed}] {desc}") as line:
            line.start_t -= DELAY
            while True:
                line.set_description_str(self._latest.getMessage() if self._latest else "working")
                if self._done.wait(_REFRESH):
                    return

    def close(self) -> None:
        """Stop drawing."""
        self._done.set()
        self._thread.join()
        super().close()


@contextmanager
def verbosity(verbose: bool) -> Iterator[None]:
    """In the block, copy the log to standard error if ``verbose``; else show progress, if someone is watching."""
    if _reporting.get() or not (verbose or is_watched()):
        yield
        return
    handler = logging.StreamHandler(sys.stderr) if verbose else ProgressLine()
    handler.setFormatter(logging.Formatter("ore_factor: %(message)s"))
    thread, token = threading.get_ident(), _reporting.set(True)
    handler.addFilter(lambda record: record.thread == thread)
    with turn:
        _handlers[handler] = next(iter(_handlers.values()), (logger.level, logger.propagate))
        logger.addHandler(handler)
        if not logger.isEnabledFor(logging.INFO):  # the caller's own handlers did not ask for these messages
            logger.setLevel(logging.INFO)
            logger.propagate = False
    try:
        yield
    finally:
        with turn:
            logger.removeHandler(handler)
            level, propagate = _handlers.pop(handler)
            if not _handlers:
                logger.setLevel(level)
                logger.propagate = propagate
        handler.close()
        _reporting.reset(token)
