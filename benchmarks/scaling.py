"""How time and memory grow with order, degree, coefficient size and precision, to ten times the usual."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from random import Random
from typing import Any

import ore_factor
from benchmarks import monodromy
from benchmarks.cases import Case, warm_up
from benchmarks.factoring import factoring
from benchmarks.harness import Settings, measure, seconds, table
from ore_factor.generic.arithmetic import multiply
from tests import families

_SCALES = (1, 2, 5, 10)


def _product(order: int = 4, degree: int = 10, bits: int = 32) -> Callable[[], Any]:
    """Return the call that factors a product of two dense random operators."""
    random, ring = Random(0), families.x.parent()

    def half() -> list[Any]:
        return [
            ring([random.getrandbits(bits // 2) + 1 for _ in range(degree // 2 + 1)]) for _ in range(order // 2 + 1)
        ]

    return factoring(ore_factor, Case("", multiply(half(), half())))


def _fuchsian(order: int) -> Callable[[], Any]:
    """Return the call that factors a product of two hypergeometric operators."""
    random, size = Random(0), order // 2
    lists = [[families.random_rational(random) / 11 for _ in range(size)] for _ in range(4)]
    return factoring(ore_factor, Case.of("", families.hypergeometric(*lists[:2]) * families.hypergeometric(*lists[2:])))


def run(settings: Settings) -> Iterator[str]:
    """Yield the table."""
    warm_up(ore_factor)
    sample = Case.of("", families.random_fuchsian(Random(0), 4))
    sweeps: list[tuple[str, int, Callable[[int], Callable[[], Any]]]] = [
        ("order, hypergeometric product", 4, _fuchsian),
        ("order, dense product", 4, lambda n: _product(order=n)),
        ("degree, dense product", 10, lambda n: _product(degree=n)),
        ("coefficient bits, dense product", 320, lambda n: _product(bits=n)),
        ("bits of monodromy, order 4", 1024, lambda n: monodromy.ours(sample, n)),
    ]
    rows = []
    for name, usual, prepare in sweeps:
        results = [measure(partial(prepare, usual * scale), 3 * settings.limit) for scale in _SCALES]
        rows.append([name, usual, *(seconds(r.seconds) for r in results), round(max(r.megabytes for r in results))])
    yield table("Seconds as one size grows", ("size", "usual", *(f"times {s}" for s in _SCALES), "peak, MB"), rows)
