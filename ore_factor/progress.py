"""A line on standard error that shows the latest log message of a long computation, for a person watching."""

from __future__ import annotations

import logging
import sys
import threading

#: Work that ends sooner shows nothing.
DELAY = 2.0
_REFRESH = 0.25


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
