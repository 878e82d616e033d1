r"""
All the hyperexponential solutions of a small operator and its adjoint, if some are long, and the factors they define.

Once a long solution is divided out, the cofactor is large, and its own solutions are dear. So they are all taken from
the small operator, and the factors are written down as minors, with no division. A solution `y` gives the row
`(y, y', \dots)`, which a right factor kills. A solution `z` of the adjoint gives its concomitant, a right factor of
order `r - 1`. Conjugate rows are replaced by their coordinates, so that the minors lie over the constants.

EXAMPLES::

    sage: from ore_factor.operators.normal_form import Operator
    sage: from ore_factor.runtime.tasks import finish
    sage: from ore_factor.solvers.long_solutions import long_solutions, right_factor
    sage: x = QQ["x"].gen()
    sage: L = Operator([100*x^0, -2*x, x^0])
    sage: solution = finish(long_solutions(L, False))[0]
    sage: R = right_factor(L, solution.rows(), solution.adjoint)
    sage: R.order, R.degree, L.is_divisible_by(R)
    (1, 50, True)
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from ore_factor.constants.interface import FieldMap
from ore_factor.generic.arithmetic import Coefficients
from ore_factor.generic.polynomials import quo_rem, total
from ore_factor.generic.protocols import Polynomial
from ore_factor.operators.degree_bounds import degree_bounds
from ore_factor.operators.normal_form import Operator
from ore_factor.runtime import costs
from ore_factor.runtime.deadlines import checkpoint
from ore_factor.runtime.tasks import Task
from ore_factor.solvers.hyperexponential import Combination, combinations, divide_out, local_factors
from ore_factor.solvers.local_data import local_data, side_of
from ore_factor.solvers.polynomial_solutions import polynomial_solutions
from ore_factor.solvers.top_series import class_fields

#: A solution is long if the degree of its polynomial exceeds that of the operator by this much.
_LONG = 12
#: Beside a long solution, those of up to this many times its degree are sought.
_SPREAD = 20
#: More combinations of local factors are left to the steps that sieve them.
_MOST_CANDIDATES = 24


@dataclass(frozen=True)
class Solution:
    r"""
    A solution `f \exp \int n/d` of an operator or its ``adjoint``, over the target of ``inclusion``.

    ``row`` is its derivatives or its concomitant, up to a common factor.
    """

    adjoint: bool
    inclusion: FieldMap
    row: Coefficients

    def rows(self) -> list[Coefficients]:
        """Return rows over the constants that span the same space as the conjugates of ``row``."""
        return [self.row] if self.inclusion.is_identity else list(self.inclusion.components(self.row))


def _row(operator: Operator, adjoint: bool, f: Polynomial, n: Polynomial, d: Polynomial) -> list[Polynomial]:
    """Return the first `r` derivatives of the solution, or the coefficients of its concomitant."""
    field, a, r = operator.field, operator.fraction_free, operator.order
    (f,), (n, d) = field.fraction_free([f]), field.fraction_free([n, d])
    row = [a[r] * f if adjoint else f]  # the entry j is over d^j
    for j in range(1, r):
        checkpoint()
        derivative = d * row[-1].derivative() + (n - d.derivative() * (j - 1)) * row[-1]
        row.append(a[r - j] * d**j * f - derivative if adjoint else derivative)
    row = [field.polynomials(c * d ** (r - 1 - j)) for j, c in enumerate(row)]
    return row[::-1] if adjoint else row


def _without_places(minors: list[Polynomial], operator: Operator) -> Operator:
    """Take out the common factors that are known, because a gcd of large polynomials is quick only if it is 1."""
    for place in operator.places:
        (q,) = operator.field.fraction_free([place.polynomial])
        while not any(quo_rem(f, q)[1] for f in minors):
            checkpoint()
            minors = [f // q for f in minors]
    return Operator(minors, operator.field)


def right_factor(operator: Operator, rows: Sequence[Coefficients], adjoint: bool) -> Operator:
    """Return the operator that kills independent solutions; or with ``adjoint``, the gcrd of concomitants."""
    field, k, r = operator.field, len(rows), operator.order
    cleared = [field.fraction_free(row) for row in rows]

    @cache
    def minor(columns: tuple[int, ...]) -> Polynomial:
        checkpoint()
        row = cleared[len(columns) - 1]
        if len(columns) == 1:
            return row[columns[0]]
        return total(row[j] * minor(columns[:i] + columns[i + 1 :]) * (-1) ** i for i, j in enumerate(columns))

    if adjoint:
        return _without_places([minor((j, *range(r - k + 1, r))) for j in range(r - k + 1)], operator)
    return _without_places([minor((*range(j), *range(j + 1, k + 1))) * (-1) ** j for j in range(k + 1)], operator)


def _fields(operator: Operator, extend: bool) -> Iterator[FieldMap]:
    """Yield the constants, then the fields of exponents that can have as many conjugate solutions as their degree."""
    yield FieldMap.identity(operator.field)
    if extend:
        for degree in range(2, operator.order + 1):
            yield from class_fields(operator, degree)


def _is_new(inclusion: FieldMap, combination: Combination) -> bool:
    """Whether the combination needs the extension."""
    rate = total(factor.logarithmic_derivative for factor in combination.chosen)
    return inclusion.is_identity or any(map(any, inclusion.components([rate.numerator(), rate.denominator()])[1:]))


def long_solutions(operator: Operator, extend: bool) -> Task[list[Solution]]:
    """Return solutions on both sides, of which one at least is long; or none. That proves nothing."""
    long, candidates = operator.degree + _LONG, []
    for adjoint in (False, True)[: operator.order - 1]:  # at order 2, both sides give the same factors
        if degree_bounds(operator, adjoint).leading.get(1, 0) < long:
            continue
        side = yield from side_of(operator, adjoint)
        for inclusion in _fields(side, extend):
            target = side.map(inclusion)
            classes, places = (yield from local_data(target)), target.all_places
            yield costs.local_factors(target, classes, sum(place.degree for place in places))
            batch = next(combinations(target.field, [local_factors(place) for place in places]), [])
            candidates += [(c, adjoint, inclusion, target) for c in batch if _is_new(inclusion, c)]
    if len(candidates) > _MOST_CANDIDATES or all(candidate[0].degree < long for candidate in candidates):
        return []
    found, longest = [], 0
    for (degree, chosen), adjoint, inclusion, target in sorted(candidates, key=lambda candidate: candidate[0].degree):
        if long <= longest < degree / _SPREAD:
            break
        yield costs.twist(target, sum(int(f.logarithmic_derivative.denominator().degree()) for f in chosen))
        twisted, n, d = divide_out(target, chosen)
        for f in (yield from polynomial_solutions(twisted, degree)):
            found.append(Solution(adjoint, inclusion, _row(operator.map(inclusion), adjoint, f, n, d)))
            longest = max(longest, int(f.degree()))
    return found if longest >= long else []
