"""Between the caller's Sage matrices and our rows of polynomials over one denominator."""

from __future__ import annotations

from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.fraction_field import FractionField_generic
from sage.rings.polynomial.polynomial_element import Polynomial as SagePolynomial
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.structure.element import Matrix

from ore_factor.api.protocols import CallerMatrix
from ore_factor.constants.accepted import constant_field
from ore_factor.generic import protocols
from ore_factor.generic.protocols import Polynomial
from ore_factor.systems import polynomial_matrices as matrices
from ore_factor.systems.polynomial_matrices import Rows


def polynomial_ring_of(base: Any, monomial: bool) -> Any:
    """Return the polynomials over a field whose fractions hold the elements of ``base``."""
    inner = base.ring() if isinstance(base, FractionField_generic) else base
    if not isinstance(inner.gen(), SagePolynomial):
        if inner.ngens() > 1:
            raise NotImplementedError(f"the entries must be rational functions of one variable, not elements of {base}")
        return PolynomialRing(constant_field(base), "x")
    below = inner.base_ring()
    if monomial and isinstance(below.fraction_field(), FractionField_generic):
        return PolynomialRing(polynomial_ring_of(below, False).fraction_field(), inner.variable_name())
    return PolynomialRing(constant_field(below), inner.variable_name())


def square_matrix(value: object, name: str) -> CallerMatrix:
    """Return ``value`` as a matrix; errors call it ``name``."""
    if not isinstance(value, (Matrix, list, tuple)):
        raise TypeError(f"{name} must be a matrix or a list of rows, not {type(value).__name__}")
    result = matrix(value)
    if not result.is_square() or not result.nrows():
        raise ValueError(f"{name} must be square and not empty, but it is {result.nrows()} by {result.ncols()}")
    return result


def to_fraction(value: CallerMatrix, ring: protocols.PolynomialRing) -> matrices.Quotient:
    """Return numerators and a common denominator in ``ring``."""
    functions = ring.fraction_field()
    return matrices.of_functions([[functions(f) for f in row] for row in value.rows()], ring)


def to_matrix(rows: Rows, denominator: Polynomial) -> CallerMatrix:
    """Return a Sage matrix of rational functions."""
    functions = denominator.parent().fraction_field()
    return matrix(functions, matrices.apply(lambda f: functions(f, denominator) if f else 0, rows))
