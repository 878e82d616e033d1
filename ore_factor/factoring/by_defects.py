r"""
A step of the ladder: irreducibility from the :mod:`~ore_factor.operators.defects`, whatever the degree bound.

EXAMPLES::

    sage: from ore_factor import parse
    sage: L = parse("(x*Dx)^3 - x*(x*Dx + 1/2 + 10^6)*(x*Dx + 1/2)^2")
    sage: L.factorization().certificates
    [{'field': ['0', '1'], 'kind': 'defects'}]
"""

from __future__ import annotations

from ore_factor.factoring.outcomes import Outcome, Proof
from ore_factor.operators.defects import defects_prove_irreducibility
from ore_factor.operators.normal_form import Operator
from ore_factor.runtime import costs
from ore_factor.runtime.tasks import Task


def by_defects(operator: Operator) -> Task[Outcome]:
    """Return a proof, or ``None``."""
    yield costs.defects(operator)
    return Proof("defects") if defects_prove_irreducibility(operator.all_places) else None
