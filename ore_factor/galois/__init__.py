"""The Lie algebra of the differential Galois group, after Barkatou, Cluzeau, Di Vizio and Weil (2016)."""

from ore_factor.runtime import load_sage  # noqa: F401
