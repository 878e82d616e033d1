r"""
A step of the ladder: a whole chain of right factors, from :mod:`~ore_factor.solvers.long_solutions`.

The solutions of the operator give the lower end of the chain, and those of the adjoint the upper end.

EXAMPLES::

    sage: from ore_factor import parse
    sage: L = parse("x*Dx*(x*Dx + 1/3)*(x*Dx + 1/5) - x*(x*Dx + 1/3 + 60)*(x*Dx + 1/5 - 60)*(x*Dx + 1/7)")
    sage: [factor.order() for factor in L.factor()]
    [1, 1, 1]
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ore_factor.constants.interface import FieldMap
from ore_factor.factoring.outcomes import Outcome, Split
from ore_factor.generic.arithmetic import Coefficients
from ore_factor.operators.normal_form import Operator
from ore_factor.runtime.tasks import Task
from ore_factor.solvers.conjugate_factors import divides
from ore_factor.solvers.long_solutions import Solution, long_solutions, right_factor

#: The number of minors doubles with each row.
_MOST_ROWS = 6


class _Link(NamedTuple):
    """A right ``factor`` over the constants, and perhaps one over an extension ``between`` it and its neighbour."""

    factor: Operator | None  # None for the end of the chain that is opposite to the start
    between: Split | None


def _links(operator: Operator, solutions: Sequence[Solution], adjoint: bool) -> Iterator[_Link]:
    """Yield the factors that ever more solutions of one side define, leaving out those that are dependent."""
    rows: list[Coefficients] = []
    for solution in (solution for solution in solutions if solution.adjoint == adjoint):
        more, inclusion, between = rows + solution.rows(), solution.inclusion, None
        values = operator.field.matrix([[c(operator.ordinary_point) for c in row] for row in more])
        if len(more) > _MOST_ROWS or values.rank() < len(more):
            continue
        if not inclusion.is_identity:
            mapped = [[inclusion.polynomial(c) for c in row] for row in rows]
            between = Split(inclusion, right_factor(operator.map(inclusion), [*mapped, solution.row], adjoint))
        rows = more
        yield _Link(right_factor(operator, rows, adjoint) if len(rows) < operator.order else None, between)


def _chain(operator: Operator, solutions: Sequence[Solution]) -> list[_Link]:
    """Return links by rising order. The last stands for the operator, and each ``between`` lies below its factor."""
    upper = list(_links(operator, solutions, True))[::-1]
    lower = [] if upper and upper[0].factor is None else list(_links(operator, solutions, False))
    if lower and lower[-1].factor is None:
        return lower
    factors, betweens = [*(link.factor for link in upper), None], [None, *(link.between for link in upper)]
    links = [_Link(factor, between) for factor, between in zip(factors, betweens)]
    if upper and upper[0].factor is None:
        return links[1:]
    while lower and upper:
        low, high = lower[-1].factor, links[0].factor
        assert low is not None and high is not None
        if high.is_divisible_by(low):
            return lower + links[low.order == high.order :]
        lower.pop()  # a direct summand is on both sides
    return lower + links


def by_long_solutions(operator: Operator, extend: bool) -> Task[Outcome]:
    """Return the greatest factor of the chain, which carries the others; or ``None``."""
    solutions = yield from long_solutions(operator, extend)
    identity, below, split = FieldMap.identity(operator.field), None, None
    for factor, between in _chain(operator, solutions):
        if below is None and between and not divides(operator, between.inclusion, between.factor):
            raise ArithmeticError("a factor failed the exact division")
        split, below = between if below is None else Split(identity, below, split, between), factor
    return split
