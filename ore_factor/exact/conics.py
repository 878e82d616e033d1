r"""
The conic `a u^2 + b v^2 = w^2` over a number field, by PARI.

EXAMPLES::

    sage: from ore_factor.exact.conics import is_split, solve_conic
    sage: u, v, w = solve_conic(QQ(2), QQ(7)); 2*u^2 + 7*v^2 == w^2 != 0
    True
    sage: is_split(QQ(-1), QQ(-1)), solve_conic(QQ(-1), QQ(-1))
    (False, None)
"""

from __future__ import annotations

from typing import Any

from sage.libs.pari import pari
from sage.rings.rational_field import QQ

from ore_factor.control import call_pari
from ore_factor.operators.fields import (
    Element,
    coordinates,
    from_pari,
    irreducible_factors,
    polynomials,
    to_pari,
)


def _pari_field(c: Element) -> Any:
    return to_pari([0, 1] if c.parent() is QQ else c.parent().polynomial().list(), "y")


def is_split(a: Element, b: Element) -> bool:
    """Whether the conic has a point, by Hilbert symbols. The numbers are not zero."""
    field = call_pari(_pari_field(a).nfinit)
    return bool(call_pari(field.nfhilbert, to_pari(coordinates(a), "y"), to_pari(coordinates(b), "y")) == 1)


def solve_conic(a: Element, b: Element) -> tuple[Element, Element, Element] | None:
    """Return a point other than zero, or ``None`` if there is none."""
    field = a.parent()
    if not is_split(a, b):
        return None
    if field is QQ:
        u, v, w = map(QQ, call_pari(pari([a, b, -1]).matdiagonal().qfsolve))
        return u, v, w
    factor = irreducible_factors(polynomials(field)([-a, 0, 1]))[0][0]
    if factor.degree() == 1:
        return field.one(), field.zero(), factor[0]
    d = a.denominator()
    relative = to_pari([to_pari(coordinates(-a * d * d), "y"), 0, 1], "x")
    norms = call_pari(_pari_field(a).rnfisnorminit, relative)
    element, rest = call_pari(norms.rnfisnorm, to_pari(coordinates(b), "y"))
    w, u = (field(from_pari(element.lift().polcoef(k, "x"))(field.gen())) for k in (0, 1))
    if rest != 1 or w * w - a * (d * u) ** 2 != b:
        raise ArithmeticError("PARI did not solve a norm equation that has a solution")
    return d * u, field.one(), w
