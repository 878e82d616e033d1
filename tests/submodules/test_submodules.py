"""The searches for an invariant subspace, on modules that are known exactly."""

from contextlib import suppress
from random import Random

import pytest
from flint import acb, acb_mat
from sage.matrix.constructor import matrix
from sage.matrix.special import block_diagonal_matrix, block_matrix, identity_matrix, jordan_block
from sage.rings.rational_field import QQ

from ore_factor.balls.echelon import Subspace
from ore_factor.balls.eigenvalues import eigenvalues
from ore_factor.balls.numbers import ComplexEmbedding, apply, working_precision
from ore_factor.balls.spin import spin
from ore_factor.constants.number_fields import RATIONALS
from ore_factor.errors import PrecisionError
from ore_factor.submodules import van_der_hoeven
from ore_factor.submodules.algebra_elements import approx_generalized_eigenspace, random_element
from ore_factor.submodules.commutant import commutant
from ore_factor.submodules.eigenvector_tests import choose_test, one_dimensional_eigenspaces
from ore_factor.submodules.van_der_hoeven import invariant_subspace, projection

seeds = pytest.mark.parametrize("seed", range(3))
embed = ComplexEmbedding.of(RATIONALS).matrix


@pytest.fixture(autouse=True)
def precision():
    with working_precision(600):
        yield


def random_matrix(random, rows, columns):
    return matrix(QQ, rows, columns, [random.randint(-9, 9) for _ in range(rows * columns)])


def disguised(matrices, random):
    """Return the matrices in a random basis, as inexact balls."""
    n = matrices[0].nrows()
    while not (P := random_matrix(random, n, n)).is_invertible():
        pass
    return [embed(P * m * P.inverse() / 3) for m in matrices]


def module(random, sizes, split=False):
    """Return three block triangular matrices. Diagonal blocks of the same size are equal, and irreducible."""
    result = []
    for _ in range(3):
        blocks = {n: random_matrix(random, n, n) for n in sizes}
        rows = [
            [
                blocks[m] if i == j else random_matrix(random, m, n) * int(i < j and not split)
                for j, n in enumerate(sizes)
            ]
            for i, m in enumerate(sizes)
        ]
        result.append(block_matrix(rows, subdivide=False))
    return result


def is_proper_and_invariant(space, matrices):
    larger = Subspace(space.ambient, space.rows + [apply(m, v) for m in matrices for v in space.rows])
    return 0 < len(space) == len(larger) < space.ambient and all(z.rad() < 1e-10 for v in space.rows for z in v)


def dimensions(test, matrices):
    return [len(spin(probe.act(matrices), probe.vectors)) for probe in test.probes]


@seeds
@pytest.mark.parametrize("n", [2, 3, 6])
def test_norton_proves_irreducibility(seed, n):
    random = Random(seed)
    matrices = disguised(module(random, [n]), random)
    test = choose_test(random_element(matrices, 2, random), matrices)
    assert (test.name, test.is_proof, dimensions(test, matrices)) == ("simple eigenvalue", True, [n, n])


@seeds
@pytest.mark.parametrize("sizes, expected", [([1, 2, 2], [1, 5]), ([2, 2, 1], [5, 1])])
def test_norton_needs_both_sides(seed, sizes, expected):
    random = Random(seed)
    matrices = disguised(module(random, sizes), random)
    test = choose_test(random_element(matrices, 2, random), matrices)
    assert test.name == "simple eigenvalue" and [s.dual for s in test.probes] == [False, True]
    assert dimensions(test, matrices) == expected


@seeds
def test_one_dimensional_eigenspaces_prove_irreducibility(seed):
    random = Random(seed)
    matrices = disguised([jordan_block(QQ(1), 4), random_matrix(random, 4, 4)], random)
    test = choose_test(matrices[0], matrices)
    assert (test.name, test.is_proof, dimensions(test, matrices)) == ("one-dimensional eigenspaces", True, [4])


@seeds
def test_one_dimensional_eigenspaces_are_all_tried(seed):
    random = Random(seed)
    other = random_matrix(random, 5, 5)
    other[3:, :3] = 0
    element = block_diagonal_matrix(jordan_block(QQ(1), 3), jordan_block(QQ(2), 2))
    matrices = disguised([element, other], random)
    test = choose_test(matrices[0], matrices)
    assert test.name == "one-dimensional eigenspaces" and sorted(dimensions(test, matrices)) == [3, 5]


def test_a_plane_of_eigenvectors_is_not_taken_for_a_line():
    (element,) = disguised([block_diagonal_matrix([jordan_block(QQ(1), 2)] * 2)], Random(0))
    assert one_dimensional_eigenspaces(element, eigenvalues(element)) is None


@seeds
@pytest.mark.parametrize("sizes", [[1, 1], [2, 2], [2, 2, 2]])
def test_multiple_eigenvalue_on_copies_of_one_module(seed, sizes):
    random = Random(seed)
    matrices = disguised(module(random, sizes, split=True), random)
    test = choose_test(random_element(matrices, 2, random), matrices)
    assert (test.name, test.is_proof, len(test.probes)) == ("multiple eigenvalue", False, sizes[0])
    for found in test.probes:
        assert len(found.vectors) == len(sizes)
        assert all(len(spin(matrices, [vector])) == sizes[0] for vector in found.vectors)


@seeds
def test_multiple_eigenvalue_picks_the_common_eigenvector(seed):
    random, one = Random(seed), identity_matrix(QQ, 3)
    matrices = disguised([one + matrix(QQ, 3, 3, {(0, j): 1}) for j in (1, 2)], random)
    test = choose_test(random_element(matrices, 2, random), matrices)
    assert test.name == "multiple eigenvalue" and dimensions(test, matrices) == [1]


@seeds
@pytest.mark.parametrize("n", [1, 2, 5])
def test_van_der_hoeven_proves_irreducibility(seed, n):
    random = Random(seed)
    assert invariant_subspace(disguised(module(random, [n]), random), random) is None


@seeds
@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize("sizes", [[1, 1], [1, 3], [3, 1], [2, 2], [2, 1, 2]])
def test_van_der_hoeven_finds_a_subspace(seed, sizes, split):
    random = Random(seed)
    matrices = disguised(module(random, sizes, split), random)
    spaces = invariant_subspace(matrices, random)
    assert spaces and all(is_proper_and_invariant(space, matrices) for space in spaces)


@seeds
def test_van_der_hoeven_refines_a_splitting(seed, monkeypatch):
    """All combinations of these generators are nilpotent, yet they generate every matrix."""
    random, calls = Random(seed), []
    monkeypatch.setattr(van_der_hoeven, "projection", lambda *a: calls.append(a) or projection(*a))
    pair = [matrix(QQ, [[0, 1, 0], [0, 0, 1], [0, 0, 0]]), matrix(QQ, [[0, 0, 0], [1, 0, 0], [0, -1, 0]])]
    assert invariant_subspace(disguised(pair, random), random) is None
    assert calls


def test_projections_on_generalized_eigenspaces():
    J = block_diagonal_matrix([jordan_block(QQ(value), size) for value, size in ((3, 1), (6, 2), (-3, 3))])
    exact = [matrix(QQ, 6, 6, {(i, i): 1 for i in block}) for block in ([0], [1, 2], [3, 4, 5])]
    element, *thirds = disguised([J, *exact], Random(0))
    clusters = eigenvalues(element)
    for cluster, third in zip(clusters, thirds):
        basis, forms = approx_generalized_eigenspace(element, cluster)
        for found in (projection(element, clusters, cluster), basis * forms):
            assert all(abs(z) < 1e-50 for z in (found - 3 * third).entries())


@pytest.mark.parametrize("bits", [3, 6, 10, 16, 24, 40, 80])
def test_no_proof_of_irreducibility_for_a_reducible_module(bits):
    random, tested, found = Random(bits), 0, 0
    with working_precision(bits):
        for sizes in [[1, 1], [1, 2], [2, 1], [2, 2], [3, 1]] * 4:
            matrices = disguised(module(random, sizes, random.random() < 0.3), random)
            with suppress(PrecisionError):
                test = choose_test(random_element(matrices, 1, random), matrices)
                assert not test.is_proof or min(dimensions(test, matrices)) < sum(sizes)
                tested += 1
            with suppress(PrecisionError):
                assert 0 < len(invariant_subspace(matrices, random)) < sum(sizes)
                found += 1
    assert min(tested, found) >= (20 if bits >= 40 else 8 if bits > 3 else 2)


@pytest.mark.parametrize(
    "sizes, split, dimension", [([3], True, 1), ([2, 3], True, 2), ([2, 2], True, 4), ([2, 3], False, 1)]
)
def test_commutant(sizes, split, dimension):
    random, n = Random(0), sum(sizes)
    matrices = disguised(module(random, sizes, split), random)
    basis = [acb_mat(n, n, row) for row in commutant(matrices)]
    assert len(basis) == dimension
    assert all(
        z.contains(acb(0)) and z.rad() < 1e-50 for b in basis for m in matrices for z in (b * m - m * b).entries()
    )
