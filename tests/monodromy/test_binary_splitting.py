"""Binary splitting gives the same monodromy as the kernel, and its truncation bound holds at low precision."""

import pytest
from families import Dx, gauss, x
from flint import fmpq
from sage.rings.rational_field import QQ

from ore_factor.api.hosts import host_of
from ore_factor.balls.numbers import ComplexEmbedding, log2, working_precision
from ore_factor.constants.number_fields import RATIONALS
from ore_factor.monodromy import steps
from ore_factor.monodromy.binary_splitting import SplitSum
from ore_factor.monodromy.builtin import BuiltinEngine
from ore_factor.monodromy.loops import Point


@pytest.mark.parametrize("operator", [gauss(QQ("1/3"), QQ("1/5"), 1), (x**2 + 1) * Dx**3 - x, x**2 * Dx - 1])
@pytest.mark.parametrize("bits", [60, 400])
def test_against_the_kernel(operator, bits, monkeypatch):
    engines = [BuiltinEngine(host_of(operator).normal_form, ComplexEmbedding.of(RATIONALS)) for _ in range(2)]
    expected = [engines[0].matrix(point, 800) for point in engines[0].loops.points]
    blocks, block = [], SplitSum._block
    monkeypatch.setattr(steps, "crossover_bits", lambda order, degree: 1)
    monkeypatch.setattr(SplitSum, "_block", lambda *arguments: blocks.append(1) or block(*arguments))
    for point, true in zip(engines[1].loops.points, expected):
        with working_precision(bits + 200):
            matrix = engines[1].enclose(point, bits)
        assert matrix.overlaps(true)
        assert max(log2(z.rad()) for z in matrix.entries()) < 45 - bits
    assert blocks


def test_the_sum_runs_on_until_the_error_bound_holds(monkeypatch):
    """The bound on the truncation holds from term ``settled`` on, however small the terms before it are."""
    monkeypatch.setattr(steps, "crossover_bits", lambda order, degree: 1)
    ends, block = Point(fmpq(0), fmpq(0)), SplitSum._block
    stops = []
    monkeypatch.setattr(SplitSum, "_block", lambda *arguments: stops.append(arguments[-1]) or block(*arguments))
    with working_precision(100):
        form = host_of(Dx - 1).normal_form
        step = steps.OrdinaryStep(form, ComplexEmbedding.of(RATIONALS), ends, Point(fmpq(1), fmpq(0)), 50)
        step.sums[0]._bounds.settled = 300
        step.finish()
    assert max(stops) >= 300
