r"""
Elements of the algebra that some matrices generate, and their generalized eigenspaces.

They serve the tests of section 5 of Chyzak, Goyer and Mezzarobba, and van der Hoeven's search.

EXAMPLES::

    sage: from flint import acb_mat
    sage: from ore_factor.balls.eigenvalues import eigenvalues
    sage: from ore_factor.submodules.algebra_elements import approx_generalized_eigenspace
    sage: M = acb_mat([[2r, 1r, 0r], [0r, 2r, 0r], [0r, 0r, 5r]])
    sage: [approx_generalized_eigenspace(M, cluster)[0].ncols() for cluster in eigenvalues(M)]
    [1, 2]
"""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

from flint import acb, acb_mat

from ore_factor.balls.echelon import kernel
from ore_factor.balls.eigenvalues import Cluster
from ore_factor.balls.numbers import identity, log2, power_of_two, solve
from ore_factor.errors import PrecisionError


def normalized(matrix: acb_mat) -> acb_mat:
    """Scale by a power of two, so that the largest entry is near 1."""
    size = max(map(log2, matrix.entries()))
    return matrix * power_of_two(-int(size)) if abs(size) < float("inf") else matrix


def random_combination(matrices: Sequence[acb_mat], random: Random) -> acb_mat:
    """Return a combination with small random coefficients."""
    total = matrices[0] * 0
    for matrix in matrices:
        total += matrix * acb(random.randint(1, 64), random.randint(-64, 64))
    return total * power_of_two(-6)


def random_element(matrices: Sequence[acb_mat], length: int, random: Random) -> acb_mat:
    """Return an enclosure of a random element of the algebra: a polynomial of degree ``length`` in the matrices."""
    element = random_combination(matrices, random)
    for _ in range(length - 1):
        element = shifted(element, acb(random.randint(1, 8))) * random_combination(matrices, random)
    return element


def shifted(matrix: acb_mat, value: acb) -> acb_mat:
    """Subtract a multiple of the identity."""
    return matrix - identity(matrix.nrows()) * value


def approx_generalized_eigenspace(matrix: acb_mat, cluster: Cluster) -> tuple[acb_mat, acb_mat]:
    """
    Return `B`, whose columns span the generalized eigenspace, and `C` with `CB = 1`.

    The projection on it along the other ones is `BC`, and `CNB` is the corner of a matrix `N`.
    """
    power = shifted(matrix, cluster.approx_value) ** cluster.multiplicity
    columns, rows = kernel(power), kernel(power.transpose())
    if not len(columns) == len(rows) == cluster.multiplicity:
        raise PrecisionError
    basis, forms = acb_mat(columns).transpose(), acb_mat(rows)
    return basis, solve(forms * basis, forms)


def traceless(matrix: acb_mat) -> acb_mat:
    """Subtract the mean of the eigenvalues."""
    return shifted(matrix, matrix.trace() / matrix.nrows())
