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


def bessel_power(count: int) -> list[Any]:
    """
    Return polynomials P_j such that the sum of x^j P_j(theta) kills f^count, where f is the sum of x^n / n!^2.

    Since theta^2 f = x f, the operators L_0 = 1, L_1 = theta, L_(k+1) = theta L_k - k (count - k + 1) x L_(k-1) send
    f^count to multiples of f^(count - k) (theta f)^k. So L_(count + 1) kills it. The variable of the P_j is theta.
    """
    s = x.parent().gen()
    before, now = [s**0], [s]
    for k in range(1, count + 1):
        shifted = [(s + j) * p for j, p in enumerate(now)] + [0 * s]
        before, now = now, [a - k * (count - k + 1) * b for a, b in zip(shifted, [0 * s, *before, 0 * s])]
    return now


def rescaled(polynomials: list[Any], ratio: Any) -> Any:
    """Return an operator for the sum of w_n c_n x^n, given one for c_n and the polynomial ratio(n) = w_(n+1)/w_n."""
    s, weight, total = x.parent().gen(), x**0, Dops.zero()
    for j, p in enumerate(polynomials):
        total += x**j * sum(c * theta**k for k, c in enumerate((p * weight).list()))
        weight *= ratio(s + j)
    return total
