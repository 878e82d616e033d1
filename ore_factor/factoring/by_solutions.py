r"""
A step of the ladder: a factor of order 1 on either side, from :mod:`~ore_factor.solvers.hyperexponential`.

EXAMPLES::

    sage: from ore_factor.factoring.by_solutions import by_solutions
    sage: from ore_factor.operators.normal_form import Operator
    sage: from ore_factor.runtime.tasks import finish
    sage: x = QQ["x"].gen()
    sage: finish(by_solutions(Operator([1 - x^2, 0*x, x^0]), False)).factor
    Operator([x, 1])
"""

from __future__ import annotations

from ore_factor.factoring.outcomes import Outcome, Split
from ore_factor.operators.normal_form import Operator
from ore_factor.runtime.tasks import Task
from ore_factor.solvers.hyperexponential import first_order_factor
from ore_factor.solvers.local_data import side_of


def by_solutions(operator: Operator, adjoint: bool) -> Task[Outcome]:
    """Return a factor from a solution over the constants, of the operator or its ``adjoint``; or ``None``."""
    factor = yield from first_order_factor((yield from side_of(operator, adjoint)))
    return (yield from Split.of_side(operator, factor, adjoint)) if factor else None
