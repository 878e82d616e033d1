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
from ore_factor.operators.normal_form import Operator
from ore_factor.runtime.tasks import Task
from ore_factor.solvers.common_factors import sum_of_conjugates
from ore_factor.solvers.top_series import class_fields, top_series_factor


def by_top_series(operator: Operator, adjoint: bool) -> Task[Outcome]:
    """Search the operator or its ``adjoint``, over the constants and over the fields of the exponents, for ever."""
    target = operator.adjoint if adjoint else operator
    for stage in count():
        degree = (4 + operator.degree) * 4**stage
        if factor := (yield from top_series_factor(target, degree)):
            return Split.found(operator, factor, adjoint)
        for inclusion in class_fields(target):
            yield 2000.0 * inclusion.degree**2 + 50 * inclusion.degree * operator.order**2 * operator.degree
            if factor := (yield from top_series_factor(target.map(inclusion), degree)):
                split = Split.found(operator, factor, adjoint, inclusion)
                smaller = sum_of_conjugates(operator, inclusion, split.factor)
                return Split.found(operator, smaller, False) if smaller else split
        yield 1000.0 * 16**stage
    raise AssertionError
