"""Sharp cases for the exact proofs, each run alone so that no other method can answer in its place."""

from itertools import islice
from math import prod
from random import Random

import pytest
from families import Dx, gauss, hypergeometric, random_fuchsian, rationals, theta, x
from sage.matrix.constructor import matrix
from sage.rings.number_field.number_field import QuadraticField

from ore_factor import DifferentialSystem, companion_system
from ore_factor.api.hosts import host_of
from ore_factor.constants.fields import field_of
from ore_factor.constants.number_fields import RATIONALS
from ore_factor.constants.primes import RootReduction
from ore_factor.factoring.local_to_global import LocalToGlobal
from ore_factor.factoring.outcomes import Split
from ore_factor.factoring.sites import Site
from ore_factor.modular.p_curvature import Patterns
from ore_factor.runtime.tasks import Schedule
from ore_factor.solvers.polynomial_solutions import polynomial_solutions

FIRST_PRIMES = prod(reduction.prime for reduction in islice(RATIONALS.large_reductions(), 3))


def local_to_global(operator):
    schedule = Schedule(10**7)
    schedule.add(LocalToGlobal(host_of(operator).normal_form, schedule, lambda: None, set()).start())
    return schedule.run()


@pytest.mark.parametrize("dual", [False, True])
@pytest.mark.parametrize("n", [1, 5, 40])
@pytest.mark.parametrize(
    "family",
    [
        lambda n: gauss(-n, *rationals("1/3 2/5")),
        lambda n: gauss(-n, *rationals("1/3 1")),
        lambda n: Dx**2 - 2 * x * Dx + 2 * n,
        lambda n: x * Dx**2 + (1 - x) * Dx + n,
        lambda n: hypergeometric([-n, *rationals("1/3 1/5")], rationals("1 1/7 1/2")),
        lambda n: hypergeometric([n + 1, *rationals("1/3 1/5")], [1, 1, n + 2]),
    ],
    ids=["Jacobi", "with a logarithm", "Hermite", "Laguerre", "order 3", "blocks of 2 and 1"],
)
def test_local_to_global_finds_a_factor_at_the_degree_bound(family, n, dual):
    assert isinstance(local_to_global(family(n).adjoint() if dual else family(n)), Split)


@pytest.mark.parametrize("seed", range(12))
def test_local_to_global_splits_products(seed):
    random = Random(seed)
    left, right = (random_fuchsian(random, random.randint(1, 2), (0, 1), seed % 2) for _ in range(2))
    assert isinstance(local_to_global(left * right), Split)


@pytest.mark.parametrize(
    "operator, power, seeds, expected",
    [
        (theta**3, 2, 1, True),
        (theta**2 * (theta - 1) ** 2, 1, 2, True),
        (theta**2 * (theta - 1), 1, 1, False),
        (theta**2 * (2 * theta - 1), 1, 1, False),
    ],
    ids=["one block", "equal blocks", "unequal blocks", "another class"],
)
def test_one_side_is_enough_only_for_equal_blocks_that_fill_the_space(operator, power, seeds, expected):
    form = host_of(operator).normal_form
    site = Site(form, form.places[0], form.places[0].classes[0])
    assert (site.first.logarithms.power, site.probe_count, site.is_one_sided) == (power, seeds, expected)


@pytest.mark.parametrize("prime", [3, 5, 11, 13])
def test_a_double_root_of_the_p_curvature_proves_nothing(prime):
    """This is the lclm of the two Dx - sqrt(2) f, and the p-curvatures of both vanish at 0."""
    f = x + 1 / (x - 1)
    patterns = Patterns(host_of(Dx**2 - f.derivative() / f * Dx - 2 * f**2).normal_form.reduce(RootReduction(prime, 0)))
    assert not patterns.prove_absolute_irreducibility
    assert prime < 11 or not patterns.orders


def test_primes_that_divide_the_discriminant_are_skipped():
    assert [r.prime for r in islice(field_of(QuadraticField(45)).small_reductions(), 3)] == [11, 19, 29]


def within_steps(task, steps):
    with pytest.raises(StopIteration) as end:
        for _ in range(steps):
            next(task)
    return end.value.value


@pytest.mark.parametrize(
    "operator, degree, expected",
    [
        (Dx - x**9, 0, []),
        (Dx**2 - x**9, 1, []),
        (Dx**5 - 1, 0, []),
        (Dx**5 - x**4, 0, []),
        (Dx**2 - 2 * x * Dx + 6, 2, []),
        (Dx**2 - 2 * x * Dx + 6, 3, [x**3 - 3 * x / 2]),
    ],
)
def test_one_prime_tells_a_polynomial_from_a_series_with_a_gap(operator, degree, expected):
    assert within_steps(polynomial_solutions(host_of(operator).normal_form, degree), 4 if expected else 2) == expected


def test_polynomial_solutions_that_exist_only_modulo_the_first_primes():
    assert within_steps(polynomial_solutions(host_of(Dx**2 - FIRST_PRIMES * x).normal_form, 3), 25) == []


def test_rational_solutions_whose_p_curvature_is_nilpotent_but_not_zero():
    """Modulo each prime that divides 2100, the second solution turns into a logarithm."""
    f = x**2100 + 2100 * x
    assert (Dx - f.derivative() / f).lclm(Dx).rational_solutions() == [1, f]


def test_rational_solutions_with_exponents_far_apart_at_two_points():
    functions = [1 / x**300, x**0, 1 / (x - 1) ** 300]
    first, *others = (Dx - f.derivative() / f for f in functions)
    assert len(first.lclm(*others).rational_solutions()) == 3


@pytest.mark.parametrize("k", [-4, 0, 3])
@pytest.mark.parametrize("seed", range(4))
def test_the_least_valuation_of_a_rational_solution_at_a_pole_of_high_order(seed, k):
    random, f = Random(seed), x**k / (x - 1) ** 2
    operator = (x ** (2 + seed % 2) * Dx - 1) * (Dx - f.derivative() / f)
    gauge = matrix(x.parent().fraction_field(), [[1, random.randint(1, 5) / x ** (seed // 2)], [0, x**seed]])
    system = companion_system(operator).gauge(gauge)
    (solution,) = system.rational_solutions()
    assert [c.derivative() for c in solution] == list(system.matrix() * solution)


@pytest.mark.parametrize("order", [2, 3, 7])
def test_local_reduction_of_a_pole_of_high_order(order):
    system = DifferentialSystem(matrix(x.parent().fraction_field(), [[0, 1 / x**order], [0, 0]]))
    assert system.reduce_poles(0)[0].matrix().denominator() == x
    assert not DifferentialSystem(matrix([[1 / x**order]])).is_regular_singular(0)
