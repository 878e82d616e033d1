r"""
Kernels and minimal polynomials of matrices over the constants.

EXAMPLES::

    sage: from ore_factor.constants.linear_algebra import kernel_rows, minimal_polynomial
    sage: kernel_rows(matrix(QQ, [[1, 2], [2, 4]])), minimal_polynomial(matrix(QQ, [[3, 0], [0, 3]]))
    ([-2  1], x - 3)
"""

from __future__ import annotations

from collections.abc import Sequence

from ore_factor.constants.fields import field_of
from ore_factor.constants.interface import Field
from ore_factor.generic.protocols import Element, Matrix, Polynomial
from ore_factor.runtime.deadlines import checkpoint


def kernel_rows(m: Matrix) -> Matrix:
    """Return rows that span the right kernel."""
    echelon = m.echelon_form()
    pivots = echelon.pivots()
    free = [j for j in range(m.ncols()) if j not in pivots]
    result = field_of(m.base_ring()).flat_matrix(len(free), m.ncols())
    for k, j in enumerate(free):
        result[k, j] = 1
        for i, column in enumerate(pivots):
            result[k, column] = -echelon[i, j]
    return result


def relations_between(rows: Sequence[Sequence[Element]], field: Field) -> list[list[Element]]:
    """Return a basis of the linear relations between one or more rows."""
    return [list(relation) for relation in kernel_rows(field.matrix(rows).transpose()).rows()]


def kernel_vector(m: Matrix) -> list[Element]:
    """Return a column, not zero, that a singular matrix kills."""
    return list(kernel_rows(m).rows()[0])


def minimal_polynomial(element: Matrix) -> Polynomial:
    """Return the minimal polynomial of a square matrix."""
    powers, field = [element**0], field_of(element.base_ring())
    while True:
        checkpoint()
        powers.append(powers[-1] * element)
        for relation in relations_between([p.list() for p in powers], field):
            return field.polynomials(relation)


def evaluate(f: Polynomial, element: Matrix) -> Matrix:
    """Return a polynomial in a square matrix."""
    one = element**0
    value = one * 0
    for c in reversed(f.list()):
        value = value * element + one * c
    return value
