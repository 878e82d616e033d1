r"""
Van der Hoeven's search for an invariant subspace, in ball arithmetic as in Goyer's slides.

A *splitting* is a decomposition of the space whose projections lie in the algebra. We keep it as one element of
the algebra, whose generalized eigenspaces are the summands. The element is only ever changed by sums and
products with exact coefficients, so it stays a rigorous enclosure even where the choices are heuristic.

EXAMPLES::

    sage: from random import Random
    sage: from flint import acb_mat
    sage: from ore_factor.balls.numbers import working_precision
    sage: from ore_factor.submodules.van_der_hoeven import invariant_subspace
    sage: A, B = acb_mat([[1r, 1r], [0r, 1r]]), acb_mat([[1r, 0r], [1r, 1r]])
    sage: with working_precision(100):
    ....:     print(invariant_subspace([A], Random(0r))[0].pivots, invariant_subspace([A, B], Random(0r)))
    [0] None
"""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

from flint import acb_mat

from ore_factor.balls.echelon import Subspace, kernel
from ore_factor.balls.eigenvalues import Cluster, eigenvalues
from ore_factor.balls.numbers import identity
from ore_factor.balls.spin import generated_algebra, proper_subspaces
from ore_factor.errors import PrecisionError
from ore_factor.submodules.algebra_elements import (
    approx_generalized_eigenspace,
    normalized,
    random_combination,
    shifted,
)
from ore_factor.submodules.eigenvector_tests import approx_common_eigenvectors


def projection(element: acb_mat, clusters: Sequence[Cluster], chosen: Cluster) -> acb_mat:
    """Return a polynomial in ``element``, with exact coefficients, that is near the projection on one summand."""
    one = identity(element.nrows())
    others = one
    for cluster in clusters:
        if cluster is not chosen:
            value = cluster.approx_value.mid()
            others *= (shifted(element, value) * (1 / (chosen.approx_value - value)).mid()) ** cluster.multiplicity
    # That is 0 on the other summands, and 1 plus a nilpotent on the chosen one.
    return one - (one - others) ** chosen.multiplicity


def invariant_subspace(matrices: Sequence[acb_mat], random: Random) -> list[Subspace] | None:
    """
    Return candidates for a proper invariant subspace, the best first, or ``None``.

    Proved: ``None`` means that no matrices in the balls have a proper invariant subspace in common. For the
    splitting then consists of lines, any invariant subspace contains one of them, and each generates everything.
    """
    size = matrices[0].nrows()
    algebra: list[acb_mat] = []
    element, summands = random_combination(matrices, random), 0
    for _ in range(2 * size + 2):
        clusters = eigenvalues(element)
        if len(clusters) < summands:
            break
        summands = len(clusters)
        for cluster in clusters:
            if cluster.multiplicity > 1:
                break
            line = kernel(shifted(element, cluster.ball))
            if len(line) != 1:
                raise PrecisionError
            if found := proper_subspaces(matrices, line):
                return found
        else:
            return None
        algebra = algebra or generated_algebra(matrices)
        refining = None
        for cluster in (c for c in clusters if c.multiplicity > 1):
            basis, forms = approx_generalized_eigenspace(element, cluster)
            other = random_combination(algebra, random)
            if len(eigenvalues(forms * other * basis)) > 1:
                p = projection(element, clusters, cluster)
                refining = p * other * p
                break
            vectors = approx_common_eigenvectors(basis, [forms * n * basis for n in algebra])
            if vectors and (found := proper_subspaces(matrices, vectors)):
                return found
        if refining is not None:
            element = normalized(element) + random_combination([normalized(refining)], random)
    raise PrecisionError
