"""The modular kernel alone: how its time grows, and its products beside FLINT's, which are their limit."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from functools import partial
from random import Random

from flint import nmod_mat, nmod_poly

from benchmarks.harness import Settings, seconds, table
from ore_factor.constants.primes import large_prime
from ore_factor.modular.buffers import packed, unpacked
from ore_factor.runtime.deadlines import checkpoint
from ore_factor.runtime.kernels import kernel

_PRIME = large_prime(0)
_KERNEL = kernel("modular._kernel")


def _best(call: Callable[[], object]) -> float:
    """Return the least time of two calls or more: as many as fit in 0.2 s."""
    times: list[float] = []
    while len(times) < 2 or sum(times) < 0.2:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def _polynomials(count: int, length: int) -> list[bytes]:
    random = Random(count)
    return [packed(random.getrandbits(49) for _ in range(length)) for _ in range(count)]


def _approximants(size: int, degree: int, threads: int = 1) -> float:
    """Time the one relation of this degree among random series."""
    terms = size * (degree + 1) - 1
    problem = _polynomials(size, terms), [0] * size, 1, degree, terms, _PRIME
    return _best(partial(_KERNEL.approximants, *problem, True, checkpoint, threads))


def _series(order: int, degree: int) -> float:
    """Time as many terms as a factor of this order and degree needs."""
    first, *others = _polynomials(order + 1, degree + 1)
    columns = [packed([0, *unpacked(first)[1:]]), *others]
    return _best(partial(_KERNEL.series, columns, {0: (1, 1)}, 1, order * degree, _PRIME, checkpoint))


def _products(size: int, length: int) -> list[object]:
    """Time a product of matrices, and in FLINT its transforms (one product an entry) and its products of values."""
    entries = _polynomials(size * size, length)
    f, g = (nmod_poly(unpacked(buffer), _PRIME) for buffer in _polynomials(2, length))
    values = nmod_mat(size, size, unpacked(_polynomials(1, size * size)[0]), _PRIME)
    ours = _best(partial(_KERNEL.product, entries, entries, size, _PRIME, checkpoint))
    transforms, pointwise = size * size * _best(lambda: f * g), (2 * length - 1) * _best(lambda: values * values)
    return [size, length, *map(seconds, (ours, transforms, pointwise)), f"{ours / (transforms + pointwise):.2f}"]


def run(settings: Settings) -> Iterator[str]:
    """Yield the tables."""
    if not hasattr(_KERNEL, "paths"):
        yield "The modular kernel is not compiled."
        return
    rows = []
    for name, timed in (("approximants", _approximants), ("one series", _series)):
        for size in (5, 20):
            times = [timed(size, degree) for degree in (40, 400, 4000)]
            rows.append([name, size, *map(seconds, times), f"{times[2] / times[1]:.1f}"])
    header = ("work", "series, or order", "degree 40", "degree 400", "degree 4000", "4000 over 400")
    yield table("Seconds as the degree grows", header, rows)
    yield table(
        "Seconds for a product of square polynomial matrices, and for its two parts in FLINT",
        ("size", "length", "kernel", "size² nmod_poly products", "an nmod_mat product a point", "kernel over both"),
        [_products(*shape) for shape in ((4, 4000), (20, 100), (20, 2000), (100, 100))],
    )
    rows = []
    for path in _KERNEL.paths():  # the last one is the default
        _KERNEL.choose_path(path)
        rows.append([path, seconds(_approximants(20, 400)), seconds(_series(20, 400))])
    yield table("Seconds by instruction set, at size 20 and degree 400", ("path", "approximants", "one series"), rows)
    one, two = (_approximants(60, 1200, threads) for threads in (1, 2))
    yield f"On 60 series at degree 1200, one thread takes {seconds(one)} s, and two are {one / two:.2f} times as fast."
