r"""
Roots of rational polynomials in ``AA`` and ``QQbar``, one object for each.

Sage compares the embeddings of number fields whenever it builds one. To find two copies of a number equal it works in
their common field, which may fail or never end. One object is equal to itself at once.

EXAMPLES::

    sage: from ore_factor.balls.algebraic_numbers import all_roots
    sage: x = QQ["x"].gen()
    sage: all_roots(x^2 - 2), all_roots(x^2 - 2)[0] is all_roots(x^2 - 2)[0]
    ([-1.414213562373095?, 1.414213562373095?], True)
"""

from __future__ import annotations

from functools import lru_cache
from weakref import WeakValueDictionary

from flint import acb
from sage.rings.complex_interval_field import ComplexIntervalField
from sage.rings.qqbar import AA, QQbar
from sage.rings.real_mpfi import RealIntervalField

from ore_factor.balls.numbers import dyadic, from_fmpq, rational_roots, working_precision
from ore_factor.generic.protocols import Element, Polynomial
from ore_factor.runtime.transport import TRAVELS_AS

_KNOWN: WeakValueDictionary[tuple[Polynomial, int], Element] = WeakValueDictionary()


@lru_cache(maxsize=32)
def _balls(polynomial: Polynomial) -> list[acb]:
    with working_precision(64):
        return rational_roots(polynomial)


def _isolated(polynomial: Polynomial, ball: acb) -> Element:
    """Return the only root of a rational polynomial in a ball, in ``AA`` if the ball is real, else in ``QQbar``."""
    bits = 64 + max(x.mid().bits() for x in (ball.real, ball.imag))
    reals = RealIntervalField(bits)
    ends = [[dyadic(x) - dyadic(x.rad()), dyadic(x) + dyadic(x.rad())] for x in (ball.real, ball.imag)]
    re, im = (reals(*map(from_fmpq, pair)) for pair in ends)
    if ball.imag.is_zero():
        return AA.polynomial_root(polynomial, re)
    return QQbar.polynomial_root(polynomial, ComplexIntervalField(bits)(re, im))


def _root(polynomial: Polynomial, index: int) -> Element:
    root = _KNOWN.get((polynomial, index))
    if root is None:
        root = _KNOWN[polynomial, index] = _isolated(polynomial, _balls(polynomial)[index])
        vars(root)[TRAVELS_AS] = _root, (polynomial, index)
    return root


def all_roots(polynomial: Polynomial) -> list[Element]:
    """Return the roots of an irreducible rational polynomial: in ``AA`` if they are real, else in ``QQbar``."""
    return [_root(polynomial, index) for index in range(polynomial.degree())]


def algebraic_number(polynomial: Polynomial, ball: acb) -> Element:
    """Return the only root of an irreducible rational polynomial in a ball, as :func:`all_roots` does."""
    near = [index for index, other in enumerate(_balls(polynomial)) if other.overlaps(ball)]
    return _root(polynomial, near[0]) if len(near) == 1 else _isolated(polynomial, ball)
