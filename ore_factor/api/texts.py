"""Coefficients, matrices and polynomials from text, in the caller's variables."""

from __future__ import annotations

from sage.matrix.constructor import matrix
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ore_factor.api.protocols import CallerMatrix, Coefficient, Values
from ore_factor.formats.curves import curve_document, read_curve
from ore_factor.formats.systems import read_matrix, system_document
from ore_factor.generic.protocols import FunctionField, RationalFunction
from ore_factor.runtime.calls import stoppable


def renamed(f: Coefficient, functions: FunctionField) -> RationalFunction:
    """Return the same function of the variable of ``functions``."""
    ring, fraction = functions.ring(), f.parent().fraction_field()(f)
    return functions(ring(fraction.numerator().list()), ring(fraction.denominator().list()))


@stoppable
def matrix_of_system(
    text: object,
    values: Values | None = None,
    variable: str | None = None,
    encoding: str | None = None,
    name: str | None = None,
) -> CallerMatrix:
    """Read a square matrix of rational functions."""
    document = system_document(text, values, encoding, name)
    letter, rows = read_matrix(document, None if variable is None else str(variable))
    functions = PolynomialRing(document.field, letter).fraction_field()
    return matrix(functions, [[renamed(f, functions) for f in row] for row in rows])


@stoppable
def polynomial_of_curve(text: object, values: Values | None = None, encoding: str | None = None) -> MPolynomial:
    """Read a polynomial or an equation in two variables, or a homogeneous one in three."""
    document, declared = curve_document(text, values, encoding)
    names, terms = read_curve(document, declared)
    return PolynomialRing(document.field, names)(terms)
