"""The compiled kernels against their Python twins, bit for bit, and both against known series."""

import importlib
import sys
import threading
import time
from fractions import Fraction
from math import factorial
from random import Random

import pytest
from flint import fmpz_poly

from ore_factor.monodromy.workers import Workers
from ore_factor.runtime import kernels as compiled

PRIME = 2**62 - 57
#: The recurrences n y(n) = y(n-1) of exp(t), and 2n y(n) = n y(n-1) of 1/(1 - t/2).
EXPONENTIAL, GEOMETRIC = [0, 1, -1, 0], [0, 2, -1, -1]


def nothing():
    pass


def both(name):
    return pytest.importorskip(f"ore_factor.{name}"), importlib.import_module(f"ore_factor.{name}_twin")


@pytest.mark.parametrize("name", ["monodromy._series", "modular._kernel"])
def test_the_compiled_kernel_is_built_and_chosen(name):
    assert compiled.kernel(name).__name__ == f"ore_factor.{name}"


def test_missing_kernels_give_one_warning(monkeypatch):
    names = ["monodromy._series", "modular._kernel"]
    for name in names:
        monkeypatch.setitem(sys.modules, f"ore_factor.{name}", None)
    compiled._warn_once.cache_clear()
    with pytest.warns(RuntimeWarning, match="Python twins") as caught:
        modules = [compiled.kernel.__wrapped__(name) for name in names]
    assert len(caught) == 1
    assert [module.__name__ for module in modules] == [f"ore_factor.{name}_twin" for name in names]


def random_roots(random, order):
    """Return increasing pairs of a root and its multiplicity, and the monic polynomial that has them."""
    values, f = [0] + [random.randint(0, 5) for _ in range(order - 1)], fmpz_poly([1])
    for n in values:
        f *= fmpz_poly([-n, 1])
    return [(n, values.count(n)) for n in sorted(set(values))], [int(c) for c in f.coeffs()]


def series_problem(random):
    order, width, height = random.randint(1, 4), random.randint(1, 6), random.choice([3, 30, 62, 64, 200])
    roots, indicial = random_roots(random, order)

    def part(present):
        lead = present * random.choice([-1, 1]) * random.randint(2**height, 2 ** (height + 1))
        others = [random.randint(-(2**height), 2**height) >> 2 for _ in range((width - 1) * (order + 1))]
        return [lead * c for c in indicial] + [present * c * (random.random() < 0.8) for c in others]

    real, imaginary = (part(present) for present in random.choice([(1, 0), (1, 1), (0, 1)]))
    scale = random.choice([0, 5, 63, 64, 65, 300])
    limits = random.randint(0, 8), random.randint(0, 20), random.choice([10, 60, 400])
    return real, imaginary, order + 1, roots, random.randint(1, order), scale, *limits, nothing


@pytest.mark.parametrize("seed", range(10))
def test_sums_agree_to_the_last_bit(seed):
    fast, twin = both("monodromy._series")
    random = Random(seed)
    for _ in range(15):
        problem = series_problem(random)
        assert fast.sum_series(*problem) == twin.sum_series(*problem), problem


def test_the_sum_of_the_exponential_series(kernels):
    arguments = EXPONENTIAL, [0] * 4, 2, [(0, 1)], 2, 200, 0, 0, 1000, nothing
    terms, largest, last, (sums,) = compiled.kernel("monodromy._series").sum_series(*arguments)
    cosh, sinh = (sum(Fraction(2**200, factorial(n)) for n in range(parity, 80, 2)) for parity in (0, 1))
    assert 45 < terms < 55 and (largest, last) == (201, 0)
    assert all(abs(a - b) <= terms**2 for a, b in zip(sums, [cosh, 0, sinh, 0, sinh, 0, cosh, 0]))


def long_sum(scale, poll):
    return compiled.kernel("monodromy._series").sum_series(
        GEOMETRIC, [0] * 4, 2, [(0, 1)], 1, scale, 0, 0, 2 * scale, poll
    )


def test_an_error_in_the_poll_stops_each_function(kernels):
    def poll():
        raise LookupError

    modular, random = compiled.kernel("modular._kernel"), Random(0)
    with pytest.raises(LookupError):
        long_sum(200_000, poll)
    with pytest.raises(LookupError):
        modular.series([[0, PRIME - 1], [1]], {0: (1, 1)}, 1, 500_000, PRIME, poll)
    with pytest.raises(LookupError):
        inputs = [[random.randrange(PRIME) for _ in range(5000)] for _ in range(3)]
        modular.approximants(inputs, [0] * 3, 1, 5000, 5000, PRIME, True, poll)


@pytest.mark.parametrize("count", [1, 2, 7])
def test_workers_give_the_sums_in_any_order(kernels, count):
    random, before = Random(count), threading.active_count()
    problems = [series_problem(random)[:-1] for _ in range(60)]
    with Workers(count) as workers:
        pending = [(problem, workers.submit(problem)) for problem in problems]
        for problem, result in random.sample(pending, 50):
            assert result() == compiled.kernel("monodromy._series").sum_series(*problem, nothing)
    assert threading.active_count() == before


def test_workers_abandon_their_sums_at_the_end(kernels):
    endless, before = (GEOMETRIC, [0] * 4, 2, [(0, 1)], 1, 10**7, 0, 0, 10**8), threading.active_count()
    with Workers(2) as workers:
        short = workers.submit((EXPONENTIAL, [0] * 4, 2, [(0, 1)], 1, 50, 0, 0, 100))
        abandoned = [workers.submit(endless) for _ in range(3)]
        assert short()[2] == 0
        with pytest.raises(KeyError):
            short()
    assert threading.active_count() == before
    with pytest.raises(KeyError):
        abandoned[0]()


def test_an_error_in_a_worker_reaches_the_caller(kernels):
    with Workers(2) as workers, pytest.raises(ZeroDivisionError):
        workers.submit(([0, 0, -1, 0], [0] * 4, 2, [(0, 1)], 1, 50, 0, 0, 100))()


def test_the_compiled_sum_releases_the_gil():
    pytest.importorskip("ore_factor.monodromy._series")
    worker, turns = threading.Thread(target=long_sum, args=(100_000, int)), 0  # int runs no bytecode
    worker.start()
    while worker.is_alive():
        time.sleep(0.001)
        turns += 1
    assert turns > 10
