"""Chains of factors from long solutions, and the proofs that large factors inherit, on hypergeometric operators."""

import pytest
from families import Dops, Dx, multiplies_back, product, rationals, x

from ore_factor import Factorization, VerificationError

THIRD, FIFTH, SEVENTH, HALF = rationals("1/3 1/5 1/7 1/2")


def shifted(shifts, z, core):
    """Return an operator with one factor of order 1 for each shift, and one whose exponents are ``core``."""
    t = Dops(z / z.derivative()) * Dx
    pairs = list(zip((THIRD, FIFTH), shifts))
    at_zero, at_infinity = [t + b for b, _ in pairs] + [t, t], [t + b + n for b, n in pairs] + [t + a for a in core]
    return product(at_zero) - z * product(at_infinity)


@pytest.mark.parametrize("shifts", [(45,), (-45,), (35, -32), (25, 22), (-22, -25)])
@pytest.mark.parametrize("z, core", [(x, (HALF, HALF)), ((x - 2) / (x + 1), (HALF, SEVENTH)), (1 / x, (HALF,))])
def test_shifts_in_either_direction(shifts, z, core):
    operator = shifted(shifts, z, core)
    result = operator.factorization()
    assert sorted(f.order() for f in result.factors) == [1] * len(shifts) + [2]
    assert result.verify()


@pytest.mark.parametrize("shift", [30, -30])
@pytest.mark.parametrize("extend, orders", [(True, [1, 1, 2]), (False, [2, 2])])
def test_conjugate_solutions(shift, extend, orders):
    t = x * Dx
    operator = t * (t**2 - 2) * (4 * t + 1) - 4 * x * ((t + shift) ** 2 - 2) * (t + SEVENTH) * (t + HALF)
    result = operator.factorization(extend=extend)
    assert sorted(result.orders()) == orders
    assert result.verify()


@pytest.mark.parametrize("core", [(HALF, 3), (HALF, -3), (2,)])
def test_a_reducible_large_factor_inherits_no_proof(core):
    operator = shifted((-60,), x, core)
    factors = operator.factor()
    assert [f.order() for f in factors] == [1, 1, 1] and multiplies_back(factors, operator)
    merged = [factors[0] * factors[1], factors[2]]
    certificates = [{"kind": kind, "field": ["0", "1"]} for kind in ("subquotient", "order one")]
    with pytest.raises(VerificationError, match="neither the exponents"):
        Factorization(operator, merged, certificates, True).check()
