"""Our ring of operators, with the public functions as methods."""

from __future__ import annotations

from typing import Any

from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from ore_factor import api, galois_api, monodromy_api, pictures_api, solutions_api, system_api
from ore_factor.operators.constants import constant_field
from ore_factor.operators.ring import OperatorElement, OperatorRing


class DifferentialOperator(OperatorElement):
    """An element of a ring made by :func:`DifferentialOperators`."""

    factor = api.factor
    right_factor = api.right_factor
    is_irreducible = api.is_irreducible
    factorization = api.factorization
    rational_solutions = solutions_api.rational_solutions
    eigenring = solutions_api.eigenring
    lclm_decomposition = solutions_api.lclm_decomposition
    companion_system = system_api.companion_system
    lie_algebra = galois_api.lie_algebra
    plot_singularities = pictures_api.plot_singularities
    riemann_scheme = pictures_api.riemann_scheme
    monodromy_matrices = monodromy_api.monodromy_matrices


class DifferentialOperatorRing(OperatorRing):
    """A ring made by :func:`DifferentialOperators`."""

    Element = DifferentialOperator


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
