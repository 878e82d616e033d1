"""The stored form of a factorization. ``docs/formats.rst`` describes it; every released version stays readable."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.rings.complex_mpfr import ComplexField
from sage.rings.number_field.number_field import NumberField
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from ore_factor.api.constants import Constants, complex_roots
from ore_factor.api.hosts import host_of
from ore_factor.api.operators import DifferentialOperators
from ore_factor.api.protocols import CallerField, CallerOperator
from ore_factor.constants.fields import element_data, element_from_data, field_data, field_from_data, field_of
from ore_factor.constants.number_fields import RATIONALS
from ore_factor.generic.protocols import Element, Polynomial, Rational

FORMAT, VERSION = "ore_factor", 1


def _embedding(constants: Constants) -> list[str] | None:
    """Return a rational point that is nearer to the generator than to its conjugates."""
    value = None if constants.field.degree == 1 else constants.complex_generator()
    if value is None:
        return None
    roots, bits = complex_roots(constants.field.modulus), 64
    while True:
        parts = [x.exact_rational() for x in ComplexField(bits)(value)]
        if _nearest(roots, parts) == value:
            return [str(q) for q in parts]
        bits *= 2


def _nearest(roots: Sequence[Element], parts: Sequence[Rational]) -> Element:
    field = ComplexField(64 + 2 * max(RATIONALS.height(q) for q in parts))
    return min(roots, key=lambda root: abs(field(root) - field(*parts)))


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


def _field(data: dict[str, Any], variable: str) -> CallerField:
    plain = field_from_data(data["polynomial"])
    if plain.degree == 1:
        return QQ
    root = None
    if data["embedding"] is not None:
        root = _nearest(complex_roots(plain.modulus), [QQ(q) for q in data["embedding"]])
        root = AA(root) if QQbar(root).imag() == 0 else root
    return NumberField(plain.modulus, "a1" if variable == "a" else "a", embedding=root, check=False)


def from_data(data: Any) -> tuple[CallerOperator, list[CallerOperator], list[dict[str, Any]], bool]:
    """Undo :func:`to_data`. Bad data raise ``ValueError``."""
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise ValueError("this is not a result stored by ore_factor")
    if data.get("version") != VERSION:
        raise ValueError(
            f"the result has format version {data.get('version')!r}; this ore_factor reads version {VERSION}"
        )
    try:
        ring = DifferentialOperators(_field(data["field"], data["variable"]), data["variable"])[0]
        field, polynomials = ring.constants(), ring.base_ring().ring()

        def read(entries: Sequence[dict[str, list[str]]]) -> CallerOperator:
            parts = [
                [
                    polynomials([element_from_data(field_of(field), c.split()) for c in entry[key]])
                    for key in ("numerator", "denominator")
                ]
                for entry in entries
            ]
            return ring([n / d for n, d in parts])

        operator, factors = read(data["operator"]), [read(factor) for factor in data["factors"]]
        if not isinstance(data["absolute"], bool) or not isinstance(data["certificates"], list) or not factors:
            raise TypeError("a flag or a list is missing")
    except (LookupError, TypeError, ValueError, AttributeError, ZeroDivisionError) as error:
        raise ValueError(f"the stored result is damaged: {error!r}") from None
    pairs = [(c.numerator().list(), c.denominator().list()) for c in operator.list()]
    if all(c in QQ for pair in pairs for values in pair for c in values):
        rational = DifferentialOperators(QQ, data["variable"])[0]
        polynomials = rational.base_ring().ring()
        operator = rational([polynomials(n) / polynomials(d) for n, d in pairs])
    return operator, factors, data["certificates"], data["absolute"]
