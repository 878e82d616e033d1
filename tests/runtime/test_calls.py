"""Large and long calls move to a fork: they stop in time, give the same results, and work from any thread."""

import logging
import math
import multiprocessing
import os
import signal
import subprocess
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psutil
import pytest
from families import Dx, gauss, multiplies_back, orders, rationals, theta, x
from flint import arb, ctx
from sage.rings.rational_field import QQ

import ore_factor
from ore_factor import InconclusiveError
from ore_factor.factoring import products
from ore_factor.runtime import calls, transport
from ore_factor.runtime.deadlines import checkpoint
from ore_factor.runtime.threads import turn

GUARD = 10  # seconds; far more than a stop takes, and far less than the work that is stopped
GAUSS = gauss(*rationals("1/5 -3/7 2/3"))
HUGE = (x**10000 - x - 1) * Dx**2 + Dx  # reducible, so that no prime decides it
START = "import ore_factor; Dops, x, Dx = ore_factor.DifferentialOperators(); "


@contextmanager
def python(*arguments):
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True, env=environment) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition):
    end = time.monotonic() + 3 * GUARD
    while not (value := condition()):
        assert time.monotonic() < end
        time.sleep(0.02)
    return value


def deaf(*arguments):
    """Stand for a long call into FLINT."""
    checkpoint(math.inf)
    signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGALRM, signal.SIGINT))
    time.sleep(2 * GUARD)


def test_the_command_obeys_its_timeout():
    with python("-m", "ore_factor", "factor", "--timeout", "1", "(x^10000 - x - 1)*Dx^2 + Dx") as process:
        assert process.wait(3 * GUARD) == 1


@pytest.mark.parametrize("name", ["factor", "rational_solutions", "eigenring", "lclm_decomposition", "lie_algebra"])
def test_a_timeout_stops_work_on_a_huge_degree(name):
    start, before = time.monotonic(), psutil.Process().children()
    with pytest.raises(InconclusiveError, match="timeout of 0.1 s"):
        getattr(HUGE, name)(timeout=0.1)
    assert time.monotonic() - start < GUARD and psutil.Process().children() == before
    assert GAUSS.is_irreducible()


def test_a_timeout_stops_work_on_huge_exponents():
    a, b, c, d, e = (1 / QQ(n) for n in (3, 5, 4, 7, 2))
    L = theta * (theta + a) * (theta + b) * (theta + c)
    L -= x * (theta + a + 600) * (theta + b - 600) * (theta + d) * (theta + e)
    start = time.monotonic()
    with pytest.raises(InconclusiveError) as caught:
        L.factor(timeout=0.5)
    assert time.monotonic() - start < GUARD and multiplies_back(caught.value.factors, L)


def test_a_timeout_stops_a_huge_answer_to_a_small_question():
    start = time.monotonic()
    with pytest.raises(InconclusiveError, match="timeout"):
        ((x - 3) * Dx + 60000).rational_solutions(timeout=0.2)
    assert time.monotonic() - start < GUARD


@pytest.mark.parametrize("stay", [0, 100])
def test_an_ended_fork_leaves_its_factors(monkeypatch, stay):
    search, L = products.search, GAUSS * (2 * theta - 1)
    monkeypatch.setattr(calls, "STAY", stay)
    monkeypatch.setattr(products, "search", lambda M, options: (deaf if M.order == 2 else search)(M, options))
    with pytest.raises(InconclusiveError) as caught:
        L.factor(timeout=1)
    factors = caught.value.factors
    assert sorted(orders(factors)) == [1, 2] and multiplies_back(factors, L) and factors[0].parent() is L.parent()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_signal_leaves_no_process(number):
    code = START + "L = (x**10000 - x - 1)*Dx**2 + Dx; print(flush=True)\ntry: L.factor()\n"
    with python("-c", code + "except KeyboardInterrupt: pass\nprint(len(((x*Dx)**2 - 2).factor()))") as process:
        process.stdout.readline()
        (child,) = wait_for(psutil.Process(process.pid).children)
        process.send_signal(number)
        assert process.communicate(timeout=GUARD)[0] == ("2\n" if number == signal.SIGINT else "")
        wait_for(lambda: not child.is_running() or child.status() == psutil.STATUS_ZOMBIE)


WORK = {
    "factors": lambda: (theta**3 - 2).factor(),
    "certificates": lambda: (GAUSS * (theta**2 + 1)).factorization(algorithm="hybrid").to_json(),
    "blocks": lambda: (theta**2 - 2).companion_system().factor(),
    "lie": lambda: (Dx**2 - x).lie_algebra().reduced_form(),
    "curve": lambda: ore_factor.AlgebraicCurve("y^2 - 2*x^2").components(),
    "monodromy": lambda: [
        (z.mid(), z.rad()) for m in ((x**2 - 2) * x * Dx**2 + Dx + 1).monodromy_matrices() for z in m.list()
    ],
}


@pytest.mark.parametrize("name", WORK)
def test_results_are_the_same_in_a_fork(monkeypatch, name):
    monkeypatch.setattr(calls, "STAY", math.inf)
    expected, wait, kinds = WORK[name](), calls._Call._wait, []
    monkeypatch.setattr(calls._Call, "_wait", lambda *a: (message := wait(*a), kinds.append(message[0]))[0])
    monkeypatch.setattr(calls, "STAY", 0)
    assert WORK[name]() == expected
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(WORK[name]).result() == expected
    assert set(kinds) == {"result"}


def test_balls_travel_unchanged():
    for ball in (arb(1) / 3, arb(2).sqrt() ** 99, arb(5), arb(0, 2.0**-70), arb(10) ** 500 / 7):
        copy = transport.loads(transport.dumps(ball, {}), {})
        assert (copy.mid(), copy.rad()) == (ball.mid(), ball.rad())


def test_long_polynomials_travel_unchanged():
    for f in (x**1000, (x / 3 - QQ("2/7")) ** 150):
        copy = transport.loads(transport.dumps(f, {}), {})
        assert copy == f and copy.parent() is f.parent()


def test_a_fork_passes_on_its_log_warnings_and_errors(caplog):
    @calls.stoppable
    def work():
        checkpoint(math.inf)
        logging.getLogger("ore_factor").info("working")
        warnings.warn("careful", stacklevel=1)
        raise KeyError(os.getpid())

    with caplog.at_level("INFO"), pytest.warns(UserWarning, match="careful"), pytest.raises(KeyError) as caught:
        work()
    assert caplog.messages == ["working"] and caught.value.args != (os.getpid(),)


def test_without_fork_a_call_stays(monkeypatch):
    monkeypatch.delattr(os, "fork")
    assert calls.stoppable(lambda L: os.getpid())(HUGE) == os.getpid()


def test_a_daemonic_process_may_call():
    def work():
        with pytest.raises(InconclusiveError):
            HUGE.factor(timeout=0.1)

    process = multiprocessing.get_context("fork").Process(target=work, daemon=True)
    process.start()
    process.join(GUARD)
    process.kill()
    assert process.exitcode == 0


@pytest.mark.parametrize("first", ["", START])
def test_threads_may_call_at_once_and_import_first(first):
    code = f"""
from concurrent.futures import ThreadPoolExecutor
{first}
def work(n):
    {START}
    L = (x*Dx)**2 - n
    A, B = L.factor()
    return A*B == L and A.parent().constants().discriminant() % n == 0
for _ in range(2):
    with ThreadPoolExecutor(3) as pool:
        print(all(pool.map(work, [2, 3, 5, 7])))
print(work(11))
"""
    with python("-c", code) as process:
        assert (process.communicate(timeout=6 * GUARD)[0], process.returncode) == ("True\n" * 3, 0)


def test_the_thread_that_loaded_sage_may_end_before_the_first_fork():
    code = f"""
import threading, time
thread = threading.Thread(target=exec, args=({START!r}, globals()))
thread.start(), thread.join(), time.sleep(0.2)
ore_factor.runtime.calls.STAY = 0
print(len(((x*Dx)**2 - 2).factor()))
"""
    with python("-c", code) as process:
        assert (process.communicate(timeout=6 * GUARD)[0], process.returncode) == ("2\n", 0)


def test_a_timeout_stops_flint_in_a_thread():
    with ThreadPoolExecutor(1) as pool, pytest.raises(InconclusiveError, match="timeout"):
        pool.submit(HUGE.factor, timeout=0.1).result(GUARD)


def test_global_settings_stay(monkeypatch):
    logger = logging.getLogger("ore_factor")
    monkeypatch.setattr(ctx, "prec", 77)
    before = logger.level, logger.propagate, list(logger.handlers)
    for seconds in (0.002, 0.01, 0.03, None):
        with ThreadPoolExecutor(2) as pool:
            for _ in range(2):
                pool.submit((GAUSS * GAUSS).factor, algorithm="hybrid", timeout=seconds, verbose=True)
    (GAUSS * GAUSS).factor(algorithm="hybrid")
    next(iter(GAUSS.monodromy_matrices()))
    assert ctx.prec == 77 and (logger.level, logger.propagate, logger.handlers) == before


def test_a_call_may_move_while_it_holds_the_turn():
    def work():
        with turn:
            checkpoint(10**6)
        return os.getpid()

    assert calls.stoppable(work)() != os.getpid()
