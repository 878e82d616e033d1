r"""
The pairing between the solutions of an operator and those of its adjoint.

If `Ly = 0` and `L^* z = 0`, then `[y, z] = \sum_k Z_k y^{(k)}` is constant, where
`Z_{r-1} = a_r z` and `Z_{k-1} = a_k z - Z_k'`. The pairing is perfect, and invariant under the Galois group.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import factorial

from ore_factor.generic.polynomials import P
from ore_factor.generic.protocols import Element, Matrix
from ore_factor.operators.normal_form import Operator


def concomitant(coefficients: Sequence[P], z: P) -> list[P]:
    """Return the `Z_k`. If ``z`` is a truncated series, the last `r - 1` of its terms are lost."""
    result = [coefficients[-1] * z]
    for c in coefficients[-2:0:-1]:
        result.append(c * z - result[-1].derivative())
    return result[::-1]


def dual_to_adjoint(operator: Operator, point: Element) -> Matrix:
    r"""
    Return the matrix that turns a linear form on solutions into the solution of the adjoint that it is.

    Both are in the Taylor bases at the ordinary ``point``. This is Lemma 2.4 of Chyzak, Goyer and Mezzarobba.

    EXAMPLES::

        sage: from ore_factor.operators.concomitant import dual_to_adjoint
        sage: from ore_factor.operators.normal_form import Operator
        sage: x = QQ["x"].gen()
        sage: dual_to_adjoint(Operator([0*x, 0*x, x^0]), QQ(0))
        [ 0  1]
        [-1  0]
    """
    t, order = operator.field.polynomials.gen(), operator.order
    shifted = [t.parent()(c(t + point)).truncate(order) for c in operator.coefficients]
    columns = [[z[0] * factorial(k) for k, z in enumerate(concomitant(shifted, t**j))] for j in range(order)]
    return operator.field.matrix(columns).transpose().inverse()
