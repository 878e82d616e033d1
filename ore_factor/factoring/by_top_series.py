r"""
A step of the ladder: factors from :mod:`~ore_factor.solvers.top_series`, at ever higher degrees.

Its cost does not depend on the size of the exponents.

EXAMPLES::

    sage: from ore_factor.factoring.by_top_series import by_top_series
    sage: from ore_factor.operators.normal_form import Operator
    sage: from ore_factor.runtime.tasks import finish
    sage: x = QQ["x"].gen()
    sage: finish(by_top_series(Operator([0*x, (1 - 10^12)*x^0, x]), False)).factor
    Operator([0, 1])
"""

from __future__ import annotations

from itertools import count

from ore_factor.factoring.outcomes import Outcome, Split
from ore_factor.operators.exponential_parts import ExponentClass
from ore_factor.operators.normal_form import Operator
from ore_factor.runtime import costs
from ore_factor.runtime.progress import logger
from ore_factor.runtime.tasks import Task
from ore_factor.solvers.conjugate_factors import conjugates_fill, span_of_conjugates
from ore_factor.solvers.local_data import side_of
from ore_factor.solvers.top_series import class_field, rational_point_classes, top_series_factor


def by_top_series(operator: Operator, adjoint: bool) -> Task[Outcome]:
    """Search the operator or its ``adjoint``, over the constants and over the fields of the exponents, for ever."""
    target = yield from side_of(operator, adjoint)
    for stage in count():
        degree = (4 + operator.degree) * 4**stage
        if factor := (yield from top_series_factor(target, degree)):
            return (yield from Split.of_side(operator, factor, adjoint))
        classes = rational_point_classes(target)
        if not classes:
            return None
        logger.info("series of greatest exponent: no factor over the constants up to degree %d", degree)
        for exponents in (c for c in classes if c.field_degree > 1):
            if split := (yield from _over_field_of(exponents, operator, adjoint, degree)):
                return split
    raise AssertionError


def _over_field_of(exponents: ExponentClass, operator: Operator, adjoint: bool, degree: int) -> Task[Outcome]:
    """Search over the field of one class; return a factor over the constants if its conjugates give one."""
    yield costs.extension(operator, exponents.field_degree)
    inclusion = class_field(exponents)
    extended = (operator.adjoint if adjoint else operator).map(inclusion)
    factor = yield from top_series_factor(extended, degree)
    if not factor:
        return None
    split = yield from Split.of_side(operator, factor, adjoint, inclusion)
    yield costs.cofactor(extended, split.factor.order, split.factor.degree)
    if conjugates_fill(operator, inclusion, split.factor):
        return split
    return Split.found(operator, span_of_conjugates(operator, inclusion, split.factor), False)
