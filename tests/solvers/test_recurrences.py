"""Polynomial solutions by the exact recurrence, against planted ones."""

from random import Random

import pytest
from sage.rings.number_field.number_field import QuadraticField
from sage.rings.rational_field import QQ

from ore_factor.generic import arithmetic
from ore_factor.operators.normal_form import Operator
from ore_factor.runtime.tasks import finish
from ore_factor.solvers.polynomial_solutions import polynomial_solutions
from ore_factor.solvers.recurrences import solve_recurrence


@pytest.mark.parametrize("field", [QQ, QuadraticField(2)])
@pytest.mark.parametrize("seed", range(6))
def test_it_finds_the_span_of_planted_powers(field, seed):
    random, x = Random(seed), field["x"].gen()
    planted = [
        x ** random.randint(0, 60) * (x - field.gen() / random.randint(2, 5)) ** random.randint(1, 110)
        for _ in range(2)
    ]
    planted[1] *= x**2 + 3
    right = arithmetic.lclm(*(arithmetic.primitive([-f.derivative(), f]) for f in planted))
    operator = Operator(arithmetic.multiply([x * 0 - random.randint(1, 150), x + 1], right))
    basis = finish(solve_recurrence(operator, 200))
    assert not any(arithmetic.apply(operator.coefficients, f) for f in basis)
    for f in planted:
        assert f == sum(f[g.degree()] * g for g in basis)
    assert finish(polynomial_solutions(operator, 200)) == basis


def test_an_operator_of_euler_has_monomials():
    x = QQ["x"].gen()
    assert finish(solve_recurrence(Operator([300 * x**0, -102 * x, x**2]), 100)) == [x**3, x**100]
