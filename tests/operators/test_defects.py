"""The proof by defects, against the criterion of Beukers and Heckman and against planted products."""

from random import Random

import pytest
from families import Dops, Dx, beukers_heckman_irreducible, gauge_transform, product, rationals, theta, x
from sage.rings.rational_field import QQ

from ore_factor import Factorization, VerificationError
from ore_factor.generic.polynomials import over_common_denominator
from ore_factor.operators.defects import defects_prove_irreducibility
from ore_factor.operators.normal_form import Operator


def proves(operator):
    pairs = [(c.numerator(), c.denominator()) for c in operator.list()]
    return defects_prove_irreducibility(Operator(over_common_denominator(pairs, QQ["x"])[0]).all_places)


def family(alphas, betas, z=x, rate=0):
    """Return a hypergeometric operator, confluent or not, in the variable ``z`` and twisted by ``rate``."""
    euler = Dops(z / z.derivative()) * (Dx + rate)
    return product([Dops(1), *(euler + b for b in betas)]) - z * product([Dops(1), *(euler + a for a in alphas)])


def parameters(random, shifts):
    def draw(count):
        pool = random.sample(rationals("0 1/2 1/3 2/3 1/4 1/5"), 2)
        return [random.choice(pool) + random.choice(shifts) for _ in range(count)]

    order = random.randint(2, 4)
    return draw(random.choice([order, order, random.randint(1, order)])), draw(order)


@pytest.mark.parametrize("seed", range(6))
def test_it_decides_the_hypergeometric_operators_in_any_variable(seed):
    random, verdicts = Random(seed), set()
    for _ in range(20):
        alphas, betas = parameters(random, [0, 0, 1, -2, 10**6, -(10**9)])
        z = random.choice([x, 1 / x, (x - 2) / (x + 3), 3 * x / (x - 1)])
        rate = random.choice([0, 0, 1 / (x - 1) / 7, x, 2 / (x**2 + 1), 1 / x**2])
        expected = beukers_heckman_irreducible(alphas, betas)
        assert proves(family(alphas, betas, z, rate)) == expected, (alphas, betas, z, rate)
        verdicts.add(expected)
    assert verdicts == {True, False}


def test_it_sees_through_apparent_points():
    random = Random(0)
    for _ in range(25):
        alphas, betas = parameters(random, [0, 1, -2])
        if beukers_heckman_irreducible(alphas, betas):
            assert proves(gauge_transform(family(alphas, betas), theta + x + 7)), (alphas, betas)
        else:
            assert not proves(gauge_transform(family(alphas, betas), theta + x + 7)), (alphas, betas)


def test_it_compares_algebraic_exponents():
    assert proves(theta * (theta**2 - 2) - x * ((theta + 10**6) ** 2 - 3) * (theta + QQ(1) / 2))
    assert not proves(theta * (theta**2 - 2) - x * ((theta + 10**6) ** 2 - 2) * (theta + QQ(1) / 2))


@pytest.mark.parametrize("seed", range(4))
def test_it_never_proves_a_product(seed):
    random = Random(seed)

    def factor():
        if random.random() < 0.3:
            return family(*(side[:2] for side in parameters(random, [0, 1, -2])))
        terms = [1 / x, 1 / (x - 1), 1 / (x + 1), x / (x**2 + 1), 1 / x**2, x**0]
        return Dx + sum(random.choice(rationals("1 -1 2 -2 1/2 1/3")) * t for t in random.sample(terms, 2))

    for _ in range(40):
        operator = product([factor() for _ in range(random.randint(2, 3))])
        assert not proves(operator), operator


def test_a_logarithm_at_a_point_that_looks_apparent_counts():
    for shift in range(-3, 4):
        for k in (-2, -1, 1, 2):
            left = Dx + 1 / x / 3 + 1 / (x - 1) / 5 + k / (x - 2)
            assert not proves(left * (Dx + 1 / x / 7 + (shift + QQ(1) / 2) / (x - 1)))


def test_the_certificate_holds_for_no_reducible_neighbour():
    half = QQ(1) / 2
    result = family([half + 10**6, half, half], [0, 0, 0]).factorization()
    assert [c["kind"] for c in result.certificates] == ["defects"] and result.verify()
    other = family([10**6, half, half], [0, 0, 0])
    with pytest.raises(VerificationError, match="defect"):
        Factorization(other, [other], result.certificates, True).check()
