"""Invariant subspaces of a set of ball matrices: proofs that there is none, and seeds of candidates."""

from ore_factor.runtime import load_sage  # noqa: F401
