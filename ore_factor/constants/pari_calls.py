r"""
The problems over number fields that we leave to PARI: factoring, primitive elements, conics.

A field is given by its polynomial ``modulus``, and an element by the list of its rational coordinates.

EXAMPLES::

    sage: from ore_factor.constants.pari_calls import conic_has_point, rational_conic_point
    sage: u, v, w = rational_conic_point(QQ(2), QQ(7)); 2*u^2 + 7*v^2 == w^2 != 0
    True
    sage: conic_has_point(QQ["x"].gen(), [QQ(-1)], [QQ(-1)])
    False
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

from cypari2.gen import Gen
from cypari2.handle_error import PariError
from sage.libs.pari import pari
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ore_factor.constants.primes import rational_coordinates
from ore_factor.generic.polynomials import small_integers
from ore_factor.generic.protocols import Element, Polynomial
from ore_factor.runtime.deadlines import call_pari

Coordinates = Sequence[Element]

_RING = PolynomialRing(QQ, "x")


def _to_pari(values: Sequence[object], name: str) -> Gen:
    return pari(list(values)).Polrev(name)


def _relative(f: Sequence[Coordinates]) -> Gen:
    return _to_pari([_to_pari(c, "y") for c in f], "x")


def _from_pari(f: Gen) -> Polynomial:
    """Return a polynomial, or a residue class, as a polynomial over the rationals."""
    return _RING([QQ(c) for c in f.lift().Vecrev()])


def _factor_by_norms(modulus: Gen, f: Gen) -> Iterator[tuple[Gen, int]]:
    """Trager's algorithm, which is exact throughout: the factors of a squarefree norm are norms of the factors."""
    x, y = _to_pari([0, 1], "x"), _to_pari([0, 1], "y")
    f = f * pari(1).Mod(modulus)
    squarefree = call_pari(f.divrem, call_pari(f.gcd, f.deriv("x")), "x")[0]
    for k in small_integers():
        norm = call_pari(modulus.polresultant, squarefree.liftall().subst("x", x - k * y), "y")
        if call_pari(norm.issquarefree):
            break
    for piece in call_pari(norm.factor)[0]:
        g, multiplicity = call_pari(squarefree.gcd, piece.subst("x", x + k * y.Mod(modulus))), 0
        while not (division := call_pari(f.divrem, g, "x"))[1]:
            f, multiplicity = division[0], multiplicity + 1
        yield g, multiplicity


def factor(modulus: Polynomial, f: Sequence[Coordinates]) -> list[tuple[list[Polynomial], int]]:
    """Factor a monic polynomial. The coefficients of the factors are polynomials in the generator."""
    field, relative = _to_pari(modulus.list(), "y"), _relative(f)
    try:
        found = list(zip(*call_pari(field.nffactor, relative)))
    except PariError:  # its floating point fails where the roots of the modulus differ widely in size
        found = list(_factor_by_norms(field, relative))
    return [([_from_pari(c) for c in g.Vecrev()], int(m)) for g, m in found]


def composita(first: Polynomial, second: Polynomial) -> list[Polynomial]:
    """Return a modulus for each compositum of two fields. They are smallest if the first has the larger degree."""
    return [_from_pari(f) for f in call_pari(_to_pari(second.list(), "x").polcompositum, _to_pari(first.list(), "x"))]


def embeddings(source: Polynomial, target: Polynomial) -> list[Polynomial]:
    """Return the roots of one modulus in the field of another, as polynomials in its generator."""
    try:
        found = call_pari(_to_pari(source.list(), "x").nfisincl, _to_pari(target.list(), "x"))
    except PariError:  # as in factor
        factors = _factor_by_norms(_to_pari(target.list(), "y"), _to_pari(source.list(), "x"))
        found = [-g.polcoef(0, "x") / g.polcoef(1, "x") for g, _ in factors if g.poldegree("x") == 1]
    return [_from_pari(root) for root in found or ()]


def smaller_modulus(f: Polynomial) -> tuple[Polynomial, Polynomial] | None:
    """Return a small monic integral polynomial for the field of the integral ``f``, and its root there; or ``None``."""
    try:
        reduced, root = call_pari(_to_pari(f.list(), "x").polredbest, 1)
    except PariError:
        return None
    return _from_pari(reduced), _from_pari(root)


def primitive_element(modulus: Polynomial, f: Sequence[Coordinates]) -> tuple[Polynomial, Polynomial, int]:
    """For a root `r` of ``f`` and the generator `g`, return the modulus for some `r + kg`, then `g` in it, and `k`."""
    absolute, old, shift = call_pari(_to_pari(modulus.list(), "y").rnfequation, _relative(f), 1)
    return _from_pari(absolute), _from_pari(old), int(shift)


def conic_has_point(modulus: Polynomial, a: Coordinates, b: Coordinates) -> bool:
    """Whether `a u^2 + b v^2 = w^2` has a point, by Hilbert symbols."""
    bits = 128 + 2 * max(int(rational_coordinates(c)[0].numerator()).bit_length() for c in modulus.list())
    field = call_pari(partial(_to_pari(modulus.list(), "y").nfinit, precision=bits))
    return bool(call_pari(field.nfhilbert, _to_pari(a, "y"), _to_pari(b, "y")) == 1)


def rational_conic_point(a: Element, b: Element) -> tuple[Element, Element, Element]:
    """Return a point of a rational conic that has one."""
    u, v, w = map(QQ, call_pari(pari([a, b, -1]).matdiagonal().qfsolve))
    return u, v, w


def norm_solution(modulus: Polynomial, a: Coordinates, b: Coordinates) -> tuple[Polynomial, Polynomial]:
    """Return `w` and `u` with `w^2 - a u^2 = b`, if there are any. The number `a` is integral, and no square."""
    relative = _to_pari([-_to_pari(a, "y"), 0, 1], "x")
    norms = call_pari(_to_pari(modulus.list(), "y").rnfisnorminit, relative)
    element = call_pari(norms.rnfisnorm, _to_pari(b, "y"))[0].lift()
    return _from_pari(element.polcoef(0, "x")), _from_pari(element.polcoef(1, "x"))
