"""Differential systems `Y' = AY`: gauges, reduction of poles, rational solutions, decompositions."""

from ore_factor.runtime import load_sage  # noqa: F401
