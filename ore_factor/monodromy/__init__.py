"""Rigorous numerical monodromy: loops, series expansions, error bounds, and the engine interface."""

from ore_factor.runtime import load_sage  # noqa: F401
