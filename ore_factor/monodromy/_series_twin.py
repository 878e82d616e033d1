"""The Python twin of ``_series.c``: the same functions, with the same results to the last bit."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from math import comb

from ore_factor.monodromy.workers import Problem

Gaussian = tuple[int, int]


def _taylor(coefficients: list[int], point: int, count: int) -> list[int]:
    c = list(coefficients)
    for l in range(min(count, len(c) - 1)):
        for i in range(len(c) - 2, l - 1, -1):
            c[i] += point * c[i + 1]
    return c[:count]


def _submul(total: Gaussian, a: Gaussian, b: Gaussian) -> Gaussian:
    return total[0] - a[0] * b[0] + a[1] * b[1], total[1] - a[0] * b[1] - a[1] * b[0]


def _divide(a: Gaussian, b: Gaussian) -> Gaussian:
    norm, re, im = b[0] ** 2 + b[1] ** 2, a[0] * b[0] + a[1] * b[1], a[1] * b[0] - a[0] * b[1]
    return re // norm if re >= 0 else -(-re // norm), im // norm if im >= 0 else -(-im // norm)


def _next_term(values: list[list[Gaussian]], past: deque[list[Gaussian]], m: int) -> list[Gaussian]:
    depth = max(map(len, past), default=0)
    total, now = [(0, 0)] * depth, [(0, 0)] * (depth + m)
    for taylor, term in zip(values[1:], past):
        for l, y in enumerate(term):
            for i, c in enumerate(taylor[: l + 1]):
                total[l - i] = _submul(total[l - i], c, y)
    for l in reversed(range(depth)):
        for c, y in zip(values[0][m + 1 :], now[l + m + 1 :]):
            total[l] = _submul(total[l], c, y)
        if any(total[l]):
            now[l + m] = _divide(total[l], values[0][m])
    while now and not any(now[-1]):
        now.pop()
    return now


def _bits(term: list[Gaussian]) -> int:
    return max((x.bit_length() for z in term for x in z), default=0)


def sum_series(
    real: list[int],
    imaginary: list[int],
    size: int,
    roots: list[tuple[int, int]],
    derivatives: int,
    scale: int,
    threshold: int,
    fewest: int,
    most: int,
    poll: Callable[[], None],
) -> tuple[int, int, int, list[list[int]]]:
    r"""
    Sum series `\sum y_{n,l} t^n \log(t)^l / l!` with `\sum_j P_j(n - j + S) y_{n-j} = 0`, in fixed point.

    `S` shifts `l` down by one. Entry ``j * size + i`` of ``real`` and ``imaginary`` is the coefficient of
    `n^i` in `P_j`. ``roots`` lists, in increasing order, the `(n, m)` where `P_0` is taken to vanish to order
    `m`. Each starts one solution with `y_{n,m-1} = 2^{scale}`; its other free coefficients are 0. Each
    division is rounded towards zero, in both parts.

    The sums take ``fewest`` terms at least. They end once a whole window of the recurrence has at most
    ``threshold`` bits, or at ``most`` terms. Returned are the number of terms, the most bits in any term, the
    most bits in the last window, and for each solution the sums of `\binom{n}{i} y_{n,l}` over even and over
    odd `n`, flattened in the order: `l`, parity, `i <` ``derivatives``, real or imaginary part.
    """
    width, multiplicities = len(real) // size, dict(roots)
    rows = [(real[j : j + size], imaginary[j : j + size]) for j in range(0, len(real), size)]
    windows: list[deque[list[Gaussian]]] = [deque(maxlen=width) for _ in roots]
    sums: list[list[int]] = [[] for _ in roots]
    n = largest = quiet = 0
    while n < fewest or n <= roots[-1][0] or (n < most and quiet < width):
        poll()
        m, block = multiplicities.get(n, 0), 4 * derivatives
        needed = max(map(len, sums)) // block + m
        values = [list(zip(*(_taylor(part, n - j, needed) for part in row))) for j, row in enumerate(rows)]
        binomials = [comb(n, i) for i in range(derivatives)]
        for (start, _), past, flat in zip(roots, windows, sums):
            now = [(0, 0)] * (m - 1) + [(1 << scale, 0)] if n == start else _next_term(values, past, m)
            past.appendleft(now)
            flat += [0] * (len(now) * block - len(flat))
            for l, (re, im) in enumerate(now):
                for i, binomial in enumerate(binomials):
                    at = l * block + 2 * (n % 2 * derivatives + i)
                    flat[at] += binomial * re
                    flat[at + 1] += binomial * im
        current = max(_bits(past[0]) for past in windows)
        largest, quiet = max(largest, current), quiet + 1 if current <= threshold else 0
        n += 1
    return n, largest, max(_bits(term) for past in windows for term in past), sums


@dataclass
class _Queue:
    """Threads gain nothing under the GIL, so here a problem waits until it is collected."""

    problems: dict[int, Problem] = field(default_factory=dict)
    submitted: int = 0


def new_queue() -> _Queue:
    """Return an empty queue of sums."""
    return _Queue()


def submit(queue: _Queue, problem: Problem) -> int:
    """Add the arguments of :func:`sum_series` but ``poll``, and return a ticket."""
    queue.problems[queue.submitted] = problem
    queue.submitted += 1
    return queue.submitted - 1


def serve(queue: _Queue) -> None:
    """Lend this thread to the queue. The compiled kernel keeps it until the queue is closed."""


def collect(queue: _Queue, ticket: int, poll: Callable[[], None]) -> tuple[int, int, int, list[list[int]]]:
    """Wait for what :func:`sum_series` would return. A ticket is good once, and while the queue is open."""
    return sum_series(*queue.problems.pop(ticket), poll)


def close_queue(queue: _Queue) -> None:
    """Abandon the sums that are left."""
    queue.problems.clear()
