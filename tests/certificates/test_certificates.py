"""``verify`` accepts what the finder proves, and rejects what is tampered with or moved."""

import copy
import json
from random import Random

import pytest
from families import Dx, gauss, random_fuchsian, symmetric_power, theta, x
from sage.rings.rational_field import QQ

from ore_factor import Factorization
from ore_factor.constants.number_fields import RATIONALS
from ore_factor.operators.local_series import expand_class

LEGENDRE = gauss(QQ("1/2"), QQ("1/2"), 1)
HEUN = x * (x - 1) * (x - 2) * Dx**2 + (3 * x**2 - 6 * x + 2) * Dx
WEBER = Dx**2 - x**2 + 2 * 10**6 + 1 + 1 / x

#: For each kind: an irreducible operator, options that lead to that kind, and a reducible operator much like it.
CASES = {
    "exponents": (Dx**2 - x**2 + 4, {}, Dx**2 - x**2 + 5),
    "local to global": (HEUN - 8 * x + 3, {}, HEUN),
    "p-curvature": (WEBER, {}, (Dx + x + 1 / x) * (Dx - x)),
    "monodromy": (symmetric_power(LEGENDRE, 2), {"algorithm": "hybrid"}, LEGENDRE * (theta - 1)),
    "conjugates": (theta**2 - 2, {"extend": False, "algorithm": "hybrid"}, theta**2 - 4),
    "p-curvature over the constants": (Dx**2 + 1 - (10**12 + 10**6) / x**2, {"extend": False}, (Dx + x) * (Dx - x)),
}


@pytest.fixture(params=CASES)
def case(request):
    operator, options, reducible = CASES[request.param]
    result = operator.factorization(**options)
    assert [c["kind"] for c in result.certificates] == [request.param]
    return result, reducible


def test_accepted_and_plain_data(case):
    result, _ = case
    result.certificates = json.loads(json.dumps(result.certificates))
    assert result.verify()


def test_moved_to_a_reducible_operator(case):
    result, reducible = case
    assert not reducible.is_irreducible(extend=result.absolute)
    assert not Factorization(reducible, [reducible], result.certificates, result.absolute).verify()


def test_any_missing_entry_is_noticed(case):
    result, _ = case
    (certificate,) = result.certificates
    for key in certificate.keys() - {"test"}:
        result.certificates = [{k: v for k, v in certificate.items() if k != key}]
        assert not result.verify(), key


@pytest.mark.parametrize(
    ("kind", "path", "value"),
    [
        ("exponents", ["kind"], "order one"),
        ("exponents", ["kind"], "trust me"),
        ("local to global", ["prime"], 91),
        ("local to global", ["exponent"], [12345]),
        ("local to global", ["logarithm"], 0),
        ("local to global", ["ranks"], []),
        ("local to global", ["ranks", 0, "degree"], -5),
        ("local to global", ["ranks", 0, "order"], 0),
        ("local to global", ["ranks", 0, "terms"], 1),
        ("local to global", ["ranks", 0, "series"], 0),
        ("p-curvature", ["points"], []),
        ("p-curvature", ["points"], [0]),
        ("p-curvature", ["prime"], 9),
        ("p-curvature", ["prime"], 2**61 - 1),
        ("local to global", ["ranks", 0, "terms"], 10**12),
        ("monodromy", ["loops"], [0]),
        ("monodromy", ["loops"], [7]),
        ("monodromy", ["precision"], -1),
        ("conjugates", ["eigenring"], 1),
        ("conjugates", ["extension"], ["-3", "0", "1"]),
        ("p-curvature over the constants", ["primes"], []),
    ],
)
def test_tampered(kind, path, value):
    operator, options, _ = CASES[kind]
    result = operator.factorization(**options)
    result.certificates = copy.deepcopy(result.certificates)
    target = result.certificates[0]
    for key in path[:-1]:
        target = target[key]
    target[path[-1]] = value
    assert not result.verify()


@pytest.mark.parametrize("kind", ["conjugates", "p-curvature over the constants"])
def test_a_proof_over_the_constants_is_not_one_over_the_closure(kind):
    operator, options, _ = CASES[kind]
    result = operator.factorization(**options)
    result.absolute = True
    assert not result.verify()


def test_wrong_products():
    operator = (Dx**2 - x) * (x * Dx - 1)
    result = operator.factorization()
    (left, right), certificates = result.factors, result.certificates
    assert not Factorization(operator, [right, left], certificates[::-1], True).verify()
    assert not Factorization(operator, [2 * left, right], certificates, True).verify()
    assert not Factorization(operator, [left, right], certificates[:1], True).verify()
    assert not Factorization(operator, [operator], certificates[1:], True).verify()


@pytest.mark.parametrize("seed", range(8))
def test_honest_claims_on_a_product_fail(seed):
    """Forge a certificate for each class of a reducible operator, with ample bounds and terms."""
    from ore_factor.api.hosts import host_of
    from ore_factor.constants.fields import polynomial_data

    random = Random(seed)
    operator = random_fuchsian(random, 2, (0, 1), seed % 2) * random_fuchsian(random, 2, (0, 1), seed % 4 < 2)
    form, reduction = host_of(operator).normal_form, next(RATIONALS.large_reductions())
    for place in (form.infinity, *form.places):
        for exponents in place.classes:
            expansion = expand_class(form, exponents, reduction)
            power, probes = expansion.leading_logarithms()
            ranks = [
                {"adjoint": adjoint, "series": len(probes), "order": 3, "degree": 70, "terms": 400 * len(probes)}
                for adjoint in (False, True)
            ]
            certificate = {
                "kind": "local to global",
                "field": ["0", "1"],
                "point": place.polynomial and polynomial_data(place.polynomial),
                "prime": reduction.prime,
                "exponent": [int(e) for e in expansion.chart.exponent],
                "logarithm": power,
                "ranks": ranks,
            }
            assert not Factorization(operator, [operator], [certificate], True).verify()
