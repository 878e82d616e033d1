"""The ring of operators: arithmetic, division and local data."""

import pickle
from random import Random

import pytest
from families import (
    Dops,
    Dx,
    compose,
    fuchsian,
    gauge_transform,
    gauss,
    hypergeometric,
    multiplies_back,
    random_exponents,
    random_operator,
    rationals,
    symmetric_power,
    theta,
    x,
)
from sage.misc.latex import latex
from sage.rings.infinity import Infinity
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import NumberField, QuadraticField
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from ore_factor import DifferentialOperators

seeds = pytest.mark.parametrize("seed", range(4))


def test_the_ring_is_unique_and_has_the_given_names():
    assert DifferentialOperators(QQ, "x")[0] is Dops is DifferentialOperators(ZZ)[0]
    ring, t, Dt = DifferentialOperators(QQ, "t")
    assert ring is not Dops and str(Dt * t) == "t*Dt + 1"


def test_coefficients_come_lowest_first():
    L = Dops([1, 1 / x, x**2])
    assert L == x**2 * Dx**2 + 1 / x * Dx + 1
    assert L.list() == [1, 1 / x, x**2]
    assert [M.order() for M in (L, Dops(x), Dops(0))] == [2, 0, -1]


def test_pickling_and_hashing():
    L = gauss(*rationals("1/2 1/3 1/5"))
    copy = pickle.loads(pickle.dumps(L))
    assert copy == L and copy.parent() is Dops and hash(copy) == hash(L)


@seeds
def test_product_is_composition(seed):
    random = Random(seed)
    A, B, f = random_operator(random, 2), random_operator(random, 3), (x + seed) / (x**2 + 3)
    assert (A * B).list() == compose(A.list(), B.list())
    assert (A * B)(f) == A(B(f))
    assert (A + B)(f) == A(f) + B(f)
    assert (A / f) * f == A


def test_the_check_on_products_tells_the_order_of_factors():
    assert multiplies_back([Dx, theta], x * Dx**2 + Dx)
    assert not multiplies_back([theta, Dx], x * Dx**2 + Dx)


@seeds
def test_division_on_both_sides(seed):
    random = Random(seed)
    Q, B, R = (random_operator(random, order) for order in (2, 2, 1))
    assert (Q * B + R).right_quo_rem(B) == (Q, R)
    assert (B * Q + R).left_quo_rem(B) == (Q, R)


@seeds
def test_adjoint_is_the_anti_automorphism(seed):
    random = Random(seed)
    A, B = random_operator(random, 2), random_operator(random, 3)
    assert B.adjoint() == sum((-Dx) ** k * c for k, c in enumerate(B.list()))
    assert (A * B).adjoint() == B.adjoint() * A.adjoint()
    assert A.adjoint().adjoint() == A


@seeds
def test_gcrd_and_lclm(seed):
    random = Random(seed)
    A, B, C = (random_operator(random, order, 1, seed % 2) for order in (2, 1, 1))
    assert (A * C).gcrd(B * C) == C.monic()
    assert A.gcrd(B) == 1
    multiple = (A * C).lclm(B * C)
    assert multiple.order() == 4 and multiple.leading_coefficient() == 1
    assert multiple.right_quo_rem(A * C)[1] == multiple.right_quo_rem(B * C)[1] == 0


def test_gcrd_and_lclm_with_zero_and_units():
    L = x * Dx**2 + 1
    assert L.gcrd(Dops(0)) == Dops(0).gcrd(L) == L.lclm(x) == L.lclm(L) == L.lclm() == L.monic()
    assert L.gcrd(x) == 1
    assert L.lclm(Dops(0)) == Dops(0).lclm(L) == Dops(0).gcrd(Dops(0)) == 0


def test_arithmetic_over_a_number_field():
    K = QuadraticField(2)
    ring, t, Dt = DifferentialOperators(K)
    A, B = t * Dt - K.gen(), t * Dt + K.gen()
    assert A * B == theta**2 - 2
    assert A.lclm(B) == ring(theta**2 - 2).monic()
    assert (theta**2 - 2).gcrd(A) == A.monic()
    assert (A * theta).parent() is (theta * A).parent() is ring
    assert A.adjoint() == -B - 1


@seeds
def test_prescribed_exponents_are_found(seed):
    random, points = Random(seed), rationals("-1/2 0 3")
    exponents = random_exponents(random, 2 + seed, 3, integral=seed == 1)
    L = fuchsian(random, points, exponents)
    assert L.is_fuchsian() and L.singular_points() == points
    assert [L.exponents(p) for p in (*points, Infinity)] == [sorted(e) for e in exponents]
    assert L.exponents(7) == list(range(2 + seed))


def test_hypergeometric_exponents():
    alphas, betas = rationals("1/5 2/5 3"), rationals("1/2 1/3 1")
    L = hypergeometric(alphas, betas)
    assert L.exponents(0) == rationals("0 1/2 2/3")
    assert L.exponents(1) == sorted([0, 1, sum(betas) - sum(alphas) - 1])
    assert L.exponents(Infinity) == alphas
    s = L.indicial_polynomial(0).parent().gen()
    assert L.indicial_polynomial(0) == s * (2 * s - 1) * (3 * s - 2) / 6


def test_exponents_of_derived_operators():
    L = gauss(*rationals("1/5 1/7 2/3"))
    assert symmetric_power(L, 3).exponents(0) == rationals("0 1/3 2/3 1")
    transformed = gauge_transform(L, Dx + 1)
    apparent = [p for p in transformed.singular_points() if p not in (0, 1)]
    assert apparent and all(transformed.exponents(p) == [0, 2] for p in apparent)


def test_exponents_that_differ_between_conjugate_points():
    L, root = (x**2 - 2) * Dx - 1, QQbar(2).sqrt()
    assert L.singular_points() == [-root, root]
    assert L.exponents(root) == [root / 4] and L.exponents(-root) == [-root / 4]
    assert (theta**2 + 1).exponents(0) == [-QQbar.gen(), QQbar.gen()]


@pytest.mark.parametrize("sign", [1, -1])
def test_local_data_follow_the_embedding(sign):
    K = NumberField(x**2 - 2, "a", embedding=sign * AA(2).sqrt())
    _, t, Dt = DifferentialOperators(K)
    L, root = (t - K.gen()) * Dt - K.gen() - 1, sign * QQbar(2).sqrt()
    assert L.singular_points() == [root]
    assert L.exponents(K.gen()) == L.exponents(root) == [root + 1]
    assert L.exponents(-root) == [0]


def test_a_common_factor_is_not_a_singular_point():
    assert ((x - 3) * (x * Dx - 1)).singular_points() == [0]
    assert (Dx + 1 / (x - 3)).singular_points() == [3]


@pytest.mark.parametrize(
    "L, expected",
    [
        (Dx**3, True),
        (theta**2 - 2, True),
        ((x**2 + 1) ** 2 * Dx**2 + 1, True),
        (Dx - 1, False),
        (x**2 * Dx - 1, False),
        (theta**2 + x**2, False),
        ((x**2 + 1) ** 3 * Dx**2 + 1, False),
    ],
    ids=str,
)
def test_fuchs_criterion(L, expected):
    assert L.is_fuchsian() is expected


def test_an_irregular_point_has_fewer_exponents():
    assert (x**2 * Dx**2 + Dx).exponents(0) == [0]
    assert (Dx**2 - x).exponents(Infinity) == []


@pytest.mark.parametrize(
    "L, expected",
    [
        (Dops(0), "0"),
        (Dops(-1), "-1"),
        (Dx**2 - Dx + 1, r"\partial_{x}^{2} - \partial_{x} + 1"),
        ((x + 1) * Dx - 2, r"\left(x + 1\right) \partial_{x} - 2"),
        (1 / x * Dx, r"\frac{1}{x} \partial_{x}"),
    ],
    ids=str,
)
def test_latex(L, expected):
    assert str(latex(L)) == expected
