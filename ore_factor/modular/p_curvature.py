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
from ore_factor.modular.buffers import packed, unpacked
from ore_factor.runtime.deadlines import checkpoint
from ore_factor.runtime.kernels import kernel


def values(reduced: Sequence[nmod_poly], among: Iterable[int] | None = None) -> Iterator[tuple[int, nmod_mat]]:
    """Yield each ordinary point of the prime field, or of those given, with the matrix of the `p`-curvature there."""
    p, coefficients = int(reduced[-1].modulus()), [packed(c.coeffs()) for c in reduced]
    for a in among or range(p):
        if reduced[-1](a) != 0:
            checkpoint()
            rows = kernel("modular._kernel").curvature(coefficients, a % p, p, checkpoint)
            yield a, nmod_mat([unpacked(row) for row in rows], p)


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
