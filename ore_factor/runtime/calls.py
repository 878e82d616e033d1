r"""
Public calls, which a timeout or Ctrl-C can stop at any moment.

Nothing can safely stop a call into FLINT or NTL but the end of its process. So a public call stays in the caller's
process only while it is small and short. It moves to a fork at once if its arguments are large or its thread is not
the main one, and otherwise at a checkpoint after ``STAY`` seconds, or before a step that is expected to be long.
The fork goes on from that point, while the caller's process unwinds to the public call, and waits.

So a :func:`stoppable` function must hand back all that it does in its result, which must pickle. What it adds to
caches may be lost.

EXAMPLES::

    sage: import os
    sage: from ore_factor.runtime.calls import stoppable
    sage: where = stoppable(lambda f: (os.getpid(), f.parent()))
    sage: R.<x> = QQ[]
    sage: where(x) == (os.getpid(), R)
    True
    sage: pid, ring = where(x^10000); pid == os.getpid(), ring is R
    (False, True)
"""

from __future__ import annotations

import importlib
import inspect
import math
import os
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial, wraps
from typing import Any, NoReturn, TypeVar, cast

from flint import ctx

from ore_factor.errors import InconclusiveError
from ore_factor.runtime import transport
from ore_factor.runtime.arguments import seconds_option
from ore_factor.runtime.children import Child
from ore_factor.runtime.deadlines import OutOfTime, checkpoint, running
from ore_factor.runtime.progress import verbosity
from ore_factor.runtime.sizes import is_large
from ore_factor.runtime.threads import in_main_thread, share_pari, turn

F = TypeVar("F", bound=Callable[..., Any])

#: The seconds after which a call moves.
STAY = 0.3
#: A fork has no other threads. So a call with threads of its own starts afresh, if they last for these seconds.
_STAY_WITH_THREADS = 0.5
#: After its timeout, a fork has these seconds to stop by itself.
_GRACE = 0.25
_POLL = 0.05


class _Moved(BaseException):
    """Unwinds the caller's process."""


_imported_once: set[str] = set()


def _import_for_later(names: Iterable[str]) -> None:
    """Import what a second fork has had to import, so that no third one has to."""
    for name in names:
        if name in _imported_once and name.startswith(("sage.", "ore_")):
            with turn, suppress(Exception):
                importlib.import_module(name)
        _imported_once.add(name)


class _Call:
    """The outermost public call of a thread."""

    def __init__(self, work: Callable[[], object], arguments: list[object], seconds: float | None) -> None:
        self._work, self._arguments, self._seconds, self._start = work, arguments, seconds, time.monotonic()
        self._end = math.inf if seconds is None else self._start + seconds + _GRACE
        self._child: Child | None = None
        self._shared: dict[int, object] = {}
        self._threads: set[threading.Thread] = set()
        self._restarts = False
        self._imported: Iterable[str] = ()
        self._kept: Callable[[], BaseException] | None = None
        self.due = self._start + STAY if hasattr(os, "fork") else math.inf
        self.depth, self._cpu, self._modules = 0, time.process_time(), 0

    @property
    def is_forked(self) -> bool:
        return self._child is not None and self._child.pid == 0

    def move(self, seconds_ahead: float) -> None:
        if self.due == math.inf:
            return
        left, now = STAY - (time.process_time() - self._cpu) - seconds_ahead, time.monotonic()
        if left > 0 and self.due and now < self._start + 1.5 * STAY:  # the machine is busy, the call is not long
            self.due = now + left
            return
        if self._child is None and not self._restarts:
            if self._threads.issuperset(threading.enumerate()):
                self._fork()
            elif time.monotonic() > self._start + _STAY_WITH_THREADS:
                self._restarts = True
        if self._restarts or (self._child and self._child.pid):
            self.due = 0  # again at the next checkpoint, should anything swallow it
            raise _Moved

    def _fork(self) -> None:
        self._shared, self.due = transport.shared_objects(self._arguments), math.inf
        self._modules = len(sys.modules)
        try:
            self._child = Child()
            self._child.fork()
        except OSError:  # no memory, process or file is left: stay
            self._child = None
        if self.is_forked and self._kept:
            self._send_kept(self._kept)

    def keep(self, error: Callable[[], BaseException]) -> None:
        if self.depth == 0 and self._seconds is not None:
            self._kept = error
            if self.is_forked:
                self._send_kept(error)

    def _send_kept(self, error: Callable[[], BaseException]) -> None:
        with suppress(Exception):  # the one before still holds
            cast(Child, self._child).send("kept", transport.dumps(error(), self._shared))

    def _report(self, kind: str, outcome: object) -> NoReturn:
        try:
            if isinstance(outcome, Exception):
                vars(outcome)["_fork_traceback"] = "".join(traceback.format_tb(outcome.__traceback__))
            try:
                data = transport.dumps(outcome, self._shared)
            except Exception:
                kind, data = "unfit", b""
            if kind == "result":
                cast(Child, self._child).send("imported", list(sys.modules)[self._modules :])
            cast(Child, self._child).send(kind, data)
        finally:
            os._exit(0)

    def _compute(self, at_once: bool) -> object:
        """Work in this process. It is the fork from the moment that the call moves, and then never returns."""
        self._threads, self.depth, self._restarts = set(threading.enumerate()), 0, False
        precision, token = ctx.prec, running.set(self)
        try:
            if at_once:
                self.move(math.inf)
            result = self._work()
        except BaseException as error:
            if self.is_forked:
                self._report("error", error)
            if not isinstance(error, _Moved):
                raise
            return None
        else:
            if self.is_forked:
                self._report("result", result)
            return result
        finally:
            if self.is_forked:
                os._exit(1)
            ctx.prec = precision
            running.reset(token)

    def _load(self, data: bytes) -> Any:
        with turn:
            return transport.loads(data, self._shared)

    def _wait(self, child: Child, late: Callable[[], BaseException]) -> tuple[str, bytes]:
        try:
            while time.monotonic() < self._end:
                checkpoint()
                kind, content = child.receive(_POLL) or ("", cast(Any, None))
                if kind == "kept":
                    late = partial(self._load, content)
                elif kind == "imported":
                    self._imported = content
                elif kind:
                    return kind, content
        except OutOfTime:  # the limit of a caller ends this call's own time too
            if self._seconds is None:
                raise
        child.end()
        raise late()

    def run(self, late: Callable[[], BaseException]) -> object:
        """Return the result, from whichever process."""
        try:
            with turn:
                result = self._compute(not in_main_thread() or is_large(self._arguments))
                if self._restarts:
                    result = self._compute(True)
            if self._child is None:
                return result
            kind, data = self._wait(self._child, late)
        except OutOfTime:
            if self._seconds is None:
                raise
            raise late() from None
        finally:
            if self._child:
                self._child.end()
        if kind == "unfit":  # it does not pickle, so it can only be computed here
            self._child, self.due = None, math.inf
            with turn:
                return self._compute(False)
        outcome = self._load(data)
        if kind == "result":
            _import_for_later(self._imported)
            return outcome
        if (trace := vars(outcome).pop("_fork_traceback", None)) and not isinstance(outcome, _EXPECTED):
            raise outcome from RuntimeError(f"in the process of this call:\n{trace}")
        raise outcome


#: The errors that tell of the input, and need no traceback.
_EXPECTED = (InconclusiveError, NotImplementedError, ValueError, OutOfTime)


def _late(seconds: float, *arguments: object) -> BaseException:
    return InconclusiveError(f"the timeout of {seconds:g} s passed")


def stoppable(function: F, late: Callable[..., BaseException] = _late) -> F:
    """
    Make a function a public call. Its arguments ``timeout`` and ``verbose``, if it has them, are obeyed.

    If the time is up before anything is kept, ``late(timeout, first argument)`` is raised.
    """
    positional = [p.name for p in inspect.signature(function).parameters.values() if p.kind <= p.POSITIONAL_OR_KEYWORD]

    @wraps(function)
    def call(*arguments: object, **options: object) -> object:
        if outer := running.get():
            outer.depth += 1
            try:
                return function(*arguments, **options)
            finally:
                outer.depth -= 1
        share_pari()
        named = {**dict(zip(positional, arguments)), **options}
        seconds, first = seconds_option("timeout", named.get("timeout")), named.get("".join(positional[:1]))
        with verbosity(bool(named.get("verbose"))):
            work = partial(function, *arguments, **options)
            return _Call(work, [*arguments, *options.values()], seconds).run(partial(late, seconds, first))

    return cast(F, call)


def stoppable_init(initialize: F) -> F:
    """Make an ``__init__`` a public call."""

    @stoppable
    def attributes(instance: object, *arguments: object, **options: object) -> dict[str, object]:
        initialize(instance, *arguments, **options)
        return vars(instance)

    @wraps(initialize)
    def call(self: object, *arguments: object, **options: object) -> None:
        vars(self).update(attributes(self, *arguments, **options))

    return cast(F, call)
