"""The two algorithms on numerical monodromy: their answers, and each of the ways to an answer."""

import logging
from random import Random

import pytest
from families import (
    Dops,
    Dx,
    beukers_heckman_irreducible,
    constants_of,
    divides,
    fuchsian,
    gauge_transform,
    gauss,
    hypergeometric,
    multiplies_back,
    orders,
    product,
    random_fuchsian,
    rationals,
    symmetric_power,
    theta,
    x,
)
from flint import acb, acb_poly, arb
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import CyclotomicField, NumberField, QuadraticField
from sage.rings.polynomial.ore_polynomial_ring import OrePolynomialRing
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

import ore_factor
from ore_factor import DifferentialOperators, InconclusiveError
from ore_factor.api.hosts import host_of
from ore_factor.balls.echelon import Subspace
from ore_factor.balls.numbers import ComplexEmbedding, to_fmpq, working_precision
from ore_factor.constants.number_fields import RATIONALS
from ore_factor.factoring import annihilator, numerical
from ore_factor.factoring.annihilator import Annihilator
from ore_factor.factoring.ball_pade import approx_from_exact_relations, approximant, solution_series
from ore_factor.factoring.options import Options
from ore_factor.factoring.outcomes import Proof, Split
from ore_factor.modular.relations import Ansatz
from ore_factor.monodromy.engine import Engine
from ore_factor.runtime.tasks import finish

GUARD = 60  # seconds; a broken path tends to loop, not to fail
RATIONAL = ComplexEmbedding.of(RATIONALS)
GAUSS = gauss(*rationals("1/5 -3/7 2/3"))
LEGENDRE = gauss(*rationals("1/2 1/2 1"))


@pytest.fixture
def options(algorithm, engine):
    return {"algorithm": algorithm, "engine": engine, "timeout": GUARD, "threads": 1}


def checked_factors(L, options):
    factors = ore_factor.factor(L, **options)
    assert multiplies_back(factors, L)
    return factors


@pytest.mark.parametrize("integral", [False, True], ids=["generic", "unipotent"])
@pytest.mark.parametrize("shape", [(1, 1), (1, 2), (2, 1), (2, 2), (3, 2), (1, 2, 1), (3, 3)], ids=str)
def test_random_products_split(shape, integral, options):
    random = Random(str(shape))
    L = product([random_fuchsian(random, order, integral=integral) for order in shape])
    assert sorted(orders(checked_factors(L, options))) == sorted(shape)
    assert divides(L.right_factor(**options), L)
    assert L.is_irreducible(**options) is False


@pytest.mark.parametrize("integral", [False, True], ids=["generic", "unipotent"])
@pytest.mark.parametrize("order", [2, 3, 5])
def test_random_operators_are_irreducible(order, integral, options):
    L = random_fuchsian(Random(order), order, integral=integral)
    assert L.factor(**options) == [L]
    assert L.right_factor(**options) is None
    assert L.is_irreducible(**options) is True


@pytest.mark.parametrize("order", [2, 3, 4])
def test_the_criterion_of_beukers_and_heckman(order, options):
    random, answers = Random(order), set()
    for _ in range(12):
        alphas, betas = ([QQ((random.randint(-20, 20), 12)) for _ in range(order)] for _ in range(2))
        L, expected = hypergeometric(alphas, betas), beukers_heckman_irreducible(alphas, betas)
        assert (len(checked_factors(L, options)) == 1) == expected, (alphas, betas)
        answers.add(expected)
    assert answers == {True, False}


def test_nearly_reducible_is_irreducible(options):
    a, b, c = rationals("-2 1/5 2/3")
    assert not gauss(a, b, c).is_irreducible(**options)
    assert gauss(a + QQ(10) ** -40, b, c).is_irreducible(**options)


KNOWN = {
    "no singular point": (Dx**3, [1, 1, 1]),
    "logarithms": (theta**3, [1, 1, 1]),
    "rational solutions": (Dx.lclm((x**2 + 1) * Dx + 2 * x, (x - 1) * Dx + 2), [1, 1, 1]),
    "square": (GAUSS * GAUSS, [2, 2]),
    "direct sum": (GAUSS.lclm(LEGENDRE), [2, 2]),
    "two copies": (LEGENDRE.lclm(gauge_transform(LEGENDRE, Dx)), [2, 2]),
    "gauge transform of a product": (gauge_transform(LEGENDRE * GAUSS, Dx + 1), [2, 2]),
    "gauge transform": (gauge_transform(GAUSS, Dx + x), [2]),
    "symmetric cube": (symmetric_power(LEGENDRE, 3), [4]),
    "dihedral square": (symmetric_power(gauss(*rationals("1/5 -1/5 1/2")), 2), [1, 2]),
    "tetrahedral square": (symmetric_power(gauss(*rationals("1/4 -1/12 2/3")), 2), [3]),
    "tetrahedral cube": (symmetric_power(gauss(*rationals("1/4 -1/12 2/3")), 3), [2, 2]),
    "tetrahedral fourth power": (symmetric_power(gauss(*rationals("1/4 -1/12 2/3")), 4), [1, 1, 3]),
    "factor of degree 60": (gauss(*rationals("-60 1/5 2/3")), [1, 1]),
    "close points": (LEGENDRE * gauss(*rationals("1/5 1/7 1/3"), zero=1 + QQ(10) ** -20), [2, 2]),
    "algebraic points": (((x**3 - 2) * Dx**2 + x) * ((x**2 + 1) * Dx**2 + x * Dx / 2 - 1), [2, 2]),
    "rational function in front": ((x + 5) / (x**2 + 3) * GAUSS * (theta - 3), [1, 2]),
}


@pytest.mark.parametrize("name", KNOWN)
def test_operators_of_known_structure(name, options):
    L, expected = KNOWN[name]
    assert sorted(orders(checked_factors(L, options))) == expected


def test_factoring_on_either_kernel(kernels, options):
    factors = checked_factors(LEGENDRE * GAUSS, options)
    assert factors[1].monic() == GAUSS.monic() and orders(factors) == [2, 2]


@pytest.mark.parametrize(
    "L, degree",
    [
        (theta**2 - 2, 2),
        (theta**2 + 1, 2),
        (theta**3 - 2, 6),
        ((theta**2 - 2) * (theta**2 - 3), 4),
        (((1 + x**2) * Dx) ** 2 + QQ((4, 9)), 2),
    ],
    ids=str,
)
def test_factors_over_a_small_embedded_field(L, degree, options):
    factors = checked_factors(L, options)
    K = constants_of(factors[0])
    assert set(orders(factors)) == {1} and K.degree() == degree
    assert K.polynomial()(QQbar(K.gen())) == 0
    assert product(factors) == L
    assert divides(L.right_factor(**options), L)


def test_conjugate_factors_of_order_two(options):
    K = QuadraticField(5)
    ring = DifferentialOperators(K)[0]
    pair = [gauss(a, QQ((1, 3)), QQ((1, 2)), ring) for a in (K.gen(), -K.gen())]
    L = Dops([x.parent()(c.numerator()) / x.parent()(c.denominator()) for c in pair[0].lclm(pair[1]).list()])
    factors = checked_factors(L, options)
    assert orders(factors) == [2, 2] and constants_of(factors[0]).is_isomorphic(K)


def relative_field():
    base = NumberField(x**2 - 2, "b")
    return base.extension(base["x"].gen() ** 2 - base.gen() - 1, "c")


FIELDS = {
    "embedded": NumberField(x**2 - 2, "a", embedding=-AA(2).sqrt()),
    "imaginary": QuadraticField(-3),
    "not embedded": NumberField(x**3 - 2, "a"),
    "not monic": NumberField(3 * x**2 - 2, "a"),
    "not monic, embedded": NumberField(3 * x**2 - 2, "a", embedding=-AA(QQ((2, 3))).sqrt()),
    "not integral": NumberField(x**2 - x / 2 - QQ((1, 3)), "a"),
    "degree one": NumberField(7 * x - 3, "a"),
    "relative": relative_field(),
    "cyclotomic": CyclotomicField(5),
}


@pytest.mark.parametrize("name", FIELDS)
def test_factors_stay_in_the_callers_number_field(name, options):
    ring, t, Dt = DifferentialOperators(FIELDS[name], "t")
    a = FIELDS[name].gen()
    left, right = gauss(a, QQ((1, 3)), QQ((1, 2)), ring), (t + a) * Dt - a
    factors = checked_factors(left * right, options)
    assert sorted(orders(factors)) == [1, 2] and factors[0].parent() is ring


@pytest.mark.parametrize("name", FIELDS)
@pytest.mark.parametrize("rational", [True, False])
def test_factors_over_an_extension_of_a_number_field(name, rational, options):
    K = FIELDS[name]
    _, t, Dt = DifferentialOperators(K, "t")
    L = (t * Dt) ** 2 - (7 if rational else K.gen() + 7)
    factors = checked_factors(L, options)
    assert orders(factors) == [1, 1] and product(factors) == L
    assert constants_of(factors[0]).absolute_degree() == 2 * K.absolute_degree()


def test_no_extension_when_the_field_already_has_the_numbers(options):
    ring = DifferentialOperators(CyclotomicField(8))[0]
    factors = checked_factors(ring(theta**2 - 2), options)
    assert orders(factors) == [1, 1] and factors[0].parent() is ring


def plain(base, L):
    ring = OrePolynomialRing(base, base.derivation(), "D")
    return ring([base(c.numerator().list()) for c in L.list()])


@pytest.mark.parametrize(
    "base", [QQ["z"].fraction_field(), QQ["z"], ZZ["z"], QuadraticField(3)["z"].fraction_field()], ids=str
)
def test_plain_ore_polynomials(base, options):
    L = plain(base, 4 * LEGENDRE * (3 * theta - 1))
    factors = checked_factors(L, options)
    assert sorted(orders(factors)) == [1, 2] and factors[0].parent().variable_name() == "D"
    assert not hasattr(factors[0], "is_fuchsian") and product(factors) == L
    assert not base.is_field() or factors[0].parent() is L.parent()
    assert divides(ore_factor.right_factor(L, **options), L)
    assert ore_factor.is_irreducible(plain(base, 4 * LEGENDRE), **options)
    assert orders(checked_factors(plain(base, theta**2 - 2), options)) == [1, 1]


@pytest.mark.parametrize(
    "L, reducible",
    [
        (Dx**2 - x, False),
        (theta**2 + x**2 - QQ((1, 9)), False),
        (theta**2 + x**2 - QQ((1, 4)), True),
        (Dx**2 - 1, True),
        ((x**2 * Dx + 1) * (x**2 * Dx - 1), True),
    ],
    ids=["Airy", "Bessel 1/3", "Bessel 1/2", "exponentials", "irregular at 0"],
)
def test_irregular_operators_that_monodromy_cannot_decide(L, reducible, options):
    """Their monodromy is far smaller than their Galois group. The exact methods decide them."""
    with pytest.raises(InconclusiveError, match="no method at hand") as raised:
        ore_factor.factor(L, **options)
    assert raised.value.factors == [L] and len(raised.value.unproved) == 1
    assert orders(checked_factors(L, {"algorithm": "exact"})) == ([1, 1] if reducible else [2])


def test_monodromy_finds_a_fuchsian_factor_of_an_irregular_operator(options):
    assert orders(checked_factors((Dx - x) * GAUSS, options)) == [1, 2]


def test_monodromy_can_prove_an_irregular_operator_irreducible(options):
    assert (GAUSS + x).is_irreducible(**options)


def test_the_answer_depends_on_the_seed_at_most(options):
    L = KNOWN["two copies"][0]
    first = checked_factors(L, options)
    assert L.factor(**options) == L.factor(**{**options, "threads": 3, "seed": 0}) == first
    for seed in (1, -5, ZZ(2) ** 70):
        assert checked_factors(L, {**options, "seed": seed}) == L.factor(**options, seed=seed)


def test_the_seed_drives_the_random_elements(monkeypatch, in_process):
    traces, choose = [], numerical.choose_test
    monkeypatch.setattr(numerical, "choose_test", lambda e, ms: traces.append(e.trace().str(10)) or choose(e, ms))
    runs = []
    for seed in (1, 2, 1):
        assert GAUSS.is_irreducible(algorithm="hybrid", seed=seed)
        runs.append(traces.copy())
        traces.clear()
    assert runs[0] == runs[2] != runs[1]


def test_verbose(options, capsys):
    logger = logging.getLogger("ore_factor")
    before = logger.level, list(logger.handlers)
    (LEGENDRE * theta).factor(**options, verbose=True)
    out, err = capsys.readouterr()
    assert not out and "found a right factor" in err and "irreducible" in err and "bits" in err
    (LEGENDRE * theta).factor(**options)
    assert capsys.readouterr() == ("", "") and (logger.level, logger.handlers) == before


# The ways through Algorithm 3. Each test closes the other ways, so that none can stand in for a broken one.


def normal(L):
    return host_of(L).normal_form


def is_factor(outcome, R):
    return isinstance(outcome, Split) and Dops(outcome.factor.coefficients).monic() == R.monic()


def no_result(*arguments):
    yield from ()


@pytest.fixture
def hybrid(monkeypatch):
    """Run three rounds of Algorithm 3 with one test, one way to rebuild factors, and ``most`` matrices."""

    def run(L, test, way, dual=None, most=100):
        choose, rounds, method = numerical.choose_test, numerical._Search.rounds, getattr(Annihilator, way)
        closed = {"from_subspace": no_result, "from_commutant": no_result, "from_series": lambda *a: False}

        def only_this_test(element, matrices):
            chosen = choose(element, matrices)
            return chosen if chosen.name == test and len(matrices) <= most else type(chosen)(chosen.name, [], False)

        def only_this_side(self, *arguments):
            return (method if dual in (None, self._adjoint) else closed[way])(self, *arguments)

        with monkeypatch.context() as patch:
            for name, function in {**closed, way: only_this_side}.items():
                patch.setattr(Annihilator, name, function)
            patch.setattr(numerical, "choose_test", only_this_test)
            patch.setattr(numerical._Search, "rounds", lambda self: (r for _, r in zip(range(3), rounds(self))))
            # Hermite-Padé on balls is tried only when it looks cheaper than the next matrix.
            patch.setattr(Engine, "cost", lambda *a: 1e15 if way == "from_series" else 1.0)
            return finish(numerical.hybrid(normal(L), Options.of(threads=1)))

    return run


FIRST_ORDER = 15 * x * (x - 1) * Dx - 8 * x + 5  # x^(1/3) (x - 1)^(1/5)
ways = pytest.mark.parametrize("way", ["from_subspace", "from_series"])


@ways
def test_a_simple_eigenvalue_gives_a_right_factor(hybrid, way):
    L = (LEGENDRE * LEGENDRE) * FIRST_ORDER
    assert is_factor(hybrid(L, "simple eigenvalue", way, dual=False), FIRST_ORDER)


@ways
def test_a_simple_eigenvalue_gives_a_left_factor_through_the_adjoint(hybrid, way):
    R = (Dx + 1 / x + 1 / (x - 1)) * Dx
    assert hybrid(FIRST_ORDER * R, "simple eigenvalue", way, dual=False) is None
    assert is_factor(hybrid(FIRST_ORDER * R, "simple eigenvalue", way, dual=True), R)


@ways
def test_one_dimensional_eigenspaces_give_a_factor(hybrid, way):
    L = (x * (x - 1) * Dx + 1) * LEGENDRE if way == "from_series" else LEGENDRE * LEGENDRE
    assert is_factor(hybrid(L, "one-dimensional eigenspaces", way), LEGENDRE)


def test_a_multiple_eigenvalue_gives_a_factor(hybrid):
    L = (Dx * x * Dx).lclm(Dx * (x - 1) * Dx)  # 1, log(x) and log(x - 1)
    assert is_factor(hybrid(L, "multiple eigenvalue", "from_subspace"), Dx)


def test_the_commutant_gives_a_factor_among_infinitely_many(hybrid):
    L = KNOWN["two copies"][0]
    assert divides(Dops(hybrid(L, "multiple eigenvalue", "from_commutant").factor.coefficients), L)


def test_norton_proves_irreducibility_from_some_of_the_matrices(hybrid):
    L = random_fuchsian(Random(0), 3, points=range(6))
    proof = hybrid(L, "simple eigenvalue", "from_subspace")
    assert isinstance(proof, Proof) and proof.data["test"] == "simple eigenvalue" and len(proof.data["loops"]) == 2


@pytest.mark.parametrize(
    "test, exponents",
    [("simple eigenvalue", "1/3 -2/5"), ("one-dimensional eigenspaces", "0 0")],
)
def test_the_degree_bound_proves_irreducibility_from_one_matrix(hybrid, test, exponents):
    finite = [rationals(exponents)] * 3
    L = fuchsian(Random(1), (0, 1, 2), [*finite, [-3 * finite[0][0] - 3, 5 - 3 * finite[0][1]]])
    proof = hybrid(L, test, "from_series", most=1)
    assert isinstance(proof, Proof) and proof.data["test"] == f"{test} and degree bound"


def test_apparent_singular_points_cost_no_matrix(algorithm, monkeypatch, in_process):
    places, matrix = set(), Engine.matrix
    monkeypatch.setattr(Engine, "matrix", lambda e, p, bits: places.add(p.place.polynomial) or matrix(e, p, bits))
    L = KNOWN["gauge transform of a product"][0]
    assert len(L.singular_points()) > 2 and divides(L.right_factor(algorithm=algorithm), L)
    assert places <= {x, x - 1}


def test_the_precision_rises_until_a_factor_can_be_recognised(algorithm, monkeypatch, in_process):
    precisions, matrix = [], Engine.matrix
    monkeypatch.setattr(Engine, "matrix", lambda e, p, bits: precisions.append(bits) or matrix(e, p, bits))
    R = GAUSS + QQ((3**200, 5**137))
    assert (LEGENDRE * R).right_factor(algorithm=algorithm, timeout=GUARD).monic() == R.monic()
    assert precisions == sorted(precisions) and len(set(precisions)) > 1


# Algorithm 1 and its remarks, on seeds that are known exactly.


def at(L, point=-1, dual=False):
    return Annihilator(normal(L), RATIONAL, QQ(point), dual)


def taylor(f, point, count):
    return [acb(to_fmpq(c)) for c in f(x + point).padded_list(count + f.degree())[:count]]


def jacobi(n):
    """Return a Gauss operator, and its polynomial solution of degree ``n``."""
    b, c, term, f = QQ((1, 5)), QQ((2, 3)), QQ(1), 0 * x
    for k in range(n + 1):
        f, term = f + term * x**k, term * (k - n) * (k + b) / ((k + c) * (k + 1))
    return gauss(-n, b, c), f


def test_remark_4_4_a_transcendental_seed_has_an_algebraic_echelon_basis():
    L = LEGENDRE * (theta - 2) * (theta - 1)
    with working_precision(100):
        u, v = taylor(x, -1, 4), taylor(x**2, -1, 4)
        space = Subspace(4, [[a + acb.pi() * b * sign for a, b in zip(u, v)] for sign in (1, -1)])
        assert divides(Dops(finish(at(L).from_subspace(space, 10)).factor.coefficients), L)
        line = Subspace(4, [[a + acb.pi() * b for a, b in zip(u, v)]])
        assert finish(at(L).from_subspace(line, 10)) is None


def root_two_seed(order):
    """The Taylor coefficients of x^sqrt(2) at 1."""
    root = acb(2).sqrt()
    return [acb(1), root, root * (root - 1) / 2][:order]


def test_remark_4_5_the_trace_of_the_seed_gives_a_factor_without_extension():
    L = ((x - 2) * Dx - 1) * (theta**2 - 2)
    with working_precision(150):
        split = finish(at(L, 1).from_subspace(Subspace(3, [root_two_seed(3)]), 10))
    assert split.inclusion.is_identity and is_factor(split, theta**2 - 2)


def test_remark_4_5_gives_way_when_the_conjugates_span_everything():
    with working_precision(150):
        found = finish(at(theta**2 - 2, 1).from_subspace(Subspace(2, [root_two_seed(2)]), 10))
        direct = at(theta**2 - 2, 1).from_series(root_two_seed(2), 1, 10)
    for split in (found, direct):
        constant, leading = split.factor.coefficients
        assert split.inclusion.degree == 2 and (constant[0] / leading[1]) ** 2 == 2


def test_the_series_of_a_solution():
    L, f = jacobi(6)
    with working_precision(100):
        series = solution_series(normal(L), RATIONAL, QQ(-1), taylor(f, -1, 2), 12)
    with working_precision(500):
        assert all(series[n].contains(c) and series[n].rad() < 1e-15 for n, c in enumerate(taylor(f, -1, 12)))


def test_hermite_pade_finds_a_factor_and_the_bound_excludes_one():
    L, f = jacobi(12)
    with working_precision(1000):
        seed, other = taylor(f, -1, 2), [acb(1), acb.pi()]
        assert is_factor(at(L).from_series(seed, 1, 40), f * Dx - f.derivative())
        assert at(L).from_series(other, 1, 40) is True
        # Below the bound, finding nothing proves nothing.
        assert [at(L).from_series(vector, 1, 11) for vector in (seed, other)] == [False, False]


@pytest.mark.parametrize("bits", [4, 8, 16, 32, 64, 128])
@pytest.mark.parametrize("n, enough", [(1, 32), (3, 64), (8, 128)])
def test_the_bound_never_excludes_a_true_factor(n, enough, bits):
    L, f = jacobi(n)
    with working_precision(bits):
        found = at(L).from_series(taylor(f, -1, 2), 1, 40)
    assert (found is False and bits < enough) or is_factor(found, f * Dx - f.derivative())


def test_an_uncertain_zero_test_proves_nothing(monkeypatch):
    with working_precision(200):
        terms = [acb(1) / (n * n + 1) for n in range(30)]
        assert approximant(acb_poly(terms), Ansatz(1, 2, 0), 25) == (None, True)
        terms[0] = acb(arb(0, 1e-40))
        assert approximant(acb_poly(terms), Ansatz(1, 2, 0), 25) == (None, False)
        monkeypatch.setattr(annihilator, "approximant", lambda *arguments: (None, False))
        assert at(jacobi(3)[0]).from_series([acb(1), acb.pi()], 1, 40) is False


def test_remark_4_3_finds_the_operator_from_exact_relations():
    with working_precision(60):
        seed = [acb(1), acb.pi(), -acb.pi() / 2]  # 1 + pi log(x), which x*Dx^2 + Dx kills
        L = normal(((x - 2) * Dx - QQ((1, 3))) * (x * Dx**2 + Dx))
        found = approx_from_exact_relations(L, RATIONAL, QQ(1), seed, Ansatz(2, 1, 0))
        values = [f[i] / found[2][0] for f in found for i in range(2)]
    assert all(z.contains(c) and z.rad() < 1e-10 for z, c in zip(values, [0, 0, 1, 0, 1, 1]))


def test_remark_4_3_succeeds_at_a_precision_where_the_balls_alone_do_not(monkeypatch):
    L, f = jacobi(8)

    def least_bits():
        for bits in range(40, 600, 10):
            with working_precision(bits):
                if is_factor(at(L).from_series(taylor(f, -1, 2), 1, 40), f * Dx - f.derivative()):
                    return bits

    with_remark = least_bits()
    monkeypatch.setattr(annihilator, "approx_from_exact_relations", lambda *arguments: None)
    assert with_remark < least_bits()
