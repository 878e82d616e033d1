"""Fraction-free and modular arithmetic, against Sage's Ore polynomials and plain remainders."""

from random import Random

import pytest
from sage.rings.number_field.number_field import NumberField, QuadraticField
from sage.rings.polynomial.ore_polynomial_element import OrePolynomial
from sage.rings.rational_field import QQ

from ore_factor import DifferentialOperators
from ore_factor.api.hosts import host_of
from ore_factor.certificates.products import multiplies_to
from ore_factor.constants.fields import field_of
from ore_factor.constants.primes import large_prime
from ore_factor.generic import arithmetic
from ore_factor.operators.normal_form import Operator
from ore_factor.operators.residues import constant_ratios

X = QQ["x"].gen()
FIELDS = [QQ, QuadraticField(5), NumberField(2 * X**3 - 3, "b")]
#: The first primes of every lifting divide it.
UNLUCKY = large_prime(0) * large_prime(1) * large_prime(2)
each_field = pytest.mark.parametrize("field", FIELDS, ids=["rationals", "quadratic", "cubic"])


def polynomial(random, field, degree):
    lower = [
        QQ(random.randint(-9, 9)) / random.randint(1, 3) + random.randint(0, 2) * field.gen() for _ in range(degree)
    ]
    return field["x"]([*lower, random.choice([-3, 1, 2])])


def operator(random, field, order, degree=2, below=1):
    ring = DifferentialOperators(field, "x")[0]
    pairs = [(degree, random.randint(0, below)) for _ in range(order + 1)]
    return ring([polynomial(random, field, n) / polynomial(random, field, d) for n, d in pairs])


def form(given):
    return host_of(given).normal_form


def plain(function, a, b):
    return Operator(function(form(a).coefficients, form(b).coefficients)).coefficients


@each_field
@pytest.mark.parametrize("orders", [(3, 1), (3, 2), (2, 2), (1, 2), (2, 0), (-1, 1)])
def test_divisions(field, orders):
    random = Random(str(orders))
    a, b = (operator(random, field, order) for order in orders)
    assert a.right_quo_rem(b) == OrePolynomial.right_quo_rem(a, b) == (a // b, a % b)
    assert a.left_quo_rem(b) == OrePolynomial.left_quo_rem(a, b)


def test_other_operands():
    ring, x, d = DifferentialOperators(QQ, "x")
    assert (x * d).right_quo_rem(2) == (x * d / 2, 0) and (x * d).left_quo_rem(x) == (d, 0)
    assert d.lclm(0) == 0 == ring(0).gcrd(0) and (x * d).gcrd(0) == d == (x * d).lclm() and d.gcrd(x) == 1
    with pytest.raises(ZeroDivisionError):
        d.left_quo_rem(0)
    e, root = DifferentialOperators(FIELDS[1], "x")[2], FIELDS[1].gen()
    assert (d**2 - 5).right_quo_rem(e - root) == (e + root, 0)
    assert (e - root).lclm(e + root) == e**2 - 5 and (e**2 - 5).gcrd(e - root) == e - root


@each_field
@pytest.mark.parametrize("seed", range(3))
def test_gcrd_and_lclm(field, seed):
    random = Random(seed)
    common = operator(random, field, seed % 2, 1)
    a, b = (operator(random, field, order, 1, 0) * common for order in (1 + seed % 2, 1))
    for found, function in ((a.gcrd(b), arithmetic.gcrd), (a.lclm(b), arithmetic.lclm)):
        assert found.is_monic() and form(found).coefficients == plain(function, a, b)


def test_gcrd_and_lclm_at_unlucky_primes():
    _, x, d = DifferentialOperators(QQ, "x")
    a, common = d**2 + x * d + 1, x * d - 3
    for b in (a + UNLUCKY * x, UNLUCKY * d**3 + a, a + QQ(1) / UNLUCKY):
        assert a.gcrd(b) == 1 and (a * common).gcrd(b * common) == common.monic()
        assert form(a.lclm(b)).coefficients == plain(arithmetic.lclm, a, b)


@pytest.mark.parametrize("order", range(3))
def test_gcrd_of_higher_orders(order):
    random = Random(order)
    common, a, b = (operator(random, QQ, k, 2, 0) for k in (order, 5, 4))
    assert (a * common).gcrd(b * common) == common.monic()


@each_field
def test_products_quotients_and_cofactors(field):
    random = Random(1)
    a, b, c = (operator(random, field, order, 1) for order in (1, 2, 1))
    values, whole = [host_of(f).value for f in (a, b, c)], a * b * c
    assert multiplies_to(values, host_of(whole).value)
    assert not any(multiplies_to(values, host_of(f).value) for f in (2 * whole, whole + 1, a * b, c * b * a))
    normal, right = form(whole), form(c)
    for shift in (0, 2):
        shifted = type(values[0])([f.shift(shift) for f in right.coefficients], right.field.polynomials.one())
        assert multiplies_to([normal.quotient(right, shift), shifted], type(shifted).of(normal))
    assert normal.quotient(form(a)) is None
    other = normal.cofactor_of_adjoint(right)
    assert other.order == 3 and normal.adjoint.is_divisible_by(other)
    assert normal.cofactor(other).coefficients == right.coefficients


@pytest.mark.parametrize("parent", FIELDS[:2])
@pytest.mark.parametrize("lead", [7, UNLUCKY])
@pytest.mark.parametrize("scale", [1, UNLUCKY])
def test_constant_ratios(parent, lead, scale):
    random, field = Random(2), field_of(parent)
    q = lead * field.polynomials.gen() ** 9 + polynomial(random, parent, 8)
    first, noise = scale * polynomial(random, parent, 12), q * polynomial(random, parent, 3)
    for c in (QQ(-3) / 4, parent.gen() + UNLUCKY, QQ(1) / UNLUCKY, 0):
        values = [first + noise, c * first - noise]
        assert constant_ratios(field, field.fraction_free(values), q.monic()) == [1, c]
        values[1] += UNLUCKY**2  # the first images do not see it
        assert constant_ratios(field, field.fraction_free(values), q.monic()) is None


@pytest.mark.parametrize("vary", [0, 1, UNLUCKY])
def test_exponents_at_a_large_multiple_place(vary):
    _, x, d = DifferentialOperators(QQ, "x")
    q, exponents = 5 * x**11 + 3 * x + 6, [QQ(1) / 3, QQ(7), QQ(-5) / 2]
    a, b, c = (d - e * q.derivative() / q for e in exponents)
    (place,) = form(a * b * (c + vary / q)).places
    expected = (X - exponents[0] - 2) * (X - exponents[1] - 1) * (X - exponents[2])
    assert place.multiplicity == 3 and place.is_regular
    assert place.common_indicial.degree() == 2 if vary else place.common_indicial == expected


def test_exponents_when_the_generator_is_one_modulo_the_first_prime():
    field = NumberField((X - 1) * (X - 5) + large_prime(0), "a")
    _, x, d = DifferentialOperators(field, "x")
    rate = 11 * x**10 / (x**11 - 3)
    operator = (d + rate - 1 / (3 * x)) * (d - (1 - field.gen()) * rate)
    place = max(host_of(operator).normal_form.places, key=lambda place: place.degree)
    assert place.indicial.list() == [0, place.field.generator - 1, 1]
    assert operator.factorization().orders() == [1, 1]
