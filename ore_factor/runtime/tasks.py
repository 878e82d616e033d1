r"""
Tasks, and how they share the effort.

A *task* is a generator that yields the estimated cost of its next step and returns its outcome. The task that will
have spent the least goes next. The costs come from :mod:`~ore_factor.runtime.costs` and not from a clock, so that
the same input always gives the same output.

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

from ore_factor.runtime.costs import Cost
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
    """
    Tasks that run in turns. They may add others.

    A task is dropped when its next step would take the cost of all the steps so far past ``limit``.
    """

    def __init__(self, limit: float = math.inf) -> None:
        self._queue: list[_Turn[T]] = []
        self._now, self._spent, self.limit, self._tickets = 0.0, 0.0, limit, count()

    def add(self, task: Task[T | None], handicap: float = 1, delay: float = 0) -> None:
        """Add a task whose costs count ``handicap`` times, to start when the others have spent ``delay`` more."""
        heapq.heappush(self._queue, _Turn(self._now + delay, next(self._tickets), handicap, task))

    def run(self) -> T | None:
        """Return the first outcome, or ``None`` once every task has given up or has been dropped."""
        while self._queue:
            turn = heapq.heappop(self._queue)
            if self._spent + turn.cost > self.limit:
                continue
            checkpoint(turn.cost / 1e6)
            self._now, self._spent = turn.due, self._spent + turn.cost
            try:
                turn.cost = cost = next(turn.task)
                turn.due += turn.handicap * cost * (cost.handicap if isinstance(cost, Cost) else 1)
                heapq.heappush(self._queue, turn)
            except StopIteration as end:
                if end.value:
                    return end.value
        return None
