"""Monodromy matrices pickle, with those that are already computed."""

import pickle

from families import Dx, x

from ore_factor.monodromy.engine import Engine


def test_known_matrices_are_stored_and_the_others_are_computed_later(monkeypatch):
    matrices = (x * (x**2 + 1) * Dx**2 + Dx + 1).monodromy_matrices(base=2, precision=80)
    first = matrices[0]
    copy = pickle.loads(pickle.dumps(matrices))
    assert (copy.base, copy.points, len(copy)) == (matrices.base, matrices.points, 3)
    assert all(a.overlaps(b) for a, b in zip(copy[2].list(), matrices[2].list()))
    monkeypatch.delattr(Engine, "matrix")
    assert all(b in a and a.rad() < 2**-60 for a, b in zip(copy[0].list(), first.list()))
