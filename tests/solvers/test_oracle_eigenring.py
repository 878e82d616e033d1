"""The eigenring is the space that an ansatz with ample poles and degrees gives, by linear algebra."""

import pytest
from families import Dops, Dx, gauge_transform, gauss, rationals, theta, x
from plain import coprime_coefficients, pullback
from sage.arith.functions import lcm
from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from ore_factor.constants.number_fields import RATIONALS

POLES, DEGREE = 9, 9

CASES = {
    "polynomials": (Dx**3, 9),
    "exponentials": (Dx**2 + 1, 2),
    "powers": (theta * (theta - 5), 4),
    "a logarithm": (theta**2, 2),
    "Airy": (Dx**2 - x, 1),
    "not split": ((Dx + x) * (Dx - x), 1),
    "Bessel 5/2": (theta**2 + x**2 - QQ("25/4"), 2),
    "Gauss, split": (gauss(*rationals("-1 1/5 -3")), 2),
    "one steep exponential part": ((Dx - x**3) ** 2, 4),
    "one steep part, order 3": ((Dx - x**2) ** 3, 9),
    "one steep part at a finite point": (pullback((Dx - x**2) ** 2, 1 / x), 4),
    "two steep parts": ((Dx - x**2).lclm(Dx + x**2), 2),
    "a steep operator twice": ((Dx**2 - x**3) ** 2, 2),
    "a steep operator twice, at a finite point": (pullback((Dx**2 - x**3) ** 2, 1 / x), 2),
    "conjugate points": (pullback(Dx**2 - 1, 1 / (x**2 + 1)), 2),
    "classes with unequal gaps": (theta * (theta - 6) * (2 * theta - 1), 5),
    "an apparent point": (gauge_transform(Dx**2 - 1, Dx + x), 2),
}


def coordinates(operators, order):
    """Return one row of rational numbers for each operator, linear in the operator."""
    common = lcm([L[k].denominator() for L in operators for k in range(order)])
    table = [[L[k].numerator() * (common // L[k].denominator()) for k in range(order)] for L in operators]
    width = max(f.degree() for row in table for f in row) + 1
    return matrix(QQ, [[f[n] for f in row for n in range(width)] for row in table])


def brute_force(operator):
    order, singular = operator.order(), coprime_coefficients(operator)[-1].radical()
    powers = range(POLES * singular.degree() + DEGREE + 1)
    ansatz = [Dops([0] * k + [x**n / singular**POLES]) for k in range(order) for n in powers]
    remainders = [(operator * R).right_quo_rem(operator)[1] for R in ansatz]
    kernel = coordinates(remainders, order).left_kernel().basis()
    return [sum(c * R for c, R in zip(weights, ansatz) if c) for weights in kernel]


@pytest.mark.parametrize("name", CASES)
def test_against_an_ansatz(name):
    operator, dimension = CASES[name]
    found, expected = operator.eigenring(), brute_force(operator)
    rows = coordinates(found + expected, operator.order())
    assert len(found) == len(expected) == rows.rank() == rows[: len(found)].rank() == dimension


def test_elements_that_exist_only_modulo_the_first_primes():
    """Modulo these primes the operator is the second derivative, whose eigenring has dimension 4."""
    primes = lcm([reduction.prime for reduction, _ in zip(RATIONALS.large_reductions(), range(3))])
    assert (Dx**2 - primes * x).eigenring() == [1]


def test_elements_that_fail_only_far_into_the_series():
    """At 0 the solutions agree with those of the second derivative for many more terms than are tested at first."""
    assert (Dx**2 - x**40).eigenring() == [1]
