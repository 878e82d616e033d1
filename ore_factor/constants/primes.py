r"""
Reduction of number fields modulo primes of degree one.

EXAMPLES::

    sage: from ore_factor.constants.primes import RootReduction
    sage: RootReduction(7r, 3r)(QuadraticField(2).gen() / 2)
    5
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import count

from flint import fmpz, fmpz_poly, nmod_poly
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ore_factor.constants.interface import FieldMap, Reduction
from ore_factor.errors import UnluckyPrime
from ore_factor.generic.protocols import Element, Polynomial, Rational

#: The kernel takes any prime below this, and so does a certificate.
LARGEST_PRIME = 2**62
#: Ours lie below 2^50, for vector instructions, and far from the powers of 2 and of 10 that people put in examples.
#: They are 1 modulo ``_SPACING``, so they have the roots of unity for products of polynomials of that length.
_SPACING = 2**22
_START = 261_803_398 * _SPACING + 1
_large_primes: dict[int, int] = {}
_INTEGER_POLYNOMIALS = ZZ["x"]
_INTEGER_POLYNOMIAL = type(_INTEGER_POLYNOMIALS.gen())
#: Below this degree, copying the coefficients is quicker than Sage's ``numerator``, which looks up its ring.
_SHORT = 30


def large_prime(index: int) -> int:
    """Return a prime of 50 bits, another for each index."""
    for known in range(len(_large_primes), index + 1):
        below = _large_primes.get(known - 1, _START) - _SPACING
        _large_primes[known] = next(n for n in count(below, -_SPACING) if fmpz(n).is_prime())
    return _large_primes[index]


def integer_numerator(f: Polynomial) -> Polynomial:
    """Return the numerator of a polynomial over the rationals, in Sage's ring over the integers."""
    if f.degree() < _SHORT:
        return _INTEGER_POLYNOMIAL(_INTEGER_POLYNOMIALS, integer_coefficients(f))
    return _INTEGER_POLYNOMIALS(f.numerator())  # type: ignore[attr-defined]


def integer_coefficients(f: Polynomial) -> list[int]:
    """Return the coefficients of that numerator."""
    scale = f.denominator()  # type: ignore[attr-defined]
    return list(map(int, (f if scale.is_one() else f * scale).list()))  # type: ignore[arg-type]


def integer_polynomial(f: Polynomial) -> fmpz_poly:
    """Return the same for FLINT."""
    return fmpz_poly(integer_coefficients(f))


def roots_of(f: nmod_poly) -> list[int]:
    """Return the roots in the prime field, sorted."""
    if f.degree() == 1:
        return [int(-f[0] / f[1])]
    return sorted(int(root) for root, _ in f.roots())


def factor_degrees(f: nmod_poly) -> int:
    """Return the number whose bit `k` is set when `f` has a factor of degree `k`, irreducible or not."""
    degrees = 1
    for g, multiplicity in f.factor()[1]:
        for _ in range(multiplicity):
            degrees |= degrees << g.degree()
    return degrees


def rational_coordinates(c: Element) -> list[Rational]:
    """Return the coordinates of a rational number, or of an element of an absolute number field."""
    return c.list()  # type: ignore[attr-defined]


@dataclass(frozen=True)
class RootReduction(Reduction):
    """The map to the integers modulo ``prime`` that sends the field's generator to ``root``."""

    prime: int
    root: int

    def __call__(self, c: Element) -> int:
        p, value = self.prime, 0
        for q in reversed(rational_coordinates(c)):
            denominator = int(q.denominator()) % p
            if not denominator:
                raise UnluckyPrime
            value = (value * self.root + int(q.numerator()) * pow(denominator, -1, p)) % p
        return value

    def polynomial(self, f: Polynomial) -> nmod_poly:
        """Reduce a polynomial."""
        if f.base_ring() is not QQ:
            return super().polynomial(f)
        denominator = int(f.denominator() % self.prime)  # type: ignore[attr-defined]
        if not denominator:
            raise UnluckyPrime
        reduced = nmod_poly(integer_polynomial(f), self.prime)
        return reduced if denominator == 1 else reduced * pow(denominator, -1, self.prime)

    def restrict(self, inclusion: FieldMap) -> RootReduction:
        """Return the reduction of the source of ``inclusion`` that agrees with this one on its target."""
        return RootReduction(self.prime, 0 if inclusion.source.degree == 1 else self(inclusion.image))

    def data(self) -> dict[str, int]:
        """Return what names it in a certificate."""
        return {"prime": self.prime, "root": self.root}


@dataclass(frozen=True)
class IntegerComponents:
    """Polynomials over a number field, each as one integer polynomial for each power of the generator."""

    parts: list[list[fmpz_poly]]

    @cached_property
    def height(self) -> int:
        """The size in bits of the largest integer."""
        return max(f.height_bits() for parts in self.parts for f in parts)

    def reduce(self, reduction: Reduction) -> list[nmod_poly]:
        """Return their images."""
        assert isinstance(reduction, RootReduction)
        images = []
        for *lower, top in self.parts:
            value = nmod_poly(top, reduction.prime)
            for part in reversed(lower):
                value = value * reduction.root + nmod_poly(part, reduction.prime)
            images.append(value)
        return images
