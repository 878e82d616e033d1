r"""
The local data of an operator, computed in steps that announce their costs. The operator keeps them.

EXAMPLES::

    sage: from ore_factor.operators.normal_form import Operator
    sage: from ore_factor.solvers.local_data import local_data
    sage: x = QQ["x"].gen()
    sage: L = Operator([x, x^0, x])
    sage: len(list(local_data(L))), len(list(local_data(L)))
    (5, 0)
"""

from __future__ import annotations

from ore_factor.operators.normal_form import Operator
from ore_factor.operators.places import Place
from ore_factor.runtime import costs
from ore_factor.runtime.tasks import Task


def _knows(owner: Operator | Place, cached_property: str) -> bool:
    return cached_property in vars(owner)


def exponents_at(operator: Operator, place: Place) -> Task[int]:
    """Find the classes of exponents at a place, and return their number."""
    if not _knows(place, "parts"):
        yield costs.indicial_polynomial(operator, place.degree)
        is_plain = place.is_regular and place.common_indicial.degree() == operator.order
        yield costs.regular_exponents(operator) if is_plain else costs.other_exponents(operator, place.degree)
    return len(place.classes)


def singular_places(operator: Operator) -> Task[list[Place]]:
    """Return infinity, then the finite singular points."""
    if not _knows(operator, "places"):
        yield costs.singular_points(operator)
    return operator.all_places


def local_data(operator: Operator) -> Task[int]:
    """Find the classes of exponents at all places, and return their number."""
    classes = 0
    for place in (yield from singular_places(operator)):
        classes += yield from exponents_at(operator, place)
    return classes


def side_of(operator: Operator, adjoint: bool) -> Task[Operator]:
    """Return the operator or its ``adjoint``."""
    if adjoint and not _knows(operator, "adjoint"):
        yield costs.adjoint(operator)
    return operator.adjoint if adjoint else operator
