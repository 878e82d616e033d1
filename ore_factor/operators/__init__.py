"""Exact operators: the normal form, places, exponents, and the bounds that those give."""

from ore_factor.runtime import load_sage  # noqa: F401
