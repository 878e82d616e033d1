r"""
Echelon forms, kernels and intersections (Lemmas 3.2 and 3.3 of Chyzak, Goyer and Mezzarobba).

EXAMPLES::

    sage: from flint import acb_mat
    sage: from ore_factor.balls.echelon import echelon_form, kernel
    sage: M = acb_mat([[1r, 2r], [2r, 4r]])
    sage: echelon_form(M).pivots, kernel(M)
    ([0], [[1.00000000000000, -0.500000000000000]])
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from flint import acb, acb_mat

from ore_factor.balls.numbers import Vector, has_zero, identity
from ore_factor.errors import PrecisionError
from ore_factor.runtime.deadlines import checkpoint


def _pivot(candidates: Sequence[acb]) -> int | None:
    """Return the index of the ball that is farthest from zero, if any excludes it."""
    best, size = None, None
    for i, z in enumerate(candidates):
        if not z.is_finite():
            raise PrecisionError
        if not has_zero(z):
            lower = z.abs_lower()
            if size is None or lower > size:
                best, size = i, lower
    return best


def _normalize(row: Sequence[acb], column: int) -> Vector:
    scale = 1 / row[column]
    result = [z * scale for z in row]
    result[column] = acb(1)
    return result


def _eliminate(row: Vector, pivot_row: Vector, column: int) -> Vector:
    c = row[column]
    if c.is_zero():
        return row
    result = [u - c * v for u, v in zip(row, pivot_row)]
    result[column] = acb(0)
    return result


class Echelon(NamedTuple):
    """A reduced row echelon ``form``, the ``transformation`` that leads to it, and its ``pivots``."""

    form: acb_mat
    transformation: acb_mat
    pivots: list[int]


def echelon_form(matrix: acb_mat) -> Echelon:
    """
    Return a reduced row echelon form ``R``, a transformation ``T``, and the pivot columns.

    Proved: for every ``M`` in ``matrix``, some invertible matrix in ``T`` takes ``M`` into ``R``, and the
    rank of ``M`` is at least the number of pivots. At high precision they are equal.
    """
    width, pivots = matrix.ncols(), list[int]()
    rows = [row + unit for row, unit in zip(matrix.tolist(), identity(matrix.nrows()).tolist())]
    for column in range(width):
        checkpoint()
        top = len(pivots)
        chosen = _pivot([row[column] for row in rows[top:]])
        if chosen is not None:
            pivot_row = _normalize(rows.pop(top + chosen), column)
            rows = [_eliminate(row, pivot_row, column) for row in rows]
            rows.insert(top, pivot_row)
            pivots.append(column)
    return Echelon(acb_mat([row[:width] for row in rows]), acb_mat([row[width:] for row in rows]), pivots)


class Subspace:
    """
    A basis in which ``rows[i]`` has an exact 1 in column ``pivots[i]``, where the other rows have an exact 0.

    Proved: whichever vectors are taken from the balls that were added, the rows contain independent vectors
    of their span. At high precision these are a basis of it.
    """

    def __init__(self, ambient: int, vectors: Iterable[Sequence[acb]] = ()) -> None:
        self.ambient = ambient
        self.rows: list[Vector] = []
        self.pivots: list[int] = []
        for vector in vectors:
            self.add(vector)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def is_everything(self) -> bool:
        """Whether the span is proved to be the whole space."""
        return len(self.rows) == self.ambient

    def add(self, vector: Sequence[acb]) -> bool:
        """Add a vector. Return ``True`` if that is proved to raise the dimension; else nothing changes."""
        checkpoint()
        if self.is_everything:
            return False
        rest = list(vector)
        if self.rows:
            weights = acb_mat(1, len(self.rows), [rest[j] for j in self.pivots])
            rest = (acb_mat(1, self.ambient, rest) - weights * acb_mat(self.rows)).entries()
            for j in self.pivots:
                rest[j] = acb(0)
        column = _pivot(rest)
        if column is None:
            return False
        new = _normalize(rest, column)
        self.rows = [_eliminate(row, new, column) for row in self.rows] + [new]
        self.pivots.append(column)
        return True

    def orthogonal(self) -> list[Vector]:
        """Return independent vectors whose span contains all that is orthogonal to the added vectors."""
        basis = []
        for free in sorted(set(range(self.ambient)) - set(self.pivots)):
            vector = [acb(int(j == free)) for j in range(self.ambient)]
            for row, column in zip(self.rows, self.pivots):
                vector[column] = -row[free]
            basis.append(vector)
        return basis


def kernel(*matrices: acb_mat) -> list[Vector]:
    """
    Return a basis for the common right kernel.

    Proved: the balls contain independent vectors whose span contains the kernel of any matrices in the input.
    So no vector proves a zero kernel, and one vector contains a generator of a kernel known not to be zero.
    """
    return Subspace(matrices[0].ncols(), (row for m in matrices for row in m.tolist())).orthogonal()


def intersection(first: Subspace, second: Subspace) -> Subspace:
    """
    Return a basis for the intersection of the spans of two sets of rows.

    Proved: its span contains the intersection, so an empty basis proves that it is zero.
    """
    equations = Subspace(first.ambient, first.orthogonal() + second.orthogonal())
    result = Subspace(first.ambient)
    result.rows = equations.orthogonal()
    result.pivots = sorted(set(range(first.ambient)) - set(equations.pivots))
    return result
