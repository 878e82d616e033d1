"""
Monodromy against closed formulas.

An oracle maps a closed polygon to its monodromy matrix, from FLINT's special functions at a precision far above
that of the ball under test. So the ball must contain the oracle's, not merely meet it.
"""

from dataclasses import dataclass
from functools import cache, reduce
from math import factorial
from random import Random
from typing import Any

import pytest
from families import (
    Dops,
    Dx,
    fuchsian,
    gauge_matrix,
    gauge_transform,
    gauss,
    hypergeometric,
    random_exponents,
    rationals,
    theta,
    x,
)
from flint import acb, acb_mat, acb_poly, arb, fmpq
from sage.rings.complex_arb import ComplexBallField
from sage.rings.number_field.number_field import NumberField, QuadraticField
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from ore_factor import DifferentialOperators, monodromy_matrices
from ore_factor.api.hosts import host_of
from ore_factor.api.result_fields import complex_embedding
from ore_factor.balls.numbers import identity, to_fmpq, working_precision
from ore_factor.errors import PrecisionError
from ore_factor.monodromy import builtin
from ore_factor.monodromy.engines import engine_class
from ore_factor.monodromy.loops import Point
from ore_factor.monodromy.series import SeriesSum, _Rounded

ORACLE_BITS = 1000
I = QQbar.gen()
TINY = QQ(10) ** -20
ABC = rationals("1/5 -3/7 2/3")


def from_sage(z):
    """Convert a ball of Sage's, exactly."""
    with working_precision(ORACLE_BITS + z.parent().precision()):
        parts = [[arb(to_fmpq(t.exact_rational())) for t in (p.mid(), p.rad())] for p in (z.real(), z.imag())]
        return acb(*(arb(mid, rad) for mid, rad in parts))


def ball(number):
    return from_sage(ComplexBallField(ORACLE_BITS)(QQbar(number)))


def balls(m):
    return acb_mat([[from_sage(z) for z in row] for row in m.rows()])


def turn(exponent):
    return (2 * exponent).exp_pi_i()


def diagonal(*entries):
    return acb_mat([[z if i == j else 0 for j in range(len(entries))] for i, z in enumerate(entries)])


def along(vertices, around_zero, around_one):
    """Multiply the matrices of the cuts (-oo, 0] and [1, oo) that a polygon crosses. A cut has its upper side."""
    total = identity(around_zero.nrows())
    for a, b in zip(vertices, vertices[1:]):
        down = a.imag.mid() >= 0
        if down != (b.imag.mid() >= 0):
            a, b = a.mid(), b.mid()
            crossing = a.real - a.imag * (b.real - a.real) / (b.imag - a.imag)
            if crossing < 0:
                total = (around_zero if down else around_zero.inv()) * total
            elif crossing > 1:
                total = (around_one.inv() if down else around_one) * total
    return total


def jet(a, b, c, z):
    return z.hypgeom_2f1(a, b, c), a * b / c * z.hypgeom_2f1(a + 1, b + 1, c + 1)


def gauss_oracle(a, b, c, zero=0, one=1):
    """Gauss's connection formula, for c and c - a - b not integers. The base must not be on [1, oo)."""

    def oracle(polygon, parameters=(a, b, c, zero, one)):
        a, b, c, zero, one = map(ball, parameters)
        path = [(z - zero) / (one - zero) for z in polygon]
        z = path[0] if not path[0].imag.contains(0) else acb(path[0].real)
        (f, df), (g, dg), power = jet(a, b, c, z), jet(a - c + 1, b - c + 1, 2 - c, z), z ** (1 - c)
        basis = diagonal(1, 1 / (one - zero)) * acb_mat([[f, power * g], [df, power * (dg + (1 - c) * g / z)]])
        s = c - a - b
        connection = acb_mat(
            [
                [s.gamma() * (c - a).rgamma() * (c - b).rgamma(), s.gamma() * (1 - a).rgamma() * (1 - b).rgamma()],
                [(-s).gamma() * a.rgamma() * b.rgamma(), (-s).gamma() * (a - c + 1).rgamma() * (b - c + 1).rgamma()],
            ]
        ) * diagonal(c.gamma(), (2 - c).gamma())
        around_one = connection.inv() * diagonal(1, turn(s)) * connection
        return basis * along([z, *path[1:-1], z], diagonal(1, turn(-c)), around_one) * basis.inv()

    return oracle


def legendre_oracle(zero=0, one=1):
    """The periods K and iK' of 2F1(1/2, 1/2; 1), whose monodromy is integral. The base must be off the cuts."""

    def oracle(polygon):
        half, scale = acb(0.5), ball(one) - ball(zero)
        path = [(z - ball(zero)) / scale for z in polygon]
        (f, df), (g, dg) = (jet(half, half, acb(1), z) for z in (path[0], 1 - path[0]))
        basis = diagonal(1, 1 / scale) * acb_mat([[f, g * 1j], [df, -dg * 1j]])
        return basis * along(path, acb_mat([[1, 2], [0, 1]]), acb_mat([[1, 0], [-2, 1]])) * basis.inv()

    return oracle


def euler_oracle(f):
    """The monodromy of f(theta) is exp(2 pi i theta), and theta acts on (y, theta y, ...) by a companion matrix."""

    def oracle(polygon):
        n = f.degree()
        companion = acb_mat(
            [[int(j == i + 1) for j in range(n)] for i in range(n - 1)] + [[-ball(c) for c in f.list()[:n]]]
        )
        rows = [[ball((theta**i)[k](1)) * polygon[0] ** k * factorial(k) for k in range(n)] for i in range(n)]
        local = (companion * acb.pi() * 2j).exp()
        return acb_mat(rows).inv() * along(polygon, local, identity(n)) * acb_mat(rows)

    return oracle


def bessel_oracle(polygon):
    """The solutions J(1/3, 1/x) and J(-1/3, 1/x), with an irregular point at 0."""
    z, nu = 1 / polygon[0], acb(1) / 3
    derivatives = [(z.bessel_j(n + 1) - z.bessel_j(n - 1)) * z**2 / 2 for n in (nu, -nu)]
    basis = acb_mat([[z.bessel_j(nu), z.bessel_j(-nu)], derivatives])
    return basis * along(polygon, diagonal(turn(-nu), turn(nu)), identity(2)) * basis.inv()


@dataclass(frozen=True)
class Case:
    operator: Any
    oracle: Any
    base: Any = None


def gauss_case(a, b, c, zero=0, one=1, base=None, field=QQ):
    """The Gauss operator with its singular points anywhere, over the field that its coefficients lie in."""
    t = QQbar["x"].gen()
    ring = DifferentialOperators(field)[0]
    coefficients = [-a * b * t**0, c * (one - zero) - (a + b + 1) * (t - zero), (t - zero) * (one - t)]
    if field is QQ:
        operator = ring([x.parent()([QQ(u) for u in f.list()]) for f in coefficients])
    else:
        operator = gauss(a, b, c, ring, zero, one)
    return Case(operator, gauss_oracle(a, b, c, zero, one), base)


def gauged(case, gauge, base):
    def oracle(polygon):
        G = acb_mat([[ball(f(base)) for f in row] for row in gauge_matrix(case.operator, gauge).rows()])
        return G * case.oracle(polygon) * G.inv()

    return Case(gauge_transform(case.operator, gauge), oracle, base)


def euler_case(f, base=None):
    return Case(sum(c * theta**k for k, c in enumerate(f.list())), euler_oracle(f), base)


def over_root(sign):
    a = NumberField(x**2 - 2, "a", embedding=sign * AA(2).sqrt()).gen()
    return gauss_case(a / 3, QQ((1, 5)), QQ((1, 3)), zero=a, one=a + 1, base=I, field=a.parent())


def cases():
    root, half, i = QQbar(2).sqrt(), QQ((1, 2)), QuadraticField(-1).gen()
    symmetric = rationals("1/5 2/15 2/3")  # the same exponents at 0 and 1, so conjugate points can carry them
    legendre = Case(gauss(half, half, 1), legendre_oracle())
    return {
        "gauss": gauss_case(*ABC),
        "large exponents": gauss_case(*rationals("41/3 -52/5 -61/7")),
        "reducible": gauss_case(*rationals("-3 1/5 2/3")),
        "far base": gauss_case(*ABC, base=-1000),
        "base near a point": gauss_case(*ABC, base=QQ(10) ** -6),
        "complex base": gauss_case(*ABC, base=3 - I / 3),
        "logarithms": legendre,
        "logarithms at algebraic points": Case(Dops([-(half**2), -2 * x, 2 - x**2]), legendre_oracle(-root, root)),
        "real algebraic points": gauss_case(*symmetric, zero=-root, one=root),
        "non-real points": gauss_case(*symmetric, zero=-I, one=I, base=2),
        "close rational points": gauss_case(*ABC, zero=1, one=1 + TINY),
        "close algebraic points": gauss_case(*symmetric, zero=1 - root * TINY, one=1 + root * TINY),
        "close non-real points": gauss_case(*symmetric, zero=-I * TINY, one=I * TINY, base=TINY),
        "apparent points": gauged(gauss_case(*ABC), Dx + x, QQ(-2)),
        "logarithms with distinct exponents": gauged(legendre, x**3 * Dx + 1 / x, half),
        "sqrt(2)": over_root(1),
        "-sqrt(2)": over_root(-1),
        "Gaussian field": gauss_case(*ABC, zero=i, one=2 - i, field=i.parent()),
        "third power of log": euler_case(x**2 * (x - 1) * (x + 2) * (x - half)),
        "repeated fractional exponent": euler_case((x - QQ((1, 3))) ** 3, base=-1 + I),
        "irrational exponents": euler_case((x**2 - 2) * (x**2 + 1)),
        "irregular point": Case(theta**2 + 1 / x**2 - QQ((1, 9)), bessel_oracle, 1),
    }


CASES = cases()
every_case = pytest.mark.parametrize("name", CASES)


@cache
def expected(name, polygon):
    with working_precision(ORACLE_BITS):
        return CASES[name].oracle([acb(*z) for z in polygon])


def start(engine, operator, base=None):
    host = host_of(operator)
    point = None if base is None else Point(to_fmpq(QQ(QQbar(base).real())), to_fmpq(QQ(QQbar(base).imag())))
    return engine_class(engine)(host.normal_form, complex_embedding(host.constants), point, 1)


def check(name, machine, point, found):
    truth = expected(name, tuple(machine.loops.polygon(point)))
    assert all(z.rad() < 2.0**-500 for z in truth.entries())
    for z, value in zip(found.entries(), truth.entries()):
        for part, true in ((z.real, value.real), (z.imag, value.imag)):
            assert part.overlaps(true) if part.is_exact() else part.contains(true)


@every_case
def test_balls_contain_the_truth_and_are_narrow(name, engine, kernels):
    machine = start(engine, CASES[name].operator, CASES[name].base)
    for bits in (10, 200) if kernels == "compiled" else (10,):
        for point in machine.loops.points:
            found = machine.matrix(point, bits)
            check(name, machine, point, found)
            assert all(z.rad() <= 2.0**-bits for z in found.entries())


@every_case
def test_the_error_bound_holds_with_very_few_bits(name, engine, kernels):
    """Only the sums are coarse, so no rounding in the ball arithmetic around them covers for a bad bound."""
    machine, answers = start(engine, CASES[name].operator, CASES[name].base), 0
    for bits in (1, 3, 6, 10, 16, 30, 90) if kernels == "compiled" else (3, 16, 60):
        for point in machine.loops.points:
            try:
                with working_precision(400):
                    found = machine.enclose(point, bits)
            except PrecisionError:
                continue
            check(name, machine, point, found)
            answers += found.entries()[0].is_finite()
    assert answers >= len(machine.loops.points)


@pytest.mark.parametrize("name", ["gauss", "logarithms", "non-real points", "sqrt(2)", "large exponents"])
@pytest.mark.parametrize("fault", ["rounding", "truncation"])
def test_the_error_bound_covers_each_source_of_error(name, fault, kernels, monkeypatch):
    """The bound comes from what the kernel did, so it must hold when one error is made to dwarf the other."""
    original = SeriesSum.start

    def spoiled(series, workers):
        problem = series._arguments
        if fault == "truncation":
            series._arguments = problem._replace(threshold=problem.threshold + 40)
        else:
            series._scale = problem.scale - 40
            series._arguments = problem._replace(scale=series._scale, threshold=0)
        original(series, workers)

    monkeypatch.setattr(SeriesSum, "start", spoiled)
    machine = start("builtin", CASES[name].operator, CASES[name].base)
    for point in machine.loops.points:
        with working_precision(400):
            found = machine.enclose(point, 70)
        check(name, machine, point, found)
        assert max(z.rad() for z in found.entries()) > 2.0**-60


@pytest.mark.parametrize("name", ["real algebraic points", "sqrt(2)"])
def test_the_error_bound_covers_rounded_coefficients(name, kernels, monkeypatch):
    rounded = _Rounded.of
    monkeypatch.setattr(_Rounded, "of", lambda polynomials, bits: rounded(polynomials, 60))
    machine = start("builtin", CASES[name].operator, CASES[name].base)
    for point in machine.loops.points:
        with working_precision(400):
            found = machine.enclose(point, 150)
        check(name, machine, point, found)
        assert max(z.rad() for z in found.entries()) > 2.0**-60


@pytest.mark.parametrize("name", ["non-real points", "logarithms at algebraic points", "Gaussian field"])
def test_octagons_replace_local_bases_at_high_precision(name, monkeypatch):
    monkeypatch.setattr(builtin, "_ALGEBRAIC_EXPANSION_BITS", 0)
    machine = start("builtin", CASES[name].operator, CASES[name].base)
    for point in machine.loops.points:
        check(name, machine, point, machine.matrix(point, 100))


@pytest.mark.parametrize("name", ["gauss", "complex base", "non-real points", "-sqrt(2)"])
@pytest.mark.parametrize("precision", [2, 10, 128])
def test_public_matrices(name, precision, engine):
    case = CASES[name]
    M = case.operator.monodromy_matrices(case.base, precision, engine=engine)
    assert sorted(map(QQbar, M.points)) == list(map(QQbar, case.operator.singular_points()))
    assert case.base is None or M.base == case.base
    for k, found in enumerate(M):
        assert found.base_ring() is ComplexBallField(precision) and found.is_immutable()
        assert M.loop(k)[0] == M.loop(k)[-1] == M.base
        with working_precision(ORACLE_BITS):
            truth = case.oracle([ball(z) for z in M.loop(k)])
            assert balls(found).contains(truth)
            assert all(
                z.rad() < 2.0 ** (3 - precision) * (1 + abs(t)) for z, t in zip(balls(found).entries(), truth.entries())
            )


def test_thousands_of_bits(engine):
    (found,) = (3 * theta - 1).monodromy_matrices(precision=5000, engine=engine)
    z = found[0, 0]
    assert z.real().contains_exact(QQ((-1, 2))) and (z.imag() ** 2).contains_exact(QQ((3, 4)))
    assert z.imag() > 0 and z.rad() < QQ(2) ** -4990


def polynomial_with_turns(exponents):
    return acb_poly.from_roots([turn(ball(e)) for e in exponents])


def has_turns(m, exponents):
    """Whether the eigenvalues are exp(2 pi i e), in a test that is sharp enough to mean something."""
    pairs = list(zip(m.charpoly().coeffs(), polynomial_with_turns(exponents).coeffs()))
    return all(a.overlaps(b) and a.rad() < 1e-6 for a, b in pairs)


def total(matrices):
    return reduce(lambda a, b: b * a, map(balls, matrices))


@pytest.mark.parametrize("seed", range(6))
def test_eigenvalues_come_from_the_exponents(seed, engine):
    random, points = Random(seed), rationals("0 1 -2 5/2")[: 2 + seed % 3]
    exponents = random_exponents(random, 2 + seed // 2, len(points), integral=seed % 2)
    base = [None, I, QQ(-7)][seed % 3]
    M = fuchsian(random, points, exponents).monodromy_matrices(base, 400, engine=engine)
    with working_precision(ORACLE_BITS):
        for point, m in zip(M.points, M):
            assert has_turns(balls(m), exponents[points.index(point)])
        assert has_turns(total(M), [-e for e in exponents[-1]])


@pytest.mark.parametrize("seed", range(8))
def test_all_loops_multiply_to_one_if_infinity_is_ordinary(seed, engine):
    random, A = Random(seed), x**0
    while A.degree() < 5 + seed % 3 or not A.is_squarefree():
        A = (A if A.is_squarefree() else 1) * x.parent()(
            [random.randint(-4, 4) for _ in range(random.randint(1, 3))] + [1]
        )
    # With x = 1/t this is regular at t = 0, as the numerator has degree at most deg(A) - 4.
    L = A * Dx**2 + (2 * A // x) * Dx + x + random.randint(1, 5)
    base = [None, QQ((1, 7)) + I / 3, QQ(20), -9 * I][seed % 4]
    M = L.monodromy_matrices(base, 200, engine=engine)
    with working_precision(ORACLE_BITS):
        whole = total(M)
        assert whole.contains(identity(2)) and all(z.rad() < 1e-10 for z in whole.entries())
        assert not total(M[::-1]).overlaps(identity(2))
        points = [ball(p) for p in M.points]
        for k in range(len(M)):
            loop = [acb(to_fmpq(QQ(z.real())), to_fmpq(QQ(z.imag()))) for z in map(QQbar, M.loop(k))]
            for j, point in enumerate(points):
                angle = sum(((b - point) / (a - point)).arg() for a, b in zip(loop, loop[1:]))
                assert abs(angle / (2 * arb.pi()) - int(j == k)) < fmpq(1, 100)


@pytest.mark.parametrize("alphas, betas", [("1/5 2/5 3/5 4/5", "1 1 1 1"), ("1/7 1/2 -2/3", "1/4 9/4 1")])
def test_hypergeometric_groups_are_those_of_levelt(alphas, betas, engine, kernels):
    alphas, betas = rationals(alphas), rationals(betas)
    M, n = hypergeometric(alphas, betas).monodromy_matrices(precision=100, engine=engine), len(alphas)

    def companion(exponents):
        f = polynomial_with_turns(exponents)
        return acb_mat([[-f[i] if j == n - 1 else int(i == j + 1) for j in range(n)] for i in range(n)])

    with working_precision(ORACLE_BITS):
        ours = balls(M[M.points.index(0)]), total(M)
        levelt = companion([-b for b in betas]), companion([-a for a in alphas])
        for word in ("0", "1", "01", "001", "0011", "001011"):
            found, truth = (reduce(acb_mat.__mul__, (pair[int(c)] for c in word)).trace() for pair in (ours, levelt))
            assert found.contains(truth) and found.rad() < 1e-6


def test_no_singular_point_no_matrix(engine):
    assert list(monodromy_matrices(Dx**2 - x, engine=engine)) == []


def test_matrices_are_computed_on_demand_and_once(engine, monkeypatch):
    cls, asked = engine_class(engine), []
    enclose = cls.enclose
    monkeypatch.setattr(cls, "enclose", lambda self, point, bits: asked.append(point) or enclose(self, point, bits))
    M = (x * (x - 1) * (x - 3) * Dx - 1).monodromy_matrices(engine=engine)
    assert len(M) == 3 and sorted(M.points) == [0, 1, 3] and M.loop(0) and repr(M) and not asked
    last = M[-1]
    assert len(set(asked)) == 1
    count = len(asked)
    assert M[2] is last and M[2:][0] is last and len(asked) == count
    with pytest.raises(IndexError):
        M[3]


@pytest.mark.parametrize("name", ["apparent points", "sqrt(2)", "third power of log"])
def test_the_balls_do_not_depend_on_the_threads(name, engine):
    case = CASES[name]
    results = [case.operator.monodromy_matrices(case.base, engine=engine, threads=n) for n in (1, 2, 5)]
    first, *others = ([z for m in M for z in m.list()] for M in results)
    assert all(a.identical(b) for other in others for a, b in zip(first, other))
