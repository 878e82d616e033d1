r"""
How many cores the exact steps of a call may use, and work that is shared out among forks.

EXAMPLES::

    sage: from ore_factor.runtime.cores import cores, side_by_side, using_cores
    sage: with using_cores(2r):
    ....:     cores(), sorted(side_by_side(lambda n: n * n, [3r, 4r, 5r]).items())
    (2, [(0, 9), (1, 16), (2, 25)])
"""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TypeVar

from ore_factor.runtime.arguments import available_threads
from ore_factor.runtime.children import Child, Ended
from ore_factor.runtime.deadlines import checkpoint, running

A = TypeVar("A")
T = TypeVar("T")

_POLL = 0.05
_cores: ContextVar[int] = ContextVar("cores", default=0)


def cores() -> int:
    """Return the ``threads`` of the running call, or else their default."""
    return _cores.get() or available_threads()


@contextmanager
def using_cores(count: int) -> Iterator[None]:
    """Let the block use this many cores."""
    token = _cores.set(count)
    try:
        yield
    finally:
        _cores.reset(token)


def side_by_side(function: Callable[[A], T], items: Sequence[A]) -> dict[int, T]:
    """
    Return the values of ``function``, which must be plain data, by the positions of their ``items``.

    This is work in advance: where it raises an error or a fork is lost, the position is missing. No fork outlives it.
    """
    count, children = min(cores(), len(items)), list[Child]()

    def share(first: int) -> dict[int, T]:
        values = {}
        with using_cores(1):
            for position in range(first, len(items), count):
                checkpoint()
                with suppress(Exception):
                    values[position] = function(items[position])
        return values

    checkpoint(math.inf)  # the call moves before it has forks of its own
    owner = os.getpid()  # should it move after all, these forks are not the new process's
    try:
        for first in range(1, count if hasattr(os, "fork") else 0):
            with suppress(OSError):
                children.append(Child())
                children[-1].fork()
            if os.getpid() != owner:
                running.set(None)
                children[-1].send("values", share(first))
                os._exit(0)
        values = share(0) if items else {}
        for child in children:
            with suppress(Ended):
                while child.pid and os.getpid() == owner:
                    checkpoint()
                    if message := child.receive(_POLL):
                        values.update(message[1])
                        break
        return values
    finally:
        if children and children[-1].pid == 0:
            os._exit(0)
        if os.getpid() == owner:
            for child in children:
                child.end()
