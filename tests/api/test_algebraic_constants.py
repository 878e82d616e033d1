"""Sage's generator of a field in ``QQbar`` depends on what it computed before, so a copy must keep the one chosen."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest
from sage.matrix.constructor import matrix
from sage.rings.qqbar import QQbar

from ore_factor import AlgebraicCurve, DifferentialSystem
from ore_factor.runtime import calls

SQUARES = [(2, 3), (2, 5), (2, -1)]


def square_roots(squares, step):
    """Return the roots, after Sage has joined their fields in one order or the other."""
    roots = [QQbar(n).sqrt() for n in squares]
    first, second = roots[::step]
    (first + second).exactify()
    return roots


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("squares", SQUARES)
def test_a_curve_from_a_fork_is_not_a_conjugate(squares, step):
    (a, b), (x, y) = square_roots(squares, step), QQbar["x", "y"].gens()
    with ThreadPoolExecutor(1) as pool:  # a call in a thread moves at once
        curve = pool.submit(AlgebraicCurve, y**2 - a * x - b * x**2 - x**3).result()
    assert curve.ramification()[1][0].list() == [a, b, 1]


def test_a_stored_lie_algebra_is_not_a_conjugate(monkeypatch):
    monkeypatch.setattr(calls._Call, "move", lambda *_: None)  # as where no fork can be had
    (a, b), x = square_roots((2, 3), -1), QQbar["x"].gen()
    algebra = DifferentialSystem(matrix([[0, a], [b * x, 0]])).lie_algebra()
    copy = pickle.loads(pickle.dumps(algebra))
    assert copy.reduced_form() == algebra.reduced_form()
    assert copy.verify()
