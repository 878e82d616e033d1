r"""
The check that factors multiply to the operator. It divides by no operator, and uses no prime.

EXAMPLES::

    sage: from ore_factor.certificates.products import multiplies_to
    sage: from ore_factor.operators.normal_form import RationalOperator
    sage: x = QQ["x"].gen()
    sage: D, X, L = (RationalOperator(c, x^0) for c in ([0*x, x^0], [x], [x^0, x]))
    sage: multiplies_to([D, X], L), multiplies_to([X, D], L)
    (True, False)
"""

from __future__ import annotations

from collections.abc import Sequence

from ore_factor.operators.normal_form import RationalOperator
from ore_factor.operators.rational_arithmetic import are_equal, product


def multiplies_to(factors: Sequence[RationalOperator], operator: RationalOperator) -> bool:
    """Whether the product of the factors, from left to right, is exactly the operator. All are over one field."""
    return are_equal(product(factors), operator)
