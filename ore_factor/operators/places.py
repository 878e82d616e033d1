r"""
Local data at a point and its conjugates.

EXAMPLES::

    sage: from ore_factor.operators.normal_form import Operator
    sage: x = QQ["x"].gen()
    sage: place, = Operator([-x^0, 4*x, 4*x^2 - 8]).places
    sage: place.polynomial, place.is_regular, place.indicial
    (x^2 - 2, True, x^2 - 1/2*x)
"""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from math import lcm

from ore_factor.control import checkpoint
from ore_factor.operators import arithmetic
from ore_factor.operators.arithmetic import Coefficients, Polynomial
from ore_factor.operators.exponential_parts import ExponentClass, ExponentialPart, exponential_parts
from ore_factor.operators.fields import Element, FieldMap, adjoin_root, polynomials


class Place:
    """
    The roots of a monic irreducible ``polynomial``, or infinity for ``None``.

    ``multiplicity`` is their multiplicity in the leading coefficient.
    """

    def __init__(self, coefficients: Coefficients, polynomial: Polynomial | None, multiplicity: int) -> None:
        self.coefficients = coefficients
        self.polynomial: Polynomial = polynomial
        self.multiplicity = multiplicity
        self.order = len(coefficients) - 1
        self.field = coefficients[-1].base_ring()
        self.degree = 1 if polynomial is None else int(polynomial.degree())

    @cached_property
    def _lowest_terms(self) -> tuple[int, dict[int, Polynomial]]:
        """The least `w` such that some `a_k D^k` sends `t^s` to a multiple of `t^(s+w)`, and those factors."""
        q, terms = self.polynomial, [(k, c) for k, c in enumerate(self.coefficients) if not c.is_zero()]
        if q is None:
            weight = min(k - int(c.degree()) for k, c in terms)
            ring = polynomials(self.field)
            return weight, {k: ring(c.leading_coefficient()) for k, c in terms if k - c.degree() == weight}
        weight, lowest = self.multiplicity - self.order, dict[int, Polynomial]()
        for k, c in reversed(terms):
            checkpoint()
            if weight + k < 0:
                break
            v, rest = arithmetic.valuation(c, q, weight + k + 1)
            if v - k < weight:
                weight, lowest = v - k, {}
            if v - k == weight:
                lowest[k] = (rest if self.degree == 1 else rest * q.derivative() ** v) % q
        return weight, lowest

    @property
    def is_regular(self) -> bool:
        """Whether the point is ordinary or a regular singular point (Fuchs' criterion)."""
        return self.order in self._lowest_terms[1]

    @cached_property
    def indicial_components(self) -> list[Polynomial]:
        """The indicial polynomial, as one polynomial over the constants for each power of the point."""
        ring, lowest = polynomials(self.field), self._lowest_terms[1]
        s = -ring.gen() if self.polynomial is None else ring.gen()
        components, falling = [ring.zero()] * self.degree, ring.one()
        for k in range(max(lowest) + 1):
            if k in lowest:
                components = [f + falling * lowest[k][i] for i, f in enumerate(components)]
            falling *= s - k
        return components

    @cached_property
    def common_indicial(self) -> Polynomial:
        """The monic factor of the indicial polynomial that is the same at all the conjugate points."""
        return arithmetic.content(self.indicial_components).monic()

    @cached_property
    def root(self) -> tuple[FieldMap, Element]:
        """An extension of the constants by the point, and the point in it."""
        if self.polynomial is None:
            return FieldMap.identity(self.field), None
        return adjoin_root(self.polynomial, simplify=False)

    @cached_property
    def indicial(self) -> Polynomial:
        """The monic indicial polynomial: over the constants if it is defined there, else over ``root``."""
        if self.common_indicial.degree() == max(self._lowest_terms[1]):
            return self.common_indicial
        inclusion, point = self.root
        return arithmetic.total(
            inclusion.polynomial(f) * point**i for i, f in enumerate(self.indicial_components)
        ).monic()

    @cached_property
    def parts(self) -> list[ExponentialPart]:
        """The exponential parts; a regular point has one."""
        if not self.is_regular:
            return exponential_parts(self.coefficients, *self.root)
        inclusion, point = FieldMap.identity(self.field), self.polynomial
        if self.common_indicial.degree() < self.order:
            inclusion, point = self.root[0], polynomials(self.root[0].target).gen() - self.root[1]
        one = inclusion.target.one()
        return [ExponentialPart(inclusion, point, one, 1, (), self._lowest_terms[0], self.indicial, 1)]

    @property
    def classes(self) -> list[ExponentClass]:
        """The classes of generalized exponents."""
        return [c for part in self.parts for c in part.classes]

    @cached_property
    def ramification(self) -> int:
        """The least common multiple of the ramification indices."""
        return lcm(*(part.ramification for part in self.parts))

    @cached_property
    def slope(self) -> int:
        """The greatest degree of an exponential part, rounded up."""
        return max(-(-len(part.polar) // part.ramification) for part in self.parts)

    def mean_exponents(self, dual: bool = False) -> list[Fraction]:
        """
        Return the means of the conjugates of the exponents, sorted, as many as the order.

        They refer to the variable `x - a` or `1/x`. With ``dual``, they are those of the adjoint.
        """
        means = []
        for c in self.classes:
            part, mean = c.part, Fraction(int(c.mean.numerator()), int(c.mean.denominator()))
            for offset, m in c.offsets.items():
                value = (part.duality - mean - offset if dual else mean + offset) / part.ramification
                means += [value] * (m * int(c.polynomial.degree()) * part.conjugates)
        return sorted(means)
