"""The search for factors and for proofs that there is none: the ladder, with one file for each step."""

from ore_factor.runtime import load_sage  # noqa: F401
