"""Monodromy matrices contain what plain Taylor steps in floating point give along the same polygons."""

from math import perm

import pytest
from families import Dx, gauss, hypergeometric, rationals, theta, x
from plain import coprime_coefficients
from sage.matrix.constructor import matrix
from sage.rings.complex_arb import ComplexBallField
from sage.rings.complex_mpfr import ComplexField
from sage.rings.rational_field import QQ

C, BALLS = ComplexField(200), ComplexBallField(200)
z = C["z"].gen()
#: A step goes a quarter of the way to the nearest singular point at most, so each term gains about 2 bits.
TERMS = 60

OPERATORS = {
    "Gauss": gauss(*rationals("1/3 1/5 2/7")),
    "a late logarithm": gauss(*rationals("1/3 1/5 -2")),
    "order 3": hypergeometric(rationals("1/2 1/3 1/5"), [1, 1, 1]),
    "irrational exponents": theta**2 - 2 + x,
    "non-real points": (x**2 + x + 1) * Dx**2 + x * Dx - 1,
    "irregular": x**3 * Dx**2 + x * Dx - 1 - x,
}


def taylor_step(coefficients, start, step):
    """Return the matrix that takes (y, y', y''/2, ...) at ``start`` to the same at ``start + step``."""
    r, columns = len(coefficients) - 1, []
    monomials = [(k, j, c) for k, f in enumerate(coefficients) for j, c in enumerate(f(z + start).list())]
    series = [[C(int(i == j)) for i in range(r)] for j in range(r)]
    for n in range(TERMS - r):  # the coefficient of z^n in the equation gives that of z^(n + r) in the solution
        terms = {(k, j): (n - j + k, c * perm(n - j + k, k)) for k, j, c in monomials if j <= n}
        _, leading = terms.pop((r, 0))
        for y in series:
            y.append(-sum(c * y[m] for m, c in terms.values()) / leading)
    for y in series:
        f = z.parent()(y)
        columns.append([])
        for i in range(r):
            columns[-1].append(f(step))
            f = f.derivative() / (i + 1)
    return matrix(C, columns).transpose()


def continuation(operator, polygon):
    coefficients = coprime_coefficients(operator)
    singular = coefficients[-1].radical().roots(C, multiplicities=False)
    here, result = C(polygon[0]), matrix.identity(C, operator.order())
    for target in map(C, [*polygon[1:], polygon[0]]):
        while here != target:
            reach, distance = min(abs(here - s) for s in singular) / 4, abs(target - here)
            there = target if distance <= reach else here + (target - here) * reach / distance
            here, result = there, taylor_step(coefficients, here, there - here) * result
    return result


@pytest.mark.parametrize("name", OPERATORS)
def test_against_taylor_steps(name):
    operator = OPERATORS[name]
    coarse, fine = (operator.monodromy_matrices(precision=bits, engine="builtin") for bits in (12, 60))
    assert len(fine) == coprime_coefficients(operator)[-1].radical().degree()
    for k in range(len(fine)):
        assert coarse.loop(k) == fine.loop(k)
        expected = continuation(operator, fine.loop(k)).list()
        for found, bits in ((coarse[k], 12), (fine[k], 60)):
            for ball, value in zip(found.list(), expected):
                assert BALLS(ball).overlaps(BALLS(value).add_error(QQ(2) ** -75))
                assert ball.rad() < 2.0 ** (3 - bits) * (1 + abs(value))
