r"""
Threads that sum series in the kernel, while the calling thread does all that needs Sage or FLINT.

EXAMPLES:

The number of terms of the exponential series, to 50 bits::

    sage: from ore_factor.monodromy.workers import Problem, Workers
    sage: problem = Problem([0r, 1r, -1r, 0r], [0r]*4, 2r, [(0r, 1r)], 1r, scale=50r, threshold=0r, fewest=0r, most=99r)
    sage: with Workers(2) as workers:
    ....:     workers.submit(problem)().terms
    20
"""

from __future__ import annotations

from collections.abc import Callable
from threading import Thread
from typing import NamedTuple

from ore_factor.runtime.deadlines import checkpoint
from ore_factor.runtime.kernels import kernel


class Problem(NamedTuple):
    """The arguments of :func:`~ore_factor.monodromy._series_twin.sum_series` but ``poll``, in their order."""

    real: list[int]
    imaginary: list[int]
    size: int
    roots: list[tuple[int, int]]
    derivatives: int
    scale: int
    threshold: int
    fewest: int
    most: int


class Sums(NamedTuple):
    """Its result: the number of ``terms``, the bits of the ``largest`` one and of the ``last`` window, and the sums."""

    terms: int
    largest: int
    last: int
    solutions: list[list[int]]


class Workers:
    """Up to ``count`` threads, which end with the ``with`` block. If it is 1, the calling thread does the sums."""

    def __init__(self, count: int) -> None:
        self._kernel, self._count = kernel("monodromy._series"), count
        self._queue = self._kernel.new_queue()
        self._threads: list[Thread] = []

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, *exception: object) -> None:
        self._kernel.close_queue(self._queue)
        for thread in self._threads:
            thread.join()

    def submit(self, problem: Problem) -> Callable[[], Sums]:
        """Return a function to call once, for the result."""
        if self._count == 1:
            return lambda: Sums(*self._kernel.sum_series(*problem, checkpoint))
        ticket = self._kernel.submit(self._queue, problem)
        if len(self._threads) < self._count:
            thread = Thread(target=self._kernel.serve, args=(self._queue,), name="ore_factor sums", daemon=True)
            thread.start()
            self._threads.append(thread)
        return lambda: Sums(*self._kernel.collect(self._queue, ticket, checkpoint))
