"""Factoring with hints, against FLINT's."""

from fractions import Fraction
from random import Random

import pytest
from flint import fmpz_poly

from ore_factor.constants.integer_factors import integer_factors, small_factors


@pytest.mark.parametrize("seed", range(2))
def test_hints_never_change_the_factors(seed):
    random = Random(seed)
    a, b, c, d = (
        fmpz_poly([random.randint(-(2**220), 2**220) for _ in range(n)] + [-101 * 103]) for n in (31, 35, 2, 40)
    )
    everywhere_reducible = fmpz_poly.swinnerton_dyer(5)(fmpz_poly([2**10, 1]))
    for f in (a, a * b, -6 * a**2 * b * c**3, everywhere_reducible * c):
        expected = sorted((g.coeffs(), m) for g, m in f.factor()[1])
        for hints in ([], [-4 * a], [d, a * b * d, c], [f], [fmpz_poly(0)], [fmpz_poly(6), a * c**2]):
            assert sorted((g.coeffs(), m) for g, m in integer_factors(f, hints)) == expected


def test_short_lists_have_the_factors_that_flint_finds():
    random = Random(0)

    def normal(pairs):
        return sorted(([Fraction(int(c), int(g[-1])) for c in g], m) for g, m in pairs)

    for _ in range(2000):
        f = fmpz_poly([random.choice([-6, 1, 2])])
        for _ in range(random.randint(1, 6)):
            lower = [random.randint(-4, 2) for _ in range(random.choice([1, 1, 1, 2, 3]))]
            f *= fmpz_poly([*lower, random.choice([1, 1, 2])])
        found = small_factors([int(c) for c in f.coeffs()])
        assert normal(found) == normal((g.coeffs(), m) for g, m in f.factor()[1])
