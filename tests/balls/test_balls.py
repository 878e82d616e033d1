"""Lemmas 3.2 to 3.5 of Chyzak, Goyer and Mezzarobba: exact rational answers must lie in the balls."""

from random import Random

import pytest
from flint import acb, acb_mat, acb_poly, arb, ctx, fmpq
from sage.matrix.constructor import matrix
from sage.matrix.special import block_diagonal_matrix, jordan_block
from sage.rings.complex_arb import ComplexBallField
from sage.rings.rational_field import QQ

from ore_factor.balls.echelon import Subspace, echelon_form, intersection, kernel
from ore_factor.balls.eigenvalues import eigenvalues, root_clusters
from ore_factor.balls.numbers import solve, to_fmpq, to_sage, working_precision
from ore_factor.balls.spin import generated_algebra, spin
from ore_factor.errors import PrecisionError

HIGH = 300
TRIALS = 30


@pytest.fixture(params=[4, 10, 24, HIGH])
def bits(request):
    with working_precision(request.param + 8):
        yield request.param


def blur(z, bits, random):
    """Return a ball around ``z`` that is not centred on it."""
    radius = arb((1, -bits))
    re, im = (arb(radius * fmpq(random.randint(-8, 8), 8), radius) for _ in range(2))
    return acb(z) + acb(re, im)


def blurred(m, bits, random):
    return acb_mat(m.nrows(), m.ncols(), [blur(to_fmpq(c), bits, random) for c in m.list()])


def encloses(balls, values):
    with working_precision(4 * HIGH):
        return len(balls) == len(values) and all(z.contains(acb(to_fmpq(q))) for z, q in zip(balls, values))


def random_matrix(random, rows, columns):
    return matrix(QQ, rows, columns, [QQ((random.randint(-5, 5), random.randint(1, 3))) for _ in range(rows * columns)])


def of_low_rank(random, rows, columns):
    rank = random.randint(0, min(rows, columns))
    return random_matrix(random, rows, rank) * random_matrix(random, rank, columns)


def invertible(random, n):
    while not (m := random_matrix(random, n, n)).is_invertible():
        pass
    return m


def holds_basis(space, exact):
    """Whether the balls hold the basis of the row space of ``exact`` that is the identity on their pivots."""
    basis = exact.row_space().basis_matrix()
    expected = basis.matrix_from_columns(space.pivots).inverse() * basis
    return encloses([z for row in space.rows for z in row], expected.list())


def test_echelon_form(bits):
    random, sharp = Random(bits), 0
    for _ in range(TRIALS):
        M = of_low_rank(random, random.randint(1, 5), random.randint(1, 5))
        R, T, pivots = echelon_form(blurred(M, bits, random))
        assert M.matrix_from_columns(pivots).rank() == len(pivots)
        assert all(R[i, j] == int(i == k) for k, j in enumerate(pivots) for i in range(M.nrows()))
        assert (T * blurred(M, 2 * HIGH, random)).overlaps(R)
        if tuple(pivots) == M.pivots():
            sharp += 1
            assert encloses(R.entries(), M.rref().list())
    assert sharp == TRIALS if bits == HIGH else sharp > 0


def test_kernel(bits):
    random, sharp = Random(bits), 0
    for _ in range(TRIALS):
        M = of_low_rank(random, random.randint(1, 5), random.randint(1, 5))
        balls, exact = blurred(M, bits, random), M.right_kernel_matrix()
        found = kernel(balls)
        assert len(found) >= exact.nrows()
        if len(found) == exact.nrows():
            sharp += 1
            space = Subspace(M.ncols())
            space.rows = found
            space.pivots = sorted(set(range(M.ncols())) - set(Subspace(M.ncols(), balls.tolist()).pivots))
            assert holds_basis(space, exact)
    assert sharp == TRIALS if bits == HIGH else sharp > 0


def test_common_kernel():
    (vector,) = kernel(acb_mat([[1, -1, 0]]), acb_mat([[0, 2, -1]]))
    assert encloses([z / vector[0] for z in vector], [QQ(1), QQ(1), QQ(2)])


def test_intersection(bits):
    random, sharp = Random(bits), 0
    for _ in range(TRIALS):
        shared = random_matrix(random, random.randint(0, 2), 5)
        A, B = (shared.stack(random_matrix(random, random.randint(1, 2), 5)) for _ in range(2))
        spaces = [Subspace(5, blurred(m, bits, random).tolist()) for m in (A, B)]
        if [len(space) for space in spaces] != [A.rank(), B.rank()]:
            continue
        exact, found = A.row_space().intersection(B.row_space()), intersection(*spaces)
        assert len(found) >= exact.dimension()
        if len(found) == exact.dimension():
            sharp += 1
            assert holds_basis(found, exact.basis_matrix())
    assert sharp == TRIALS if bits == HIGH else sharp > 0


def exact_orbit(matrices, rows):
    while True:
        larger = sum(((rows * m.transpose()).row_space() for m in matrices), rows.row_space())
        if larger == rows.row_space():
            return larger.basis_matrix()
        rows = larger.basis_matrix()


def test_spin(bits):
    random, sharp = Random(bits), 0
    for _ in range(TRIALS):
        n = random.randint(2, 5)
        k, P = random.randint(1, n), invertible(random, n)
        blocks = [random_matrix(random, n, n) for _ in range(2)]
        for block in blocks:
            block[k:, :k] = 0
        matrices, start = [P * block * P.inverse() for block in blocks], P[:, 0].transpose()
        found = spin([blurred(m, bits, random) for m in matrices], blurred(start, bits, random).tolist())
        exact = exact_orbit(matrices, start)
        assert len(found) <= exact.nrows() <= k
        assert found.is_everything == (len(found) == n)
        if len(found) == exact.nrows():
            sharp += 1
            assert holds_basis(found, exact)
    assert sharp == TRIALS if bits == HIGH else sharp > 0


@pytest.mark.parametrize("k, dimension", [(0, 16), (1, 13), (2, 12)])
def test_generated_algebra(bits, k, dimension):
    random = Random(k)
    P, blocks = invertible(random, 4), [random_matrix(random, 4, 4) for _ in range(3)]
    for block in blocks if k else []:
        block[k:, :k] = 0
    found = len(generated_algebra([blurred(P * block * P.inverse(), bits, random) for block in blocks]))
    assert found == dimension if bits == HIGH else found <= dimension


def check_clusters(find, roots, bits):
    """Check Lemma 3.5, and return whether there was an answer."""
    try:
        clusters = find()
    except PrecisionError:
        assert bits < HIGH
        return False
    assert sum(c.multiplicity for c in clusters) == len(roots)
    assert [c.multiplicity for c in clusters] == sorted(c.multiplicity for c in clusters)
    for cluster in clusters:
        inside = [z for z in roots if cluster.ball.contains(z)]
        assert len(inside) == cluster.multiplicity
        assert not any(cluster.ball.overlaps(other.ball) for other in clusters if other is not cluster)
        if bits == HIGH:
            assert all(z == inside[0] for z in inside) and cluster.approx_value.contains(inside[0])
    return True


def test_root_clusters(bits):
    random, answers = Random(bits), 0
    for _ in range(TRIALS):
        distinct = [acb(random.randint(-8, 8), random.randint(-2, 2)) / 4 for _ in range(random.randint(1, 4))]
        roots = [z for z in distinct for _ in range(random.choice([1, 1, 2, 3]))]
        with working_precision(HIGH):
            exact = acb_poly.from_roots(roots).coeffs()
        f = acb_poly([blur(c, bits, random) for c in exact[:-1]] + [1])
        answers += check_clusters(lambda f=f: root_clusters(f), roots, bits)
    assert answers > TRIALS // 3


def test_eigenvalues(bits):
    random, answers = Random(bits), 0
    for _ in range(TRIALS):
        blocks = [(random.randint(-3, 3), random.randint(1, 2)) for _ in range(random.randint(1, 3))]
        J = block_diagonal_matrix([jordan_block(QQ(value), size) for value, size in blocks])
        P = invertible(random, J.nrows())
        M = blurred(P * J * P.inverse(), bits, random)
        answers += check_clusters(lambda M=M: eigenvalues(M), [acb(int(c)) for c in J.diagonal()], bits)
    assert answers > TRIALS // 3


@pytest.mark.parametrize("precision, multiplicities", [(60, [1, 2]), (400, [1, 1, 1])])
def test_close_roots_separate_at_high_precision(precision, multiplicities):
    with working_precision(precision):
        third = acb(1) / 3
        f = acb_poly.from_roots([third, third + acb(10) ** -20, acb(2)])
        assert [cluster.multiplicity for cluster in root_clusters(f)] == multiplicities


def test_balls_without_information_are_refused():
    lost = acb_mat([[acb(1) / 0, 1], [1, 1]])
    for function in (kernel, echelon_form, eigenvalues):
        with pytest.raises(PrecisionError):
            function(lost)
    with pytest.raises(PrecisionError):
        solve(acb_mat([[1, 1], [1, acb(arb(1, 0.01))]]), acb_mat([[1], [0]]))


@pytest.mark.parametrize("precision", [2, 10, 53, 200])
def test_conversion_to_sage_keeps_the_value(precision):
    with working_precision(100):
        ball = acb(fmpq(1, 3), fmpq(-(10**30), 7))
    converted = to_sage(ball, ComplexBallField(precision))
    assert converted.real().contains_exact(QQ((1, 3))) and converted.imag().contains_exact(QQ((-(10**30), 7)))
    assert converted.real().rad() < 2.0 ** (2 - min(precision, 100))


def test_the_precision_is_restored_after_an_error():
    before = ctx.prec
    with pytest.raises(ZeroDivisionError), working_precision(before + 100):
        raise ZeroDivisionError
    assert ctx.prec == before
