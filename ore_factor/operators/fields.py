r"""
Fields of constants and the maps between them.

Inside the package a field is `\QQ` or an absolute number field with a monic
integral polynomial. Elements move between fields through a :class:`FieldMap`,
never by coercion, so that the exact algorithms need no complex embedding.

EXAMPLES::

    sage: from ore_factor.operators.fields import adjoin_root
    sage: x = QQ["x"].gen()
    sage: inclusion, root = adjoin_root(9*x^2 - 8)
    sage: inclusion.target.polynomial(), root^2
    (x^2 - 2, 8/9)
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import lcm
from typing import Any

from flint import fmpz, fmpz_poly, nmod_poly
from sage.libs.pari import pari
from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.number_field.number_field import NumberField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ore_factor.control import call_pari
from ore_factor.operators.arithmetic import Polynomial, content

Field = Any
Element = Any

#: Up to this degree, PARI factors over a field faster than we can look for a shortcut.
_SMALL_FIELD = 3


@lru_cache(maxsize=64)
def polynomials(field: Field) -> Any:
    """Return the ring of polynomials in ``x`` over ``field``."""
    return PolynomialRing(field, "x")


def degree(field: Field) -> int:
    """Return the degree over the rationals."""
    return 1 if field is QQ else int(field.degree())


def coordinates(c: Element) -> list[Any]:
    """Return the rational coordinates on the powers of the generator."""
    return [c] if c.parent() is QQ else c.list()


def from_coordinates(field: Field, values: Sequence[Any]) -> Element:
    """Undo :func:`coordinates`."""
    return QQ(values[0]) if field is QQ else field([QQ(v) for v in values])


def mean_conjugate(c: Element) -> Any:
    """Return the mean of the conjugates of ``c``: a linear map to the rationals that fixes them."""
    return c if c.parent() is QQ else c.trace() / c.parent().degree()


def integer_polynomial(f: Polynomial) -> fmpz_poly:
    """Return the numerator of a polynomial over the rationals."""
    return fmpz_poly([int(c) for c in f.numerator().list()])


def _stays_irreducible(f: Polynomial) -> bool:
    """Try to prove a monic polynomial over a number field irreducible, by its factors modulo small primes."""
    rows, defining = [c.list() for c in f.list()], integer_polynomial(f.base_ring().polynomial())
    scale = lcm(*(int(q.denominator()) for row in rows for q in row))
    integral = [fmpz_poly([int(q * scale) for q in row]) for row in rows]
    possible = (1 << int(f.degree())) - 2  # bit k is set while a factor may have degree k
    for p in (p for p in range(101, 400) if fmpz(p).is_prime() and scale % p):
        for root in (root for root, multiplicity in nmod_poly(defining, p).roots() if multiplicity == 1):
            degrees = 1
            for g, multiplicity in nmod_poly([nmod_poly(c, p)(root) for c in integral], p).factor()[1]:
                for _ in range(multiplicity):
                    degrees |= degrees << g.degree()
            possible &= degrees
            if not possible:
                return True
    return False


def _factors_over_number_field(f: Polynomial) -> list[tuple[Polynomial, int]]:
    """PARI is slow in large fields, so spare it the rational factors and the polynomials that have no others."""
    ring, field, found = f.parent(), f.base_ring(), []
    if field.degree() > _SMALL_FIELD:
        rational = content([polynomials(QQ)(list(column)) for column in zip(*(c.list() for c in f.list()))]).monic()
        if 0 < rational.degree() < f.degree() and not any(g.degree() > 1 for g, _ in irreducible_factors(rational)):
            found, f = [(ring(g), m) for g, m in irreducible_factors(rational)], f // ring(rational)
        if f.degree() == 1 or _stays_irreducible(f.monic()):
            return [*found, (f, 1)]
    factors, multiplicities = call_pari(to_pari(field.polynomial().list(), "y").nffactor, _relative(f))
    return found + [
        (ring([field(from_pari(c)(field.gen())) for c in g.Vecrev()]), m) for g, m in zip(factors, multiplicities)
    ]


def irreducible_factors(f: Polynomial) -> list[tuple[Polynomial, int]]:
    """Return the monic irreducible factors and their multiplicities, in a fixed order."""
    ring = f.parent()
    if f.degree() <= 1:
        return [(f.monic(), 1)] if f.degree() == 1 else []
    if ring.base_ring() is QQ:
        found = [(ring([int(c) for c in g.coeffs()]), m) for g, m in integer_polynomial(f).factor()[1]]
    else:
        found = _factors_over_number_field(f)
    monic = [(g.monic(), int(m)) for g, m in found]
    return sorted(monic, key=lambda pair: (pair[0].degree(), [coordinates(-c) for c in pair[0].list()]))


@dataclass(frozen=True, eq=False)
class FieldMap:
    """The homomorphism that sends the generator of ``source`` to ``image``."""

    source: Field
    target: Field
    image: Element

    @staticmethod
    def identity(field: Field) -> FieldMap:
        """Return the identity of ``field``."""
        return FieldMap(field, field, field.gen())

    @staticmethod
    def from_rationals(field: Field) -> FieldMap:
        """Return the inclusion of the rationals in ``field``."""
        return FieldMap(QQ, field, field.one())

    @cached_property
    def is_identity(self) -> bool:
        """Whether the map does nothing."""
        return self.source is self.target and bool(self.image == self.source.gen())

    @property
    def degree(self) -> int:
        """The degree of the target over the source."""
        return degree(self.target) // degree(self.source)

    def __call__(self, c: Element) -> Element:
        if self.source is QQ or self.is_identity:
            return self.target(c)
        return self.target(self.source(c).polynomial()(self.image))

    def polynomial(self, f: Polynomial) -> Polynomial:
        """Apply the map to the coefficients of ``f``."""
        return f if self.is_identity else polynomials(self.target)([self(c) for c in f.list()])

    def then(self, other: FieldMap) -> FieldMap:
        """Return this map followed by ``other``."""
        return FieldMap(self.source, other.target, other(self.image))

    def coordinates_on(self, generator: Element) -> Any:
        """Return the function that gives coordinates over the source, on the powers of ``generator``."""
        n = degree(self.source)
        rows = [coordinates(self.image**i * generator**j) for j in range(self.degree) for i in range(n)]
        inverse = matrix(QQ, rows).inverse()

        def split(c: Element) -> list[Element]:
            flat = list(vector(QQ, coordinates(c)) * inverse)
            return [from_coordinates(self.source, flat[j : j + n]) for j in range(0, len(flat), n)]

        return split


def to_pari(values: Sequence[Any], name: str) -> Any:
    """Return the PARI polynomial with these coefficients, lowest first."""
    return pari(list(values)).Polrev(name)


def _relative(f: Polynomial) -> Any:
    """Return a polynomial over a number field for PARI, monic, with ``y`` for the generator."""
    return to_pari([to_pari(c.list(), "y") for c in f.monic().list()], "x")


def from_pari(f: Any) -> Polynomial:
    """Return a PARI polynomial, or residue class, as a polynomial over the rationals."""
    return polynomials(QQ)([QQ(c) for c in f.lift().Vecrev()])


def _absolute_field(f: Polynomial, simplify: bool) -> tuple[Field, Element]:
    """Return a field generated by a root of the irreducible rational polynomial ``f``, and that root."""
    f = f.monic()
    if simplify:
        reduced, root = call_pari(to_pari(f.numerator().list(), "x").polredbest, 1)
        field = NumberField(from_pari(reduced), "a", check=False)
        return field, field(from_pari(root)(field.gen()))
    scale = f.denominator()
    field = NumberField(f(f.parent().gen() / scale).monic(), "a", check=False)
    return field, field.gen() / scale


def adjoin_root(f: Polynomial, simplify: bool = True) -> tuple[FieldMap, Element]:
    """
    Return an extension generated by a root of the irreducible polynomial ``f``, and that root.

    With ``simplify``, look for a small defining polynomial.
    """
    base = f.base_ring()
    if f.degree() == 1:
        return FieldMap.identity(base), -f[0] / f[1]
    if base is QQ:
        field, root = _absolute_field(f, simplify)
        return FieldMap.from_rationals(field), root
    absolute, old, shift = call_pari(to_pari(base.polynomial().list(), "y").rnfequation, _relative(f), 1)
    field, primitive = _absolute_field(from_pari(absolute), simplify)
    image = field(from_pari(old)(primitive))
    return FieldMap(base, field, image), primitive - int(shift) * image


def compositum(first: Field, second: Field) -> tuple[FieldMap, FieldMap]:
    """Return maps of two fields into a common one of least degree."""
    if second is QQ:
        return FieldMap.identity(first), FieldMap.from_rationals(first)
    if first is QQ:
        return FieldMap.from_rationals(second), FieldMap.identity(second)
    defining = FieldMap.from_rationals(first).polynomial(polynomials(QQ)(second.polynomial().list()))
    inclusion, root = adjoin_root(irreducible_factors(defining)[0][0])
    return inclusion, FieldMap(second, inclusion.target, root)
