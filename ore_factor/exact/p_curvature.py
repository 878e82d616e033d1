r"""
The `p`-curvature at small primes, and what its characteristic polynomial says about factors.

EXAMPLES::

    sage: from ore_factor.exact.p_curvature import Patterns, small_reductions
    sage: from ore_factor.operators.normal_form import Operator
    sage: x = QQ["x"].gen()
    sage: airy = Operator([-x, 0*x, x^0])
    sage: any(Patterns(airy, r).prove_absolute_irreducibility for r, _ in zip(small_reductions(QQ), range(3)))
    True
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import count

from flint import fmpz, nmod_mat, nmod_poly
from sage.rings.rational_field import QQ

from ore_factor.control import checkpoint
from ore_factor.exact.reduction import Reduction, reductions_at
from ore_factor.operators.fields import Field
from ore_factor.operators.normal_form import Operator

#: The degree and the multiplicity of each irreducible factor.
Pattern = list[tuple[int, int]]


def is_unramified(field: Field, reduction: Reduction) -> bool:
    """Whether the root is simple, so that the reduction extends to all the integers of the field."""
    if field is QQ:
        return True
    return nmod_poly([int(c) for c in field.polynomial()], reduction.prime).derivative()(reduction.root) != 0


def small_reductions(field: Field, start: int = 3) -> Iterator[Reduction]:
    """Yield one reduction for each prime from ``start`` on that has an unramified one."""
    for p in count(start):
        checkpoint()
        if fmpz(p).is_prime():
            yield from [r for r in reductions_at(field, p) if is_unramified(field, r)][:1]


def cost(operator: Operator, p: int) -> float:
    """Estimate the microseconds that :func:`values` takes."""
    r, d = operator.order, operator.degree + 1
    return 100 + (p + r) * r * (4 + 0.012 * (p + r) * d) + p * r * r * (0.4 + 0.003 * p * d)


def values(
    operator: Operator, reduction: Reduction, among: Iterable[int] | None = None
) -> Iterator[tuple[int, nmod_mat]]:
    """Yield each ordinary point of the prime field, or of those given, with the matrix of the `p`-curvature there."""
    *lower, leading = reduction.operator(operator)
    p, r, slope = reduction.prime, operator.order, leading.derivative()
    points = [a for a in among or range(p) if leading(a) != 0]
    rows, zero = [], leading * 0
    row = [zero + int(i == min(p, r - 1)) for i in range(r)]
    power = 0  # row / leading^power is the remainder of D^k
    for k in range(min(p, r - 1), p + r if points else 0):
        checkpoint()
        if k >= p:
            rows.append((row, power))
        scaled, top = slope * power, row[-1]
        row = [leading * (f.derivative() + g) - scaled * f - top * a for f, g, a in zip(row, [zero, *row], lower)]
        power += 1
    for a in points:
        unit = 1 / leading(a)
        yield a, nmod_mat([[f(a) * scale for f in row] for row, e in rows for scale in [unit**e]], p)


def pattern(matrix: nmod_mat) -> Pattern:
    """Return how the characteristic polynomial factors."""
    return sorted((int(f.degree()), int(m)) for f, m in matrix.charpoly().factor()[1])


def possible_orders(order: int, patterns: Iterable[Pattern]) -> set[int]:
    """Return the proper degrees that a factor of every pattern can have."""
    allowed = set(range(1, order))
    for factors in patterns:
        sums = {0}
        for degree, multiplicity in factors:
            sums = {s + k * degree for s in sums for k in range(multiplicity + 1)}
        allowed &= sums
    return allowed


class Patterns:
    """
    The patterns of the characteristic polynomial at points modulo one prime.

    Proved: a factor of the operator over its own constants has its order in ``orders``.
    """

    def __init__(self, operator: Operator, reduction: Reduction) -> None:
        self.orders = set(range(1, operator.order))
        self.points: list[int] = []  # those that told something
        self._has_simple_root = False
        #: Whether there was a single eigenvalue everywhere, as for an operator that comes from geometry.
        self.is_uninformative = False
        for seen, (point, matrix) in enumerate(values(operator, reduction)):
            found = pattern(matrix)
            orders, simple = self.orders & possible_orders(operator.order, [found]), (1, 1) in found
            if orders != self.orders or simple > self._has_simple_root:
                self.points.append(point)
            self.orders, self._has_simple_root = orders, self._has_simple_root or simple
            self.is_uninformative = (self.is_uninformative or not seen) and found == [(1, operator.order)]
            if self.prove_absolute_irreducibility or (self.is_uninformative and seen >= 2):
                break

    @property
    def prove_absolute_irreducibility(self) -> bool:
        """Whether the operator is proved irreducible over the algebraic closure."""
        return not self.orders and self._has_simple_root
