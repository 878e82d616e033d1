"""Conjugate factors of order 2, which lift only over the field of their exponents."""

import pytest
from families import Dops, Dx, theta, x
from sage.rings.number_field.number_field import NumberField

from ore_factor import DifferentialOperators
from ore_factor.api.hosts import host_of
from ore_factor.constants.fields import adjoin_root
from ore_factor.factoring.by_class_field import by_class_field
from ore_factor.factoring.sites import sites_of
from ore_factor.modular.relations import Ansatz
from ore_factor.operators.normal_form import Operator
from ore_factor.runtime.tasks import finish
from ore_factor.solvers.conjugate_factors import span_of_conjugates


def conjugate_pair():
    """Return the lclm of ``(theta - a)*theta - x`` for both square roots a of 2."""
    a = NumberField(x**2 - 2, "a").gen()
    _, t, Dt = DifferentialOperators(a.parent())
    both = ((t * Dt - a) * t * Dt - t).lclm((t * Dt + a) * t * Dt - t)
    return Dops([x.parent()(c.numerator().list()) / x.parent()(c.denominator().list()) for c in both.list()])


@pytest.mark.parametrize("left, adjoint, order, degree", [(1, False, 2, 2), (1, True, 2, 2), (Dx - x, False, 2, 2)])
def test_a_factor_lifts_over_the_field_of_its_exponent(left, adjoint, order, degree):
    form = host_of(left * conjugate_pair()).normal_form
    site = next(site for site in sites_of(form) if site.place.polynomial == x and site.exponents.field_degree == 2)
    split = finish(by_class_field(site, adjoint, 1, Ansatz(2, 20, 0)))
    assert (split.factor.order, split.inclusion.degree) == (order, degree)
    assert form.map(split.inclusion).is_divisible_by(split.factor)


def test_conjugates_on_the_left_give_a_factor_over_the_constants():
    form = host_of(conjugate_pair() * (Dx - x)).normal_form
    site = next(site for site in sites_of(form) if site.place.polynomial == x and site.exponents.field_degree == 2)
    split = finish(by_class_field(site, True, 1, Ansatz(2, 20, 0)))
    assert split.inclusion.is_identity and split.factor.coefficients == [-x, 1]


@pytest.mark.parametrize("modulus, right", [(x**3 - 2, Dx**3 - 2), (x**2 - 2, Dx**2)])
def test_the_span_of_conjugates(modulus, right):
    """The solutions are exp(a x), or the isomorphic x + a, which no one solution generates."""
    inclusion, a = adjoin_root(modulus, simplify=False)
    t = inclusion.target.polynomials.gen()
    factor = Operator([-a * t**0, t**0] if right.order() == 3 else [-(t**0), t + a])
    span = span_of_conjugates(host_of((theta - x**2) * right).normal_form, inclusion, factor)
    assert span.coefficients == right.list()
