"""What a search for a right factor can end with."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Optional, Union

from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import NumberField
from sage.rings.rational_field import QQ

from ore_factor.operators.arithmetic import Polynomial
from ore_factor.operators.fields import Field, FieldMap, coordinates, from_coordinates, polynomials
from ore_factor.operators.normal_form import Operator


@dataclass(frozen=True)
class Split:
    """A proper right factor, checked by division, over the target of ``inclusion``."""

    inclusion: FieldMap
    factor: Operator

    @staticmethod
    def found(operator: Operator, factor: Operator, dual: bool, inclusion: FieldMap | None = None) -> Split:
        """Wrap a right factor of ``operator``, or with ``dual`` of its adjoint."""
        inclusion = inclusion or FieldMap.identity(operator.field)
        return Split(inclusion, operator.map(inclusion).cofactor(factor) if dual else factor)


@dataclass(frozen=True)
class Proof:
    """A proof of irreducibility: its ``kind``, and ``data`` made of what JSON can hold."""

    kind: str
    data: dict[str, Any] = field(default_factory=dict)


#: ``None`` when the search has given up.
Outcome = Optional[Union[Split, Proof]]


def polynomial_data(f: Polynomial) -> list[list[str]]:
    """Write a polynomial as the rational coordinates of each coefficient, lowest first."""
    return [[str(q) for q in coordinates(c)] for c in f.list()]


def polynomial_from_data(field: Field, data: list[list[str]]) -> Polynomial:
    """Undo :func:`polynomial_data`."""
    return polynomials(field)([from_coordinates(field, c) for c in data])


def field_data(field: Field) -> list[str]:
    """Write a field as the coefficients of its polynomial, lowest first."""
    return ["0", "1"] if field is QQ else [str(c) for c in field.polynomial()]


def field_from_data(data: list[str]) -> Field:
    """Undo :func:`field_data`."""
    f = polynomials(QQ)([ZZ(c) for c in data])
    if not f.is_monic() or not f.is_irreducible():
        raise ValueError("a field needs a monic irreducible polynomial")
    return QQ if f.degree() == 1 else NumberField(f, "a", check=False)
