"""The modular kernel on each instruction set, against its Python twin, dense ranks and known series."""

from fractions import Fraction
from math import comb, factorial
from random import Random

import pytest
from flint import fmpz, nmod_mat, nmod_poly

from ore_factor.constants.primes import large_prime
from ore_factor.generic.arithmetic import pseudo_divide
from ore_factor.modular import _kernel_twin as twin
from ore_factor.modular.buffers import packed, unpacked
from ore_factor.runtime import kernels as compiled
from tests.runtime.test_kernels import PRIME, nothing, random_roots

fast = pytest.importorskip("ore_factor.modular._kernel")
#: With many roots of unity: ours, the ends of the range of the vector paths, and one on each side of that range.
FOURIER = [
    large_prime(0),
    *(next(n for n in range(top + 1, 0, -(2**13)) if n < top and fmpz(n).is_prime()) for top in (2**50, 2**21, 2**62)),
    12289,
]


@pytest.fixture(params=fast.paths())
def path(request):
    fast.choose_path(request.param)
    yield
    fast.choose_path(fast.paths()[-1])


def residues(random, p, length):
    return [random.choice([p - 1, random.randrange(p)]) for _ in range(length)]


def degenerate_series(random, p, size, terms):
    """Return series that are random, zero, late, sparse, polynomial or multiples of earlier ones."""
    inputs = []
    for _ in range(size):
        f, cut = residues(random, p, terms), random.randrange(terms)
        multiple = nmod_poly(random.choice(inputs or [f]), p) * nmod_poly(residues(random, p, random.randint(1, 9)), p)
        sparse = [c * (n % 7 == 0) for n, c in enumerate(f)]
        inputs.append(random.choice([f, f, f, f, [], [0] * cut + f, f[: cut // 9], sparse, multiple.coeffs()]))
    return inputs


def test_our_primes_suit_the_fast_paths():
    primes = [large_prime(index) for index in (300, *range(300))]
    assert len(set(primes)) == 301
    assert all(fmpz(p).is_prime() and p.bit_length() == 50 and p % 2**22 == 1 for p in primes)


@pytest.mark.parametrize("p", FOURIER)
def test_products_agree(path, p):
    random = Random(p)
    shapes = [(*(random.randint(1, 11) for _ in range(3)), random.randint(1, 40)) for _ in range(20)]
    for rows, inner, columns, length in [*shapes, (5, 1100, 2, 1), (1, 9000, 1, 1), (1, 2, 1, 1500)]:
        a, b = ([residues(random, p, random.randint(0, length)) for _ in range(inner * n)] for n in (rows, columns))
        assert fast.product(a, b, inner, p, nothing) == twin.product(a, b, inner, p, nothing)
    assert fast.product([[p - 1]] * 5000, [[p - 1]] * 10000, 5000, p, nothing) == [packed([5000])] * 2


@pytest.mark.parametrize("p", [*FOURIER, 257, PRIME])
def test_halving_gives_the_rows_of_the_iteration(path, p):
    random, empty = Random(p), 0
    for _ in range(25):
        size, step, terms = random.randint(1, 10), random.choice([1, 1, 2, 3, 7, 200]), random.randint(150, 900)
        shifts = [random.randint(-1, 1) * random.choice([1, 5, 90]) for _ in range(size)]
        bound = random.choice([terms // size // 3, terms // size - 2, terms // size + 2, terms])
        problem = degenerate_series(random, p, size, terms), shifts, step, bound, terms, p
        rows = twin.approximants(*problem, True, nothing)
        assert fast.approximants(*problem, True, nothing) == rows
        assert fast.approximants(*problem, False, nothing) == [(degree, []) for degree, _ in rows]
        empty += not rows
    assert 0 < empty < 25


@pytest.mark.parametrize("seed", range(12))
def test_the_rows_count_the_dense_kernel(path, seed):
    random, p = Random(seed), large_prime(seed)
    size, step, terms = random.randint(2, 6), random.randint(1, 3), random.randint(330, 400)
    shifts, bound = [random.randint(-9, 9) for _ in range(size)], terms // size + random.randint(-20, 3)
    inputs = degenerate_series(random, p, size, terms)
    dense = [
        ([0] * (d * step) + unpacked(f) + [0] * terms)[:terms]
        for f, shift in zip(inputs, shifts)
        for d in range(bound - shift + 1)
    ]
    rows = fast.approximants(inputs, shifts, step, bound, terms, p, False, nothing)
    assert sum(bound - degree + 1 for degree, _ in rows) == len(dense) - nmod_mat(dense, p).rank()


def test_threads_change_nothing():
    random, p = Random(0), large_prime(0)
    inputs = [packed(residues(random, p, 6000)) for _ in range(24)]
    one, *others = (fast.approximants(inputs, [0] * 24, 1, 250, 6000, p, True, nothing, n) for n in (1, 2, 5))
    assert len(one) == 24 and others == [one, one]
    total = sum(nmod_poly(unpacked(P), p) * nmod_poly(unpacked(f), p) for P, f in zip(one[0][1], inputs))
    assert total != 0 and total.truncate(6000) == 0


@pytest.mark.parametrize("polls", [1, 3, 6])
def test_an_error_in_the_poll_stops_the_halving(polls):
    random, p, left = Random(0), large_prime(0), list(range(polls - 1))
    with pytest.raises(IndexError):
        fast.approximants(
            [residues(random, p, 20000) for _ in range(20)], [0] * 20, 1, 999, 20000, p, True, left.pop, 2
        )


@pytest.mark.parametrize("seed, width, terms", [(0, 800, 2300), (1, 1100, 1300), (2, 300, 1100), (3, 1025, 1030)])
def test_series_of_long_operators_agree(seed, width, terms):
    random, p = Random(seed), large_prime(0)
    roots, indicial = random_roots(random, 2 + seed % 2)
    columns = [[c % p, *residues(random, p, width - 1)] for c in indicial]
    problem = columns, {n: (m, random.randrange(p)) for n, m in roots}, 3, terms, p, nothing
    expected = twin.series(*problem)
    for name in fast.paths():
        fast.choose_path(name)
        assert expected and fast.series(*problem) == expected


@pytest.mark.parametrize("p", [7, large_prime(0), PRIME])
def test_derivatives_agree(path, p):
    random = Random(p)
    for _ in range(50):
        f, exponent = residues(random, p, random.randint(0, 40)), residues(random, p, random.randint(1, 4))
        delays = [random.randint(0, 9) for _ in range(random.randint(0, 5))]
        problem = f, exponent, *residues(random, p, 2), delays, random.randint(0, 30), p, nothing
        assert fast.derivatives(*problem) == twin.derivatives(*problem)


@pytest.mark.parametrize("p", [11, 101, large_prime(0), PRIME])
def test_modular_series_agree(path, p):
    random, solved = Random(p), 0
    for _ in range(150):
        order = random.randint(1, 4)
        roots, indicial = random_roots(random, order)
        columns = [[c % p] + [random.randrange(p) for _ in range(random.randint(0, 4))] for c in indicial]
        values = {n: (m, random.choice([0, 1, random.randrange(p)])) for n, m in roots}
        problem = columns, values, random.randint(1, order), random.randint(0, 30), p, nothing
        expected = twin.series(*problem)
        assert fast.series(*problem) == expected, problem
        solved += bool(expected)
    assert 10 < solved < 150


def test_modular_series_with_a_logarithm(kernels):
    """The solutions of theta^2 - t are sum t^n/n!^2, and that times log(t) less twice the harmonic numbers."""
    found = compiled.kernel("modular._kernel").series([[0, PRIME - 1], [], [1]], {0: (2, 1)}, 2, 20, PRIME, nothing)
    plain = [Fraction(1, factorial(n) ** 2) for n in range(20)]
    rest = [-2 * c * sum(Fraction(1, k + 1) for k in range(n)) for n, c in enumerate(plain)]
    assert list(map(unpacked, found)) == [
        [c.numerator * pow(c.denominator, -1, PRIME) % PRIME for c in y] for y in (rest, plain)
    ]


@pytest.mark.parametrize("p", [2, 101, large_prime(0), PRIME])
def test_approximants_agree_and_are_relations(path, p):
    random = Random(p)
    for _ in range(150):
        size, step, bound, terms = (random.randint(*ends) for ends in ((1, 4), (1, 3), (0, 9), (0, 25)))
        inputs = [[random.randrange(p) for _ in range(random.randint(0, 30))] for _ in range(size)]
        shifts, track = [random.randint(-3, 4) for _ in range(size)], random.random() < 0.8
        problem = inputs, shifts, step, bound, terms, p, track, nothing
        rows = twin.approximants(*problem)
        assert fast.approximants(*problem) == rows, problem
        assert sum(bound - degree + 1 for degree, _ in rows) >= sum(max(0, bound - s + 1) for s in shifts) - terms
        power = nmod_poly([0] * step + [1], p)
        for _, entries in rows if track else []:
            total = sum(nmod_poly(unpacked(P), p).compose(power) * nmod_poly(f, p) for P, f in zip(entries, inputs))
            assert any(b"".join(entries)) and not any(int(total[n]) for n in range(terms))


def test_approximants_find_the_equation_of_the_catalan_series(kernels):
    y = nmod_poly([comb(2 * n, n) // (n + 1) for n in range(30)], PRIME)
    inputs, modular = [(y**k).coeffs() for k in range(3)], compiled.kernel("modular._kernel")
    ((degree, entries),) = modular.approximants(inputs, [0] * 3, 1, 5, 30, PRIME, True, nothing)
    entries = [unpacked(entry) for entry in entries]
    unit = entries[0][0]
    assert (degree, entries) == (1, [[unit, 0], [PRIME - unit, 0], [0, unit]])
    assert modular.approximants(inputs[:2], [0] * 2, 1, 5, 30, PRIME, True, nothing) == []


@pytest.mark.parametrize("p", [2, 3, 5, 31])
def test_curvatures_agree_and_are_remainders(p):
    random = Random(p)
    for _ in range(20):
        order, point = random.randint(1, 6), random.randrange(p)
        operator = [nmod_poly(residues(random, p, random.randint(0, 12)), p) for _ in range(order + 1)]
        operator[-1] += 1 - operator[-1](point) + random.randrange(p - 1)
        problem = [c.coeffs() for c in operator], point, p, nothing
        rows = fast.curvature(*problem)
        assert rows == twin.curvature(*problem)
        for k, row in enumerate(rows, p):
            division = pseudo_divide([operator[0] * 0] * k + [operator[-1] ** 0], operator)
            values = [int(c(point) / division.scale(point)) for c in division.remainder]
            assert unpacked(row) == values + [0] * (order - len(values))
