r"""
The proof by monodromy. By Burnside's theorem, matrices are irreducible exactly if they generate all matrices.

The finder uses eigenvectors instead. Where its ``test`` also used the degree bound, the matrices alone may be
reducible, and the bound is checked by exact series.

EXAMPLES::

    sage: from ore_factor import parse
    sage: F = parse("4*x*(1 - x)*Dx^2 + 4*(1 - 2*x)*Dx - 1").factorization(algorithm="van_der_hoeven"); F.check()
    sage: F.certificates[0].update(loops=[0], precision=10)
    sage: F.check()
    Traceback (most recent call last):
    ...
    VerificationError: factors[0]: monodromy: at 640 bits the loops [0] generate an algebra of dimension 2 < 4
"""

from __future__ import annotations

from contextlib import suppress

from ore_factor.balls.numbers import ComplexEmbedding, log2, working_precision
from ore_factor.balls.spin import generated_algebra
from ore_factor.certificates.local_to_global import check_by_degree_bound
from ore_factor.certificates.reader import LARGEST_COUNT, Entry
from ore_factor.errors import PrecisionError, TooLargeForNumerics, VerificationError
from ore_factor.monodromy.builtin import BuiltinEngine
from ore_factor.operators.normal_form import Operator

#: Burnside's test needs more precision than the finder's; it may double it this many times.
_DOUBLINGS = 6


def check_monodromy(operator: Operator, certificate: Entry) -> None:
    """The matrices of the loops must generate an algebra whose dimension is the square of the order."""
    precision = certificate["precision"].integer(2, LARGEST_COUNT - 1)
    if certificate["test"].text().endswith("and degree bound"):
        return check_by_degree_bound(operator, 2 * precision + operator.order * (operator.degree + 1))
    try:
        _check_burnside(operator, certificate, precision)
    except TooLargeForNumerics as error:
        raise VerificationError(str(error)) from None


def _check_burnside(operator: Operator, certificate: Entry, precision: int) -> None:
    engine = BuiltinEngine(operator, ComplexEmbedding.arbitrary(operator.field))
    points, entries = engine.loops.points, certificate["loops"].items()
    if not entries or not points:
        raise certificate["loops"].refusal(f"must name some of the {len(points)} finite singular points")
    loops = [entry.integer(0, len(points) - 1) for entry in entries]
    dimension, full = 1, operator.order**2
    for bits in (precision << doubling for doubling in range(_DOUBLINGS + 1)):
        matrices = [engine.matrix(points[i], bits) for i in loops]
        size = max(0, *(log2(z) for m in matrices for z in m.entries()))
        with working_precision(bits + int(size)), suppress(PrecisionError):
            dimension = len(generated_algebra(matrices))
            if dimension == full:
                return
    raise VerificationError(f"at {bits} bits the loops {loops} generate an algebra of dimension {dimension} < {full}")
