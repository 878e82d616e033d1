"""Checks of the arguments that many calls share."""

from __future__ import annotations

import math
import operator
import os
from typing import Any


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


def available_threads() -> int:
    """Return the number of cores that we may use, up to 8."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)
