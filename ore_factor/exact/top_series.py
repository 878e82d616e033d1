r"""
Right factors from the series of greatest exponent in a class.

That series is defined over the constants, costs the same however far apart the exponents are, and singles out
one summand of a sum of isomorphic modules.

EXAMPLES::

    sage: from ore_factor.exact.guessing import finish
    sage: from ore_factor.exact.top_series import top_series_factor
    sage: from ore_factor.operators.normal_form import Operator
    sage: x = QQ["x"].gen()
    sage: finish(top_series_factor(Operator([0*x, (1 - 10^12)*x^0, x]), int(4)))
    Operator([0, 1])
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

from ore_factor.exact.expansions import Expansion, Seed
from ore_factor.exact.guessing import Task, annihilator_of_seed, lucky
from ore_factor.exact.reduction import Reduction, lifting_reductions
from ore_factor.operators.exponential_parts import ExponentClass
from ore_factor.operators.fields import FieldMap, adjoin_root
from ore_factor.operators.normal_form import Operator


def _reduce(operator: Operator, top: ExponentClass, reduction: Reduction) -> tuple[Expansion, Sequence[Seed]]:
    return Expansion.of_class(operator, top, reduction), [[1]]


def search_degree(operator: Operator) -> int:
    """Return a degree that the summands of a direct sum seldom pass."""
    return 4 * operator.degree + 20


def class_fields(operator: Operator, degree: int | None = None) -> Iterator[FieldMap]:
    """Yield extensions over which the other classes at rational points are defined; if given, of this ``degree``."""
    seen = set()
    for place in (place for place in (operator.infinity, *operator.places) if place.degree == 1):
        for c in place.classes:
            if c.field_degree > 1 and degree in (None, c.field_degree):
                inclusion = c.part.inclusion.then(adjoin_root(c.polynomial)[0])
                if inclusion.target not in seen:
                    seen.add(inclusion.target)
                    yield inclusion


def top_series_factor(operator: Operator, degree: int) -> Task[Operator | None]:
    """Try each class that is defined over the constants, up to ``degree``. ``None`` proves nothing."""
    places = [place for place in (operator.infinity, *operator.places) if place.degree == 1]
    classes = [c for place in places for c in place.classes if c.field_degree == 1]
    for exponents in sorted(classes, key=lambda c: c.multiplicity):
        reductions = lucky(lifting_reductions(operator.field), partial(_reduce, operator, exponents.last()))
        if factor := (yield from annihilator_of_seed(operator, reductions, degree)):
            return factor
    return None
