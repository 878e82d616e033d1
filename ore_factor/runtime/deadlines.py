r"""
Time limits for a running computation.

Long loops call :func:`checkpoint`. In the main thread an alarm also stops
other Python code, and the calls to PARI that may never end. It waits for any
other compiled call: a jump out of FLINT or NTL, as Sage's own alarm makes it,
may leave ``malloc`` locked or the heap corrupt. For those, checkpoints move
a long call to a process that can be ended: see :mod:`ore_factor.runtime.calls`.
"""

from __future__ import annotations

import math
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar
from types import FrameType
from typing import Any, Protocol, SupportsAbs, TypeVar

from cysignals.alarm import AlarmInterrupt
from cysignals.pysignals import SigAction, changesignal, getossignal, setossignal
from cysignals.signals import python_check_interrupt

from ore_factor.errors import InconclusiveError
from ore_factor.runtime.arguments import seconds_option
from ore_factor.runtime.progress import verbosity
from ore_factor.runtime.threads import in_main_thread

T = TypeVar("T")


_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)
_LONGEST_ALARM = 1e8  # seconds; setitimer rejects much more
_REPEAT, _SHORT_CALL = 0.05, 0.5  # seconds
_SMALL_DEGREE = 300
_SMALL_FOR_PARI = 3000  # bytes
#: These may take long on few bytes.
_FACTOR_INTEGERS = ("nfinit", "nfhilbert", "qfsolve", "rnfisnorminit", "rnfisnorm")
#: The handler that cysignals has installed as it loaded, unless it has been taken away since.
_JUMP = getossignal(signal.SIGALRM)


class OutOfTime(BaseException):
    """The time limit has passed. As with Ctrl-C, ``except Exception`` does not swallow it."""


class Call(Protocol):
    """A public call in progress."""

    #: When it should move, and how many public calls are open inside it.
    due: float
    depth: int

    @property
    def is_forked(self) -> bool:
        """Whether this process is its fork."""

    def move(self, seconds_ahead: float) -> None:
        """Go on in a fork."""

    def keep(self, error: Callable[[], BaseException]) -> None:
        """Note what to raise if the fork has to be ended."""


running: ContextVar[Call | None] = ContextVar("running", default=None)


def checkpoint(seconds_ahead: float = 0) -> None:
    """
    Raise :class:`OutOfTime` if the current time limit has passed, and move a long call to a fork.

    Before a step that may be long and has no checkpoint, give an estimate of its time.
    """
    now, call = time.monotonic(), running.get()
    if now >= _deadline.get():
        raise OutOfTime
    if call and now + seconds_ahead >= call.due:
        call.move(seconds_ahead)


def expect_degree(degree: SupportsAbs[Any]) -> None:
    """Say that a small number, such as an exponent, may become the degree of a polynomial."""
    if abs(degree) > _SMALL_DEGREE:
        checkpoint(math.inf)


def keep(error: Callable[[], BaseException]) -> None:
    """Say how to make the error, with the partial result, for a timeout from now on."""
    if call := running.get():
        call.keep(error)


def _is_forked() -> bool:
    call = running.get()
    return call is not None and call.is_forked


def _expire(number: int, frame: FrameType | None) -> None:
    """Raise, unless that would cut short a set-up or a clean-up. The alarm repeats, so it is only put off."""
    if not isinstance(sys.exc_info()[1], (Exception, type(None))) or (frame and frame.f_globals is globals()):
        return
    while frame and frame.f_code.co_name not in ("__enter__", "__exit__"):
        frame = frame.f_back
    if frame is None:
        raise OutOfTime


def _alarm_is_free() -> bool:
    """Whether nobody else is waiting for SIGALRM."""
    return (
        in_main_thread()
        and not _is_forked()
        and not callable(signal.getsignal(signal.SIGALRM))
        and signal.getitimer(signal.ITIMER_REAL)[0] == 0
    )


@contextmanager
def _alarm(seconds: float) -> Iterator[None]:
    """Raise :class:`OutOfTime` in the block after ``seconds``, as soon as it runs Python code."""
    with changesignal(signal.SIGALRM, _expire):
        try:
            signal.setitimer(signal.ITIMER_REAL, seconds, _REPEAT)
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)


def call_pari(function: Callable[..., T], *arguments: object) -> T:
    """
    Call PARI, and let the alarm jump out of it as Ctrl-C would: PARI guards its allocations.

    The code around the call does not, so the alarm is off while handlers change, and spares short calls.
    """
    data = (getattr(function, "__self__", None), *arguments)
    is_large = sum(value.sizebyte() for value in data if hasattr(value, "sizebyte")) > _SMALL_FOR_PARI
    checkpoint(1 if is_large or getattr(function, "__name__", "") in _FACTOR_INTEGERS else 0)
    is_ours = in_main_thread() and not _is_forked() and signal.getsignal(signal.SIGALRM) is _expire
    if not is_ours or _JUMP in (SigAction(signal.SIG_DFL), SigAction(signal.SIG_IGN)):
        return function(*arguments)
    due = time.monotonic() + signal.setitimer(signal.ITIMER_REAL, 0)[0]
    try:
        # cysignals needs its handler of SIGINT too, which Jupyter and asyncio replace by Python's default.
        with changesignal(signal.SIGINT, python_check_interrupt), changesignal(signal.SIGALRM, _expire):
            setossignal(signal.SIGINT, _JUMP)
            setossignal(signal.SIGALRM, _JUMP)
            try:
                signal.setitimer(signal.ITIMER_REAL, max(due - time.monotonic(), _SHORT_CALL))
                return function(*arguments)
            finally:
                signal.setitimer(signal.ITIMER_REAL, 0)
    except AlarmInterrupt:
        raise OutOfTime from None
    finally:
        signal.setitimer(signal.ITIMER_REAL, max(due - time.monotonic(), _REPEAT), _REPEAT)


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    r"""
    Raise :class:`OutOfTime` in the block after ``seconds``.

    EXAMPLES::

        sage: from ore_factor.runtime.deadlines import OutOfTime, checkpoint, time_limit
        sage: try:
        ....:     with time_limit(float(0.01)):
        ....:         while True:
        ....:             checkpoint()
        ....: except OutOfTime:
        ....:     print("stopped")
        stopped
    """
    if seconds is None:
        yield
        return
    deadline = min(_deadline.get(), time.monotonic() + seconds)
    token = _deadline.set(deadline)
    armed = seconds < _LONGEST_ALARM and _alarm_is_free()
    try:
        with _alarm(seconds + 0.1) if armed else nullcontext():  # late, so that a checkpoint usually comes first
            yield
    finally:
        with suppress(ValueError):
            _deadline.reset(token)


@contextmanager
def within(timeout: float | None, work: str) -> Iterator[None]:
    """Raise ``InconclusiveError`` if the block takes longer than ``timeout`` seconds. Show its progress."""
    seconds = seconds_option("timeout", timeout)

    def late() -> InconclusiveError:
        return InconclusiveError(f"the timeout of {seconds:g} s passed while {work}")

    try:
        with verbosity(False), time_limit(seconds):
            keep(late)
            yield
    except OutOfTime:
        if seconds is None:  # the limit is that of a caller
            raise
        raise late() from None
