r"""
The two forms in which the algorithms see an exact operator.

An :class:`Operator` forgets any rational function on its left, as its solutions do. A :class:`RationalOperator` keeps
it, for products and maps. Both hold lists of polynomials, on which :mod:`ore_factor.generic.arithmetic` works.

EXAMPLES::

    sage: from ore_factor.operators.normal_form import Operator
    sage: x = QQ["x"].gen()
    sage: L = Operator([x/2, x^2/3]); L
    Operator([3, 2*x])
    sage: [place.polynomial for place in L.places], L.is_fuchsian
    ([x], True)
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from flint import nmod_poly

from ore_factor.constants.fields import field_of, irreducible_factors
from ore_factor.constants.interface import FieldMap, IntegralForm, Reduction
from ore_factor.errors import UnluckyPrime
from ore_factor.generic import arithmetic
from ore_factor.generic.arithmetic import Coefficients
from ore_factor.generic.polynomials import small_integers, valuation
from ore_factor.generic.protocols import Polynomial
from ore_factor.operators.places import FinitePlace, Infinity, Place


class Operator:
    """
    A nonzero operator up to a rational function on the left, with cached local data.

    Its coefficients are coprime polynomials with integral coordinates.
    """

    def __init__(self, coefficients: Coefficients) -> None:
        self.field = field_of(coefficients[-1].base_ring())
        self.coefficients = self.field.clear_denominators(arithmetic.primitive(arithmetic.trim(coefficients)))
        self.order = len(self.coefficients) - 1
        self.degree = max(int(c.degree()) for c in self.coefficients)

    def __repr__(self) -> str:
        return f"Operator({self.coefficients})"

    @cached_property
    def integral(self) -> IntegralForm:
        """The coefficients, ready to be reduced."""
        return self.field.integral_form(self.coefficients)

    @property
    def height(self) -> int:
        """The size in bits of the largest integer."""
        return self.integral.height

    def reduce(self, reduction: Reduction) -> list[nmod_poly]:
        """Return the operator modulo a prime, which must keep its order."""
        reduced = self.integral.reduce(reduction)
        if reduced[-1].is_zero():
            raise UnluckyPrime
        return reduced

    @cached_property
    def adjoint_coefficients(self) -> list[Polynomial]:
        """The coefficients of the adjoint, which need not be coprime."""
        return arithmetic.adjoint(self.coefficients)

    @cached_property
    def adjoint(self) -> Operator:
        """The adjoint."""
        return Operator(self.adjoint_coefficients)

    @cached_property
    def places(self) -> list[FinitePlace]:
        """The finite singular points, in sets of conjugates."""
        return [FinitePlace(self.coefficients, q, m) for q, m in irreducible_factors(self.coefficients[-1])]

    @cached_property
    def infinity(self) -> Place:
        """The point at infinity, singular or not."""
        return Infinity(self.coefficients)

    @property
    def all_places(self) -> list[Place]:
        """Infinity, then the finite singular points."""
        return [self.infinity, *self.places]

    @cached_property
    def is_fuchsian(self) -> bool:
        """Whether every singular point is regular."""
        return all(place.is_regular for place in self.all_places)

    @cached_property
    def ordinary_point(self) -> int:
        """A small integer that is not a singular point."""
        return next(n for n in small_integers() if self.coefficients[-1](n) != 0)

    def place(self, polynomial: Polynomial | None) -> Place:
        """Return the place of a monic irreducible polynomial, or infinity for ``None``."""
        if polynomial is None:
            return self.infinity
        return FinitePlace(self.coefficients, polynomial, valuation(self.coefficients[-1], polynomial)[0])

    def map(self, inclusion: FieldMap) -> Operator:
        """Return the same operator over a larger field."""
        return self if inclusion.is_identity else Operator([inclusion.polynomial(c) for c in self.coefficients])

    def over_ground(self) -> Operator | None:
        """Return the same operator over the ground field of its constants, if it is defined there."""
        if self.field.degree == 1:
            return self
        first, *others = FieldMap.from_ground(self.field).components(self.coefficients)
        return None if any(map(any, others)) else Operator(first)

    def is_divisible_by(self, right: Operator) -> bool:
        """Whether ``right`` is a right factor, by exact division."""
        return not arithmetic.pseudo_divide(self.coefficients, right.coefficients).remainder

    def cofactor(self, factor_of_adjoint: Operator) -> Operator:
        """Turn a right factor of the adjoint into a right factor of complementary order."""
        return _adjoint_of_quotient(self.adjoint_coefficients, factor_of_adjoint)

    def cofactor_of_adjoint(self, factor: Operator) -> Operator:
        """Turn a right factor into a right factor of the adjoint, of complementary order."""
        return _adjoint_of_quotient(self.coefficients, factor)


def _adjoint_of_quotient(coefficients: Coefficients, right: Operator) -> Operator:
    division = arithmetic.pseudo_divide(coefficients, right.coefficients)
    scale, quotient = division.scale, division.quotient
    # scale L = quotient R, so L* = R* quotient* / scale.
    derivative = scale.derivative()
    common = scale.gcd(derivative)
    return Operator(arithmetic.twist(arithmetic.adjoint(quotient), -derivative // common, scale // common))


@dataclass(frozen=True)
class RationalOperator:
    """The operator whose coefficients are the ``numerators`` over one ``denominator``."""

    numerators: Coefficients
    denominator: Polynomial

    @staticmethod
    def of(operator: Operator) -> RationalOperator:
        """Take the coefficients of a normal form as they are."""
        return RationalOperator(operator.coefficients, operator.field.polynomials.one())
