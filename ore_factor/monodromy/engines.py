"""The choice of an engine."""

from __future__ import annotations

from pkgutil import resolve_name

from ore_factor.monodromy.builtin import BuiltinEngine
from ore_factor.monodromy.engine import Engine
from ore_factor.runtime.registry import ENGINES


def engine_class(name: str) -> type[Engine]:
    """
    Return the engine with this name, or raise an ``ImportError`` that says why it cannot run.

    ``"auto"`` is ours, which measures faster (see ``docs/ore_algebra.rst``). It never imports ore_algebra.
    """
    return resolve_name(ENGINES[name])() if name in ENGINES else BuiltinEngine
