"""Benchmarks: ``make benchmark``, or ``python -m benchmarks --help``."""
