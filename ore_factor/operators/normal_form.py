r"""
The form in which the algorithms see an operator.

EXAMPLES::

    sage: from ore_factor.operators.normal_form import Operator
    sage: x = QQ["x"].gen()
    sage: L = Operator([x/2, x^2/3]); L
    Operator([3, 2*x])
    sage: [place.polynomial for place in L.places], L.is_fuchsian
    ([x], True)
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import count
from math import gcd, lcm

from flint import fmpz_poly
from sage.rings.rational_field import QQ

from ore_factor.operators import arithmetic
from ore_factor.operators.arithmetic import Coefficients, Polynomial
from ore_factor.operators.fields import (
    FieldMap,
    coordinates,
    degree,
    irreducible_factors,
    polynomials,
)
from ore_factor.operators.places import Place


def integer_components(coefficients: Coefficients) -> list[list[fmpz_poly]]:
    """For polynomials with integral coordinates, return one integer polynomial for each coordinate."""
    field = coefficients[-1].base_ring()
    if field is QQ:
        return [[fmpz_poly([int(c) for c in f.list()])] for f in coefficients]
    tables = [[c.list() for c in f.list()] for f in coefficients]
    return [[fmpz_poly([int(row[i]) for row in table]) for i in range(degree(field))] for table in tables]


def _clear_denominators(coefficients: Coefficients) -> list[Polynomial]:
    if coefficients[-1].base_ring() is QQ:
        scale = QQ(lcm(*(int(f.denominator()) for f in coefficients)))
    else:
        values = [q for f in coefficients for c in f.list() for q in coordinates(c)]
        scale = QQ(lcm(*(int(q.denominator()) for q in values))) / gcd(*(int(q.numerator()) for q in values))
    return [f * scale for f in coefficients]


def small_integers() -> Iterator[int]:
    """Yield 0, 1, -1, 2, -2, ..."""
    return ((n + 1) // 2 * (1 if n % 2 else -1) for n in count())


class Operator:
    """
    A nonzero operator up to a rational function on the left, with cached local data.

    Its coefficients are coprime polynomials with integral coordinates.
    """

    def __init__(self, coefficients: Coefficients) -> None:
        self.coefficients = _clear_denominators(arithmetic.primitive(arithmetic.trim(coefficients)))
        self.field = self.coefficients[-1].base_ring()
        self.order = len(self.coefficients) - 1
        self.degree = max(int(c.degree()) for c in self.coefficients)

    def __repr__(self) -> str:
        return f"Operator({self.coefficients})"

    @cached_property
    def components(self) -> list[list[fmpz_poly]]:
        """The coefficients as integer polynomials, one for each power of the field's generator."""
        return integer_components(self.coefficients)

    @cached_property
    def height(self) -> int:
        """The size in bits of the largest integer."""
        return max(f.height_bits() for parts in self.components for f in parts)

    @cached_property
    def adjoint_coefficients(self) -> list[Polynomial]:
        """The coefficients of the adjoint, which need not be coprime."""
        return arithmetic.adjoint(self.coefficients)

    @cached_property
    def adjoint(self) -> Operator:
        """The adjoint."""
        return Operator(self.adjoint_coefficients)

    @cached_property
    def places(self) -> list[Place]:
        """The finite singular points, in sets of conjugates."""
        return [Place(self.coefficients, q, m) for q, m in irreducible_factors(self.coefficients[-1])]

    @cached_property
    def infinity(self) -> Place:
        """The point at infinity, singular or not."""
        return Place(self.coefficients, None, 0)

    @cached_property
    def is_fuchsian(self) -> bool:
        """Whether every singular point is regular."""
        return all(place.is_regular for place in (self.infinity, *self.places))

    @cached_property
    def ordinary_point(self) -> int:
        """A small integer that is not a singular point."""
        return next(n for n in small_integers() if self.coefficients[-1](n) != 0)

    def place(self, polynomial: Polynomial | None) -> Place:
        """Return the place of a monic irreducible polynomial, or infinity for ``None``."""
        if polynomial is None:
            return self.infinity
        return Place(self.coefficients, polynomial, arithmetic.valuation(self.coefficients[-1], polynomial)[0])

    def map(self, inclusion: FieldMap) -> Operator:
        """Return the same operator over a larger field."""
        return self if inclusion.is_identity else Operator([inclusion.polynomial(c) for c in self.coefficients])

    def over_rationals(self) -> Operator | None:
        """Return the same operator over the rationals, if it is defined there."""
        if self.field is QQ:
            return self
        if any(not f.is_zero() for parts in self.components for f in parts[1:]):
            return None
        return Operator([polynomials(QQ)([QQ(int(c)) for c in parts[0].coeffs()]) for parts in self.components])

    def is_divisible_by(self, right: Coefficients) -> bool:
        """Whether ``right`` is a right factor, by exact division."""
        return not arithmetic.pseudo_divide(self.coefficients, right)[2]

    def cofactor(self, factor_of_adjoint: Operator) -> Operator:
        """Turn a right factor of the adjoint into a right factor of complementary order."""
        scale, quotient, _ = arithmetic.pseudo_divide(self.adjoint_coefficients, factor_of_adjoint.coefficients)
        # scale L* = quotient A, so L = A* quotient* / scale.
        slope = scale.derivative()
        common = scale.gcd(slope)
        return Operator(arithmetic.twist(arithmetic.adjoint(quotient), -slope // common, scale // common))
