r"""
Sharing effort between searches.

A *task* is a generator that yields the estimated cost of its next step and returns its outcome. The task that will
have spent the least goes next. The costs are estimates and not measured times, so that the same input always
gives the same output.

EXAMPLES::

    sage: from ore_factor.factoring.schedule import Schedule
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
from itertools import count

from ore_factor.control import checkpoint
from ore_factor.exact.guessing import Task
from ore_factor.factoring.outcomes import Outcome


class Schedule:
    """Tasks that run in turns. They may add others."""

    def __init__(self) -> None:
        self._queue: list[tuple[float, int, float, Task[Outcome]]] = []
        self._now, self._tickets = 0.0, count()

    def add(self, task: Task[Outcome], handicap: float = 1, delay: float = 0) -> None:
        """Add a task whose costs count ``handicap`` times, to start when the others have spent ``delay`` more."""
        heapq.heappush(self._queue, (self._now + delay, next(self._tickets), handicap, task))

    def run(self, limit: float = math.inf) -> Outcome:
        """Return the first outcome, or ``None`` once every task has given up or would pass ``limit``."""
        while self._queue and self._queue[0][0] <= limit:
            checkpoint()
            self._now, ticket, handicap, task = heapq.heappop(self._queue)
            try:
                heapq.heappush(self._queue, (self._now + handicap * next(task), ticket, handicap, task))
            except StopIteration as end:
                if end.value:
                    return end.value
        return None
