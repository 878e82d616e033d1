"""Invariant subspaces of a set of ball matrices: proofs that there is none, and probes that may generate one."""

from ore_factor.runtime import load_sage  # noqa: F401
