r"""
Fraction-free arithmetic on operators given as lists of polynomials.

The list ``[a0, a1, ...]`` stands for `a_0 + a_1 \partial + \dots`, and zero is
the empty list. The polynomials are Sage's or FLINT's, so the same code runs
over number fields and modulo a prime.

EXAMPLES::

    sage: from ore_factor.operators.arithmetic import adjoint, multiply, pseudo_divide
    sage: x = QQ["x"].gen()
    sage: product = multiply([x, x^0], [x^0, x]); product
    [x, x^2 + 2, x]
    sage: pseudo_divide(product, [x^0, x])
    (1, [x, 1], [])
    sage: adjoint([0*x, x])
    [-1, -x]
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import zip_longest
from typing import Any

from ore_factor.control import checkpoint

Polynomial = Any
Coefficients = Sequence[Polynomial]


def trim(a: Coefficients) -> list[Polynomial]:
    """Drop the zero coefficients of highest order."""
    a = list(a)
    while a and a[-1].is_zero():
        a.pop()
    return a


def add(a: Coefficients, b: Coefficients) -> list[Polynomial]:
    """Return `a + b`."""
    return trim([u if v is None else v if u is None else u + v for u, v in zip_longest(a, b)])


def differentiate(a: Coefficients) -> list[Polynomial]:
    r"""Return `\partial a`."""
    if not a:
        return []
    return [a[0].derivative(), *(a[k].derivative() + a[k - 1] for k in range(1, len(a))), a[-1]]


def multiply(a: Coefficients, b: Coefficients) -> list[Polynomial]:
    """Return `a b`. The coefficients may be rational functions."""
    product: list[Polynomial] = []
    for k, c in enumerate(a):
        checkpoint()
        b = differentiate(b) if k else b
        if not c.is_zero():
            product = add(product, [c * v for v in b])
    return product


def adjoint(a: Coefficients) -> list[Polynomial]:
    r"""Return `\sum (-\partial)^k a_k`. The coefficients may be rational functions."""
    result: list[Polynomial] = []
    for c in reversed(a):
        result = add([-u for u in differentiate(result)], [c])
    return result


def content(a: Coefficients) -> Polynomial:
    """Return a greatest common divisor of the coefficients, of which one at least is not zero."""
    nonzero = sorted((c for c in a if not c.is_zero()), key=lambda c: c.degree())
    common = nonzero[0]
    for c in nonzero[1:]:
        if common.degree() == 0:
            break
        common = common.gcd(c)
    return common


def primitive(a: Coefficients) -> list[Polynomial]:
    """Divide by the content, and make the leading coefficient a monic polynomial."""
    if not a:
        return []
    common = content(a)
    if common.degree() > 0:
        a = [c // common for c in a]
    unit = 1 / a[-1].leading_coefficient()
    return [c * unit for c in a]


def _quo_rem(f: Polynomial, g: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Divide polynomials of Sage, which in old versions have no ``divmod``, or of FLINT."""
    return f.quo_rem(g) if hasattr(f, "quo_rem") else divmod(f, g)


def pseudo_divide(a: Coefficients, b: Coefficients) -> tuple[Polynomial, list[Polynomial], list[Polynomial]]:
    """Return `(c, q, r)` with `c a = q b + r`, where `c` is a polynomial and `r` has lower order than `b`."""
    shifted = [list(b)]
    for _ in range(len(a) - len(b)):
        shifted.append(differentiate(shifted[-1]))
    scale, remainder = b[-1] ** 0, list(a)
    quotient = [scale * 0] * max(0, len(a) - len(b) + 1)
    while len(remainder) >= len(b):
        checkpoint()
        k = len(remainder) - len(b)
        factor, rest = _quo_rem(remainder[-1], b[-1])
        if not rest.is_zero():
            common = rest.gcd(b[-1])
            missing, factor = b[-1] // common, remainder[-1] // common
            scale *= missing
            remainder = [missing * c for c in remainder]
            quotient = [missing * c for c in quotient]
        quotient[k] = factor
        remainder = trim([u - factor * v for u, v in zip(remainder[:-1], shifted[k])])
    return scale, quotient, remainder


def gcrd(a: Coefficients, b: Coefficients) -> list[Polynomial]:
    """Return the primitive greatest common right divisor."""
    a, b = primitive(a), primitive(b)
    while b:
        a, b = b, primitive(pseudo_divide(a, b)[2]) if len(b) > 1 else []
    return list(a)


def lclm(a: Coefficients, b: Coefficients) -> list[Polynomial]:
    """Return the primitive least common left multiple."""
    if not a or not b:
        return []
    # Euclid's algorithm, with each remainder beside its cofactor: remainder = cofactor * a modulo b.
    previous: tuple[list[Polynomial], list[Polynomial]] = (list(a), [a[-1] ** 0])
    current: tuple[list[Polynomial], list[Polynomial]] = (list(b), [])
    while current[0]:
        scale, quotient, remainder = pseudo_divide(previous[0], current[0])
        cofactor = add([scale * c for c in previous[1]], [-c for c in multiply(quotient, current[1])])
        both = primitive(remainder + cofactor)
        previous, current = current, (both[: len(remainder)], both[len(remainder) :])
    return primitive(multiply(current[1], a))


def twist(a: Coefficients, numerator: Polynomial, denominator: Polynomial) -> list[Polynomial]:
    r"""
    Return `d^r a(\partial + n/d)`, where `r` is the order.

    Its solutions are those of `a` divided by `\exp \int n/d`.
    """
    power, result = [denominator**0], [a[0]]  # power is d^k (D + n/d)^k
    slope = denominator.derivative()
    for k in range(1, len(a)):
        checkpoint()
        shift = numerator - slope * (k - 1)
        power = add([denominator * c for c in differentiate(power)], [shift * c for c in power])
        result = add([denominator * c for c in result], [a[k] * c for c in power])
    return result


def valuation(f: Polynomial, q: Polynomial, limit: int | None = None) -> tuple[int, Polynomial]:
    """Return `(v, f / q^v)` for the greatest `v`, up to ``limit``, such that `q^v` divides `f`."""
    v = 0
    while v != limit:
        quotient, rest = _quo_rem(f, q)
        if not rest.is_zero():
            break
        v, f = v + 1, quotient
    return v, f


def total(terms: Iterable[Any]) -> Any:
    """Return the sum of one or more terms, which need not add to the integer 0."""
    return reduce(operator.add, terms)
