"""Each bound on the error of a series, against the quantity that it bounds, computed exactly."""

from fractions import Fraction
from itertools import product
from math import prod
from random import Random

import pytest
from flint import acb, acb_poly, arb, fmpq, fmpq_poly

from ore_factor.balls.numbers import working_precision
from ore_factor.errors import PrecisionError
from ore_factor.monodromy.binary_splitting import SplitSum
from ore_factor.monodromy.error_bounds import Amplification, Majorant
from ore_factor.monodromy.series import SeriesSum, _Rounded
from ore_factor.monodromy.workers import Workers

t = fmpq_poly([0, 1])


@pytest.fixture(autouse=True)
def precision():
    with working_precision(400):
        yield


def balls(polynomials):
    return [acb_poly([acb(c) for c in f.coeffs()]) for f in polynomials]


def quotient(f, g, terms=120):
    series = []
    for n in range(terms):
        series.append((f[n] - sum(g[j] * series[n - j] for j in range(1, min(n, g.degree()) + 1))) / g[0])
    return series


@pytest.mark.parametrize("leading", [1 - t / 9, 1 - t / 3, 3 - 2 * t, (2 - t) ** 3, 5 + t - 3 * t**2], ids=str)
def test_majorant(leading):
    lower = [t**3, 2 * leading + t**2, 1 - 5 * t]
    majorant = Majorant.of(balls([*lower, leading]))
    inverse = sum(map(abs, quotient(t**0, leading)))
    assert inverse <= majorant.inverse < 2 * inverse
    for f, variation, valuation in zip(lower, majorant.variations, majorant.valuations):
        series = quotient(f, leading)
        assert sum(map(abs, series[1:])) <= variation
        assert valuation >= 1 and not any(series[1:valuation])


@pytest.mark.parametrize("leading", [1 - t, 1 + 4 * t**2], ids=str)
def test_no_majorant_with_a_singular_point_in_the_disc(leading):
    with working_precision(64), pytest.raises(PrecisionError):
        Majorant.of(balls([t, leading]))


def with_exponents(exponents, variations, leading):
    """Return the p_k of an operator with these exponents, where p_k / p_r varies by variations[k] / p_r."""
    rest, result = prod(t - e for e in exponents), []
    for k, variation in enumerate(variations):
        rest, constant = divmod(rest, t - k)
        result.append(constant * leading + variation)
    return [*result, leading]


def response(polynomials, start, residual, terms):
    """Solve T u = residual t^start. A term is a polynomial in the shift S, applied to the highest logarithm."""
    logs, width = len(residual), max(f.length() for f in polynomials)
    falling = [prod((t - i for i in range(k)), start=t**0) for k in range(len(polynomials))]
    rows = [sum(f[j] * g for f, g in zip(polynomials, falling)) for j in range(width)]
    u = {}
    for n in range(start, start + terms):
        right = fmpq_poly(residual if n == start else [])
        right -= sum(rows[j](t + n - j) * u[n - j] for j in range(1, width) if n - j in u)
        u[n] = fmpq_poly(quotient(right, rows[0](t + n), logs))
    return {n: max(map(abs, f.coeffs()), default=fmpq(0)) for n, f in u.items()}


NEAR = fmpq(1, 1024)
#: The exponents, the variations and the leading coefficient. The class is that of the exponent 0, and has no other.
EQUATIONS = [
    ([0], [-t / 4], t**0),
    ([0], [-8 * t], t**0),
    ([0], [-6 * t**3], t**0),
    ([0], [0 * t], 1 - 7 * t / 8),
    ([0], [-t / 8], (1 - t / 2) / 64),
    ([0, 0], [0 * t, 0 * t], t**0),
    ([0, 0], [0 * t, -8 * t], t**0),
    ([0, 0, 0], [0 * t] * 3, t**0),
    ([0, 0, 0], [-20 * t, 0 * t, 0 * t], t**0),
    ([0, 0, 0], [0 * t, 0 * t, -9 * t], t**0),
    ([0, 5 + NEAR], [0 * t, 0 * t], t**0),
    ([0, 5 + NEAR], [-3 * t, 0 * t], t**0),
    ([0, 0, 1 + NEAR], [0 * t] * 3, t**0),
    ([0, 0, 4 + NEAR], [0 * t, -t, -5 * t], t**0),
    ([0, 0, 2 + NEAR], [0 * t, 0 * t, -30 * t], t**0),
    ([0, 0, fmpq(19, 2)], [0 * t] * 3, t**0),
    ([0, 0, 0, 0, fmpq(7, 2)], [0 * t] * 5, t**0),
    ([0, 0, *[fmpq(-3, 2)] * 6], [0 * t] * 8, t**0),
    ([0, 0, 0], [0 * t, 0 * t, -40 * t**6], t**0),
    ([0, fmpq(-1, 2)], [-t, -4 * t], 1 - t / 2),
]


@pytest.mark.parametrize("exponents, variations, leading", EQUATIONS)
def test_amplification_of_a_residual(exponents, variations, leading):
    polynomials, logs, r = with_exponents(exponents, variations, leading), exponents.count(0), len(exponents)
    fractions = [Fraction(str(e)) for e in exponents]
    bounds = Amplification(Majorant.of(balls(polynomials)), fractions, Fraction(0), logs, 1)
    for start in {*range(1, 7), bounds.settled, bounds.settled + 1}:
        for signs in product([1], *[[1, -1]] * (logs - 1)):
            sizes = response(polynomials, start, list(signs), 50)
            error = sum((n + bounds.margin) ** (r - 1) * size for n, size in sizes.items())
            assert error <= bounds.early
            assert error <= bounds.late or start < bounds.settled


@pytest.mark.parametrize("rho, logs", [(Fraction(0), 3), (Fraction(7, 2), 1), (Fraction(-7, 2), 3)])
def test_the_margin_bounds_the_falling_factorials(rho, logs):
    exponents = [rho] * logs + [rho - Fraction(1, 3)] * (3 - logs)
    polynomials = with_exponents([fmpq(e.numerator, e.denominator) for e in exponents], [t] * 3, t**0)
    margin = Amplification(Majorant.of(balls(polynomials)), exponents, rho, logs, 1).margin
    for n, k in product(range(1, 10), range(4)):
        assert prod(abs(n + rho - i) + (logs > 1) for i in range(k)) <= (n + margin) ** k


class UntilTheTermsVanish(Workers):
    """These go on until the terms round to zero, so that truncation cannot cover for the other errors."""

    def submit(self, problem):
        return super().submit(problem._replace(threshold=0))


def value_at_one(polynomials, bits, method=SeriesSum, workers=Workers):
    """Enclose y(1), where y(0) = 1, for an operator of order 1 with an ordinary point at 0."""
    series = method(polynomials, Majorant.of(polynomials), [Fraction(0)], Fraction(0), {0: 1}, True, bits)
    with workers(1) as running:
        series.start(running)
        ((((even,), (odd,)),),) = series.finish()
    return even + odd


@pytest.mark.parametrize("rate", [1, 31, 100, 200])
def test_rounding_that_later_terms_amplify(rate, kernels):
    """The first division by 3 is rounded, and the exponential series multiplies that error."""
    value = value_at_one(balls([-rate * t, 3 * t**0]), 30, workers=UntilTheTermsVanish)
    assert value.contains(acb(fmpq(rate, 3)).exp()) and value.rad() < 2.0**-25


@pytest.mark.parametrize("method", [SeriesSum, SplitSum])
@pytest.mark.parametrize("bits", [24, 50])
@pytest.mark.parametrize("n", [2, 8, 16])
def test_truncation_of_a_slow_geometric_series(n, bits, method):
    value = value_at_one(balls([-(n - 1) * t, n - (n - 1) * t]), bits, method)
    assert value.contains(n) and value.rad() < 2.0 ** (20 - bits)


def test_every_operator_in_the_balls_is_covered():
    radius = arb(2) ** -40
    value = value_at_one([acb_poly([0, acb(arb(-1, radius))]), acb_poly([1])], 100)
    assert value.contains(acb(1 + radius).exp()) and value.contains(acb(1 - radius).exp())


def test_rounded_coefficients_are_within_their_error():
    random = Random(0)
    entries = [acb(*(arb(random.getrandbits(60)) / 2**60 for _ in range(2))) for _ in range(30)]
    rounded = _Rounded.of([acb_poly([1, *entries])], 20)
    for z, re, im in zip(entries, rounded.real[1:], rounded.imaginary[1:]):
        assert abs(z - acb(re, im) / rounded.real[0]) <= rounded.error


def test_a_logarithm_too_small_for_the_kernel_is_enclosed():
    """The first solution is 1 + tiny t log(t) + ..., and its other terms are smaller still."""
    tiny = fmpq(1, 2**200)
    polynomials, exponents = balls([-tiny * t, 0 * t, t**0]), [Fraction(0), Fraction(1)]
    series = SeriesSum(polynomials, Majorant.of(polynomials), exponents, Fraction(0), {0: 1, 1: 1}, False, 20)
    with Workers(1) as workers:
        series.start(workers)
        (_, (_, odd)), _ = series.finish()
    assert odd[0].contains(acb(tiny))
