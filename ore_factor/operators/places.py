r"""
Local data at a point and its conjugates: Fuchs' criterion, the indicial polynomial, the exponents.

EXAMPLES::

    sage: from ore_factor.operators.normal_form import Operator
    sage: x = QQ["x"].gen()
    sage: place, = Operator([-x^0, 4*x, 4*x^2 - 8]).places
    sage: place.polynomial, place.is_regular, place.indicial
    (x^2 - 2, True, x^2 - 1/2*x)
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import NamedTuple

from ore_factor.constants.fields import field_of
from ore_factor.constants.interface import FieldMap
from ore_factor.generic.arithmetic import Coefficients
from ore_factor.generic.polynomials import content, total, valuation
from ore_factor.generic.protocols import Element, Polynomial
from ore_factor.operators.exponential_parts import ExponentClass, ExponentialPart, exponential_parts
from ore_factor.operators.residues import constant_ratios
from ore_factor.runtime.deadlines import checkpoint, expect_degree


class LowestTerms(NamedTuple):
    """
    The least ``weight`` `w` where some `a_k D^k` maps `t^s` to a multiple of `t^(s+w)`, and those ``factors``.

    Each is a fraction-free polynomial whose value at the point counts, up to a number that is common to all.
    """

    weight: int
    factors: dict[int, Polynomial]


class Root(NamedTuple):
    """An extension of the constants, and in it a ``point``, which is ``None`` for infinity."""

    inclusion: FieldMap
    point: Element | None


class Place(ABC):
    """The ``degree`` roots of ``polynomial``, or infinity. ``multiplicity`` is theirs in the leading coefficient."""

    polynomial: Polynomial | None
    degree: int
    multiplicity: int

    def __init__(self, coefficients: Coefficients, fraction_free: Coefficients) -> None:
        self.coefficients, self._fraction_free, self.order = coefficients, fraction_free, len(coefficients) - 1
        self.field = field_of(coefficients[-1].base_ring())

    @abstractmethod
    def _find_lowest_terms(self) -> LowestTerms: ...

    @abstractmethod
    def _find_valuations(self) -> dict[int, int]: ...

    @abstractmethod
    def _find_root(self) -> Root: ...

    @cached_property
    def valuations(self) -> dict[int, int]:
        """The valuation of each coefficient that is not zero."""
        return self._find_valuations()

    @cached_property
    def _lowest_terms(self) -> LowestTerms:
        return self._find_lowest_terms()

    @cached_property
    def root(self) -> Root:
        """An extension of the constants by the point, and the point in it."""
        return self._find_root()

    @cached_property
    def is_regular(self) -> bool:
        """Whether the point is ordinary or a regular singular point (Fuchs' criterion)."""
        return self.order in self._lowest_terms.factors

    def _from_falling_factorials(self, values: dict[int, Element]) -> Polynomial:
        ring = self.field.polynomials
        s, one, top = -ring.gen() if self.polynomial is None else ring.gen(), ring.one(), max(values)
        result, factor = one * values[top], s - one * self.field(top)
        for k in reversed(range(top)):
            factor += one
            result = result * factor + one * values[k] if k in values else result * factor
        return result

    @cached_property
    def indicial_components(self) -> list[Polynomial]:
        """The indicial polynomial, as one polynomial over the constants for each power of the point."""
        ring, q = self.field.from_fraction_free, self.polynomial
        residues = {k: ring(f) if q is None else ring(f) % q for k, f in self._lowest_terms.factors.items()}
        return [self._from_falling_factorials({k: f[i] for k, f in residues.items()}) for i in range(self.degree)]

    @cached_property
    def common_indicial(self) -> Polynomial:
        """The monic factor of the indicial polynomial that is the same at all the conjugate points."""
        factors, q = self._lowest_terms.factors, self.polynomial
        if q is not None and self.degree > 1:
            ratios = constant_ratios(self.field, list(factors.values()), q)
            if ratios is not None:
                return self._from_falling_factorials(dict(zip(factors, ratios))).monic()
        components = self.indicial_components
        return (content(components) if self.degree > 1 else components[0]).monic()

    @cached_property
    def indicial(self) -> Polynomial:
        """The monic indicial polynomial: over the constants if it is defined there, else over ``root``."""
        if self.common_indicial.degree() == max(self._lowest_terms.factors):
            return self.common_indicial
        inclusion, point = self.root
        assert point is not None
        return total(inclusion.polynomial(f) * point**i for i, f in enumerate(self.indicial_components)).monic()

    @cached_property
    def parts(self) -> list[ExponentialPart]:
        """The exponential parts; a regular point has one."""
        if not self.is_regular:
            return exponential_parts(self.coefficients, *self.root)
        inclusion, point = FieldMap.identity(self.field), self.polynomial
        if self.common_indicial.degree() < self.order:
            inclusion, root = self.root
            assert root is not None
            point = inclusion.target.polynomials.gen() - root
        weight = self._lowest_terms.weight
        return [ExponentialPart(inclusion, point, inclusion.target.one, 1, (), weight, self.indicial, 1)]

    @cached_property
    def classes(self) -> list[ExponentClass]:
        """The classes of generalized exponents."""
        classes = [c for part in self.parts for c in part.classes]
        expect_degree(max((abs(c.mean.numerator) // c.mean.denominator + c.gap for c in classes), default=0))
        return classes

    @cached_property
    def ramification(self) -> int:
        """The least common multiple of the ramification indices."""
        return lcm(*(part.ramification for part in self.parts))

    @cached_property
    def slope(self) -> int:
        """The greatest degree of an exponential part, rounded up."""
        return max(-(-len(part.polar) // part.ramification) for part in self.parts)

    def mean_exponents(self, adjoint: bool = False) -> list[Fraction]:
        """
        Return the means of the conjugates of the exponents, sorted, as many as the order.

        They refer to the variable `x - a` or `1/x`. With ``adjoint``, they are those of the adjoint.
        """
        return [Fraction(value, self.unit) for value in self.scaled_means(adjoint)]

    @cached_property
    def unit(self) -> int:
        """A common denominator of the :meth:`mean_exponents`."""
        return lcm(*(c.mean.denominator * c.part.ramification for c in self.classes))

    def scaled_means(self, adjoint: bool = False) -> list[int]:
        """Return them times ``unit``, as integers are quicker than fractions."""
        unit, means = self.unit, []
        for c in self.classes:
            part, step = c.part, unit // c.part.ramification
            mean = c.mean.numerator * step // c.mean.denominator
            for offset, m in c.offsets.items():
                value = (part.adjoint_shift - offset) * step - mean if adjoint else mean + offset * step
                means += [value] * (m * int(c.polynomial.degree()) * part.conjugates)
        return sorted(means)

    @property
    def rational_classes(self) -> list[ExponentClass] | None:
        """The classes, if the place is regular with rational exponents: the least of each is then its ``mean``."""
        if not self.is_regular or self.common_indicial.degree() < self.order:
            return None
        return self.classes if all(c.is_rational for c in self.classes) else None


class Infinity(Place):
    """The point at infinity, with the local variable `1/x`."""

    polynomial, degree, multiplicity = None, 1, 0

    def _find_valuations(self) -> dict[int, int]:
        return {k: -int(c.degree()) for k, c in enumerate(self.coefficients) if c}

    def _find_lowest_terms(self) -> LowestTerms:
        weights = {k: k + v for k, v in self.valuations.items()}
        least, ring = min(weights.values()), self.field.polynomials
        return LowestTerms(
            least, {k: ring(self.coefficients[k].leading_coefficient()) for k, w in weights.items() if w == least}
        )

    def _find_root(self) -> Root:
        return Root(FieldMap.identity(self.field), None)


class FinitePlace(Place):
    """The roots of a monic irreducible ``polynomial``."""

    polynomial: Polynomial

    def __init__(
        self, coefficients: Coefficients, fraction_free: Coefficients, polynomial: Polynomial, multiplicity: int
    ) -> None:
        super().__init__(coefficients, fraction_free)
        self.polynomial, self.degree, self.multiplicity = polynomial, int(polynomial.degree()), multiplicity

    @cached_property
    def _divisor(self) -> Polynomial:
        return self.field.fraction_free([self.polynomial])[0]

    def _find_valuations(self) -> dict[int, int]:
        return {k: valuation(c, self._divisor)[0] for k, c in enumerate(self._fraction_free) if c}

    def _find_lowest_terms(self) -> LowestTerms:
        q, weight, lowest = self._divisor, self.multiplicity - self.order, dict[int, Polynomial]()
        for k, c in reversed([(k, c) for k, c in enumerate(self._fraction_free) if c]):
            checkpoint()
            if weight + k < 0:
                break
            v, rest = valuation(c, q, weight + k + 1, expected=weight + k)
            if v - k < weight:
                weight, lowest = v - k, {}
            if v - k == weight:
                lowest[k] = rest
        derivative, first = q.derivative(), min(lowest)
        return LowestTerms(weight, {k: rest * derivative ** (k - first) for k, rest in lowest.items()})

    def _find_root(self) -> Root:
        return Root(*self.field.adjoin_root(self.polynomial, simplify=False))
