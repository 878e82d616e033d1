r"""
The rationals and the number fields, as :class:`~ore_factor.constants.interface.Field`.

A number field of ours is absolute, and its modulus is monic and integral.

EXAMPLES::

    sage: from ore_factor.constants.number_fields import number_field
    sage: K = number_field(QuadraticField(2)); x = K.polynomials.gen()
    sage: K.factor(x^4 - 4), K.rational_roots((x - K.generator) * (2*x - 1))
    ([(x + a, 1), (x - a, 1), (x^2 + 2, 1)], [1/2])
    sage: K.conic_has_point(K(-1), K(-1)), K.conic_point(K(2), K(3))
    (False, (1, 0, a))
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import count
from math import lcm

from flint import fmpz, nmod_poly
from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.rings.number_field import number_field as sage_fields
from sage.rings.rational_field import QQ

from ore_factor.constants import pari_calls
from ore_factor.constants.integer_factors import integer_factors, small_factors
from ore_factor.constants.interface import Field, FieldMap, Lifter, Reduction
from ore_factor.constants.primes import (
    IntegerComponents,
    RootReduction,
    factor_degrees,
    integer_coefficients,
    integer_numerator,
    integer_polynomial,
    large_prime,
    rational_coordinates,
    roots_of,
)
from ore_factor.constants.reconstruction import NumberLifter
from ore_factor.generic.polynomials import content, total, without_content
from ore_factor.generic.protocols import Element, Parent, Polynomial, Rational, Scalar
from ore_factor.runtime.deadlines import checkpoint, expect_degree

#: Up to this degree, PARI factors over a field faster than we can look for a shortcut.
_SMALL_FIELD = 3
#: From this degree on, finding primes and reducing lattices cost more than the images.
_LARGE_FIELD = 6
#: From this degree on, a sum of elements is slower than a product of integer matrices.
_HUGE_FIELD = 24
#: Up to this degree, a polynomial over the rationals is factored as a list of integers.
_SHORT = 12
#: To call the class is several times quicker than to call the ring.
_RATIONAL_POLYNOMIAL = type(QQ["x"].gen())


def _denominator(values: Iterable[Element]) -> int:
    return lcm(*(int(q.denominator()) for c in values for q in rational_coordinates(c)))


class NumberField(Field):
    """A number field of degree 2 or more, and the base class of :class:`Rationals`."""

    def __init__(self, parent: Parent, modulus: Polynomial, ground: Field | None) -> None:
        super().__init__(parent)
        self.ground, self.modulus, self.degree = ground or self, modulus, int(modulus.degree())
        self._integer_modulus = integer_polynomial(modulus)
        self._at_large_primes: dict[int, list[RootReduction]] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return number_field, (self.parent,)

    def coordinates(self, c: Element) -> list[Element]:
        return list(rational_coordinates(self.parent(c)))

    def from_coordinates(self, values: Sequence[Scalar]) -> Element:
        return self.parent([QQ(v) for v in values])

    def combinations(self, elements: Sequence[Element]) -> Callable[[Sequence[Element]], Element]:
        if self.degree < _HUGE_FIELD or len(elements) < _LARGE_FIELD:
            return lambda values: total(c * q for c, q in zip(elements, values))
        scale = _denominator(elements)
        rows = matrix(ZZ, [self.coordinates(c * self(scale)) for c in elements])

        def combine(values: Sequence[Element]) -> Element:
            below = _denominator(values)
            numerators = matrix(ZZ, [[q * below for q in values]]) * rows
            return self.parent(self.ground.polynomials(numerators.list())) * QQ((1, scale * below))

        return combine

    def rational_part(self, c: Element) -> Rational:
        """Return the mean of the conjugates."""
        return self.parent(c).trace() / self.degree  # type: ignore[attr-defined]

    def as_rational(self, c: Element) -> Rational | None:
        first, *others = rational_coordinates(c)
        return None if any(others) else first

    def height(self, c: Element) -> int:
        return max(int(n).bit_length() for q in rational_coordinates(c) for n in (q.numerator(), q.denominator()))

    def _stays_irreducible(self, f: Polynomial) -> bool:
        """Try to prove a monic polynomial irreducible, by its factors modulo small primes."""
        scale, integral = _denominator(f.list()), self.integral_form(self.clear_denominators([f]))
        possible = (1 << int(f.degree())) - 2  # bit k is set while a factor may have degree k
        for p in (p for p in range(101, 400) if fmpz(p).is_prime() and scale % p):
            for reduction in filter(self.is_unramified, self.reductions_at(p)):
                possible &= factor_degrees(integral.reduce(reduction)[0])
                if not possible:
                    return True
        return False

    def _factors(self, f: Polynomial, hints: Iterable[Polynomial]) -> list[tuple[Polynomial, int]]:
        """PARI is slow in large fields, so spare it the rational factors and the polynomials that have no others."""
        ring, found = f.parent(), []
        if self.degree > _SMALL_FIELD:
            rational = content(self.ground_components(f)).monic()
            factors = self.ground.factor(rational) if 0 < rational.degree() < f.degree() else []
            if factors and all(g.degree() == 1 for g, _ in factors):
                found, f = [(ring(g), m) for g, m in factors], f // ring(rational)
            if f.degree() == 1 or self._stays_irreducible(f.monic()):
                return [*found, (f, 1)]
        others = pari_calls.factor(self.modulus, [self.coordinates(c) for c in f.monic().list()])
        return found + [(ring([self(c(self.generator)) for c in g]), m) for g, m in others]

    def factor(self, f: Polynomial, hints: Iterable[Polynomial] = ()) -> list[tuple[Polynomial, int]]:
        if f.degree() <= 1:
            return [(f.monic(), 1)] if f.degree() == 1 else []
        monic = [(g.monic(), int(m)) for g, m in self._factors(f, hints)]
        return sorted(monic, key=lambda pair: (pair[0].degree(), list(map(rational_coordinates, (-pair[0]).list()))))

    def rational_roots(self, f: Polynomial) -> list[Rational]:
        factors = self.ground.factor(content(self.ground_components(f)))
        roots = [self.ground.rational_part(-g[0]) for g, m in factors if g.degree() == 1 for _ in range(m)]
        expect_degree(max((abs(int(root.numerator()) // int(root.denominator())) for root in roots), default=0))
        return roots

    def adjoin_root(self, f: Polynomial, simplify: bool = True) -> tuple[FieldMap, Element]:
        if f.degree() == 1:
            return FieldMap.identity(self), -f[0] / f[1]
        monic = [self.coordinates(c) for c in f.monic().list()]
        absolute, old, shift = pari_calls.primitive_element(self.modulus, monic)
        inclusion, primitive = self.ground.adjoin_root(absolute, simplify)
        image = inclusion.target(old(primitive))
        return FieldMap(self, inclusion.target, image), primitive - shift * image

    def composita(self, other: Field) -> list[Polynomial]:
        return pari_calls.composita(self.modulus, other.modulus)

    def embeddings(self, source: Field) -> list[FieldMap]:
        roots = sorted(map(self.parent, pari_calls.embeddings(source.modulus, self.modulus)), key=rational_coordinates)
        return [FieldMap(source, self, root) for root in roots]

    def conic_has_point(self, a: Element, b: Element) -> bool:
        return pari_calls.conic_has_point(self.modulus, self.coordinates(a), self.coordinates(b))

    def conic_point(self, a: Element, b: Element) -> tuple[Element, Element, Element] | None:
        return self._conic_point(a, b) if self.conic_has_point(a, b) else None

    def _conic_point(self, a: Element, b: Element) -> tuple[Element, Element, Element]:
        factor = self.factor(self.polynomials([-a, 0, 1]))[0][0]
        if factor.degree() == 1:
            return self.one, self.zero, factor[0]
        d = _denominator([a])
        solution = pari_calls.norm_solution(self.modulus, self.coordinates(a * d * d), self.coordinates(b))
        w, u = (self(f(self.generator)) for f in solution)
        if w * w - a * (d * u) ** 2 != b:
            raise ArithmeticError("PARI did not solve a norm equation that has a solution")
        return d * u, self.one, w

    def clear_denominators(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        scale = self(_denominator(c for f in polynomials for c in f.list()))
        return [f * scale for f in polynomials]

    def integral_form(self, polynomials: Sequence[Polynomial]) -> IntegerComponents:
        return IntegerComponents([[integer_polynomial(g) for g in self.ground_components(f)] for f in polynomials])

    def reductions_at(self, prime: int) -> list[RootReduction]:
        return [RootReduction(prime, root) for root in roots_of(nmod_poly(self._integer_modulus, prime))]

    def is_unramified(self, reduction: Reduction) -> bool:
        """Whether the root is simple."""
        assert isinstance(reduction, RootReduction)
        return nmod_poly(self._integer_modulus, reduction.prime).derivative()(reduction.root) != 0

    def _by_large_prime(self, start: int) -> Iterator[list[RootReduction]]:
        for index in count(start):
            checkpoint()
            if index not in self._at_large_primes:
                self._at_large_primes[index] = self.reductions_at(large_prime(index))
            yield self._at_large_primes[index]

    def large_reductions(self, start: int = 0) -> Iterator[Reduction]:
        for found in self._by_large_prime(start):
            yield from found[:1]

    def lifting_reductions(self, start: int = 0) -> Iterator[Reduction]:
        """
        Yield :meth:`large_reductions`, and in a large field all the others at each prime that splits completely.

        Only one prime in `n` has any reduction of a Galois field of degree `n`, and then it has `n`.
        """
        for found in self._by_large_prime(start):
            yield from found if len(found) == self.degree >= _LARGE_FIELD else found[:1]

    def lifter(self) -> Lifter:
        return NumberLifter(self)


class Rationals(NumberField):
    """The number field of degree 1, where FLINT does most of the work."""

    def __init__(self) -> None:
        super().__init__(QQ, QQ["x"].gen(), None)

    def from_coordinates(self, values: Sequence[Scalar]) -> Element:
        (value,) = values
        return QQ(value)

    def ground_components(self, f: Polynomial) -> list[Polynomial]:
        return [f]

    def rational_part(self, c: Element) -> Rational:
        return QQ(c)

    def _factors(self, f: Polynomial, hints: Iterable[Polynomial]) -> list[tuple[Polynomial, int]]:
        if f.degree() <= _SHORT:
            factors = small_factors(integer_coefficients(f))
        else:
            found = integer_factors(integer_polynomial(f), map(integer_polynomial, hints))
            factors = [(list(map(int, g.coeffs())), m) for g, m in found]
        ring = f.parent()
        return [(_RATIONAL_POLYNOMIAL(ring, list(map(QQ, g))), m) for g, m in factors]

    def from_fraction_free(self, f: Polynomial) -> Polynomial:
        return _RATIONAL_POLYNOMIAL(self.polynomials, f)

    def adjoin_root(self, f: Polynomial, simplify: bool = True) -> tuple[FieldMap, Element]:
        if f.degree() == 1:
            return FieldMap.identity(self), -f[0] / f[1]
        f, x = self.polynomials(f.monic().list()), self.polynomials.gen()
        scale = _denominator(f.list())
        smaller = pari_calls.smaller_modulus(f * scale) if simplify else None
        modulus, root = smaller or (f(x / scale).monic(), x / scale)
        field = number_field(sage_fields.NumberField(modulus, "a", check=False))
        return FieldMap.from_ground(field), field(root(field.generator))

    def _conic_point(self, a: Element, b: Element) -> tuple[Element, Element, Element]:
        return pari_calls.rational_conic_point(a, b)

    def fraction_free(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        return [integer_numerator(f) for f in self.clear_denominators(polynomials)]

    def primitive(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        coprime = without_content(polynomials)
        return [-f for f in coprime] if QQ(coprime[-1].leading_coefficient()) < 0 else coprime

    def clear_denominators(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        scale = self(lcm(*(int(f.denominator()) for f in polynomials)))  # type: ignore[attr-defined]
        return list(polynomials) if scale == 1 else [f * scale for f in polynomials]


RATIONALS = Rationals()


@lru_cache(maxsize=256)
def _number_field(parent: Parent, identity: int) -> NumberField:
    modulus = RATIONALS.polynomials(parent.polynomial().list())  # type: ignore[attr-defined]
    return NumberField(parent, modulus, RATIONALS)


def number_field(parent: Parent) -> NumberField:
    """Return our field for the rationals, or for an absolute number field with a monic integral polynomial."""
    return RATIONALS if parent is QQ else _number_field(parent, id(parent))  # equal fields of Sage may be distinct
