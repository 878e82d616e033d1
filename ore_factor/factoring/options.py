"""The keyword options of the factoring functions, validated in one place."""

from __future__ import annotations

import math
import operator
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from typing import Any

from ore_factor.control import OutOfTime, time_limit, verbosity
from ore_factor.errors import InconclusiveError

ALGORITHMS = ("auto", "hybrid", "van_der_hoeven", "exact")
ENGINES = ("auto", "builtin", "ore_algebra")


def integer_option(name: str, value: Any, least: float = -math.inf) -> int:
    """Return ``value`` as a Python integer, or raise an error that names the option."""
    try:
        if isinstance(value, bool):
            raise TypeError
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if number < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    return number


def seconds_option(name: str, value: Any) -> float | None:
    """Return a positive number of seconds, or ``None`` for no limit."""
    if value is None:
        return None
    if isinstance(value, bool) or not hasattr(value, "__float__"):
        raise TypeError(f"{name} must be a number of seconds or None, not {value!r}")
    if not float(value) >= 0:
        raise ValueError(f"{name} must not be negative: got {value}")
    return float(value)


def _available_threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)


@dataclass
class Options:
    """See :func:`ore_factor.factor`."""

    algorithm: str = "auto"
    engine: str = "auto"
    extend: bool = True
    timeout: float | None = None
    seed: int = 0
    verbose: bool = False
    threads: int = 0

    @staticmethod
    def of(**given: Any) -> Options:
        r"""
        Check the options. ``None`` stands for the default.

        EXAMPLES::

            sage: from ore_factor.factoring.options import Options
            sage: Options.of(algorithm="fast")
            Traceback (most recent call last):
            ...
            ValueError: algorithm must be one of 'auto', 'hybrid', 'van_der_hoeven', 'exact', not 'fast'
        """
        names = [f.name for f in fields(Options)]
        for name in given.keys() - names:
            raise TypeError(f"unknown option {name!r}: the options are {', '.join(names)}")
        options = Options(**{name: value for name, value in given.items() if value is not None})
        for name, allowed in (("algorithm", ALGORITHMS), ("engine", ENGINES)):
            if getattr(options, name) not in allowed:
                raise ValueError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {given[name]!r}")
        for name in ("extend", "verbose"):
            if getattr(options, name) not in (True, False):
                raise TypeError(f"{name} must be True or False, not {given[name]!r}")
        options.timeout = seconds_option("timeout", options.timeout)
        options.seed = integer_option("seed", options.seed)
        threads = given.get("threads")
        options.threads = _available_threads() if threads is None else integer_option("threads", threads, 1)
        return options


@contextmanager
def within(timeout: float | None, work: str) -> Iterator[None]:
    """Raise ``InconclusiveError`` if the block takes longer than ``timeout`` seconds. Show its progress."""
    seconds = seconds_option("timeout", timeout)
    try:
        with verbosity(False), time_limit(seconds):
            yield
    except OutOfTime:
        if seconds is None:  # the limit is that of a caller
            raise
        raise InconclusiveError(f"the timeout of {seconds:g} s passed while {work}") from None
