"""Certificates that are true in all that they say but one thing. None of those may pass."""

from itertools import combinations, product

import pytest
from families import Dx, gauss, rationals, x
from sage.rings.number_field.number_field import QuadraticField

from ore_factor import DifferentialOperators, Factorization
from ore_factor.api.hosts import host_of
from ore_factor.constants.primes import RootReduction
from ore_factor.operators.degree_bounds import degree_bounds
from ore_factor.operators.local_series import expand_class

RATIONALS, PRIME = ["0", "1"], 2**61 - 1
JACOBI = gauss(*rationals("-5 1/3 2/5"))
HEUN = x * (x - 1) * (x - 2) * Dx**2 + (3 * x**2 - 6 * x + 2) * Dx - 8 * x + 3
#: Dx^2 - F - sqrt(2) G has the right factor Dx - sqrt(2) x^2 - x.
F, G = 2 * x**4 + x**2 + 1, 2 * x**3 + 2 * x


def passes(operator, certificate, absolute=True):
    return Factorization(operator, [operator], [{"field": RATIONALS, **certificate}], absolute).verify()


def quadratic(n):
    """Return the data of the field of the square root of ``n``, that root, the variable and the derivation."""
    field = QuadraticField(n)
    return [str(-n), "0", "1"], field.gen(), *DifferentialOperators(field, "x")[1:]


def witness(operator, prime):
    leading = host_of(operator).normal_form.coefficients[-1]
    return {"prime": prime, "root": 0, "points": [a for a in range(prime) if leading(a) % prime]}


def over_the_constants(*witnesses):
    return {"kind": "p-curvature over the constants", "primes": list(witnesses)}


def with_conjugate_factors(f):
    """Return the lclm of the two operators Dx - sqrt(2) f."""
    return Dx**2 - f.derivative() / f * Dx - 2 * f**2


@pytest.mark.parametrize("prime", [3, 5, 7, 11, 13])
@pytest.mark.parametrize(
    "operator",
    [(Dx - 1) * (Dx - 2), Dx**2 + 1, with_conjugate_factors(x + 1 / (x - 1))],
    ids=["a simple root, and a degree left", "no root", "only a double root"],
)
def test_p_curvature(operator, prime):
    assert not passes(operator, {"kind": "p-curvature", **witness(operator, prime)})


def test_p_curvature_with_a_repeated_factor():
    operator = (Dx**2 + 3) ** 2
    assert not passes(operator, over_the_constants(witness(operator, 3), witness(operator, 5)), False)


@pytest.mark.parametrize("square, constant, root", [(2, 2, 1), (45, 5, 0)], ids=["no root", "a double root"])
def test_p_curvature_at_a_false_reduction_of_the_field(square, constant, root):
    field, _, _, D = quadratic(square)
    certificate = over_the_constants({"prime": 3, "root": root, "points": [0]})
    assert not passes(D**2 - constant, {**certificate, "field": field}, False)


@pytest.mark.parametrize("other", [None, 3])
def test_a_proof_over_other_constants(other):
    source = Dx if other is None else quadratic(other)[-1]
    (certificate,) = (source**2 - 2).factorization(extend=False).certificates
    assert passes(source**2 - 2, certificate, False)
    assert not passes(quadratic(2)[-1] ** 2 - 2, certificate, False)


def test_a_field_that_lacks_the_coefficients():
    _, a, z, D = quadratic(3)
    certificate = {"kind": "exponents", "adjoint": False, "field": quadratic(2)[0]}
    assert passes(D**2 - 3 * z**2, certificate)
    assert not passes((D + a * z) * (D - a * z), certificate)


def test_monodromy_that_generates_all_triangular_matrices():
    assert not passes(JACOBI, {"kind": "monodromy", "loops": [0, 1], "precision": 30})


def local_certificates(operator, points, change=lambda rank: rank):
    """Yield certificates for each class at the points, with one side or both, and with one series or all."""
    form = host_of(operator).normal_form
    for point in points:
        for exponents in form.place(x - point).classes:
            expansion = expand_class(form, exponents, RootReduction(PRIME, 0))
            power, seeds = expansion.leading_logarithms()
            sides = [(dual, degree_bounds(form, dual)) for dual in (False, True)]
            for chosen, series in product([*combinations(sides, 1), sides], {1, len(seeds)}):
                ranks = [
                    change({"adjoint": dual, "series": series, "order": b.order, "degree": b.shifted})
                    for dual, b in chosen
                ]
                yield {
                    "kind": "local to global",
                    "point": [[str(-point)], ["1"]],
                    "prime": PRIME,
                    "exponent": [int(e) for e in expansion.chart.exponent],
                    "logarithm": power,
                    "ranks": [{**r, "terms": series * form.order * (r["degree"] + 20)} for r in ranks],
                }


def test_such_certificates_prove_an_irreducible_operator():
    assert [passes(HEUN, c) for c in local_certificates(HEUN, [0])] == [True] * 3


def test_a_point_whose_polynomial_is_reducible():
    assert not passes(HEUN, {**next(local_certificates(HEUN, [0])), "point": [["0"], ["-1"], ["1"]]})


@pytest.mark.parametrize(
    "change",
    [
        lambda rank: rank,
        lambda rank: {**rank, "degree": rank["degree"] - 1},
        lambda rank: {**rank, "order": 0},
        lambda rank: {**rank, "degree": 260},
    ],
    ids=["at the bound", "below the degree", "below the order", "too large for a dense matrix"],
)
def test_ranks(change):
    assert not any(passes(JACOBI, c) for c in local_certificates(JACOBI, [0, 1, 3], change))


def test_one_side_with_unequal_jordan_blocks():
    """At 0 the seed belongs to the block of size 2, and the solution of the right factor to that of size 1."""
    operator = gauss(*rationals("1/2 1/2 1")) * (Dx - 1 / (2 * x - 4))
    assert [passes(operator, c) for c in local_certificates(operator, [0])] == [False] * 3


def conjugates(factor, dimension):
    """``factor`` lists the coefficients as pairs (f, g), for f + sqrt(2) g."""
    pairs = [[x.parent()(f) for f in pair] for pair in factor]
    return {
        "kind": "conjugates",
        "extension": ["-2", "0", "1"],
        "generator": ["0", "0"],
        "factor": [[[str(f[n]), str(g[n])] for n in range(5)] for f, g in pairs],
        "proof": {"kind": "order one"},
        "eigenring": dimension,
    }


def test_such_a_certificate_proves_conjugate_factors():
    assert passes(Dx**2 - 2, conjugates([(0, 1), (1, 0)], 2), False)


@pytest.mark.parametrize(
    "operator, factor, dimension",
    [
        ((Dx + x) * (Dx - x), [(0, 1), (1, 0)], 1),
        ((Dx + x) * (Dx - x), [(-x, 0), (1, 0)], 1),
        (Dx**2, [(-1, 0), (x, 1)], 4),
        ((1 / G * (Dx**2 - F)) ** 2 - 2, [(-F, -G), (0, 0), (1, 0)], 2),
    ],
    ids=["no factor", "conjugates that do not fill it", "zero divisors", "a reducible factor"],
)
def test_conjugates(operator, factor, dimension):
    assert len(operator.eigenring()) == dimension and not operator.is_irreducible(extend=False)
    assert not passes(operator, conjugates(factor, dimension), False)


def test_conjugates_under_a_map_that_is_no_embedding():
    operator = quadratic(2)[-1] ** 2 - 3
    certificate = {
        **conjugates([], 2),
        "field": quadratic(2)[0],
        "extension": ["1", "0", "-10", "0", "1"],  # that of sqrt(2) + sqrt(3)
        "factor": [[["0", "11/2", "0", "-1/2"]], [["1", "0", "0", "0"]]],
    }
    assert passes(operator, {**certificate, "generator": ["0", "-9/2", "0", "1/2"]}, False)
    assert not passes(operator, {**certificate, "generator": ["0", "-9", "0", "1"]}, False)
