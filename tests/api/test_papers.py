"""The examples of Chyzak, Goyer and Mezzarobba (2022) and of Goyer's slides (2020), and the demo."""

import runpy
from collections import Counter
from pathlib import Path
from random import Random

import pytest
from families import Dx, divides, multiplies_back, orders, random_fuchsian, x
from flint import acb, acb_mat, arb
from sage.rings.complex_arb import ComplexBallField
from sage.rings.infinity import Infinity
from sage.rings.rational_field import QQ

from ore_factor.api.hosts import host_of
from ore_factor.balls.echelon import echelon_form
from ore_factor.balls.numbers import ComplexEmbedding, solve, working_precision
from ore_factor.constants.number_fields import RATIONALS
from ore_factor.monodromy.engines import engine_class
from ore_factor.operators.concomitant import dual_to_adjoint

EXAMPLES = Path(__file__).parents[2] / "examples"
GUARD = 60  # seconds


def test_paper_the_second_derivative_has_a_family_of_factorizations(algorithm):
    for alpha in (0, 1, QQ((-2, 3))):
        assert (Dx + 1 / (x + alpha)) * (Dx - 1 / (x + alpha)) == Dx**2
    factors = (Dx**2).factor(algorithm=algorithm, timeout=GUARD)
    assert orders(factors) == [1, 1] and multiplies_back(factors, Dx**2)


def test_paper_lemma_2_4_the_adjoint_has_the_dual_monodromy(engine):
    operator, embedding = host_of(random_fuchsian(Random(0), 3)).normal_form, ComplexEmbedding.of(RATIONALS)
    ours = engine_class(engine)(operator, embedding)
    dual = engine_class(engine)(operator.adjoint, embedding, ours.loops.base)
    assert [p.location for p in ours.loops.points] == [p.location for p in dual.loops.points]
    with working_precision(300):
        P = embedding.matrix(dual_to_adjoint(operator, QQ(str(ours.loops.base[0]))))
        for p, q in zip(ours.loops.points, dual.loops.points):
            found = solve(P, dual.matrix(q, 200) * P) * ours.matrix(p, 200).transpose()
            assert all(abs(found[i, j] - int(i == j)) < 1e-20 for i in range(3) for j in range(3))


@pytest.mark.parametrize("seed", range(2))
def test_paper_section_7_qpp_and_its_perturbation(seed, algorithm, engine):
    random, options = Random(seed), {"algorithm": algorithm, "engine": engine, "timeout": GUARD}
    P, Q = (random_fuchsian(random, 2, integral=True) for _ in range(2))
    L = Q * P * P
    factors = L.factor(**options)
    assert orders(factors) == [2, 2, 2] and multiplies_back(factors, L)
    assert divides(L.right_factor(**options), L)
    perturbed = L + (x * (x - 1) * (x - 2)) ** -5
    assert all(perturbed.exponents(point) == L.exponents(point) for point in (0, 1, 2, Infinity))
    assert perturbed.is_irreducible(**options)


def test_slides_the_first_factorization(algorithm):
    L = 4 * x**3 * Dx**3 + 20 * x**2 * Dx**2 + 17 * x * Dx + 1
    assert L == (2 * x**2 * Dx**2 + 5 * x * Dx + 1) * (2 * x * Dx + 1) and Dx * x == x * Dx + 1
    factors = L.factor(algorithm=algorithm, timeout=GUARD)
    assert orders(factors) == [1, 1, 1] and multiplies_back(factors, L)


def test_slides_the_monodromy_of_the_logarithm(engine, kernels):
    (M,), field = (Dx**2 + 1 / x * Dx).monodromy_matrices(base=1, engine=engine), ComplexBallField(400)
    for found, exact in zip(M.list(), [1, field(0, 2) * field.pi(), 0, 1]):
        assert field(exact) in field(found) and found.rad() < 1e-36


def test_slides_gaussian_elimination():
    """The reduced form on the slide is not that of the matrix beside it; this one is."""
    R, _, pivots = echelon_form(acb_mat([[22, 3, 36, -11], [-8, -1, -13, 4], [-18, -3, -30, 9]]))
    assert pivots == [0, 1] and R.contains(acb_mat([[1, 0, 1.5, -0.5], [0, 1, 1, 0], [0, 0, 0, 0]]))


def interval(low, high):
    return acb(arb(low).union(arb(high)))


@pytest.mark.parametrize("corner, rank", [(("5", "5.01"), 3), (("1.26", "1.29"), 2)])
def test_slides_interval_elimination(corner, rank):
    """The later steps on the slides, which end with two pivots, need a last entry near 1.27 and not 5."""
    rows = [
        [("3.14", "3.15"), ("3.33", "3.34"), ("1.72", "1.73")],
        [("2.41", "2.42"), ("3.55", "3.56"), ("2.14", "2.15")],
        [("-0.7", "-0.69"), ("1.27", "1.28"), corner],
    ]
    R, _, pivots = echelon_form(acb_mat([[interval(*ends) for ends in row] for row in rows]))
    assert pivots == list(range(rank))
    assert rank == 3 or (R[1, 2].overlaps(interval("0.8", "0.85")) and R[2, 2].contains(0))


def test_the_demo_walk_operator_kills_the_series_that_counts_walks():
    L, counts, ends = runpy.run_path(str(EXAMPLES / "operators.py"))["quarter_plane_walk"](), [], Counter({(0, 0): 1})
    for _ in range(30):
        counts.append(ends[0, 0])
        before, ends = ends, Counter()
        for (i, j), count in before.items():
            ends.update({p: count for p in ((i + 1, j), (i - 1, j), (i, j + 1), (i, j - 1)) if min(p) >= 0})
    assert counts[:8:2] == [1, 2, 10, 70]
    assert L(x.parent()(counts[::2])).valuation(x) == 15


def test_the_demo_runs(monkeypatch, capsys):
    monkeypatch.syspath_prepend(str(EXAMPLES))
    runpy.run_path(str(EXAMPLES / "demo.py"), run_name="__main__")
    walk, qpp, perturbed, algebraic = capsys.readouterr().out.strip().split("\n\n")
    assert "orders 1, 2," in walk and "orders 2, 2, 2," in qpp and "L is irreducible" in perturbed
    assert "orders 1, 1," in algebraic and "Number Field" in algebraic
    assert all(text.endswith(": True") for text in (walk, qpp, algebraic))
