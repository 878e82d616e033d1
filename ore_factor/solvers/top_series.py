r"""
Right factors from the series of greatest exponent in a class.

That series is defined over the constants, costs the same however far apart the exponents are, and singles out
one summand of a sum of isomorphic modules.

EXAMPLES::

    sage: from ore_factor.runtime.tasks import finish
    sage: from ore_factor.solvers.top_series import top_series_factor
    sage: from ore_factor.operators.normal_form import Operator
    sage: x = QQ["x"].gen()
    sage: finish(top_series_factor(Operator([0*x, (1 - 10^12)*x^0, x]), int(4)))
    Operator([0, 1])
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ore_factor.constants.fields import adjoin_root
from ore_factor.constants.interface import FieldMap, Reduction
from ore_factor.modular.relations import Probes
from ore_factor.operators.exponential_parts import ExponentClass
from ore_factor.operators.local_series import expand_class
from ore_factor.operators.normal_form import Operator
from ore_factor.runtime.tasks import Task
from ore_factor.solvers.guessing import annihilator
from ore_factor.solvers.local_data import exponents_at, singular_places


def _expand(operator: Operator, top: ExponentClass, reduction: Reduction) -> Probes:
    return Probes(expand_class(operator, top, reduction), [[1]])


def search_degree(operator: Operator) -> int:
    """Return a degree that the summands of a direct sum seldom pass."""
    return 4 * operator.degree + 20


def rational_point_classes(operator: Operator) -> list[ExponentClass]:
    """Return the classes of exponents at the singular points that lie in the constants, and at infinity."""
    return [c for place in operator.all_places if place.degree == 1 for c in place.classes]


def class_field(exponents: ExponentClass) -> FieldMap:
    """Return an extension over which the series of a class are defined."""
    return exponents.part.inclusion.then(adjoin_root(exponents.polynomial)[0])


def class_fields(operator: Operator, degree: int | None = None) -> Iterator[FieldMap]:
    """Yield extensions over which the other classes at rational points are defined; if given, of this ``degree``."""
    seen = set()
    for c in rational_point_classes(operator):
        if c.field_degree > 1 and degree in (None, c.field_degree):
            inclusion = class_field(c)
            if inclusion.target not in seen:
                seen.add(inclusion.target)
                yield inclusion


def top_series_factor(operator: Operator, degree: int) -> Task[Operator | None]:
    """Try each class that is defined over the constants, up to ``degree``. ``None`` proves nothing."""
    for place in (yield from singular_places(operator)):
        if place.degree == 1:
            yield from exponents_at(operator, place)
    classes = [c for c in rational_point_classes(operator) if c.field_degree == 1]
    for exponents in sorted(classes, key=lambda c: c.multiplicity):
        if factor := (yield from annihilator(operator, partial(_expand, operator, exponents.last()), degree)):
            return factor
    return None
