r"""
The `p`-curvature at small primes, and what its characteristic polynomial says about factors.

The proof is in ``docs/proofs.rst``.

EXAMPLES:

Airy's operator is irreducible::

    sage: from flint import nmod_poly
    sage: from ore_factor.modular.p_curvature import Patterns
    sage: Patterns([nmod_poly(c, 5r) for c in ([0r, -1r], [], [1r])]).prove_absolute_irreducibility
    True
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from flint import nmod_mat, nmod_poly

from ore_factor.constants.primes import factor_degrees
from ore_factor.runtime.deadlines import checkpoint


def values(reduced: Sequence[nmod_poly], among: Iterable[int] | None = None) -> Iterator[tuple[int, nmod_mat]]:
    """Yield each ordinary point of the prime field, or of those given, with the matrix of the `p`-curvature there."""
    *lower, leading = reduced
    p, r, derivative = int(leading.modulus()), len(lower), leading.derivative()
    points = [a for a in among or range(p) if leading(a) != 0]
    rows, zero = [], leading * 0
    row = [zero + int(i == min(p, r - 1)) for i in range(r)]
    power = 0  # row / leading^power is the remainder of D^k
    for k in range(min(p, r - 1), p + r if points else 0):
        checkpoint()
        if k >= p:
            rows.append((row, power))
        scaled, top = derivative * power, row[-1]
        row = [leading * (f.derivative() + g) - scaled * f - top * a for f, g, a in zip(row, [zero, *row], lower)]
        power += 1
    for a in points:
        unit = 1 / leading(a)
        yield a, nmod_mat([[f(a) * scale for f in row] for row, e in rows for scale in [unit**e]], p)


class Patterns:
    """
    How the characteristic polynomial factors at the points modulo one prime.

    Proved: a factor of the operator over its own constants has its order in ``orders``.
    """

    def __init__(self, reduced: Sequence[nmod_poly]) -> None:
        order = len(reduced) - 1
        self.orders = set(range(1, order))
        self.points: list[int] = []  # those that told something
        self._has_simple_root = False
        #: Whether there was a single eigenvalue everywhere, as for an operator that comes from geometry.
        self.is_uninformative = False
        for seen, (point, matrix) in enumerate(values(reduced)):
            f = matrix.charpoly()
            degrees, multiplicities = factor_degrees(f), [m for _, m in f.roots()]
            orders, simple = {k for k in self.orders if degrees >> k & 1}, 1 in multiplicities
            if orders != self.orders or simple > self._has_simple_root:
                self.points.append(point)
            self.orders, self._has_simple_root = orders, self._has_simple_root or simple
            self.is_uninformative = (self.is_uninformative or not seen) and multiplicities == [order]
            if self.prove_absolute_irreducibility or (self.is_uninformative and seen >= 2):
                break

    @property
    def prove_absolute_irreducibility(self) -> bool:
        """Whether the operator is proved irreducible over the algebraic closure."""
        return not self.orders and self._has_simple_root
