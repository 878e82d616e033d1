"""The choice of an engine."""

from __future__ import annotations

import importlib

from ore_factor.monodromy.builtin import BuiltinEngine
from ore_factor.monodromy.engine import Engine


def engine_class(name: str) -> type[Engine]:
    """
    Return the engine with this name, or raise an ``ImportError`` that says why it cannot run.

    ``"auto"`` is ours, which measures faster (see ``docs/ore_algebra.rst``). It never imports ore_algebra.
    """
    if name == "ore_algebra":
        return importlib.import_module("ore_factor.bridge.engine").working_engine()
    return BuiltinEngine
