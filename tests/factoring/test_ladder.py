"""The default and exact algorithms, on operators whose factors are known from their construction."""

from itertools import islice
from random import Random

import pytest
from families import (
    Dops,
    Dx,
    beukers_heckman_irreducible,
    constants_of,
    gauge_transform,
    gauss,
    hypergeometric,
    multiplies_back,
    orders,
    product,
    random_fuchsian,
    random_operator,
    random_rational,
    symmetric_power,
    theta,
    x,
)
from sage.rings.number_field.number_field import CyclotomicField, NumberField, QuadraticField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ore_factor import DifferentialOperators, InconclusiveError
from ore_factor.api.hosts import host_of
from ore_factor.constants.fields import field_of, irreducible_factors
from ore_factor.constants.number_fields import RATIONALS
from ore_factor.factoring import ladder
from ore_factor.modular import p_curvature
from ore_factor.modular.lifting import lucky
from ore_factor.operators.degree_bounds import degree_bounds

AIRY = Dx**2 - x
LEGENDRE = gauss(QQ("1/2"), QQ("1/2"), 1)
GENERIC = gauss(QQ("1/3"), QQ("1/5"), QQ("2/7"))


def bessel(nu):
    return theta**2 + x**2 - QQ(nu) ** 2


def check(operator, expected, **options):
    result = operator.factorization(timeout=120, **options)
    assert sorted(orders(result.factors)) == sorted(expected)
    assert multiplies_back(result.factors, operator)
    assert result.verify()
    return result


def with_conjugates(build, polynomial):
    """Return the lclm over QQ of ``build(a, x, Dx)`` for the roots ``a`` of a Galois polynomial."""
    field = NumberField(polynomial, "a")
    _, t, Dt = DifferentialOperators(field, "x")
    first, *rest = (build(a, t, Dt) for a in polynomial.roots(field, multiplicities=False))
    ring = x.parent()
    return Dops([ring(c.numerator().list()) / ring(c.denominator().list()) for c in first.lclm(*rest).list()])


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
@pytest.mark.parametrize(
    ("operator", "expected"),
    [
        (AIRY, [2]),
        (symmetric_power(AIRY, 4), [5]),
        (bessel(2), [2]),
        (bessel("5/2"), [1, 1]),
        (Dx**2 - x**2 + 11, [1, 1]),
        (Dx**2 - x**2 + 12, [2]),
        (Dx**3 - x, [3]),
        (AIRY * bessel("1/3"), [2, 2]),
        (bessel(0) * AIRY * (Dx - x), [1, 2, 2]),
        (AIRY**3, [2, 2, 2]),
        (AIRY.lclm(gauge_transform(AIRY, x * Dx + 1)), [2, 2]),
        ((x**3 * Dx**2 - 1) * (x**4 * Dx**3 - 1), [2, 3]),
        (((x**2 + 1) ** 2 * Dx - 1).lclm((x**2 + 1) ** 3 * Dx**2 - x), [1, 2]),
        (Dx**6, [1] * 6),
        (Dx**4 + 1, [1] * 4),
        (LEGENDRE * GENERIC * LEGENDRE, [2, 2, 2]),
        (symmetric_power(LEGENDRE, 6), [7]),
        (GENERIC.lclm(gauge_transform(GENERIC, Dx + x), gauge_transform(GENERIC, x * Dx + 2)), [2, 2, 2]),
    ],
)
def test_known_orders(operator, expected, algorithm):
    check(operator, expected, algorithm=algorithm)


def test_kernel_twin_factors_alike(kernels):
    check(AIRY * LEGENDRE * (x * Dx - 3), [1, 2, 2], algorithm="exact")


@pytest.mark.parametrize("seed", range(12))
def test_random_products_split(seed):
    random = Random(seed)
    sizes = [random.randint(1, 3) for _ in range(2)]
    makers = [random_operator, lambda r, n: random_fuchsian(r, n, integral=seed % 2 == 0)]
    parts = [random.choice(makers)(random, n) for n in sizes]
    check(product(parts), [n for part in parts for n in orders(part.factor())])


@pytest.mark.parametrize("seed", range(30))
def test_beukers_heckman(seed):
    random = Random(seed)
    order = random.randint(2, 5)
    alphas, betas = ([QQ((random.randint(-40, 40), random.choice([1, 2, 3, 6]))) for _ in range(order)] for _ in "ab")
    assert hypergeometric(alphas, betas).is_irreducible() == beukers_heckman_irreducible(alphas, betas)


@pytest.mark.parametrize("seed", range(6))
def test_apparent_singularities_of_a_factor(seed):
    random = Random(seed)
    right = gauge_transform(GENERIC, random_operator(random, 1, degree=4))
    check(gauge_transform(right.lclm(LEGENDRE), Dx + random_rational(random)), [2, 2])


@pytest.mark.parametrize("n", [60, 500])
def test_large_integer_exponent_differences(n):
    check(gauss(-n, QQ("1/3"), QQ("2/5")), [1, 1])
    check(gauss(n + 1, QQ("1/3"), QQ("2/5")), [1, 1])
    check(gauss(n + QQ("1/2"), QQ("1/2") - n, 1), [2])


def test_huge_exponents_with_small_factors():
    n = 10**12
    first, second = Dx - n / (x - 1) + QQ("1/2") / x, Dx + n / (x - 1) - n / x
    check(first.lclm(second), [1, 1])
    check(first * GENERIC, [1, 2])
    check(GENERIC * second, [1, 2])


def test_coefficients_divisible_by_the_primes_in_use():
    primes = [reduction.prime for reduction, _ in zip(RATIONALS.large_reductions(), range(3))]
    for n in (3 * 5 * 7 * 11 * 13 * 17 * 19, product(primes)):
        check(((n * x - 1) * Dx - QQ("1/2")) * LEGENDRE, [1, 2])
        check((x * Dx + QQ((1, n))) * (x * Dx - n - QQ("1/3")), [1, 1])
        check((AIRY + n) * (Dx**2 - n * x), [2, 2])


CONJUGATES = [
    (lambda a, t, D: D - a, x**2 - 3, 1),
    (lambda a, t, D: D**2 - t - a, x**2 + 1, 2),
    (lambda a, t, D: (t - a) * D - QQ("1/3"), x**3 - 3 * x + 1, 1),
    (lambda a, t, D: t * (1 - t) * D**2 + (1 - 2 * t) * D - a, x**2 - 5, 2),
    (lambda a, t, D: t * (t - 1) * (t - 2) * D**2 + (3 * t**2 - 6 * t + 2) * D + t + a, x**2 - 7, 2),
]


@pytest.mark.parametrize(("build", "polynomial", "order"), CONJUGATES)
def test_factors_only_over_an_extension(build, polynomial, order):
    operator, count = with_conjugates(build, polynomial), int(polynomial.degree())
    assert check(operator, [order] * count).field.degree() == count
    assert check(operator, [order * count], extend=False).field is QQ
    assert operator.is_irreducible(extend=False) and not operator.is_irreducible()
    assert check(operator * operator, [order * count] * 2, extend=False).field is QQ


@pytest.mark.parametrize("algorithm", ["exact", "hybrid", "van_der_hoeven"])
def test_own_constants_with_each_algorithm(algorithm):
    check((theta**2 - 2) * (theta**2 + 1), [2, 2], extend=False, algorithm=algorithm)


def test_own_constants_over_a_number_field():
    field = QuadraticField(2)
    _, t, Dt = DifferentialOperators(field, "t")
    result = check((Dt**2 - 2) * (Dt**2 - 3), [1, 1, 2], extend=False)
    assert result.field is field
    assert check((Dt**2 - field.gen()) * (Dt**2 - t * field.gen()), [1, 1, 2]).field.degree() == 4


def quaternionic(a, b):
    """Return the operator of Y' = (i + j x) Y, on the quaternions with i^2 = a and j^2 = b."""
    from sage.matrix.constructor import matrix

    i = matrix([[0, a, 0, 0], [1, 0, 0, 0], [0, 0, 0, a], [0, 0, 1, 0]])
    j = matrix([[0, 0, b, 0], [0, 0, 0, -b], [1, 0, 0, 0], [0, -1, 0, 0]])
    system, rows = i + j * x, [matrix(Dops.base_ring(), [[1, 0, 0, 0]])]
    for _ in range(4):
        rows.append(rows[-1].apply_map(lambda f: f.derivative()) + rows[-1] * system)
    return Dops([*(-matrix([row.list() for row in rows[:4]]).solve_left(rows[4])).list(), 1])


@pytest.mark.parametrize(("a", "b", "expected"), [(-1, -1, [4]), (3, 5, [4]), (2, 7, [2, 2]), (13, 17, [2, 2])])
def test_quaternion_eigenring(a, b, expected):
    operator = quaternionic(a, b)
    assert len(operator.eigenring()) == 4
    check(operator, expected, extend=False)
    assert constants_of(check(operator, [2, 2]).factors[0]).degree() == (2 if expected == [4] else 1)


@pytest.mark.parametrize("seed", range(10))
def test_no_proof_is_fooled_by_a_product(seed):
    random = Random(seed)
    maker = random_operator if seed % 2 else random_fuchsian
    left, right = maker(random, random.randint(1, 3)), maker(random, random.randint(1, 3))
    operator = host_of(left * right).normal_form
    for dual, factor in ((False, right), (True, left.adjoint())):
        assert factor.order() in degree_bounds(operator, dual).leading
    small = (r for r, _ in zip(RATIONALS.small_reductions(), range(8)))
    for _, patterns in lucky(small, lambda reduction: p_curvature.Patterns(operator.reduce(reduction))):
        assert {left.order(), right.order()} <= patterns.orders
        assert not patterns.prove_absolute_irreducibility


@pytest.mark.parametrize(("build", "polynomial", "order"), CONJUGATES)
def test_p_curvature_is_not_fooled_by_conjugate_factors(build, polynomial, order):
    operator = host_of(with_conjugates(build, polynomial)).normal_form
    small = (r for r, _ in zip(RATIONALS.small_reductions(), range(15)))
    found = [patterns for _, patterns in lucky(small, lambda r: p_curvature.Patterns(operator.reduce(r)))]
    assert len(found) > 10 and not any(patterns.prove_absolute_irreducibility for patterns in found)


def test_exact_uses_no_balls(monkeypatch):
    monkeypatch.setattr(ladder, "hybrid", None)
    assert orders(gauss(-700, QQ("1/3"), QQ("2/5")).factor(algorithm="exact")) == [1, 1]


def test_an_undecided_irregular_operator_ends(monkeypatch):
    monkeypatch.setattr(ladder, "IRREGULAR_EFFORT", 1e6)
    hermite = Dx**2 - x**2 + 2 * 10**9 + 1  # its factors have degree 10^9
    with pytest.raises(InconclusiveError) as caught:
        (hermite * Dx).factor()
    assert orders(caught.value.factors) == [2, 1] and caught.value.unproved == [0]
    assert multiplies_back(caught.value.factors, hermite * Dx)


def test_exponents_that_nearly_differ_by_an_integer():
    check(gauss(QQ("1/3"), QQ("1/5"), QQ((1, 10**40))), [2], algorithm="hybrid")


def test_exponents_too_large_for_monodromy():
    with pytest.raises(NotImplementedError, match="too large"):
        (theta * (theta - 10**12 - QQ("1/2"))).monodromy_matrices()[0]


def test_a_quadratic_field_too_large_to_factor():
    n = (2**127 - 1) * (2**107 - 1) * (2**89 - 1)
    assert check(Dx**2 - n, [1, 1]).field.degree() == 2


def test_irrational_exponents_far_apart():
    check((theta**2 - 2) * ((theta - 10**12) ** 2 - 3), [1] * 4)
    check((theta**2 - 2).lclm((theta - 10**9) ** 2 - 2), [1] * 4)
    check((theta**2 - 2).lclm((theta - 10**9) ** 2 - 2), [2, 2], extend=False)


def test_long_constant_coefficients_over_a_number_field():
    check(DifferentialOperators(QuadraticField(2))[2] ** 2 - 10**10, [1, 1])
    check((theta**2 - 2) * (theta - 10**10), [1, 1, 1])


def test_exponents_that_collide_modulo_the_first_prime():
    prime = next(RATIONALS.large_reductions()).prime
    check(gauss(-7, QQ("1/3"), -4 - QQ((prime, 2))), [1, 1], algorithm="exact")


@pytest.mark.parametrize("seed", range(5))
def test_polynomials_over_a_large_field_factor_as_in_sage(seed):
    random, field = Random(seed), NumberField(x**5 - x - 1 - seed**2, "a")
    ring = field["x"]
    parts = [ring([field([random_rational(random) for _ in range(5)]) for _ in range(n)] + [1]) for n in (1, 2, 3)]
    f = product([*parts[seed % 3 :], ring(x - 2) ** (seed % 3), ring(x**2 + 1) ** (seed % 2)])
    assert dict(irreducible_factors(f)) == dict(f.factor())


@pytest.mark.parametrize("field", [QuadraticField(-1), CyclotomicField(3), QuadraticField(2)])
def test_an_embedded_field_grows_to_an_embedded_one(field):
    result = check(DifferentialOperators(field)[2] ** 2 - 7 * field.gen(), [1, 1])
    assert result.field.is_absolute() and QQbar(result.field(field.gen())) == QQbar(field.gen())
    assert len(result.factors[0].monodromy_matrices()) == 0


@pytest.mark.parametrize("polynomial", [x**6 + 108, x**8 + 1, x**6 - x - 1, x**2 + 1])
def test_polynomials_over_a_number_field_are_lifted(polynomial):
    random, field = Random(1), NumberField(polynomial, "a")

    def number():
        return field([QQ((random.getrandbits(200), 3**50)) for _ in range(field.degree())])

    expected = [field["x"]([number(), 0, number()]), field["x"](0), field["x"]([number(), 1])]
    lifter = field_of(field).lifter()
    reductions = islice(field_of(field).lifting_reductions(), 200)
    assert any(lifter.add(r, [r.polynomial(f) for f in expected]) == expected for r in reductions)


@pytest.mark.parametrize("indicial", [theta**3 - 2, theta**3 - theta - 1, theta**4 - theta - 1])
def test_a_sum_with_exponents_in_a_large_splitting_field(indicial):
    check(indicial.lclm(GENERIC), [1] * indicial.order() + [2])


def test_the_simplest_of_many_factors_comes_first():
    assert (2 * theta - 1).lclm(2 * theta - 5).right_factor() in (2 * theta - 1, 2 * theta - 5)


def test_same_input_same_output():
    operator = GENERIC.lclm(gauge_transform(GENERIC, Dx + x))
    assert operator.factor() == operator.factor(threads=1) == operator.factor(timeout=1000)
