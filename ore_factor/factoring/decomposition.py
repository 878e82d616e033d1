r"""
An operator as a least common left multiple: the decomposition of its module into a direct sum, by its eigenring.

EXAMPLES::

    sage: from ore_factor.factoring.decomposition import decompose
    sage: from ore_factor.operators.normal_form import Operator
    sage: x = QQ["x"].gen()
    sage: [summand.order for summand in decompose(Operator([-x^0, 0*x, x^0]), False)[1]]
    [1, 1]
"""

from __future__ import annotations

from functools import partial

from ore_factor.constants.interface import FieldMap
from ore_factor.factoring.ladder import search
from ore_factor.factoring.options import Options
from ore_factor.factoring.outcomes import Proof
from ore_factor.generic.protocols import Matrix
from ore_factor.operators.normal_form import Operator
from ore_factor.runtime.tasks import finish
from ore_factor.solvers.eigenring import Eigenring, numerator_degree
from ore_factor.solvers.fitting import fitting_parts, splitting_element
from ore_factor.solvers.top_series import class_fields, search_degree, top_series_factor

_LARGE_DEGREE = 5000


def eigenring_of(operator: Operator) -> Eigenring:
    """Return the eigenring. Where its degree bound is large, a proof of irreducibility may be far cheaper."""
    if numerator_degree(operator) > _LARGE_DEGREE and isinstance(search(operator, Options.of()), Proof):
        return Eigenring.scalars(operator)
    return finish(Eigenring.of(operator))


def _summands(operator: Operator, extend: bool) -> tuple[FieldMap, list[Operator]] | None:
    """Split into two summands by Fitting's lemma, if that is possible."""
    eigenring = eigenring_of(operator)

    def suggest() -> list[Matrix]:
        factor = finish(top_series_factor(operator, search_degree(operator)))
        return eigenring.killing(factor) if factor else []

    found = splitting_element(eigenring.algebra, extend, suggest, partial(class_fields, operator))
    if found is None:
        return None
    inclusion, element = found
    return inclusion, [finish(eigenring.kernel(part, inclusion)) for part in fitting_parts(element)]


def decompose(operator: Operator, extend: bool) -> tuple[FieldMap, list[Operator]]:
    """Return indecomposable operators, over the target of a map, whose solution spaces have a direct sum."""
    inclusion, done, pending = FieldMap.identity(operator.field), list[Operator](), [operator]
    while pending:
        current = pending.pop()
        found = _summands(current, extend) if current.order > 1 else None
        if found is None:
            done.append(current)
            continue
        further, parts = found
        done, pending = (
            [other.map(further) for other in done],
            [other.map(further) for other in pending] + parts,
        )
        inclusion = inclusion.then(further)
    return inclusion, sorted(done, key=lambda summand: summand.order)
