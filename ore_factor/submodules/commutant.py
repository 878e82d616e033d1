r"""
The matrices that commute with some others.

They are the kernel of `X \mapsto XM - MX`, by the elimination of :mod:`ore_factor.balls.echelon`.

EXAMPLES::

    sage: from flint import acb_mat
    sage: from ore_factor.submodules.commutant import commutant
    sage: len(commutant([acb_mat([[1r, 1r], [0r, 1r]])]))
    2
"""

from __future__ import annotations

from collections.abc import Sequence

from flint import acb, acb_mat

from ore_factor.balls.echelon import Subspace
from ore_factor.balls.numbers import Vector


def commutant(matrices: Sequence[acb_mat]) -> list[Vector]:
    """
    Return an echelon basis, with each matrix flattened by rows.

    Proved: its span contains the commutant. At high precision they are equal.
    """
    n = matrices[0].nrows()
    equations = Subspace(n * n)
    for matrix in matrices:
        m = matrix.tolist()
        for i in range(n):
            for j in range(n):
                row = [acb(0)] * (n * n)  # entry (i, j) of XM - MX
                for k in range(n):
                    row[i * n + k] += m[k][j]
                    row[k * n + j] -= m[i][k]
                equations.add(row)
    return equations.orthogonal()
