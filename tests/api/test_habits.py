"""What a user of Python or Sage tries first."""

import pickle
from collections.abc import Sequence

import pytest
from families import Dx, x
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.number_field.number_field import QuadraticField
from sage.rings.power_series_ring import PowerSeriesRing
from sage.rings.rational_field import QQ

import ore_factor


@pytest.mark.parametrize(
    "name",
    "factor factorization is_irreducible right_factor eigenring lclm_decomposition rational_solutions riemann_scheme "
    "companion_system monodromy_matrices lie_algebra".split(),
)
def test_functions_take_a_text(name):
    text = "Dx^2 - x" if name == "lie_algebra" else "x*Dx^2 + Dx"
    function = getattr(ore_factor, name)
    assert repr(function(text)) == repr(function(ore_factor.parse(text)))


def test_a_text_is_not_kept_as_the_operator():
    assert ore_factor.factorization("x*Dx^2 + Dx").verify()
    assert ore_factor.factor("x*Dx^0") == [x * Dx**0]


def test_a_factorization_is_a_sequence():
    F, factors = (x * Dx**2 + Dx).factorization(), [x * Dx + 1, Dx]
    assert isinstance(F, Sequence) and len(F) == 2 and list(F) == F[:] == factors == F
    assert F[-1] == Dx and list(reversed(F)) == factors[::-1] and Dx in F and Dx + 1 not in F and F.index(Dx) == 1
    G = (Dx**2 + 1).factorization()
    assert F != G and F != 2
    assert len({F, G, pickle.loads(pickle.dumps(F)), ore_factor.Factorization.from_json(G.to_json())}) == 2


def test_only_the_own_variable_is_differentiated():
    k = QQ["k"].gen()
    assert Dx(k) == 0 and (Dx + 2)(1 / k) == 2 / k and Dx(PowerSeriesRing(QQ, "k").gen()) == 0
    for ring in (QQ["k,x"], QQ["x"]["k"], QQ["k"]["x"], QQ["k,x"].fraction_field(), PowerSeriesRing(QQ, "k,x")):
        u, v = ring("x"), ring("k")
        assert (x * Dx + 1)(u**2 * v**3) == 3 * u**2 * v**3
    for ring in (PowerSeriesRing(QQ, "x"), LaurentSeriesRing(QQ, "x"), PowerSeriesRing(QQ["k"], "x")):
        u = ring.gen()
        assert (1 / x * Dx)(u**2 + u**3) == 2 + 3 * u


def test_sympy_expressions():
    sympy = pytest.importorskip("sympy")
    u, k = sympy.Symbol("x", positive=True), sympy.Symbol("k")
    assert (Dx**2 + 1)(sympy.sin(k)) == sympy.sin(k)
    assert (x * Dx / 2)(sympy.sin(k * u)) == (k * u * sympy.cos(k * u) + sympy.sin(k * u) * 0) / 2


def test_symbolic_expressions():
    SR = pytest.importorskip("sage.symbolic.ring").SR
    u, k = SR.var("x"), SR.var("k")
    assert ((Dx**2 + 1)(k.sin()) - k.sin()).is_zero() and Dx(k).is_zero() and (Dx + x)(SR(2)) == 2 * u
    assert ((1 / x * Dx)((k * u).sin()) - k * (k * u).cos() / u).is_zero()


@pytest.mark.parametrize("generator", ["Dx", "Tx"])
@pytest.mark.parametrize("fractions", [False, True])
@pytest.mark.parametrize("field", [QQ, QuadraticField(2)])
def test_ore_algebra_both_ways(generator, fractions, field):
    algebra = pytest.importorskip("ore_algebra").OreAlgebra(
        field["x"].fraction_field() if fractions else field["x"], generator
    )
    theirs = algebra.gen() ** 2 + algebra.base_ring().gen()
    for constants in (QQ, QuadraticField(2)):
        ring, u, D = ore_factor.DifferentialOperators(constants)
        ours = (u * D if generator == "Tx" else D) ** 2 + u
        assert ring(theirs).list() == ours.list() and algebra(ours).list() == theirs.list()
        assert ours == theirs and theirs == ours and not ours != theirs and not theirs != ours
        assert ours + 1 != theirs and theirs != ours + 1
        assert (algebra.gen() == D) == (D == algebra.gen()) == (generator == "Dx")
    if not fractions:
        with pytest.raises(TypeError, match="not in"):
            algebra(Dx + 1 / x)
