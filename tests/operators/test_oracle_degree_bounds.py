"""Right factors that are planted in an operator fit its degree bounds, and some of them reach the bounds."""

from random import Random

import pytest
from families import Dops, Dx, gauss, product, random_fuchsian, random_operator, random_rational, rationals, theta, x
from plain import adjoint, coprime_coefficients, pullback

from ore_factor.api.hosts import host_of
from ore_factor.operators.degree_bounds import degree_bounds

AIRY = Dx**2 - x


def room(bounds, factor):
    """Check that the factor fits the bounds, and return by how much its degrees could grow."""
    s, degrees = factor.order(), {k: f.degree() for k, f in enumerate(coprime_coefficients(factor)) if f}
    assert s in bounds.leading and s <= bounds.order
    assert all(d <= bounds.shifted + k * bounds.weight for k, d in degrees.items())
    spare = min(bounds.leading[s] - (s - k) * bounds.weight - d for k, d in degrees.items())
    assert spare >= 0
    return spare


def check(operator, right):
    """Check the factor, and the one that it gives for the adjoint. Return the room of the first."""
    form = host_of(operator).normal_form
    left, rest = Dops(form.coefficients).right_quo_rem(right)
    assert rest == 0
    room(degree_bounds(form, True), adjoint(left))
    return room(degree_bounds(form), right)


def first_order(f):
    return Dx - f.derivative() / f


def killed_polynomial(operator, degree):
    """Return the monic solution of an operator that keeps the degree of each lower power of x."""
    f = x**degree
    for n in reversed(range(degree)):
        image, step = (sum(c * g.derivative(x, k) for k, c in enumerate(operator.list())) for g in (f, x**n))
        f -= x**n * x.parent()(image)[n] / x.parent()(step)[n]
    return f


@pytest.mark.parametrize("n", [1, 2, 4, 9])
@pytest.mark.parametrize(
    "family",
    [
        lambda n: gauss(-n, *rationals("1/3 2/5")),
        lambda n: Dx**2 - 2 * x * Dx + 2 * n,
        lambda n: x * Dx**2 + (1 - 3 * x) * Dx / 3 + n,
        lambda n: (x**2 - 2) * Dx**2 + x * Dx / 3 - n * (n - 1) - n * x**0 / 3,
    ],
    ids=["Jacobi", "Hermite", "Laguerre", "conjugate points"],
)
def test_orthogonal_polynomials_reach_the_bound(family, n):
    assert check(family(n), first_order(killed_polynomial(family(n), n))) == 0


@pytest.mark.parametrize(
    "left, right",
    [(Dx - 1, AIRY), (Dx - 3, Dx**2 - 1), (Dx, Dx**2 - x**3), (theta, theta**2 - 2 + x)],
)
def test_factors_at_irregular_points_reach_the_bound(left, right):
    assert check(left * right, right) == 0


@pytest.mark.parametrize("f", [1 / x, 1 / x**2, 1 / (x**2 + 1), x + 1 / x], ids=str)
@pytest.mark.parametrize(
    "left, right", [(Dx - 1, AIRY), (AIRY, Dx - x**2), (Dx - x, Dx + x**3), (Dx - 3, Dx**2 - 1), (Dx**2 - 2, AIRY)]
)
def test_irregular_points_anywhere(left, right, f):
    check(pullback(left * right, f), pullback(right, f))


@pytest.mark.parametrize("seed", range(24))
def test_fuchsian_products(seed):
    random, points = Random(seed), range(2 + seed % 4)
    left, right = (random_fuchsian(random, random.randint(1, 3), points, seed % 3 == 0) for _ in range(2))
    check(left * right, right)


@pytest.mark.parametrize("seed", range(12))
def test_irregular_products(seed):
    random = Random(seed)
    left, right = (random_operator(random, random.randint(1, 2), 1 + seed % 2, 0) for _ in range(2))
    check(left * right, right)


@pytest.mark.parametrize("seed", range(12))
def test_sums_of_hyperexponential_functions(seed):
    random = Random(seed)
    slopes = [random.randint(-3, 3) / x + (5 * k + random_rational(random, 2)) / (x - 1) for k in range(3)]
    parts = [Dx - f - seed % 2 * k * x for k, f in enumerate(slopes)]
    pair = parts[0].lclm(parts[1])
    for right in (*parts, pair):
        check(pair.lclm(parts[2]), right)


@pytest.mark.parametrize("order", [1, 4])
def test_too_many_classes_to_follow_the_congruences(order):
    factors = [theta - k - x**0 / (k + 2) for k in range(10)]
    check(product(factors), product(factors[-order:]))
    right = first_order(x**30 + 1)
    check(product(factors).lclm(right), right)


def test_too_many_points_to_follow_the_congruences():
    random = Random(0)
    left, right = (random_fuchsian(random, 2, range(7)) for _ in range(2))
    check(left * right, right)


@pytest.mark.parametrize("seed", range(24))
def test_low_orders_at_points_where_most_solutions_are_holomorphic(seed):
    random = Random(seed)
    power = random.choice([-7, -3, -1, 2, 6, *rationals("-9/2 -1/3 5/2")])
    right = Dx - power * 2 * x / (x**2 - 2) - random.randint(-2, 2) / x
    for _ in range(seed % 3):
        right = right.lclm(first_order(x**2 + random.randint(1, 9) * x + random.randint(1, 9)))
    other = random_fuchsian(random, 3, range(2), seed % 2 == 0)
    check(right.lclm(other), right)
    check(right.lclm(other), other)
    check(right.lclm(Dx**4), right)


@pytest.mark.parametrize("power", rationals("1/3 2/5 -2/7 9/7"))
def test_a_low_order_reaches_the_bound(power):
    right = (x**2 - 2) * Dx - 2 * power * x
    assert check(Dx**4 * right, right) == 0
