"""What the caller sees: rings and result types, then the functions, then the methods that call them."""

from ore_factor.runtime import load_sage  # noqa: F401
