"""Exact operators: arithmetic, normal form, number fields and local data."""

from ore_factor import load_sage  # noqa: F401
