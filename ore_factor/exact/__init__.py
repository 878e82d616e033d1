"""Exact algorithms: they search modulo primes, and check what they lift."""

from ore_factor import load_sage  # noqa: F401
