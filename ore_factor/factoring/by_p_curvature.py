r"""
A step of the ladder: the :mod:`~ore_factor.modular.p_curvature` at one small prime after another.

It proves irreducibility whatever the degree bound. Its share of the effort falls once it looks nilpotent.

EXAMPLES::

    sage: from ore_factor.factoring.by_p_curvature import by_p_curvature
    sage: from ore_factor.operators.normal_form import Operator
    sage: from ore_factor.runtime.tasks import finish
    sage: x = QQ["x"].gen()
    sage: finish(by_p_curvature(Operator([-x, 0*x, x^0]), {1r}, True)).kind
    'p-curvature'
"""

from __future__ import annotations

from ore_factor.errors import UnluckyPrime
from ore_factor.factoring.outcomes import Outcome, Proof
from ore_factor.modular import p_curvature
from ore_factor.operators.normal_form import Operator
from ore_factor.runtime import costs
from ore_factor.runtime.progress import logger
from ore_factor.runtime.tasks import Task

#: Each of the first primes at which it looks nilpotent divides its share by this.
_IMPATIENCE = 4
#: At such a prime it stops after this many points.
_FEW_POINTS = 3


def by_p_curvature(operator: Operator, orders: set[int], extend: bool) -> Task[Outcome]:
    """Seek a proof for ever. Meanwhile take from ``orders`` those that no factor over the constants can have."""
    witnesses, patience = [], 1
    for reduction in operator.field.small_reductions(5):
        points = reduction.prime if patience == 1 else _FEW_POINTS
        yield costs.p_curvature(operator, reduction.prime, points).counted(patience)
        try:
            patterns = p_curvature.Patterns(operator.reduce(reduction))
        except UnluckyPrime:
            continue
        witness = {**reduction.data(), "points": patterns.points}
        if patterns.prove_absolute_irreducibility:
            return Proof("p-curvature", witness)
        if patterns.is_uninformative:
            patience = min(_IMPATIENCE * patience, _IMPATIENCE**3)
        if orders - patterns.orders:
            witnesses.append(witness)
            orders &= patterns.orders
            logger.info("p-curvature: factors over the constants have orders in %s", sorted(orders))
        if not orders and not extend:
            return Proof("p-curvature over the constants", {"primes": witnesses})
    raise AssertionError
