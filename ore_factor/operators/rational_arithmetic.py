r"""
Products and divisions of operators with rational coefficients, computed on numerators over one denominator.

EXAMPLES::

    sage: from ore_factor.operators.normal_form import RationalOperator
    sage: from ore_factor.operators.rational_arithmetic import product, right_quo_rem
    sage: x = QQ["x"].gen()
    sage: D, inverse = RationalOperator([0*x, x^0], x^0), RationalOperator([x^0], x)
    sage: product([D, inverse])
    RationalOperator(numerators=[-1, x], denominator=x^2)
    sage: right_quo_rem(D, RationalOperator([x^0, x], x^0))
    (RationalOperator(numerators=[1], denominator=x), RationalOperator(numerators=[-1], denominator=x))
"""

from __future__ import annotations

from collections.abc import Sequence

from ore_factor.constants.fields import field_of
from ore_factor.generic import arithmetic
from ore_factor.generic.polynomials import without_content
from ore_factor.generic.protocols import Polynomial
from ore_factor.operators.normal_form import RationalOperator

#: Fraction-free numerators and their denominator.
_Fraction = tuple[list[Polynomial], Polynomial]


def _fraction_free(operator: RationalOperator) -> _Fraction:
    field = field_of(operator.denominator.base_ring())
    *numerators, denominator = field.fraction_free([*operator.numerators, operator.denominator])
    return numerators, denominator


def _like(model: RationalOperator, fraction: _Fraction) -> RationalOperator:
    ring, (numerators, denominator) = model.denominator.parent(), fraction
    return RationalOperator([ring(c) for c in numerators], ring(denominator))


def _multiply(left: _Fraction, right: _Fraction) -> _Fraction:
    (a, d), (b, e) = left, right
    if e.degree() > 0 and a:  # a / e = a(D - e'/e), divided by e on the left
        rate, radical = without_content([e.derivative(), e])
        *a, d = without_content([*arithmetic.twist(a, -rate, radical), d * radical ** (len(a) - 1)])
    return arithmetic.multiply(a, b), d * e


def product(factors: Sequence[RationalOperator]) -> RationalOperator:
    """Multiply one or more operators over one field, by Leibniz's rule. The result need not be in lowest terms."""
    if len(factors) == 1:
        return factors[0]
    result = _fraction_free(factors[-1])
    for factor in reversed(factors[:-1]):
        *numerators, denominator = without_content([*result[0], result[1]])
        result = _multiply(_fraction_free(factor), (numerators, denominator))
    return _like(factors[0], result)


def are_equal(first: RationalOperator, second: RationalOperator) -> bool:
    """Whether two operators over one field have the same coefficients."""
    if first.denominator == second.denominator:
        return list(first.numerators) == list(second.numerators)
    (a, d), (b, e) = _fraction_free(first), _fraction_free(second)
    return [c * e for c in a] == [c * d for c in b]


def _divide(dividend: _Fraction, divisor: _Fraction) -> tuple[_Fraction, _Fraction]:
    (a, d), (b, e) = dividend, divisor
    division = arithmetic.pseudo_divide(a, b)
    below = d * division.scale
    return (arithmetic.multiply(division.quotient, [e]), below), (division.remainder, below)


def right_quo_rem(a: RationalOperator, b: RationalOperator) -> tuple[RationalOperator, RationalOperator]:
    """Return `q` and `r` with `a = q b + r`, where `r` has lower order than `b`, which is not zero."""
    quotient, remainder = _divide(_fraction_free(a), _fraction_free(b))
    return _like(a, quotient), _like(a, remainder)


def left_quo_rem(a: RationalOperator, b: RationalOperator) -> tuple[RationalOperator, RationalOperator]:
    """Likewise with `a = b q + r`, which is a right division of the adjoints."""
    adjoint = arithmetic.adjoint_over
    quotient, remainder = _divide(adjoint(*_fraction_free(a)), adjoint(*_fraction_free(b)))
    return _like(a, adjoint(*quotient)), _like(a, adjoint(*remainder))
