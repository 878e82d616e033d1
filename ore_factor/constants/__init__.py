"""The fields of constants, behind one interface: exact arithmetic, maps to prime fields, and the way back."""

from ore_factor.runtime import load_sage  # noqa: F401
