"""The log of a computation, and a line on standard error that shows its latest message to a person watching."""

from __future__ import annotations

import logging
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

#: Work that ends sooner shows nothing.
DELAY = 2.0
_REFRESH = 0.25

logger = logging.getLogger("ore_factor")
_reporting: ContextVar[bool] = ContextVar("reporting", default=False)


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
    level, propagate, token = logger.level, logger.propagate, _reporting.set(True)
    logger.addHandler(handler)
    if not logger.isEnabledFor(logging.INFO):  # the caller's own handlers did not ask for these messages
        logger.setLevel(logging.INFO)
        logger.propagate = False
    try:
        yield
    finally:
        logger.removeHandler(handler)
        handler.close()
        logger.setLevel(level)
        logger.propagate = propagate
        _reporting.reset(token)
