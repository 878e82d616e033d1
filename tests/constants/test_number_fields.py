"""Factoring over number fields, also where PARI's floating point fails."""

from math import prod
from random import Random

import pytest
from cypari2.handle_error import PariError
from families import Dx, theta, x

from ore_factor import Factorization
from ore_factor.constants import pari_calls
from ore_factor.constants.number_fields import RATIONALS


@pytest.mark.parametrize(
    "operator", [Dx**3 + 10**30 * Dx + 1, theta**3 - 2 * (10**15 * theta - 1) ** 2, Dx**3 - 10**45 * Dx**2 + 7]
)
def test_roots_of_very_different_sizes(operator):
    factors = operator.factor()
    assert [f.order() for f in factors] == [1, 1, 1] and prod(factors) == operator
    assert Factorization.from_json(operator.factorization().to_json()).verify()


@pytest.mark.parametrize("modulus", [x**2 + 1, x**3 - 2, x**4 - 10 * x**2 + 1])
def test_factoring_by_norms_agrees_with_pari(modulus, monkeypatch):
    field, random = RATIONALS.adjoin_root(modulus, simplify=False)[0].target, Random(0)

    def draw(degree):
        rows = [[random.randint(-3, 3) for _ in range(field.degree)] for _ in range(degree)]
        return field.polynomials([*map(field.from_coordinates, rows), 1])

    f = field.polynomials(modulus) * draw(1) ** 3 * draw(2) ** 2 * draw(3)
    expected, call = field.factor(f), pari_calls.call_pari

    def without_nffactor(function, *arguments):
        if function.__name__ == "nffactor":
            raise PariError(0, "failed", None)
        return call(function, *arguments)

    monkeypatch.setattr(pari_calls, "call_pari", without_nffactor)
    assert field.factor(f) == expected and prod(g**m for g, m in expected) == f
