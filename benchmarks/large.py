"""``factorization()`` on large operators and large exponents, the time of ``verify()``, and a second thread."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import ore_factor
from benchmarks.cases import Case, collections, warm_up
from benchmarks.factoring import time_peer
from benchmarks.harness import Settings, geometric_mean, measure, peer, ratios, seconds, table

_LIMIT, _QUICK = 60, 5
_LARGE_EXPONENTS = (
    "theta^3 - x*(theta + 1/2 + 10^6)*(theta + 1/2)^2",
    "x*(1 - x)*Dx^2 + (8996/3*x + 2/5)*Dx + 1000",
    "theta*(theta^2 - 2)*(theta + 1/4) - x*((theta + 150)^2 - 2)*(theta + 1/7)*(theta + 1/2)",
)


class _Run(NamedTuple):
    case: Case
    search: float
    check: float
    megabytes: float


def _searching(case: Case, threads: int | None) -> Callable[[], tuple[float, list[int]]]:
    """Return the call that factors and checks. It gives the seconds of the search, and the orders."""
    operator = case.operator(ore_factor)

    def call() -> tuple[float, list[int]]:
        start = time.perf_counter()
        result = operator.factorization(threads=threads, timeout=_LIMIT)
        search = time.perf_counter() - start
        result.check()
        return search, sorted(map(int, result.orders()))

    return call


def _run(case: Case, threads: int | None = None) -> _Run | None:
    result = measure(partial(_searching, case, threads), 2 * _LIMIT)
    print(case.name, result.seconds, result.value, file=sys.stderr, flush=True)
    if result.seconds is None:
        if "VerificationError" in str(result.value):
            raise AssertionError(f"{case.name}: {result.value}")
        return None
    search, orders = result.value
    if case.orders not in (None, orders):
        raise AssertionError(f"{case.name}: orders {orders}, expected {case.orders}")
    return _Run(case, search, result.seconds - search, result.megabytes)


def _row(name: str, count: int, runs: list[_Run]) -> list[object]:
    search, check = sum(run.search for run in runs), sum(run.check for run in runs)
    return [
        *(name, count, len(runs), sum(run.search <= _QUICK for run in runs)),
        *(f"{max(run.search for run in runs):.1f}", f"{search:.1f}", f"{check:.1f}", f"{check / search:.2f}"),
        round(max(run.megabytes for run in runs)),
    ]


def run(settings: Settings) -> Iterator[str]:
    """Yield the tables."""
    warm_up(ore_factor)
    ore_factor.factorization("(x*Dx)^2 - 11").check()
    if peer():
        warm_up(peer())
    found = collections(settings, ("large", "large_hard", "published", "hard", "random"))
    runs = {name: [run for run in map(_run, cases) if run] for name, cases in found.items()}
    header = (
        "cases",
        "count",
        "finished",
        f"in {_QUICK} s",
        "longest, s",
        "search, s",
        "check, s",
        "ratio",
        "peak, MB",
    )
    rows = [_row(name, len(found[name]), finished) for name, finished in runs.items() if finished]
    yield table(f"``factorization()`` within {_LIMIT} s, and ``verify()``", header, rows)
    large = [run for name in ("large", "large_hard") for run in runs.get(name, [])]
    if both := ratios((run.search, time_peer(run.case, settings)) for run in large):
        yield (
            f"ore_algebra finishes {len(both)} of the large cases within {settings.limit:g} s. "
            f"On those we are {geometric_mean(both):.0f} times as fast."
        )
    long = [run.case for finished in runs.values() for run in finished if run.search > 1][:8]
    pairs = [(_run(case, 2), _run(case, 1)) for case in long]
    if gains := [one.search / two.search for two, one in pairs if one and two]:
        yield (
            f"On {len(gains)} runs above a second, two threads are {geometric_mean(gains):.2f} times as fast as one, "
            f"from {min(gains):.2f} to {max(gains):.2f}."
        )
    exponents = [(text, _run(Case.of(text, ore_factor.parse(text)))) for text in _LARGE_EXPONENTS]
    yield table(
        "Large exponents", ("operator", "seconds"), [(f"``{t}``", seconds(r and r.search)) for t, r in exponents]
    )
