"""The keyword options of the factoring functions, validated in one place."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

from ore_factor.runtime.arguments import available_threads, integer_option, seconds_option

ALGORITHMS = ("auto", "hybrid", "van_der_hoeven", "exact")
ENGINES = ("auto", "builtin", "ore_algebra")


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
        for name in given.keys() - _NAMES:
            raise TypeError(f"unknown option {name!r}: the options are {', '.join(_NAMES)}")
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
        options.threads = available_threads() if threads is None else integer_option("threads", threads, 1)
        return options


_NAMES = [f.name for f in fields(Options)]
