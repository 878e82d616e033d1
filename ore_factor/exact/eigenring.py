r"""
The eigenring: the operators of lower order that map the solutions to solutions.

Such an operator is `R = \sum_{i,j} c_{ij}\, y_i\, [\,\cdot\,, z_j]`, for bases `y` and `z` of the solutions of `L`
and of its adjoint, and the pairing of :mod:`~ore_factor.exact.concomitant`. The exponents bound the poles and the
degrees of its coefficients. That they be rational functions within those bounds is linear in the `r^2` unknowns `c`.

EXAMPLES::

    sage: from ore_factor.exact.eigenring import Eigenring
    sage: from ore_factor.exact.guessing import finish
    sage: from ore_factor.operators.normal_form import Operator
    sage: x = QQ["x"].gen()
    sage: [len(finish(Eigenring.of(Operator([c, 0*x, x^0]))).basis) for c in (0*x, x^0, x)]
    [4, 2, 1]
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flint import nmod_poly
from sage.matrix.constructor import matrix

from ore_factor.control import checkpoint
from ore_factor.errors import InconclusiveError, UnluckyPrime
from ore_factor.exact.algebras import MatrixAlgebra, kernel_vector
from ore_factor.exact.concomitant import concomitant
from ore_factor.exact.expansions import Expansion
from ore_factor.exact.guessing import Task, common_right_factor
from ore_factor.exact.lifting import Lifter
from ore_factor.exact.polynomial_solutions import null_space
from ore_factor.exact.reduction import Reduction, lifting_reductions
from ore_factor.operators import arithmetic
from ore_factor.operators.arithmetic import Polynomial
from ore_factor.operators.fields import Element, FieldMap, polynomials
from ore_factor.operators.normal_form import Operator
from ore_factor.operators.places import Place

#: An operator of order below `r`: `r` numerators, and last their denominator.
Fraction = list[Polynomial]

#: Series longer than this would take gigabytes.
TOO_LONG = 10**6


def concomitant_valuation(place: Place) -> int:
    """Bound from below the valuation of each `Z_k`, less that of `z`."""
    terms = [(i, c) for i, c in enumerate(place.coefficients) if i and not c.is_zero()]
    if place.polynomial is None:  # Z_k involves a_i and up to i - 1 derivatives
        return min(-int(c.degree()) - (i - 1) * max(0, place.slope - 1) for i, c in terms)
    return min(arithmetic.valuation(c, place.polynomial)[0] - (i - 1) * (1 + place.slope) for i, c in terms)


def _least_valuation(place: Place) -> int:
    """Return a lower bound on the valuation of the coefficients of any element."""
    pair = min(-((c.gap - c.part.duality) // c.part.ramification) for c in place.classes)
    return pair + concomitant_valuation(place)


def _pole_orders(operator: Operator) -> list[tuple[Polynomial, int]]:
    return [(place.polynomial, max(0, -_least_valuation(place))) for place in operator.places]


def numerator_degree(operator: Operator) -> int:
    """Bound the degree of the coefficients of any element, over their common denominator."""
    return sum(e * int(q.degree()) for q, e in _pole_orders(operator)) + max(0, -_least_valuation(operator.infinity))


def _modular_basis(
    operator: Operator, poles: list[tuple[Polynomial, int]], degree: int, rows: int, reduction: Reduction
) -> list[nmod_poly]:
    """Return a basis, end to end, of a space that has the dimension of the eigenring at least."""
    r, point, reduced = operator.order, operator.field(operator.ordinary_point), reduction.operator(operator)
    terms, units = degree + 1 + rows, [[i == j for j in range(r)] for i in range(r)]
    primal = Expansion.at_ordinary_point(reduced, point, reduction)
    dual = Expansion.at_ordinary_point(arithmetic.adjoint(reduced), point, reduction)
    forth, back = primal.chart.t + primal.chart.point, primal.chart.t - primal.chart.point
    denominator = math.prod((reduction.polynomial(q) ** e for q, e in poles), start=forth**0)
    shifted, scale = [c.compose(forth) for c in reduced], denominator.compose(forth)
    ys = [(primal.series(unit, terms) * scale).truncate(terms) for unit in units]
    zs = [[z.truncate(terms) for z in concomitant(shifted, dual.series(unit, terms + r))] for unit in units]
    equations: list[tuple[Any, ...]] = []
    for k in range(r):
        checkpoint()
        tails = [(y * z[k]).truncate(terms).right_shift(degree + 1) for y in ys for z in zs]
        equations += zip(*(tail.coeffs() + [0] * (rows - tail.length()) for tail in tails))
    basis = []
    for c in null_space([list(row) for row in equations], reduction.prime):
        checkpoint()
        mixed = [sum((y * c[i * r + j] for i, y in enumerate(ys)), forth * 0) for j in range(r)]
        series = [sum((y * z[k] for y, z in zip(mixed, zs)), forth * 0) for k in range(r)]
        basis += arithmetic.primitive([f.truncate(degree + 1).compose(back) for f in series] + [denominator])
    return basis


def _one(operator: Operator) -> Fraction:
    one = operator.coefficients[-1] ** 0
    return [one] + [one * 0] * (operator.order - 1) + [one]


def _is_element(operator: Operator, element: Fraction) -> bool:
    """Whether `L` divides `L R` on the right."""
    *numerators, denominator = element
    outer = arithmetic.twist(operator.coefficients, -denominator.derivative(), denominator)
    product = arithmetic.multiply(arithmetic.primitive(outer), arithmetic.trim(numerators))
    return not arithmetic.pseudo_divide(product, operator.coefficients)[2]


def taylor_basis(operator: Operator, terms: int) -> list[Polynomial]:
    """Return the first terms of the Taylor basis, in `x` less the ordinary point."""
    t, r = polynomials(operator.field).gen(), operator.order
    shifted = [t.parent()(c(t + operator.ordinary_point)).truncate(terms) for c in operator.coefficients]
    basis = []
    for i in range(r):
        y = t**i
        for n in range(r, terms):
            checkpoint()
            value, f = operator.field.zero(), y
            for c in shifted:
                value, f = value + c._mul_trunc_(f, n - r + 1)[n - r], f.derivative()
            y -= t**n * (value / (shifted[-1][0] * math.perm(n, r)))
        basis.append(y)
    return basis


@dataclass(frozen=True)
class Eigenring:
    """A ``basis`` of the eigenring of ``operator`` over its constants."""

    operator: Operator
    basis: list[Fraction]

    @staticmethod
    def of(operator: Operator) -> Task[Eigenring]:
        """Compute it. The basis is complete: each element is checked, and there are as many as modulo a prime."""
        r = operator.order
        yield 100.0 * r * (len(operator.places) + 1)
        poles, degree = _pole_orders(operator), numerator_degree(operator)
        if degree > TOO_LONG:
            raise InconclusiveError(f"an element of the eigenring may have degree {degree}: too large to decide")
        primes, lifter = set[int](), Lifter(operator.field)
        for reduction in lifting_reductions(operator.field):
            primes.add(reduction.prime)
            # A space that is too large lifts to nothing true, so the equations double after 4, 8, 16, ... primes.
            rows = (r + 6) << ((len(primes) - 1) // 4).bit_length()
            yield 400 + r**3 * (0.3 * rows + 0.12 * degree + 3) + r * (degree + rows) * 2
            try:
                flat = _modular_basis(operator, poles, degree, rows, reduction)
            except UnluckyPrime:
                continue
            if len(flat) == r + 1:
                return Eigenring.scalars(operator)
            lifted = lifter.add(reduction, flat) or []
            basis = [lifted[i : i + r + 1] for i in range(0, len(lifted), r + 1)]
            if basis and all(_is_element(operator, element) for element in basis):
                return Eigenring(operator, basis)
        raise AssertionError

    @cached_property
    def algebra(self) -> MatrixAlgebra:
        """The basis as it acts on the Taylor basis at the operator's ordinary point."""
        r, t = self.operator.order, polynomials(self.operator.field).gen()
        line, derivatives = t + self.operator.ordinary_point, [taylor_basis(self.operator, 2 * r - 1)]
        for _ in range(r - 1):
            derivatives.append([y.derivative() for y in derivatives[-1]])
        matrices = []
        for element in self.basis:
            *numerators, denominator = (t.parent()(f(line)).truncate(r) for f in element)
            inverse = denominator.inverse_series_trunc(r)
            images = [sum(f * ys[j] for f, ys in zip(numerators, derivatives)) * inverse for j in range(r)]
            matrices.append(matrix(self.operator.field, r, r, [image[i] for i in range(r) for image in images]))
        return MatrixAlgebra(matrices)

    @staticmethod
    def scalars(operator: Operator) -> Eigenring:
        """Return the eigenring of an operator that is known to have no other element."""
        return Eigenring(operator, [_one(operator)])

    def killing(self, factor: Operator) -> list[Any]:
        """Return a basis of the elements of :attr:`algebra` that kill one solution of a right factor."""
        operator, t = self.operator, polynomials(self.operator.field).gen()
        terms, images = 2 * operator.order + factor.degree, []
        shifted = [t.parent()(c(t + operator.ordinary_point)) for c in factor.coefficients]
        for y in taylor_basis(operator, terms + factor.order):
            image = arithmetic.total(c * y.derivative(t, k) if k else c * y for k, c in enumerate(shifted))
            images.append([image[n] for n in range(terms)])
        return self.algebra.killing(kernel_vector(matrix(operator.field, images).transpose()))

    def basis_from_one(self) -> list[Fraction]:
        """Return a basis whose first element is 1."""
        weights = self.algebra.coordinates(self.algebra.basis[0] ** 0, FieldMap.identity(self.operator.field))
        dropped = next(i for i, w in enumerate(weights) if w)
        return [_one(self.operator), *self.basis[:dropped], *self.basis[dropped + 1 :]]

    def combination(self, weights: Sequence[Element], inclusion: FieldMap) -> Fraction:
        """Return a combination of the basis over the target of ``inclusion``."""
        common = self.basis[0][-1]
        for element in self.basis:
            common = common.lcm(element[-1])
        scaled = [[inclusion.polynomial(f * (common // element[-1])) for f in element[:-1]] for element in self.basis]
        numerators = [sum(f * w for f, w in zip(column, weights)) for column in zip(*scaled)]
        return [*numerators, inclusion.polynomial(common)]

    def kernel(self, element: Any, inclusion: FieldMap) -> Task[Operator]:
        """Return the right factor whose solutions a zero divisor of :attr:`algebra` kills."""
        numerators = self.combination(self.algebra.coordinates(element, inclusion), inclusion)[:-1]
        factor = yield from common_right_factor(self.operator.map(inclusion), [Operator(numerators)])
        if factor is None:
            raise ArithmeticError("a zero divisor of the eigenring gave no factor")
        return factor
