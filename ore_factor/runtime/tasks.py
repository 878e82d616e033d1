r"""
Tasks, and how they share the effort.

A *task* is a generator that yields the estimated cost of its next step and returns its outcome. The task that will
have spent the least goes next. The costs are estimates and not measured times, so that the same input always
gives the same output.

EXAMPLES::

    sage: from ore_factor.runtime.tasks import Schedule
    sage: def task(cost, steps, outcome):
    ....:     for _ in range(steps):
    ....:         yield cost
    ....:     return outcome
    sage: schedule = Schedule()
    sage: schedule.add(task(10^9, 1, "slow")); schedule.add(task(1, 100, None)); schedule.add(task(50, 9, "quick"))
    sage: schedule.run()
    'quick'
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Generator
from dataclasses import dataclass, field
from itertools import count
from typing import Generic, TypeVar

from ore_factor.runtime.deadlines import checkpoint

T = TypeVar("T")
#: A generator that yields the estimated microseconds of its next step, and returns its result.
Task = Generator[float, None, T]


def finish(task: Task[T]) -> T:
    """Run a task to its end."""
    try:
        while True:
            checkpoint(next(task) / 1e6)
    except StopIteration as end:
        return end.value


@dataclass(order=True)
class _Turn(Generic[T]):
    due: float
    ticket: int
    handicap: float = field(compare=False)
    task: Task[T | None] = field(compare=False)
    cost: float = field(default=0, compare=False)


class Schedule(Generic[T]):
    """Tasks that run in turns. They may add others."""

    def __init__(self) -> None:
        self._queue: list[_Turn[T]] = []
        self._now, self._tickets = 0.0, count()

    def add(self, task: Task[T | None], handicap: float = 1, delay: float = 0) -> None:
        """Add a task whose costs count ``handicap`` times, to start when the others have spent ``delay`` more."""
        heapq.heappush(self._queue, _Turn(self._now + delay, next(self._tickets), handicap, task))

    def run(self, limit: float = math.inf) -> T | None:
        """Return the first outcome, or ``None`` once every task has given up or would pass ``limit``."""
        while self._queue and self._queue[0].due <= limit:
            checkpoint(self._queue[0].cost / 1e6)
            turn = heapq.heappop(self._queue)
            self._now = turn.due
            try:
                turn.cost = next(turn.task)
                turn.due += turn.handicap * turn.cost
                heapq.heappush(self._queue, turn)
            except StopIteration as end:
                if end.value:
                    return end.value
        return None
