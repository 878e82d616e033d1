r"""
The symmetric and the exterior square of a space.

EXAMPLES::

    sage: from ore_factor.galois.squares import Square
    sage: Square(2, 1).act([[0, 1], [0, 0]]), Square(2, -1).act([[3, 1], [0, 4]])
    ([[0, 2, 0], [0, 0, 1], [0, 0, 0]], [[7]])
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ore_factor.systems.polynomial_matrices import R


@dataclass(frozen=True)
class Square:
    """The matrices `u` of this size with `u^T = sign \\cdot u`; the coordinates are the entries above the diagonal."""

    size: int
    sign: int

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        """The positions of the coordinates."""
        return [(i, j) for i in range(self.size) for j in range(i + (self.sign < 0), self.size)]

    @cached_property
    def entries(self) -> dict[tuple[int, int], tuple[int, int]]:
        """For each position that need not be zero: its coordinate, and the sign that it has there."""
        below = {(j, i): (k, self.sign) for k, (i, j) in enumerate(self.pairs)}
        return below | {pair: (k, 1) for k, pair in enumerate(self.pairs)}

    def act(self, a: Sequence[Sequence[R]]) -> list[list[R]]:
        r"""Return the matrix of `u \mapsto a u + u a^T`."""
        rows = []
        for i, j in self.pairs:
            row = [a[0][0] * 0] * len(self.pairs)
            for k in range(self.size):
                for value, position in ((a[i][k], (k, j)), (a[j][k], (i, k))):
                    if value != 0 and position in self.entries:
                        column, sign = self.entries[position]
                        row[column] = row[column] + value * sign
            rows.append(row)
        return rows
