"""Approximants agree with a dense rank, and the sum of the conjugates of a factor with its closed form."""

from random import Random

import pytest
from families import Dx, gauss, random_fuchsian, rationals, x

from ore_factor.api.hosts import host_of
from ore_factor.certificates.local_to_global import _dense_rank
from ore_factor.constants.number_fields import RATIONALS
from ore_factor.modular.relations import Ansatz, Probes
from ore_factor.operators.local_series import expand_class
from ore_factor.operators.normal_form import Operator
from ore_factor.solvers.common_factors import sum_of_conjugates


@pytest.mark.parametrize(
    "operator",
    [gauss(*rationals("-5 1/3 2/5")), Dx**2 - x, (Dx**2 - x) * (x * Dx - 3), random_fuchsian(Random(0), 3, (0, 1), 0)],
    ids=["a polynomial solution", "ramified", "an irregular product", "random"],
)
def test_approximants_against_a_dense_rank(operator):
    form, random, verdicts = host_of(operator).normal_form, Random(0), set()
    for exponents in (exponents for place in form.all_places for exponents in place.classes):
        expansion = expand_class(form, exponents, next(exponents.part.inclusion.target.large_reductions()))
        probes = Probes(expansion, expansion.leading_logarithms().probes)
        for _ in range(25):
            ansatz = Ansatz(random.randrange(form.order), random.randrange(8), 1 - form.infinity.slope)
            unknowns = len(probes.initial) * ansatz.unknowns
            terms = max(1, unknowns + random.randrange(-2, 12))
            independent = probes.are_independent(ansatz, terms)
            assert independent == (_dense_rank(probes, ansatz, terms) == unknowns)
            verdicts.add(independent)
    assert verdicts == {False, True}


@pytest.mark.parametrize("square", [2, -1, 15])
@pytest.mark.parametrize("coefficients", [[1], [0, 1], [3, -1, 2]])
def test_the_sum_of_conjugates_against_its_closed_form(square, coefficients):
    """The lclm of the two operators Dx - sqrt(square) f is Dx^2 - f'/f Dx - square f^2."""
    inclusion, root = RATIONALS.adjoin_root(RATIONALS.polynomials([-square, 0, 1]))
    f = RATIONALS.polynomials(coefficients)
    factor = Operator([-root * inclusion.polynomial(f), inclusion.target.polynomials.one()])
    lclm = f(x) * Dx**2 - f.derivative()(x) * Dx - square * f(x) ** 3
    assert sum_of_conjugates(host_of(lclm).normal_form, inclusion, factor) is None
    found = sum_of_conjugates(host_of((x * Dx**2 + 1) * lclm).normal_form, inclusion, factor)
    assert found.coefficients == host_of(lclm).normal_form.coefficients
