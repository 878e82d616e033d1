"""Series modulo a prime are the reductions of those that undetermined coefficients give over the rationals."""

import pytest
from families import Dops, Dx, gauss, hypergeometric, rationals, theta, x
from plain import adjoint, pullback
from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.laurent_polynomial_ring import LaurentPolynomialRing
from sage.rings.rational_field import QQ

from ore_factor.api.hosts import host_of
from ore_factor.constants.primes import RootReduction
from ore_factor.errors import UnluckyPrime
from ore_factor.modular.relations import Ansatz, Probes
from ore_factor.operators.local_series import expand_class

PRIME, TERMS = 2**61 - 1, 12
t = LaurentPolynomialRing(QQ, "t").gen()

#: All their singular points and generalized exponents are rational.
OPERATORS = {
    "Gauss": gauss(*rationals("1/3 1/5 2/7")),
    "Legendre": gauss(*rationals("1/2 1/2 1")),
    "a late logarithm": gauss(*rationals("1/3 1/5 -3")),
    "no logarithm in a gap": gauss(*rationals("-1 1/5 -3")),
    "one block of 3": hypergeometric(rationals("1/2 1/3 1/5"), [1, 1, 3]),
    "blocks of 2 and 1": hypergeometric(rationals("2 1/3 1/5"), [1, 1, 3]),
    "Airy": Dx**2 - 3 * x,
    "Airy at a finite point": pullback(Dx**2 - x, 1 / (x - 2)),
    "Kummer": x * Dx**2 + (2 - x) * Dx - QQ("1/3"),
    "Weber": Dx**2 - x**2 + 2 * x + 4,
    "ramified three times": theta**3 - 2 * x,
    "a logarithm with an exponential": (theta - x**2) ** 2 - 1 / x,
    "divergent": x**3 * Dx**2 + (x**2 + x) * Dx - 1,
}


def rational(value):
    return ZZ(int(value)).rational_reconstruction(ZZ(PRIME))


def reduced(values):
    return [int(QQ(c) % PRIME) for c in values]


class Local:
    """Functions E(t) sum f[l] log(t)^l / l!, as lists ``f`` of Laurent polynomials, in the variable of a chart."""

    def __init__(self, chart):
        monomial = rational(chart.scale) * t**chart.ramification
        self.x = monomial**-1 if chart.point is None else monomial + rational(chart.point)
        self.exponent = sum(rational(e) * t**-k for k, e in enumerate(chart.exponent))

    def derivative(self, f):
        unit = (t * self.x.derivative()) ** -1
        return [unit * (t * g.derivative() + self.exponent * g + h) for g, h in zip(f, [*f[1:], 0])]

    def apply(self, coefficients, f):
        total = [0] * len(f)
        for c in coefficients:
            total, f = [s + c * g for s, g in zip(total, f)], self.derivative(f)
        return total

    def solutions(self, operator, logs):
        """Return a basis of the truncated solutions, as rows with the highest power of the logarithm first."""
        coefficients = [c.numerator()(self.x) for c in operator.list()]
        unknowns = [(l, n) for l in reversed(range(logs)) for n in range(TERMS)]
        images = [self.apply(coefficients, [t**n * int(k == l) for k in range(logs)]) for l, n in unknowns]
        lowest = min(g.valuation() - n for image, (_, n) in zip(images, unknowns) for g in image if g)
        rows = [[g[lowest + n] for g in image for n in range(TERMS)] for image in images]
        return matrix(QQ, rows).left_kernel().basis_matrix()


@pytest.mark.parametrize("dual", [False, True], ids=["operator", "adjoint"])
@pytest.mark.parametrize("name", OPERATORS)
def test_every_class_at_every_point(name, dual):
    form = host_of(OPERATORS[name]).normal_form
    operator = adjoint(Dops(form.coefficients)) if dual else Dops(form.coefficients)
    for place in (form.infinity, *form.places, form.place(x - 5)):
        dimension = 0
        for exponents in place.classes:
            expansion = expand_class(form, exponents, RootReduction(PRIME, 0), dual)
            local, logs = Local(expansion.chart), exponents.multiplicity + 1
            basis = local.solutions(operator, logs)
            dimension += basis.nrows() * expansion.chart.ramification
            block = basis.nonzero_positions()[0][1] // TERMS
            leading = [row for row in basis[:, block * TERMS : (block + 1) * TERMS].echelon_form() if row]
            seeds = [reduced(row[n] for n in expansion.offsets) for row in leading]
            assert expansion.leading_logarithms() == (logs - 1 - block, seeds)
            for seed, row in zip(seeds, leading):
                series = expansion.series(seed, TERMS)
                assert [int(series[n]) for n in range(TERMS)] == reduced(row)
                for weight in (1, 0, -1):
                    check_derivatives(expansion, local, seed, row, weight)
        assert dimension == form.order


def check_derivatives(expansion, local, seed, row, weight):
    """They are those of the solution, at infinity times x^(k weight), all shifted by one power of t."""
    f, expected = [sum(c * t**n for n, c in enumerate(row))], []
    for k in range(3):
        expected.append(f[0] * local.x ** (k * weight if expansion.chart.point is None else 0))
        f = local.derivative(f)
    found = Probes(expansion, [seed]).derivatives(seed, Ansatz(2, 5, weight), TERMS)
    found = [[int(g[n]) for n in range(TERMS)] for g in found]
    assert any(found == [reduced(g[n - shift] for n in range(TERMS)) for g in expected] for shift in range(20))


@pytest.mark.parametrize(
    "operator, point, prime",
    [
        ((x + 7) * theta - x**2, x, 7),
        (gauss(*rationals("1/3 1/5 1/2")), x, 7),
        (theta * (theta - 7) - x, x, 7),
        (Dx**2 - 7 * x, None, 7),
        (7 * Dx**2 - x, None, 7),
        (Dx**3 - x, None, 3),
        ((x + 7) * Dx**2 + 1, x, 7),
    ],
    ids=["valuation", "a new root", "roots that meet", "scale", "order", "ramification", "a new singular point"],
)
def test_primes_that_change_the_local_data_are_rejected(operator, point, prime, kernels):
    form = host_of(operator).normal_form
    exponents = form.place(point).classes[0]
    with pytest.raises(UnluckyPrime):
        expand_class(form, exponents, RootReduction(prime, 0)).series([1] * len(exponents.offsets), 6)
