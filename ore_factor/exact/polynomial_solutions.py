r"""
Polynomial solutions up to a given degree.

EXAMPLES::

    sage: from ore_factor.exact.guessing import finish
    sage: from ore_factor.exact.polynomial_solutions import polynomial_solutions
    sage: from ore_factor.operators.normal_form import Operator
    sage: x = QQ["x"].gen()
    sage: finish(polynomial_solutions(Operator([6*x^0, -2*x, x^0]), int(10)))
    [x^3 - 3/2*x]
"""

from __future__ import annotations

from functools import partial

from flint import nmod_mat, nmod_poly

from ore_factor.exact.expansions import Expansion
from ore_factor.exact.guessing import Task, lucky
from ore_factor.exact.lifting import Lifter
from ore_factor.exact.reduction import Reduction, large_reductions
from ore_factor.operators.arithmetic import Polynomial
from ore_factor.operators.normal_form import Operator


def null_space(rows: list[list[int]], p: int) -> list[list[int]]:
    """Return the reduced echelon basis of the right kernel modulo ``p``."""
    vectors, nullity = nmod_mat(rows, p).nullspace()
    basis = vectors.transpose().tolist()[:nullity]
    return [[int(c) for c in row] for row in nmod_mat(basis, p).rref()[0].tolist()] if basis else []


def _modular_solutions(operator: Operator, degree: int, reduction: Reduction) -> list[nmod_poly]:
    """Return the reduced echelon basis, by rising degree. Its size bounds the number of true solutions."""
    r, point = operator.order, operator.field(operator.ordinary_point)
    expansion = Expansion.at_ordinary_point(reduction.operator(operator), point, reduction)
    window = range(degree + 1, degree + operator.degree + r + 2)  # a series that vanishes there ends
    series = [expansion.series([i == j for j in range(r)], window.stop) for i in range(r)]
    line, basis = expansion.chart.t - expansion.chart.point, list[nmod_poly]()
    for weights in null_space([[int(f[n]) for f in series] for n in window], reduction.prime):
        f = sum((g * w for g, w in zip(series, weights)), line * 0).compose(line)
        for g in basis:
            f -= g * f[g.degree()]
        f *= 1 / f.leading_coefficient()
        basis = [g - f * g[f.degree()] for g in basis] + [f]
    return sorted(basis, key=lambda f: f.degree())


def _kills(operator: Operator, f: Polynomial) -> bool:
    total = f * 0
    for c in operator.coefficients:
        total, f = total + c * f, f.derivative()
    return total.is_zero()


def cost(operator: Operator, degree: int) -> float:
    """Estimate the microseconds spent on each prime."""
    r, width = operator.order, operator.degree + operator.order
    return 150 + r * width * 3 + r * (degree + width) * (0.6 + 0.002 * r * width)


def polynomial_solutions(operator: Operator, degree: int, known: int = 0) -> Task[list[Polynomial]]:
    """
    Return a basis of the solutions of degree at most ``degree``; or nothing, if there are at most ``known``.

    The basis is complete: each element is checked, and there are as many as modulo a prime.
    """
    lifter, reductions = Lifter(operator.field), large_reductions(operator.field)
    yield cost(operator, degree)
    for reduction, basis in lucky(reductions, partial(_modular_solutions, operator, degree)):
        if len(basis) <= known:
            break
        candidates = lifter.add(reduction, basis)
        if candidates and all(_kills(operator, f) for f in candidates):
            return candidates
        yield cost(operator, degree)
    return []
