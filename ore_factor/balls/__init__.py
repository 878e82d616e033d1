r"""
Optimistic linear algebra on complex balls, and recognition of algebraic numbers.

The balls are FLINT's ``acb``, at the precision set by :func:`~ore_factor.balls.numbers.working_precision`.
A ball that contains zero is treated as zero. So ranks are never too large, and what rests on a full rank is
proved. Functions named ``approx_...`` prove nothing.
"""

from ore_factor.runtime import load_sage  # noqa: F401
