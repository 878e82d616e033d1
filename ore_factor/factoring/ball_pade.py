r"""
Hermite–Padé approximation of a series with ball coefficients.

These are lines 3 to 11 of Algorithm 1 of Chyzak, Goyer and Mezzarobba, and their Remark 4.3.

EXAMPLES::

    sage: from flint import acb_poly
    sage: from ore_factor.factoring.ball_pade import approximant
    sage: from ore_factor.modular.relations import Ansatz
    sage: geometric = acb_poly([1r] * 12)
    sage: approximant(geometric, Ansatz(1r, 0r, 0r), 10r).coefficients is None
    True
    sage: [f.degree() for f in approximant(geometric, Ansatz(1r, 1r, 0r), 10r).coefficients]
    [0, 1]
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly, nmod_mat, nmod_poly

from ore_factor.balls.echelon import kernel
from ore_factor.balls.numbers import ComplexEmbedding, Vector, has_zero
from ore_factor.constants.interface import FieldMap, Reduction
from ore_factor.generic.protocols import Element
from ore_factor.modular.expansions import Expansion
from ore_factor.modular.lifting import Image, Primes, lift
from ore_factor.modular.relations import Ansatz, Probes
from ore_factor.operators.normal_form import Operator
from ore_factor.runtime.deadlines import checkpoint
from ore_factor.runtime.tasks import finish

#: Remark 4.3 gives up when its exact relations need more images than this, for each degree of the field.
_MOST_PRIMES = 40


def solution_series(
    operator: Operator, embedding: ComplexEmbedding, point: Element, taylor: Sequence[acb], terms: int
) -> acb_poly:
    """Enclose the first terms of the solution with the given Taylor coefficients at an ordinary point."""
    r, line = operator.order, acb_poly([embedding(point), 1])
    shifted = [embedding.polynomial(c)(line) for c in operator.coefficients]
    falling, rows = acb_poly([1]), [acb_poly()] * (operator.degree + r + 1)
    for k, c in enumerate(shifted):
        for j, value in enumerate(c.coeffs()):
            rows[j + r - k] += falling * value
        falling *= acb_poly([-k, 1])
    y = list(taylor)
    for n in range(r, terms):
        checkpoint()
        y.append(-sum(rows[j](n - j) * y[n - j] for j in range(1, min(n + 1, len(rows)))) / rows[0](n))
    return acb_poly(y)


@dataclass
class _Row:
    degree: int
    residual: acb_poly
    entries: list[acb_poly]


class Approximant(NamedTuple):
    """The ``coefficients`` of an operator, or ``None``, and whether all the zero tests were ``certain``."""

    coefficients: list[acb_poly] | None
    certain: bool


def approximant(series: acb_poly, ansatz: Ansatz, terms: int) -> Approximant:
    """
    Look for an operator of the ansatz that kills ``series`` to ``terms`` terms; it has ``ansatz.order`` more.

    Return the one of least degree that seems to, if any.
    Proved: ``(None, True)`` means that no series in the balls has such an operator.
    """
    rows, certain = [], True
    for k in range(ansatz.order + 1):
        entries = [acb_poly([int(j == k)]) for j in range(ansatz.order + 1)]
        rows.append(_Row(-k * ansatz.weight, series.truncate(terms), entries))
        series = series.derivative()
    for n in range(terms):
        checkpoint()
        rows = sorted((row for row in rows if row.degree <= ansatz.bound), key=lambda row: row.degree)
        first = next((i for i, row in enumerate(rows) if not has_zero(row.residual[0])), len(rows))
        certain = certain and all(row.residual[0].is_zero() for row in rows[:first])
        for row in rows[first + 1 :]:
            c = row.residual[0] / rows[first].residual[0]
            row.residual -= rows[first].residual * c
            row.entries = [f - g * c for f, g in zip(row.entries, rows[first].entries)]
        for i, row in enumerate(rows):  # residuals are kept divided by t^n
            if i == first:
                row.degree, row.entries = row.degree + 1, [f.left_shift(1) for f in row.entries]
                row.residual = row.residual.truncate(terms - n - 1)
            else:
                row.residual = row.residual.right_shift(1)
    best = min((row for row in rows if row.degree <= ansatz.bound), key=lambda row: row.degree, default=None)
    return Approximant(best.entries if best else None, certain)


def _exact_relations(operator: Operator, point: Element, ansatz: Ansatz) -> list[list[Element]]:
    """Guess an echelon basis of the relations `sum R_i y_i = 0` between the Taylor basis, with `R_i` in the ansatz."""
    r, length = operator.order, ansatz.bound + 1

    def image(reduction: Reduction) -> Image:
        expansion = Expansion.at_ordinary_point(operator.reduce(reduction), reduction(point))
        probes = Probes(expansion, [[int(i == j) for j in range(r)] for i in range(r)])
        line, rows = nmod_poly([reduction(point), 1], reduction.prime), []
        for relation in probes.relations(ansatz, 2 * probes.enough_terms(ansatz)):
            flat = [f.compose(line) for entry in relation for f in entry + [line * 0] * (ansatz.order + 1 - len(entry))]
            for n in range(length - max(f.degree() for f in flat)):
                rows.append([int(f.left_shift(n)[i]) for f in flat for i in range(length)])
        if not rows:
            return None
        echelon, _ = nmod_mat(rows, reduction.prime).rref()
        return [nmod_poly(row, reduction.prime) for row in echelon.tolist()]

    primes = Primes(FieldMap.identity(operator.field), most=_MOST_PRIMES * operator.field.degree)
    return finish(lift(primes, image, lambda rows: [[f[i] for i in range(r * ansatz.unknowns)] for f in rows])) or []


def approx_from_exact_relations(
    operator: Operator, embedding: ComplexEmbedding, point: Element, taylor: Vector, ansatz: Ansatz
) -> list[acb_poly] | None:
    r"""
    Remark 4.3: find the operator `R` as :func:`approximant` does, but with no long computation on balls.

    It is the one for which `(u_0 R, u_1 R, \dots)` is among the exact relations, `u` being ``taylor``.
    The ansatz has weight 0.
    """
    relations, size = _exact_relations(operator, point, ansatz), ansatz.unknowns
    if not relations:
        return None
    columns = [[acb(0)] * (len(taylor) * size) for _ in range(size)]
    for j, column in enumerate(columns):
        column[j::size] = taylor
    for relation in relations:
        checkpoint()
        block, j = divmod(next(i for i, c in enumerate(relation) if c), size)
        columns[j] = [z - taylor[block] * embedding(c) if c else z for z, c in zip(columns[j], relation)]
    found = kernel(acb_mat(columns).transpose())
    if len(found) != 1:
        return None
    return [acb_poly(found[0][i : i + ansatz.bound + 1]) for i in range(0, size, ansatz.bound + 1)]
