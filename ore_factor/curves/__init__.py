"""Plane curves through their differential systems, after section 5 of Bronstein and Trager."""

from ore_factor.runtime import load_sage  # noqa: F401
