"""Certificates that are true in all that they say but one thing. None of those may pass."""

from itertools import combinations, product

import pytest
from families import Dx, gauss, rationals, x
from sage.rings.number_field.number_field import QuadraticField

from ore_factor import DifferentialOperators, Factorization, VerificationError
from ore_factor.api.hosts import host_of
from ore_factor.api.parsing import parse
from ore_factor.constants.primes import RootReduction
from ore_factor.operators.degree_bounds import degree_bounds
from ore_factor.operators.local_series import expand_class

RATIONALS, PRIME = ["0", "1"], 2**61 - 1
JACOBI = gauss(*rationals("-5 1/3 2/5"))
HEUN = x * (x - 1) * (x - 2) * Dx**2 + (3 * x**2 - 6 * x + 2) * Dx - 8 * x + 3
#: Dx^2 - F - sqrt(2) G has the right factor Dx - sqrt(2) x^2 - x.
F, G = 2 * x**4 + x**2 + 1, 2 * x**3 + 2 * x


def forged(operator, certificate, absolute):
    return Factorization(operator, [operator], [{"field": RATIONALS, **certificate}], absolute)


def passes(operator, certificate, absolute=True):
    return forged(operator, certificate, absolute).verify()


def reason(operator, certificate, absolute=True):
    """Return why the certificate is refused, which it must be."""
    with pytest.raises(VerificationError, match=rf"^factors\[0\]: {certificate['kind']}: ") as caught:
        forged(operator, certificate, absolute).check()
    return str(caught.value)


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
    found = reason(operator, {"kind": "p-curvature", **witness(operator, prime)})
    assert found.endswith(("leaves factors of orders [1]", "a simple root at no point"))


@pytest.mark.parametrize("prime, why", [(5, "leaves factors of orders [1]"), (7, "a simple root at no point")])
def test_p_curvature_needs_both_conditions(prime, why):
    assert why in reason(Dx**2 + 1, {"kind": "p-curvature", **witness(Dx**2 + 1, prime)})


def test_p_curvature_where_the_leading_coefficient_vanishes():
    certificate = {"kind": "p-curvature", "prime": 5, "root": 0, "points": [1]}
    assert "prime is 5, modulo which the order falls" in reason((5 * Dx - 1) * Dx, certificate)
    assert "points[0] is 1, a singular point modulo 5" in reason((x - 6) * Dx**2 + Dx, certificate)


def test_p_curvature_with_a_repeated_factor():
    operator = (Dx**2 + 3) ** 2
    assert "orders [2]" in reason(operator, over_the_constants(witness(operator, 3), witness(operator, 5)), False)


@pytest.mark.parametrize(
    "square, constant, root, why", [(2, 2, 1, "names none of"), (45, 5, 0, "a ramified reduction")]
)
def test_p_curvature_at_a_false_reduction_of_the_field(square, constant, root, why):
    field, _, _, D = quadratic(square)
    certificate = over_the_constants({"prime": 3, "root": root, "points": [0]})
    assert why in reason(D**2 - constant, {**certificate, "field": field}, False)


@pytest.mark.parametrize("other", [None, 3])
def test_a_proof_over_other_constants(other):
    source = Dx if other is None else quadratic(other)[-1]
    (certificate,) = (source**2 - 2).factorization(extend=False).certificates
    assert passes(source**2 - 2, certificate, False)
    why = "field has degree 1, and the constants 2" if other is None else "field is not isomorphic to the constants"
    assert why in reason(quadratic(2)[-1] ** 2 - 2, certificate, False)


def test_a_field_that_lacks_the_coefficients():
    _, a, z, D = quadratic(3)
    certificate = {"kind": "exponents", "adjoint": False, "field": quadratic(2)[0]}
    assert passes(D**2 - 3 * z**2, certificate)
    assert "does not hold the coefficients" in reason((D + a * z) * (D - a * z), certificate)


def test_monodromy_that_generates_all_triangular_matrices():
    assert "dimension 3 < 4" in reason(
        JACOBI, {"kind": "monodromy", "test": "simple eigenvalue", "loops": [0, 1], "precision": 30}
    )


def local_certificates(operator, points, change=lambda rank: rank):
    """Yield certificates for each class at the points, with one side or both, and with one series or all."""
    form = host_of(operator).normal_form
    for point in points:
        for exponents in form.place(x - point).classes:
            expansion = expand_class(form, exponents, RootReduction(PRIME, 0))
            power, probes = expansion.leading_logarithms()
            sides = [(adjoint, degree_bounds(form, adjoint)) for adjoint in (False, True)]
            for chosen, series in product([*combinations(sides, 1), sides], {1, len(probes)}):
                ranks = [
                    change({"adjoint": adjoint, "series": series, "order": b.order, "degree": b.shifted})
                    for adjoint, b in chosen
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
    certificate = {**next(local_certificates(HEUN, [0])), "point": [["0"], ["-1"], ["1"]]}
    assert "point is not a monic irreducible polynomial" in reason(HEUN, certificate)


@pytest.mark.parametrize(
    "change, why",
    [
        (lambda rank: rank, "terms: the rank is"),
        (lambda rank: {**rank, "degree": rank["degree"] - 1}, "below the degree bound"),
        (lambda rank: {**rank, "order": 0}, "order is 0, but a factor may have order 1"),
        (lambda rank: {**rank, "degree": 260}, "the rank is below 52"),
    ],
    ids=["at the bound", "below the degree", "below the order", "too large for a dense matrix"],
)
def test_ranks(change, why):
    assert any([why in reason(JACOBI, c) for c in local_certificates(JACOBI, [0, 1, 3], change)])


def test_too_few_probes_sides_or_terms():
    ordinary = [c for c in local_certificates(HEUN, [3]) if all(rank["series"] == 1 for rank in c["ranks"])]
    assert ["no side tests all its probes, whose number is 2" in reason(HEUN, c) for c in ordinary] == [True] * 3
    certificate = next(local_certificates(HEUN, [0]))
    (rank,) = certificate["ranks"]
    assert "the number of probes is 1" in reason(HEUN, {**certificate, "ranks": [{**rank, "series": 2}]})
    assert "terms is 3, fewer than the" in reason(HEUN, {**certificate, "ranks": [{**rank, "terms": 3}]})
    assert "reduces to the exponent [1]" in reason(HEUN, {**certificate, "exponent": [1]})


def test_one_side_with_unequal_jordan_blocks():
    """At 0 the probe belongs to the block of size 2, and the solution of the right factor to that of size 1."""
    operator = gauss(*rationals("1/2 1/2 1")) * (Dx - 1 / (2 * x - 4))
    direct, adjoint, both = (reason(operator, c) for c in local_certificates(operator, [0]))
    assert "fill 2 of 3 dimensions" in direct and "has a relation" in adjoint and "ranks[1] has a relation" in both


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
    "operator, factor, dimension, why",
    [
        ((Dx + x) * (Dx - x), [(0, 1), (1, 0)], 1, "factor does not divide"),
        ((Dx + x) * (Dx - x), [(-x, 0), (1, 0)], 1, "conjugates has order 1 < 2"),
        (Dx**2, [(-1, 0), (x, 1)], 4, "not proved to be a division algebra"),
        ((1 / G * (Dx**2 - F)) ** 2 - 2, [(-F, -G), (0, 0), (1, 0)], 2, "order one: the order is 2"),
    ],
    ids=["no factor", "conjugates that do not fill it", "zero divisors", "a reducible factor"],
)
def test_conjugates(operator, factor, dimension, why):
    assert len(operator.eigenring()) == dimension and not operator.is_irreducible(extend=False)
    assert why in reason(operator, conjugates(factor, dimension), False)


def test_conjugates_under_a_map_that_is_no_embedding():
    operator = quadratic(2)[-1] ** 2 - 3
    certificate = {
        **conjugates([], 2),
        "field": quadratic(2)[0],
        "extension": ["1", "0", "-10", "0", "1"],  # that of sqrt(2) + sqrt(3)
        "factor": [[["0", "11/2", "0", "-1/2"]], [["1", "0", "0", "0"]]],
    }
    assert passes(operator, {**certificate, "generator": ["0", "-9/2", "0", "1/2"]}, False)
    assert "generator is not a root" in reason(operator, {**certificate, "generator": ["0", "-9", "0", "1"]}, False)


def test_a_result_without_factors_proves_nothing():
    result = parse("Dx^2 - x").factorization()
    del result.factors, result.certificates
    assert not result.verify()
