r"""
The rings of Sage that the caller's constants may lie in.

EXAMPLES::

    sage: from ore_factor.constants.accepted import constant_field
    sage: constant_field(ZZ)
    Rational Field
    sage: constant_field(GF(5))
    Traceback (most recent call last):
    ...
    NotImplementedError: the constants must have characteristic 0, but Finite Field of size 5 has characteristic 5
"""

from __future__ import annotations

from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field_base import NumberField as AnyNumberField
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from ore_factor.generic.protocols import Parent


def constant_field(ring: Any) -> Parent:
    """Return the field of fractions of ``ring`` if we can factor over it, else raise an error that says why not."""
    if ring is QQ or ring is ZZ:
        return QQ
    if ring is QQbar or ring is AA or isinstance(ring, AnyNumberField):
        return ring
    if hasattr(ring, "number_field") and hasattr(ring, "is_maximal"):
        return ring.number_field()
    if not hasattr(ring, "characteristic"):
        raise TypeError(f"the constants must be QQ or a number field, not {ring!r}")
    if ring.characteristic():
        raise NotImplementedError(
            f"the constants must have characteristic 0, but {ring} has characteristic {ring.characteristic()}"
        )
    if type(ring).__name__.startswith("SymbolicRing"):
        raise TypeError("symbolic coefficients are not supported: convert them to QQ or a number field")
    if not ring.is_exact():
        raise TypeError(f"the constants must be exact, but {ring} is not: use QQ or a number field")
    raise NotImplementedError(f"the constants must be QQ or a number field, not {ring}: give values to any parameters")
