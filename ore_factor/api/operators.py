"""The rings of operators that the caller gets from us."""

from __future__ import annotations

from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from ore_factor.api.ring import OperatorElement, OperatorRing
from ore_factor.constants.accepted import constant_field
from ore_factor.generic.protocols import Parent, Polynomial
from ore_factor.released_paths import PublicName


class DifferentialOperator(OperatorElement):
    """An element of a ring made by :func:`DifferentialOperators`. The public functions are its methods too."""


class DifferentialOperatorRing(OperatorRing):
    """A ring made by :func:`DifferentialOperators`."""

    Element = DifferentialOperator

    def __reduce__(self) -> tuple[object, ...]:
        return PublicName("DifferentialOperatorRing"), self._arguments


def DifferentialOperators(
    base: Parent = QQ, var: str = "x"
) -> tuple[DifferentialOperatorRing, Polynomial, DifferentialOperator]:
    r"""
    Return the ring of differential operators over `K(x)`, its variable and its derivation.

    INPUT:

    - ``base`` -- the field `K`: `\QQ` (default) or a number field

    - ``var`` -- the name of the variable (default: ``"x"``); the derivation has a ``D`` in front

    EXAMPLES::

        sage: from ore_factor import DifferentialOperators
        sage: Dops, t, Dt = DifferentialOperators(QQ, "t")
        sage: Dt * t
        t*Dt + 1
        sage: Dops([1, 0, 1/t])
        1/t*Dt^2 + 1
    """
    if base is QQbar or base is AA:
        raise NotImplementedError(f"Sage has no derivations over the {base}: use an embedded number field")
    ring = DifferentialOperatorRing(constant_field(base), str(var), f"D{var}")
    return ring, ring.base_ring().ring().gen(), ring.gen()
