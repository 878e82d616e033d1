"""The types of numbers, polynomials and matrices, and the arithmetic that is the same for exact and modular ones."""

from ore_factor.runtime import load_sage  # noqa: F401
