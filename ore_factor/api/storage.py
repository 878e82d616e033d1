"""The stored form of a factorization. ``docs/formats.rst`` describes it; every released version stays readable."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import acb
from sage.rings.complex_mpfr import ComplexField
from sage.rings.number_field.number_field import NumberField
from sage.rings.rational_field import QQ

from ore_factor.api.constants import Constants
from ore_factor.api.hosts import host_of
from ore_factor.api.operators import DifferentialOperators
from ore_factor.api.protocols import CallerField, CallerOperator
from ore_factor.balls.algebraic_numbers import algebraic_number
from ore_factor.balls.numbers import power_of_two, rational_roots, to_fmpq, widen, working_precision
from ore_factor.certificates.reader import Entry
from ore_factor.constants.fields import element_data, field_data, field_of
from ore_factor.constants.number_fields import RATIONALS
from ore_factor.formats.decoding import load_json
from ore_factor.generic.protocols import Element, FunctionField, Parent, Polynomial, RationalFunction

FORMAT, VERSION = "ore_factor", 1


def _embedding(constants: Constants) -> list[str] | None:
    """Return a rational point that is nearer to the generator than to its conjugates."""
    value = None if constants.field.degree == 1 else constants.complex_generator()
    if value is None:
        return None
    bits = 64
    while True:  # by balls, as an exact comparison of algebraic numbers may never end
        parts = [x.exact_rational() for x in ComplexField(bits)(value)]
        with working_precision(2 * bits):
            point = acb(*map(to_fmpq, parts))
            around = widen(point, abs(point) * power_of_two(8 - bits))
            if sum(root.overlaps(around) for root in rational_roots(constants.field.modulus)) == 1:
                return [str(q) for q in parts]
        bits *= 2


def to_data(
    operator: CallerOperator, factors: Sequence[CallerOperator], certificates: Sequence[dict[str, Any]], absolute: bool
) -> dict[str, Any]:
    """Return what JSON can hold. The operator and the factors are written over one field."""
    hosts = [host_of(L) for L in (operator, *factors)]
    functions = hosts[1].polynomial_ring(hosts[1].constants.external).fraction_field()
    tables = [[(f.numerator(), f.denominator()) for f in map(functions, host.coefficients)] for host in hosts]
    constants = Constants(
        functions.base_ring(), (c for table in tables for pair in table for f in pair for c in f.list())
    )

    def written(f: Polynomial) -> list[str]:
        return [" ".join(element_data(constants.field, constants(c))) for c in f.list()]

    first, *others = ([{"numerator": written(n), "denominator": written(d)} for n, d in table] for table in tables)
    return {
        "format": FORMAT,
        "version": VERSION,
        "variable": hosts[0].names[0],
        "field": {"polynomial": field_data(constants.field), "embedding": _embedding(constants)},
        "absolute": bool(absolute),
        "operator": first,
        "factors": others,
        "certificates": list(certificates),
    }


def _root(entry: Entry, modulus: Polynomial) -> Element:
    """Return the root that a stored point is close to: much closer than to any other, or as close as 50 bits tell."""
    parts = [QQ(Entry([part.text()], part.path).element(RATIONALS)) for part in entry.items()]
    if len(parts) != 2:
        raise entry.refusal("must have a real and an imaginary part")
    bits = 64 + 2 * max(RATIONALS.height(q) for q in parts)
    with working_precision(bits):
        point = acb(*(to_fmpq(RATIONALS.rational_part(q)) for q in parts))
        root, other = sorted(rational_roots(modulus), key=lambda z: abs(z - point).mid())[:2]
        first, second = abs(root - point), abs(other - point)
        is_clear = 3 * first <= second or first * 2**50 <= abs(point)
        if not is_clear or not (second - first) * 2 ** (bits - 8) > abs(point):
            raise entry.refusal("picks no root of the field's polynomial")
    return algebraic_number(modulus, root)


def _field(entry: Entry, variable: str) -> CallerField:
    plain, embedding = entry["polynomial"].field(), entry["embedding"]
    if plain.degree == 1:
        if embedding.value is not None:
            raise embedding.refusal("must be null for the rationals")
        return QQ
    root = None if embedding.value is None else _root(embedding, plain.modulus)
    return NumberField(plain.modulus, "a1" if variable == "a" else "a", embedding=root, check=False)


def _coefficient(entry: Entry, constants: Parent, functions: FunctionField) -> RationalFunction:
    field, polynomials = field_of(constants), functions.ring()
    numerator, denominator = (
        polynomials([Entry(c.text().split(), c.path).element(field) for c in entry[key].items()])
        for key in ("numerator", "denominator")
    )
    if not denominator:
        raise entry["denominator"].refusal("is zero")
    return functions(numerator, denominator)


def _operators(stored: Entry) -> list[CallerOperator]:
    """Return the operator and its factors."""
    variable = stored["variable"].text()
    if not variable.isidentifier():
        raise stored["variable"].refusal("must be a name")
    if not stored["factors"].items():
        raise stored["factors"].refusal("is empty")
    ring, operators = DifferentialOperators(_field(stored["field"], variable), variable)[0], []
    for entry in (stored["operator"], *stored["factors"].items()):
        coefficients = [_coefficient(c, ring.constants(), ring.base_ring()) for c in entry.items()]
        if not any(coefficients):
            raise entry.refusal("is zero")
        operators.append(ring(coefficients))
    return operators


def from_text(text: str | bytes) -> tuple[CallerOperator, list[CallerOperator], list[dict[str, Any]], bool]:
    """Undo :func:`to_data`, from its JSON. Whatever does not fit raises ``ValueError``."""
    data = load_json(text)
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise ValueError("this is not a result stored by ore_factor")
    if type(data.get("version")) is not int or data["version"] != VERSION:
        raise ValueError(
            f"the result has format version {data.get('version')!r}; this ore_factor reads version {VERSION}"
        )
    try:
        stored = Entry(data)
        operator, *factors = _operators(stored)
        stored["absolute"].flag()
        for certificate in stored["certificates"].items():
            if not isinstance(certificate.value, dict):
                raise certificate.refusal("must be a dictionary")
    except ValueError as error:
        raise ValueError(f"the stored result is damaged: {error}") from None
    pairs = [(c.numerator().list(), c.denominator().list()) for c in operator.list()]
    if all(c in QQ for pair in pairs for values in pair for c in values):
        rational = DifferentialOperators(QQ, data["variable"])[0]
        polynomials = rational.base_ring().ring()
        operator = rational([polynomials(n) / polynomials(d) for n, d in pairs])
    return operator, factors, data["certificates"], data["absolute"]
