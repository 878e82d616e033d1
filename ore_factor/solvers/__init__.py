"""Exact solutions and maps of an operator. They are sought modulo primes, and what is lifted is checked."""

from ore_factor.runtime import load_sage  # noqa: F401
