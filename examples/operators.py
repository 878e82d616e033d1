"""The operators of the demo, each built from its definition."""

from __future__ import annotations

from typing import Any

from ore_factor import DifferentialOperators

Dops, x, Dx = DifferentialOperators()
theta = x * Dx


def quarter_plane_walk() -> Any:
    """
    Return an operator for the series that counts closed walks in the quarter plane, with steps N, S, E, W.

    Those of length 2n from the corner number u(n) = C(n) C(n+1), a product of Catalan numbers. So
    (n + 2)(n + 3) u(n+1) = 4 (2n + 1)(2n + 3) u(n). Times n + 1, this also holds at n = -1.
    """
    return theta * (theta + 1) * (theta + 2) - 4 * x * (theta + 1) * (2 * theta + 1) * (2 * theta + 3)


def unipotent(a: int, b: int) -> Any:
    """
    Return a monic operator of order 2, singular at 0, 1, 2 and infinity.

    Its exponents are 0, 0 at the finite points. At infinity they are the roots of s^2 - 2s + a, and ``b`` is
    the accessory parameter.
    """
    A = x * (x - 1) * (x - 2)
    return Dx**2 + A.derivative() / A * Dx + (a * x + b) / A


def qpp() -> Any:
    """Return Q*P*P. All exponents are integers, so no singular point alone tells the factors apart."""
    P, Q = unipotent(1, 2), unipotent(-3, 1)
    return Q * P * P


def qpp_plus_r() -> Any:
    """Return Q*P*P + R, with the same exponents as Q*P*P (Chyzak, Goyer and Mezzarobba, section 7)."""
    return qpp() + 1 / (x * (x - 1) * (x - 2)) ** 5


def arctangent() -> Any:
    """Return the operator of exp(c arctan x) for c^2 = 2."""
    return ((1 + x**2) * Dx) ** 2 - 2
