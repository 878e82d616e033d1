"""Our ring of operators, with the public functions as methods."""

from __future__ import annotations

from typing import Any

from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from ore_factor.api import factoring, lie_algebras, monodromy, pictures, solutions, systems
from ore_factor.api.ring import OperatorElement, OperatorRing
from ore_factor.constants.accepted import constant_field
from ore_factor.released_paths import PublicName


class DifferentialOperator(OperatorElement):
    """An element of a ring made by :func:`DifferentialOperators`."""

    factor = factoring.factor
    right_factor = factoring.right_factor
    is_irreducible = factoring.is_irreducible
    factorization = factoring.factorization
    rational_solutions = solutions.rational_solutions
    eigenring = solutions.eigenring
    lclm_decomposition = solutions.lclm_decomposition
    companion_system = systems.companion_system
    lie_algebra = lie_algebras.lie_algebra
    plot_singularities = pictures.plot_singularities
    riemann_scheme = pictures.riemann_scheme
    monodromy_matrices = monodromy.monodromy_matrices


class DifferentialOperatorRing(OperatorRing):
    """A ring made by :func:`DifferentialOperators`."""

    Element = DifferentialOperator

    def __reduce__(self) -> tuple[object, ...]:
        return PublicName("DifferentialOperatorRing"), self._arguments


def DifferentialOperators(base: Any = QQ, var: str = "x") -> tuple[Any, Any, Any]:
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
