r"""
Checking certificates.

A certificate is a dictionary. Its ``kind`` names the proof, and ``field`` the constants over which it was made.
The checks use the exact local data, the series and the monodromy engine, but none of the code that searches.
The `p`-curvature, the ranks (unless they are large) and the test on monodromy are done by other methods than
the finder's. The degree bounds are derived again, never taken on trust.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from flint import fmpz, nmod_mat, nmod_poly

from ore_factor.balls.numbers import ComplexEmbedding, log2, working_precision
from ore_factor.balls.spin import generated_algebra
from ore_factor.constants.fields import (
    adjoin_root,
    element_from_data,
    field_from_data,
    irreducible_factors,
    polynomial_from_data,
)
from ore_factor.constants.interface import Field, FieldMap, Reduction
from ore_factor.constants.primes import LARGEST_PRIME, RootReduction
from ore_factor.errors import PrecisionError, UnluckyPrime
from ore_factor.modular.expansions import Expansion, InitialValues
from ore_factor.modular.relations import Ansatz, Probes
from ore_factor.monodromy.builtin import BuiltinEngine
from ore_factor.operators.degree_bounds import degree_bounds
from ore_factor.operators.local_series import expand_class
from ore_factor.operators.normal_form import Operator
from ore_factor.runtime.deadlines import checkpoint
from ore_factor.runtime.tasks import finish
from ore_factor.solvers.common_factors import sum_of_conjugates
from ore_factor.solvers.eigenring import Eigenring

Certificate = dict[str, Any]

#: Up to this many unknowns a rank comes from a dense matrix, beyond it from an approximant basis.
_DENSE_UNKNOWNS = 500
#: Burnside's test needs more precision than the finder's; it may double it this many times.
_DOUBLINGS = 6
#: No search gets past these sizes, and checking them would exhaust the memory.
_LARGEST_SMALL_PRIME, _LARGEST_COUNT = 10**5, 10**7


def _prime(value: Any, limit: int = LARGEST_PRIME) -> int:
    if type(value) is not int or not 2 <= value < limit or not fmpz(value).is_prime():
        raise ValueError("not a usable prime")
    return value


def _p_curvature_at(reduced: list[nmod_poly], point: int) -> nmod_mat:
    """Solve `Y' = AY` by series as far as it goes: the obstruction at order `p` is the `p`-curvature."""
    p, r = int(reduced[-1].modulus()), len(reduced) - 1
    *lower, leading = (c.compose(nmod_poly([point, 1], p)) for c in reduced)
    if leading[0] == 0:
        raise ValueError("not an ordinary point")
    last_row = [-c * leading.inverse_series_trunc(p) for c in lower]
    upper = [[int(j == i + 1) for j in range(r)] for i in range(r - 1)]
    system = [
        nmod_mat([[c * (n == 0) for c in row] for row in upper] + [[int(f[n]) for f in last_row]], p) for n in range(p)
    ]
    solution = [nmod_mat([[int(i == j) for j in range(r)] for i in range(r)], p)]
    for n in range(1, p + 1):
        checkpoint()
        product = sum((a * y for a, y in zip(system, reversed(solution))), solution[0] * 0)
        solution.append(product * pow(n, -1, p) if n < p else product)
    return solution[-1]


def _p_curvature_facts(operator: Operator, witness: Certificate) -> tuple[set[int], bool]:
    """Return the proper degrees that the witness leaves for a factor, and whether it shows a simple root."""
    reduction = RootReduction(_prime(witness["prime"], _LARGEST_SMALL_PRIME), witness["root"])
    if reduction not in operator.field.reductions_at(reduction.prime) or not operator.field.is_unramified(reduction):
        raise ValueError("not a reduction of the field")
    allowed, simple = set(range(1, operator.order)), False
    for point in witness["points"]:
        degrees = 1  # bit k is set when some factor has degree k
        for f, multiplicity in _p_curvature_at(operator.reduce(reduction), point).charpoly().factor()[1]:
            simple = simple or f.degree() == multiplicity == 1
            for _ in range(multiplicity):
                degrees |= degrees << f.degree()
        allowed = {k for k in allowed if degrees >> k & 1}
    return allowed, simple


def _check_p_curvature(operator: Operator, certificate: Certificate) -> bool:
    allowed, simple = _p_curvature_facts(operator, certificate)
    return simple and not allowed


def _check_p_curvature_over_constants(operator: Operator, certificate: Certificate) -> bool:
    facts = [_p_curvature_facts(operator, witness)[0] for witness in certificate["primes"]]
    return not set(range(1, operator.order)).intersection(*facts)


def _has_full_rank(expansion: Expansion, seeds: Sequence[InitialValues], ansatz: Ansatz, terms: int) -> bool:
    if len(seeds) * ansatz.unknowns > _DENSE_UNKNOWNS:
        return Probes(expansion, seeds).are_independent(ansatz, terms)
    rows = []
    for seed in seeds:
        for k, f in enumerate(Probes(expansion, seeds).derivatives(seed, ansatz, terms)):
            values = [int(f[n]) for n in range(terms)]
            shifts = (j * expansion.chart.ramification for j in range(ansatz.bound + k * ansatz.weight + 1))
            rows += [([0] * n + values)[:terms] for n in shifts]
    return not rows or nmod_mat(rows, expansion.prime).rank() == len(rows)


def _check_class(operator: Operator, certificate: Certificate, exponents: Any, reduction: Reduction) -> bool:
    primal = expand_class(operator, exponents, reduction)
    if [int(e) for e in primal.chart.exponent] != certificate["exponent"] or exponents.gap > _LARGEST_COUNT:
        return False
    power, seeds = primal.leading_logarithms()
    if power != certificate["logarithm"]:
        return False
    covered = {}
    for claim in certificate["ranks"]:
        dual = bool(claim["adjoint"])
        expansion = expand_class(operator, exponents, reduction, dual)
        own_power, own = expansion.leading_logarithms()
        bounds = degree_bounds(operator, dual)
        if own_power != power or not 1 <= claim["series"] <= len(own) or not 0 < claim["terms"] < _LARGEST_COUNT:
            return False
        if not 0 <= claim["order"] < operator.order or abs(claim["degree"]) > _LARGEST_COUNT:
            return False
        if bounds.leading and (claim["order"] < bounds.order or claim["degree"] < bounds.shifted):
            return False
        ansatz = Ansatz(claim["order"], claim["degree"], bounds.weight)
        if not _has_full_rank(expansion, own[-claim["series"] :], ansatz, claim["terms"]):
            return False
        covered[dual] = claim["series"] == len(own)
    every_eigenvector = exponents.multiplicity == operator.order == (power + 1) * len(seeds)
    return any(covered.values()) and (len(covered) == 2 or every_eigenvector)


def _check_local(operator: Operator, certificate: Certificate) -> bool:
    q = certificate["point"] and polynomial_from_data(operator.field, certificate["point"])
    if q is not None and irreducible_factors(q) != [(q, 1)]:
        return False
    for exponents in operator.place(q).classes:
        for reduction in exponents.part.inclusion.target.reductions_at(_prime(certificate["prime"])):
            with suppress(UnluckyPrime):
                if _check_class(operator, certificate, exponents, reduction):
                    return True
    return False


def _check_monodromy(operator: Operator, certificate: Certificate) -> bool:
    """By Burnside's theorem, the matrices are irreducible exactly if they generate all matrices."""
    engine = BuiltinEngine(operator, ComplexEmbedding.arbitrary(operator.field))
    points = [engine.loops.points[i] for i in certificate["loops"]]
    for doubling in range(_DOUBLINGS + 1 if points and 0 < certificate["precision"] < _LARGEST_COUNT else 0):
        bits = certificate["precision"] << doubling
        matrices = [engine.matrix(point, bits) for point in points]
        size = max(0, *(log2(z) for m in matrices for z in m.entries()))
        with working_precision(bits + int(size)), suppress(PrecisionError):
            if len(generated_algebra(matrices)) == operator.order**2:
                return True
    return False


def _check_conjugates(operator: Operator, certificate: Certificate) -> bool:
    field = field_from_data(certificate["extension"])
    inclusion = FieldMap(operator.field, field, element_from_data(field, certificate["generator"]))
    if operator.field.degree > 1 and operator.field.modulus(inclusion.image) != 0:
        return False
    factor, inner = (
        Operator([polynomial_from_data(field, c) for c in certificate["factor"]]),
        certificate["proof"],
    )
    if not 0 < factor.order < operator.order or not operator.map(inclusion).is_divisible_by(factor):
        return False
    if not _ABSOLUTE[inner["kind"]](factor, inner) or sum_of_conjugates(operator, inclusion, factor):
        return False
    algebra = finish(Eigenring.of(operator)).algebra
    return len(algebra.basis) == certificate["eigenring"] and bool(algebra.is_division_algebra())


Check = Callable[[Operator, Certificate], bool]

_ABSOLUTE: dict[str, Check] = {
    "order one": lambda operator, _: operator.order == 1,
    "exponents": lambda operator, certificate: not degree_bounds(operator, bool(certificate["adjoint"])).leading,
    "p-curvature": _check_p_curvature,
    "local to global": _check_local,
    "monodromy": _check_monodromy,
}
_OVER_CONSTANTS: dict[str, Check] = {
    "p-curvature over the constants": _check_p_curvature_over_constants,
    "conjugates": _check_conjugates,
}


def _models(operator: Operator, field: Field, onto: bool) -> Iterator[Operator]:
    """Yield the operators over ``field`` that become ``operator`` under some embedding; if ``onto``, an isomorphism."""
    if field.degree == 1:
        yield from filter(None, [operator.over_ground()])
        return
    for factor, _ in irreducible_factors(operator.field.polynomials(field.modulus.list())):
        if onto and factor.degree() > 1:
            break
        larger, root = adjoin_root(factor)
        split = FieldMap(field, larger.target, root).coordinates_on(larger.target.generator)
        tables = [[split(c) for c in f.list()] for f in operator.map(larger).coefficients]
        if not any(any(c[1:]) for table in tables for c in table):
            yield Operator([field.polynomials([c[0] for c in table]) for table in tables])


def check(operator: Operator, certificate: Certificate, absolute: bool) -> bool:
    """
    Return ``True`` if the certificate proves ``operator`` irreducible: over the closure, if ``absolute``.

    ``False`` says that it does not, and nothing about the operator.
    """
    try:
        field, kind = field_from_data(certificate["field"]), certificate["kind"]
        relative = kind in _OVER_CONSTANTS and not absolute and field.degree == operator.field.degree
        checker = _OVER_CONSTANTS[kind] if relative else _ABSOLUTE[kind]
        return operator.order > 0 and any(checker(model, certificate) for model in _models(operator, field, relative))
    except (
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        OverflowError,
        ZeroDivisionError,
        UnluckyPrime,
    ):
        return False  # a malformed certificate
