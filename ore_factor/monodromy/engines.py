"""The choice of an engine."""

from __future__ import annotations

from ore_factor.monodromy.builtin import BuiltinEngine
from ore_factor.monodromy.engine import Engine


def engine_class(name: str) -> type[Engine]:
    """Return the engine with this name."""
    return BuiltinEngine
