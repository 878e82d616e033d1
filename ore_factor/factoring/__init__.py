"""From tests and guesses to factorizations: the algorithms, their schedule, and certificates."""

from ore_factor import load_sage  # noqa: F401
