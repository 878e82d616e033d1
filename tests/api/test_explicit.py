"""Explicit factors from blocks: in a splitting field, over QQbar, or refused."""

import math
import pickle

import pytest
from sage.misc.misc_c import prod
from sage.rings.complex_interval_field import ComplexIntervalField
from sage.rings.number_field.number_field import NumberField, QuadraticField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ore_factor import DifferentialOperators, Factorization, FieldTooLargeError, InconclusiveError, parse

Dops, x, Dx = DifferentialOperators(QQ, "x")


def norm(modulus, make):
    """The lclm of the conjugates of ``make(a, x, Dx)``, by a linear relation among remainders."""
    from sage.matrix.constructor import matrix

    field = NumberField(modulus, "a")
    ring, y, Dy = DifferentialOperators(field, "x")
    R, power, rows = make(field.gen(), y, Dy), ring.one(), []
    for _ in range(modulus.degree() * R.order() + 1):
        row = []
        for k in range(R.order()):
            n, d = power[k].numerator(), power[k].denominator()
            row += [x.parent()([c[j] for c in n.list()]) / x.parent()(d) for j in range(modulus.degree())]
        rows.append(row)
        power = (Dy * power).right_quo_rem(R)[1]
    return Dops(list(matrix(rows).left_kernel().basis()[0]))


@pytest.mark.parametrize(
    ("text", "degree"),
    [
        ("(x*Dx)^3 - 2", 6),
        ("(x^2*Dx + 1)^3 - 2", 6),
        (1 / (x + 1) * (Dx**3 - 3 * Dx - 1) * x, 3),
        ("(Dx^2 - 2) * (Dx^2 - x) * ((x*Dx)^2 - 3) * (Dx^2 - 6) * (Dx^2 + 7) * (Dx^2 - 5)", 16),
        ("Dx^4 + 10^40*Dx + 1", 24),
        ("Dx^7 - 2", 42),
        ("Dx^5 - Dx - 1", 120),
    ],
)
def test_the_field_is_the_splitting_field(text, degree):
    L = parse(text) if isinstance(text, str) else text
    factors = L.factor()
    assert factors[0].parent().constants().degree() == degree
    assert prod(factors) == L
    assert [f.order() for f in factors] == L.factorization().orders()


@pytest.mark.parametrize(
    ("modulus", "make"),
    [
        (x**3 - 2, lambda a, x, Dx: Dx - a - a**2 * x),
        (x**4 - x - 1, lambda a, x, Dx: Dx - a - a**2 * x),
        (x**3 - 2, lambda a, x, Dx: Dx**2 - a * x),
    ],
)
def test_conjugates_that_do_not_commute(modulus, make):
    L = norm(modulus, make)
    F = L.factorization()
    assert len(F.factors) == modulus.degree()
    assert Factorization(L, F.factors, F.certificates, True).verify()


def test_a_false_equivalence_is_refused():
    L = parse("(Dx^2 - x)^2 - 2")
    F = L.factorization()
    certificate = F.certificates[0]
    assert certificate["kind"] == "equivalent"
    ring = F.factors[0].parent()
    reducible = ring.gen() ** 2
    for change in ({}, {"map": []}, {"map": certificate["factor"]}, {"generator": ["1", "0"]}):
        assert not Factorization(reducible, [reducible], [{**certificate, **change}], True).verify()


def test_over_a_number_field():
    ring, _, D = DifferentialOperators(QuadraticField(-1, "i"), "x")
    L = D**3 - ring.constants().gen() * D - 1
    factors = L.factor()
    assert len(factors) == 3
    assert prod(factors) == L


@pytest.mark.parametrize(
    "text", ["Dx^12 - Dx - 1", "((x*Dx)^9 - x*Dx - 1) * (Dx^2 - x)", "(Dx^2 - x) * (Dx^6 - Dx - 1)"]
)
def test_polynomials_in_a_derivation_go_to_the_closure(text):
    L = parse(text)
    F = L.factorization()
    for factors in (L.factor(), pickle.loads(pickle.dumps(F.factors))):
        assert factors[0].parent().constants() is QQbar
        assert [f.order() for f in factors] == F.orders()
        assert prod(factors) == math.prod(factors) == L
        assert (factors[1] + factors[2]).order() == 1
    assert F.field is QQbar
    assert F.verify()


def test_the_factors_over_the_closure_hold_all_the_roots():
    intervals = ComplexIntervalField(200)
    polynomial = prod(intervals["t"]([f[0].numerator()[0], 1]) for f in parse("Dx^8 - 3*Dx - 1").factor())
    assert all((c - e).contains_zero() for c, e in zip(polynomial.list(), [-1, -3, 0, 0, 0, 0, 0, 0, 1]))


def test_too_large_a_field_is_refused_with_the_blocks():
    T = x**2 * Dx
    L = (T**6 - T - 1) * (Dx**2 - x)
    for ask in (L.factor, lambda: L.factorization().factors):
        with pytest.raises(FieldTooLargeError, match=r"orders\(\) and .blocks\(\)") as caught:
            ask()
        error = pickle.loads(pickle.dumps(caught.value))
        assert isinstance(error, InconclusiveError)
        assert (prod(error.factors), error.unproved) == (L, [0])
        assert error.factorization.orders() == [1] * 6 + [2]
        assert error.factorization.verify()


@pytest.mark.parametrize("text", ["Dx^2 + Dx + 1", "Dx^3 - 2", "(Dx^2 + Dx + 1) * (Dx^2 - 8)"])
def test_both_ways_give_the_same_factors(text):
    assert parse(text).factorization().factors == parse(text).factor()
