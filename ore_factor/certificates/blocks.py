r"""
The proof that an operator is a block; see ``docs/proofs.rst``.

If the conjugates of an absolutely irreducible right factor fill it, all its irreducible factors have one order.

EXAMPLES::

    sage: from ore_factor.certificates.blocks import check_block
    sage: from ore_factor.constants.interface import FieldMap
    sage: from ore_factor.operators.normal_form import Operator
    sage: x = QQ["x"].gen()
    sage: B, R = Operator([0*x, 0*x, x^0]), Operator([0*x, x^0])
    sage: check_block(B, FieldMap.identity(B.field), R, {"kind": "order one", "field": ["0", "1"]})
    Traceback (most recent call last):
    ...
    VerificationError: the conjugates of the factor do not fill the block
"""

from __future__ import annotations

from ore_factor.certificates.checker import check
from ore_factor.constants.interface import FieldMap
from ore_factor.errors import VerificationError
from ore_factor.operators.normal_form import Operator
from ore_factor.solvers.conjugate_factors import conjugates_fill, divides


def check_block(
    operator: Operator, inclusion: FieldMap, factor: Operator, certificate: object, whole: Operator | None = None
) -> None:
    """Raise unless ``operator`` is the lclm of the conjugates of ``factor``, which is absolutely irreducible."""
    check(factor, certificate, True, whole)
    if inclusion.is_identity and factor.coefficients == operator.coefficients:
        return
    if not divides(operator, inclusion, factor):
        raise VerificationError("the factor does not divide the block on the right")
    if not conjugates_fill(operator, inclusion, factor):
        raise VerificationError("the conjugates of the factor do not fill the block")
