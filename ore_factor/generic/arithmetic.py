r"""
Fraction-free arithmetic on operators given as lists of polynomials.

The list ``[a0, a1, ...]`` stands for `a_0 + a_1 \partial + \dots`, and zero is
the empty list. The polynomials are Sage's or FLINT's, so the same code runs
over the integers, over number fields and modulo a prime. Only ``primitive``,
``gcrd`` and ``lclm`` need a field.

EXAMPLES::

    sage: from ore_factor.generic.arithmetic import adjoint, multiply, pseudo_divide
    sage: x = QQ["x"].gen()
    sage: product = multiply([x, x^0], [x^0, x]); product
    [x, x^2 + 2, x]
    sage: pseudo_divide(product, [x^0, x])
    Division(scale=1, quotient=[x, 1], remainder=[])
    sage: adjoint([0*x, x])
    [-1, -x]
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from flint import nmod_mat, nmod_poly

from ore_factor.generic.polynomials import P, exact_quotient, without_content
from ore_factor.generic.protocols import Polynomial, RationalFunction
from ore_factor.runtime.deadlines import checkpoint

#: An exact operator, as the list of its coefficients.
Coefficients = Sequence[Polynomial]
#: A coefficient that may also be a rational function.
F = TypeVar("F", Polynomial, nmod_poly, RationalFunction)
#: Any number serves that is unlikely to be a root of anything.
_POINT = 1_234_567_891


def trim(a: Sequence[F]) -> list[F]:
    """Drop the zero coefficients of highest order."""
    a = list(a)
    while a and a[-1].is_zero():
        a.pop()
    return a


def add(a: Sequence[F], b: Sequence[F]) -> list[F]:
    """Return `a + b`."""
    return trim([a[k] + b[k] for k in range(min(len(a), len(b)))] + list(a[len(b) :]) + list(b[len(a) :]))


def differentiate(a: Sequence[F]) -> list[F]:
    r"""Return `\partial a`."""
    if not a:
        return []
    return [a[0].derivative()] + [a[k].derivative() + a[k - 1] for k in range(1, len(a))] + [a[-1]]


def multiply(a: Sequence[F], b: Sequence[F]) -> list[F]:
    """Return `a b`. The coefficients may be rational functions."""
    product: list[F] = []
    for k, c in enumerate(a):
        checkpoint()
        b = differentiate(b) if k else b
        if not c.is_zero():
            product = add(product, [c * v for v in b])
    return product


def adjoint(a: Sequence[F]) -> list[F]:
    r"""Return `\sum (-\partial)^k a_k`. The coefficients may be rational functions."""
    result: list[F] = []
    for c in reversed(a):
        result = add([-u for u in differentiate(result)], [c])
    return result


def adjoint_over(a: Sequence[P], denominator: P) -> tuple[list[P], P]:
    """Return the adjoint of the operator with these numerators, likewise over one denominator."""
    result: list[P] = []
    below = denominator**0
    for c in reversed(a):
        checkpoint()
        derivative = below.derivative()
        if not derivative.is_zero():
            common = below.gcd(derivative)
            radical, rate = below // common, derivative // common
            result = add([-radical * u for u in differentiate(result)], [rate * u for u in result])
            below *= radical
        else:
            result = [-u for u in differentiate(result)]
        if not c.is_zero():
            top, bottom = without_content([c, denominator])
            surplus, missing = without_content([below, bottom])
            result, below = add([missing * u for u in result], [surplus * top]), below * missing
    return result, below


def primitive(a: Sequence[P]) -> list[P]:
    """Divide by the content, and make the leading coefficient a monic polynomial."""
    if not a:
        return []
    a = without_content(a)
    unit = 1 / a[-1].leading_coefficient()
    return [c * unit for c in a]


@dataclass(frozen=True)
class Division(Generic[P]):
    """The result of :func:`pseudo_divide`."""

    scale: P
    quotient: list[P]
    remainder: list[P]


def pseudo_divide(a: Sequence[P], b: Sequence[P]) -> Division[P]:
    """Return a polynomial `c` and operators `q` and `r` with `c a = q b + r`, where `r` has lower order than `b`."""
    shifted = [list(b)]
    for _ in range(len(a) - len(b)):
        shifted.append(differentiate(shifted[-1]))
    scale, remainder = b[-1] ** 0, list(a)
    quotient = [scale * 0] * max(0, len(a) - len(b) + 1)
    while len(remainder) >= len(b):
        checkpoint()
        k = len(remainder) - len(b)
        factor = exact_quotient(remainder[-1], b[-1])
        if factor is None:
            common = remainder[-1].gcd(b[-1])
            missing, factor = b[-1] // common, remainder[-1] // common
            scale *= missing
            remainder = [missing * c for c in remainder]
            quotient = [missing * c for c in quotient]
        quotient[k] = factor
        remainder = trim([u - factor * v for u, v in zip(remainder[:-1], shifted[k])])
    return Division(scale, quotient, remainder)


def _are_coprime(a: Sequence[nmod_poly], b: Sequence[nmod_poly]) -> bool:
    """Try to prove that the gcrd is 1: Sylvester's matrix is regular at one point."""
    p, size = int(a[-1].modulus()), len(a) + len(b) - 2
    moved, rows = nmod_poly([_POINT % p, 1], p), []
    for operator, count in ((a, len(b) - 1), (b, len(a) - 1)):
        local = [(c % nmod_poly([-_POINT % p, 1], p) ** count).compose(moved) for c in operator]
        for _ in range(count):
            rows.append([int(c[0]) for c in local] + [0] * (size - len(local)))
            local = differentiate(local)
    return bool(nmod_mat(rows, p).rank() == size)


def euclid(a: Sequence[P], b: Sequence[P]) -> Iterator[tuple[list[P], list[P]]]:
    """Yield the primitive pairs of Euclid's algorithm, each before its division. The last is the gcrd and zero."""
    a, b = primitive(a), primitive(b)
    yield a, b
    tested = False
    while b:
        a, b = b, primitive(pseudo_divide(a, b).remainder) if len(b) > 1 else []
        if len(b) > 2 and not tested:  # the degrees grow with each step, and most pairs are coprime
            if isinstance(b[-1], nmod_poly) and _are_coprime(a, b):
                a, b = [b[-1] ** 0], []
            tested = True
        yield a, b


def gcrd(a: Sequence[P], b: Sequence[P]) -> list[P]:
    """Return the primitive greatest common right divisor."""
    return next(divisor for divisor, rest in euclid(a, b) if not rest)


def lclm(a: Sequence[P], b: Sequence[P]) -> list[P]:
    """Return the primitive least common left multiple."""
    if not a or not b:
        return []
    # Euclid's algorithm, with each remainder beside its cofactor: remainder = cofactor * a modulo b.
    old, old_cofactor, new, cofactor = list(a), [a[-1] ** 0], list(b), list[P]()
    while new:
        step = pseudo_divide(old, new)
        following = add([step.scale * c for c in old_cofactor], [-c for c in multiply(step.quotient, cofactor)])
        both, size = primitive(step.remainder + following), len(step.remainder)
        old, old_cofactor, new, cofactor = new, cofactor, both[:size], both[size:]
    return primitive(multiply(cofactor, a))


def twist(a: Sequence[P], numerator: P, denominator: P) -> list[P]:
    r"""
    Return `d^r a(\partial + n/d)`, where `r` is the order.

    Its solutions are those of `a` divided by `\exp \int n/d`.
    """
    power, result = [denominator**0], [a[0]]  # power is d^k (D + n/d)^k
    derivative = denominator.derivative()
    for k in range(1, len(a)):
        checkpoint()
        shift = numerator - derivative * (k - 1)
        power = add([denominator * c for c in differentiate(power)], [shift * c for c in power])
        result = add([denominator * c for c in result], [a[k] * c for c in power])
    return result


def apply(a: Sequence[P], f: P) -> P:
    """Return the image of the polynomial `f`."""
    image = f * 0
    for c in a:
        image, f = image + c * f, f.derivative()
    return image


def to_euler(coefficients: list[RationalFunction], x: RationalFunction) -> list[RationalFunction]:
    r"""Rewrite a polynomial in `d/dx` as one in `\theta = x d/dx`, by `x^k (d/dx)^k = \theta \cdots (\theta-k+1)`."""
    result: list[RationalFunction] = []
    falling = [1]
    for k, c in enumerate(coefficients):
        result = add(result, [c / x**k * n for n in falling])
        falling = [lower - k * same for lower, same in zip([0, *falling], [*falling, 0])]
    return result
