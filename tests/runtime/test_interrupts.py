"""Ctrl-C and timeouts stop a computation, and leave nothing behind that spoils the next one."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count
from pathlib import Path
from random import Random

import pytest
from cysignals.pysignals import getossignal, setsignal
from cysignals.signals import python_check_interrupt
from families import gauss, multiplies_back, orders, random_fuchsian, rationals, theta, x
from flint import ctx, fmpz
from sage.rings.rational_field import QQ

from ore_factor import InconclusiveError
from ore_factor.constants.number_fields import RATIONALS
from ore_factor.factoring import products
from ore_factor.monodromy.engine import Engine
from ore_factor.monodromy.series import SeriesSum
from ore_factor.runtime.deadlines import OutOfTime, time_limit

GUARD = 20  # seconds; far more than a stop takes, and far less than the work that is stopped
ENDLESS = 3_000_000  # bits
GAUSS = gauss(*rationals("1/5 -3/7 2/3"))

CHILD = f"""
import sys, threading
from flint import ctx
import ore_factor
Dops, x, Dx = ore_factor.DifferentialOperators()
from ore_factor.monodromy import steps
from ore_factor.monodromy.series import SeriesSum

L = (x * (1 - x) * Dx**2 + (1 - 2 * x) * Dx) * 4 - 1
if sys.argv[2] == "kernel":
    steps.crossover_bits = lambda order, degree: float("inf")
owner, name = SeriesSum if sys.argv[2] == "kernel" else steps.SplitSum, "finish"
method, once, precision = getattr(owner, name), threading.Lock(), ctx.prec

def announce(*arguments):
    if once.acquire(False):
        print("summing", flush=True)
    return method(*arguments)

setattr(owner, name, announce)
try:
    L.monodromy_matrices(precision={ENDLESS}, engine="builtin", threads=int(sys.argv[1]))[0]
except KeyboardInterrupt:
    print("stopped", flush=True)
setattr(owner, name, method)
M = L.monodromy_matrices(threads=int(sys.argv[1]))
trace = (M[0] * M[1]).trace()
factors = (L * L).factor(algorithm="hybrid")
print((trace + 2).contains_zero(), trace.rad() < 1e-30, factors[0] * factors[1] == L * L)
print(ctx.prec == precision, threading.active_count())
"""


@pytest.mark.parametrize(("threads", "method"), [(1, "kernel"), (2, "kernel"), (2, "binary splitting")])
def test_sigint_stops_a_long_sum(threads, method, record_property):
    root = str(Path(__file__).resolve().parent.parent)
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, [root, os.environ.get("PYTHONPATH")]))}
    command = [sys.executable, "-c", CHILD, str(threads), method]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as child:
        watchdog = threading.Timer(3 * GUARD, child.kill)
        watchdog.start()
        try:
            assert child.stdout.readline() == "summing\n"
            time.sleep(0.3)
            sent = time.monotonic()
            child.send_signal(signal.SIGINT)
            assert child.stdout.readline() == "stopped\n"
            latency = time.monotonic() - sent
            record_property("latency", latency)
            assert latency < GUARD
            assert child.stdout.read() == "True True True\nTrue 1\n"
            assert child.wait() == 0
        finally:
            watchdog.cancel()
            child.kill()


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("method", ["start", "finish"])
def test_interrupted_matrices_can_be_asked_for_again(method, threads, monkeypatch):
    L, original = random_fuchsian(Random(0), 2), getattr(SeriesSum, method)
    expected = list(L.monodromy_matrices(engine="builtin", threads=1))
    for moment in count():
        M, calls = L.monodromy_matrices(engine="builtin", threads=threads), count()

        def interrupted(*arguments, calls=calls, moment=moment):
            if next(calls) == moment:
                raise KeyboardInterrupt
            return original(*arguments)

        monkeypatch.setattr(SeriesSum, method, interrupted)
        try:
            list(M)
            break
        except KeyboardInterrupt:
            assert all(a.identical(b) for m, e in zip(M, expected) for a, b in zip(m.list(), e.list()))
    assert moment > 5


@pytest.fixture
def endless(monkeypatch):
    """Make the monodromy of operators of order 2 take hours."""
    matrix = Engine.matrix
    monkeypatch.setattr(Engine, "matrix", lambda e, p, bits: matrix(e, p, ENDLESS if e.operator.order == 2 else bits))
    return monkeypatch


@pytest.mark.parametrize("threads", [1, 2])
def test_a_timeout_stops_a_long_sum(endless, algorithm, threads):
    precision, before, start = ctx.prec, set(threading.enumerate()), time.monotonic()
    with pytest.raises(InconclusiveError, match="timeout of 0.3 s") as caught:
        GAUSS.factor(algorithm=algorithm, engine="builtin", timeout=0.3, threads=threads)
    assert 0.3 <= time.monotonic() - start < GUARD
    assert (caught.value.factors, caught.value.unproved) == ([GAUSS], [0])
    for worker in set(threading.enumerate()) - before:  # the alarm may end the call before their next poll
        worker.join(GUARD)
        assert not worker.is_alive()
    assert ctx.prec == precision and signal.getitimer(signal.ITIMER_REAL) == (0, 0)
    endless.undo()
    assert GAUSS.is_irreducible(algorithm=algorithm) is True


def test_a_timeout_works_outside_the_main_thread(endless, kernels):
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(GAUSS.is_irreducible, algorithm="hybrid", engine="builtin", timeout=0.2, threads=1)
        with pytest.raises(InconclusiveError, match="timeout"):
            future.result(GUARD)


def test_a_timeout_keeps_the_factors_found(endless):
    L = GAUSS * (2 * theta - 1)
    with pytest.raises(InconclusiveError) as caught:
        L.factor(algorithm="hybrid", engine="builtin", timeout=1, threads=1)
    error = caught.value
    assert sorted(orders(error.factors)) == [1, 2] and multiplies_back(error.factors, L)
    assert orders(error.factors).index(2) in error.unproved


@pytest.fixture(params=["cysignals", "python"])
def sigint_handler(request):
    """The handler of Sage, or the default that Jupyter and asyncio put back."""
    before = signal.getsignal(signal.SIGINT), getossignal(signal.SIGINT)
    if request.param == "python":
        signal.signal(signal.SIGINT, signal.default_int_handler)
    else:
        setsignal(signal.SIGINT, python_check_interrupt, getossignal(signal.SIGALRM))
    yield signal.getsignal(signal.SIGINT)
    setsignal(signal.SIGINT, *before)


def test_ctrl_c_works_under_a_timeout(monkeypatch, sigint_handler):
    monkeypatch.setattr(products, "search", lambda *_: (signal.raise_signal(signal.SIGINT), time.sleep(0.1)))
    with pytest.raises(KeyboardInterrupt):
        GAUSS.right_factor(algorithm="hybrid", timeout=100)
    assert signal.getsignal(signal.SIGINT) is sigint_handler


def test_a_timeout_stops_code_that_has_no_checkpoint(monkeypatch, sigint_handler):
    def spin(*arguments):
        end = time.monotonic() + GUARD
        while time.monotonic() < end:
            pass
        pytest.fail("the alarm did not come")

    monkeypatch.setattr(products, "search", spin)
    with pytest.raises(InconclusiveError, match="timeout"):
        GAUSS.right_factor(algorithm="hybrid", timeout=0.05)
    assert signal.getsignal(signal.SIGINT) is sigint_handler


@pytest.mark.filterwarnings("ignore:cypari2 leaked")
def test_a_timeout_stops_pari(sigint_handler):
    hard = QQ((2**521 - 1) * (2**607 - 1))  # a Hilbert symbol needs its factors
    with pytest.raises(OutOfTime), time_limit(0.2):
        RATIONALS.conic_has_point(hard, QQ(3))
    assert RATIONALS.conic_has_point(QQ(2), QQ(7)) and signal.getsignal(signal.SIGINT) is sigint_handler


def test_a_timeout_never_jumps_out_of_flint():
    """Such a jump corrupts the heap. It would come as an ``AlarmInterrupt``, from inside the method."""
    f, g = (x - 1) ** 1500 * (x + 2), (x - 1) ** 1499 * (x + 3)
    with pytest.raises(OutOfTime) as caught, time_limit(0):
        while True:
            f.gcd(g)
    assert caught.value.__context__ is None and caught.traceback[-1].name == "_expire"


def test_an_alarm_at_the_end_of_the_block_leaves_nothing_behind():
    large, before = fmpz(3) ** 10**7, signal.getsignal(signal.SIGALRM)
    with suppress(OutOfTime), time_limit(0):
        large * large * large * large  # Python looks at signals again only as it leaves the block
    assert signal.getsignal(signal.SIGALRM) is before and GAUSS.is_irreducible()


def test_an_alarm_that_is_swallowed_comes_again():
    end = time.monotonic() + GUARD
    with pytest.raises(OutOfTime), time_limit(0):
        with suppress(OutOfTime):
            time.sleep(GUARD)
        while time.monotonic() < end:
            pass


def test_sages_alarm_works_afterwards(sigint_handler):
    before = getossignal(signal.SIGALRM), getossignal(signal.SIGINT)
    with time_limit(100):
        assert RATIONALS.conic_has_point(QQ(2), QQ(7))
    assert (getossignal(signal.SIGALRM), getossignal(signal.SIGINT)) == before


def test_a_timeout_at_any_moment_gives_an_exact_product(algorithm):
    L, stops = GAUSS * GAUSS * (theta**2 - 2), 0
    for seconds in (0, 0.001, 0.003, 0.01, 0.02, 0.04, 0.08):
        try:
            factors = L.factor(algorithm=algorithm, timeout=seconds)
        except InconclusiveError as error:
            factors, stops = error.factors, stops + 1
            assert error.unproved
        assert multiplies_back(factors, L)
    assert stops and sorted(orders(L.factor(algorithm=algorithm))) == [1, 1, 2, 2]


@pytest.mark.parametrize("seconds", [100, 1e300, float("inf")])
def test_an_unused_timeout_leaves_no_alarm(seconds):
    assert GAUSS.is_irreducible(algorithm="hybrid", timeout=seconds)
    assert signal.getitimer(signal.ITIMER_REAL) == (0, 0)


def test_the_callers_alarm_is_left_alone():
    signal.setitimer(signal.ITIMER_REAL, 1000)
    try:
        assert GAUSS.is_irreducible(algorithm="hybrid", timeout=100)
        assert signal.getitimer(signal.ITIMER_REAL)[0] > 900
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
