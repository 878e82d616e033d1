r"""
The three tests of section 5 of Chyzak, Goyer and Mezzarobba.

Each takes an element of the algebra and the clusters of its eigenvalues, and returns *probes*. If the
module is reducible, some probe generates a proper submodule of it or of its dual.

EXAMPLES::

    sage: from flint import acb_mat
    sage: from ore_factor.balls.eigenvalues import eigenvalues
    sage: from ore_factor.balls.spin import spin
    sage: from ore_factor.submodules.eigenvector_tests import choose_test
    sage: A, B = acb_mat([[1r, 0r], [0r, 2r]]), acb_mat([[0r, 1r], [1r, 0r]])
    sage: test = choose_test(A, [A, B]); test.name, test.is_proof
    ('simple eigenvalue', True)
    sage: all(spin(probe.act([A, B]), probe.vectors).is_everything for probe in test.probes)
    True
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from flint import acb_mat

from ore_factor.balls.echelon import kernel
from ore_factor.balls.eigenvalues import Cluster, eigenvalues
from ore_factor.balls.numbers import Vector, apply
from ore_factor.balls.spin import generated_algebra
from ore_factor.errors import PrecisionError
from ore_factor.submodules.algebra_elements import approx_generalized_eigenspace, shifted, traceless


@dataclass(frozen=True)
class Probe:
    """Column vectors, or with ``dual`` row vectors. ``approx_vectors`` are the same, narrower but not proved."""

    vectors: list[Vector]
    dual: bool = False
    approx_vectors: list[Vector] | None = None

    def act(self, matrices: Sequence[acb_mat]) -> list[acb_mat]:
        """Return the matrices as they act on this probe."""
        return [m.transpose() if self.dual else m for m in matrices]


@dataclass(frozen=True)
class Test:
    """With ``is_proof``: if every probe generates everything, the module is irreducible."""

    name: str
    probes: list[Probe]
    is_proof: bool


def simple_eigenvalue(element: acb_mat, cluster: Cluster) -> Test:
    """Norton's test (Proposition 5.1): the right and left eigenvectors of a simple eigenvalue."""
    singular = shifted(element, cluster.ball)
    column, row = kernel(singular), kernel(singular.transpose())
    if not len(column) == len(row) == 1:
        raise PrecisionError
    return Test("simple eigenvalue", [Probe(column), Probe(row, dual=True)], True)


def one_dimensional_eigenspaces(element: acb_mat, clusters: Sequence[Cluster]) -> Test | None:
    """Proposition 5.3: all the eigenvectors, if each eigenspace is proved to be a line; else ``None``."""
    probes = []
    for cluster in clusters:
        vectors = kernel(shifted(element, cluster.ball))
        if len(vectors) != 1:
            return None
        probes.append(Probe(vectors, approx_vectors=kernel(shifted(element, cluster.approx_value))))
    return Test("one-dimensional eigenspaces", probes, True)


def approx_common_eigenvectors(basis: acb_mat, corners: Sequence[acb_mat]) -> list[Vector]:
    """Return the vectors in the span of the columns that all corners scale, if each corner has one eigenvalue."""
    return [apply(basis, v) for v in kernel(*map(traceless, corners))]


def multiple_eigenvalue(element: acb_mat, clusters: Sequence[Cluster], matrices: Sequence[acb_mat]) -> Test:
    """Proposition 5.4: the space `K` of each eigenvalue, whose vectors generate proper submodules."""
    algebra, probes = generated_algebra(matrices), []
    for cluster in clusters:
        basis, forms = approx_generalized_eigenspace(element, cluster)
        vectors = approx_common_eigenvectors(basis, [forms * n * basis for n in algebra])
        if vectors:
            probes.append(Probe(vectors))
    return Test("multiple eigenvalue", probes, False)


def choose_test(element: acb_mat, matrices: Sequence[acb_mat]) -> Test:
    """Return the first of the three tests that applies to ``element``."""
    clusters = eigenvalues(element)
    if clusters[0].multiplicity == 1:
        return simple_eigenvalue(element, clusters[0])
    return one_dimensional_eigenspaces(element, clusters) or multiple_eigenvalue(element, clusters, matrices)
