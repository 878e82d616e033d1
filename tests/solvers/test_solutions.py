"""Rational solutions, first-order factors, eigenrings and decompositions."""

from random import Random

import pytest
from families import (
    Dops,
    Dx,
    constants_of,
    gauge_transform,
    gauss,
    orders,
    random_operator,
    random_polynomial,
    theta,
    x,
)
from sage.matrix.constructor import matrix
from sage.rings.number_field.number_field import QuadraticField
from sage.rings.rational_field import QQ

from ore_factor import DifferentialOperators, InconclusiveError
from ore_factor.api.hosts import host_of
from ore_factor.runtime.tasks import finish
from ore_factor.solvers.hyperexponential import first_order_factor

AIRY = Dx**2 - x
GENERIC = gauss(QQ("1/3"), QQ("1/5"), QQ("2/7"))


def killing(f):
    return Dx - f.derivative() / f


def rank(functions):
    return matrix([[f(QQ(n + 100)) for n in range(12)] for f in functions]).rank()


@pytest.mark.parametrize("seed", range(10))
def test_rational_solutions_are_all_found(seed):
    random = Random(seed)
    wanted = [random_polynomial(random, 3) / random_polynomial(random, 2) ** k for k in range(1 + seed % 3)]
    other = [AIRY, GENERIC, x**2 * Dx - 1, 2 * theta - 1, theta**2 - 2][seed % 5]
    operator = other.lclm(*map(killing, wanted))
    found = operator.rational_solutions()
    assert all(operator(f) == 0 for f in found)
    assert len(found) == rank(found) == rank(found + wanted) == len(wanted)


def test_rational_solutions_simple_cases():
    assert AIRY.rational_solutions() == Dops(x).rational_solutions() == []
    assert (Dx**3).rational_solutions() == [1, x, x**2]
    assert (theta**2).rational_solutions() == [1]
    field = QuadraticField(-1)
    _, t, Dt = DifferentialOperators(field, "t")
    assert ((t - field.gen()) * Dt + 2).rational_solutions() == [1 / (t - field.gen()) ** 2]


def test_large_exponents_cost_only_the_answer():
    assert theta.lclm(theta - 10**6).rational_solutions() == [1, x**10**6]
    assert killing(x + 2).lclm(Dx + 10**12 / (x - 1) - QQ("1/2") / x).rational_solutions() == [x + 2]
    assert (x * Dx**2 + (1 - x) * Dx + 10**12 + QQ("1/2")).rational_solutions() == []
    assert (Dx**2 - 2 * x * Dx + 2 * 10**12 + 1 / x).rational_solutions() == []
    (legendre,) = ((1 - x**2) * Dx**2 - 2 * x * Dx + 400 * 401).rational_solutions()
    assert legendre.numerator().degree() == 400


def test_solutions_that_become_dependent_modulo_small_primes():
    assert len((x * (x - 1) * Dx**2 - 1100 * (2 * x - 1) * Dx).rational_solutions()) == 2


def test_eigenring_with_huge_exponents():
    assert gauss(QQ("1/2") + 10**12, QQ("1/2"), 1).eigenring() == [1]
    with pytest.raises(InconclusiveError, match="too large"):
        theta.lclm(theta - 10**12).eigenring()


@pytest.mark.parametrize("extend", [True, False])
def test_isomorphic_summands_over_a_number_field(extend):
    field = QuadraticField(2)
    _, t, Dt = DifferentialOperators(field, "t")
    first = t * (1 - t) * Dt**2 + (1 - 2 * t) * Dt - QQ("1/4")
    operator = first.lclm(gauge_transform(first, (t + field.gen() + 2) * Dt + t**2 + 5))
    parts = operator.lclm_decomposition(extend=extend, timeout=100)
    assert orders(parts) == [2, 2] and constants_of(parts[0]) is field
    assert parts[0].lclm(parts[1]) == operator


def test_an_answer_too_large_to_write_is_refused():
    with pytest.raises(InconclusiveError, match="too large"):
        (theta - 10**12).rational_solutions()


@pytest.mark.parametrize(
    "derivative",
    [x**2 + 1 / x**3, QQ("1/3") / (x**2 + 1), (x + 2) / (x**3 - 2) ** 3 + 10**9 / x, 2 * x / (x**2 - 7) - x],
)
def test_hyperexponential_solutions(derivative):
    operator = host_of(random_operator(Random(1), 2) * (Dx - derivative)).normal_form
    assert Dops(finish(first_order_factor(operator)).coefficients).monic() == Dx - derivative


def test_no_hyperexponential_solution_over_the_constants():
    for operator in (AIRY, Dx**2 + 1, Dx * AIRY):
        assert finish(first_order_factor(host_of(operator).normal_form)) is None


TWIN = gauge_transform(GENERIC, x * Dx + 3)


@pytest.mark.parametrize(
    ("operator", "dimension", "summands"),
    [
        (Dx - x, 1, [1]),
        (AIRY, 1, [2]),
        (Dx**3, 9, [1, 1, 1]),
        (theta**3, 3, [3]),
        (AIRY.lclm(GENERIC), 2, [2, 2]),
        (GENERIC.lclm(TWIN), 4, [2, 2]),
        (AIRY.lclm(gauge_transform(AIRY, Dx + x), Dx - 1), 5, [1, 2, 2]),
        ((theta**2).lclm(theta - 1, 2 * theta - 1), 6, [1, 1, 2]),
        ((theta**2 - 2) ** 2, 4, [2, 2]),
        (Dx * (Dx - x), 1, [2]),
    ],
)
def test_eigenring_and_decomposition(operator, dimension, summands):
    basis = operator.eigenring()
    assert len(basis) == dimension and basis[0] == 1
    assert all(R.order() < operator.order() and not (operator * R).right_quo_rem(operator)[1] for R in basis)
    points, r = range(5, 15), operator.order()
    assert matrix([[R[k](QQ(n)) for n in points for k in range(r)] for R in basis]).rank() == dimension
    parts = operator.lclm_decomposition()
    assert orders(parts) == summands
    assert parts[0].lclm(*parts[1:]) == parts[0].parent()(operator).monic()


def test_decomposition_over_the_constants():
    operator = (Dx**2 + 1).lclm(Dx**2 - 1)
    parts = operator.lclm_decomposition(extend=False)
    assert orders(parts) == [1, 1, 2] and constants_of(parts[0]) is QQ
    assert orders(operator.lclm_decomposition()) == [1, 1, 1, 1]
