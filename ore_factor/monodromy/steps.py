r"""
The two kinds of step: across a segment of ordinary points, and around a regular singular point.

Matrices act on columns of Taylor coefficients `(y, y', y''/2, \dots)`. Their product along a loop is its monodromy,
as in section 2 of Chyzak, Goyer and Mezzarobba.

EXAMPLES::

    sage: from flint import arb, fmpq
    sage: from ore_factor.balls.numbers import ComplexEmbedding
    sage: from ore_factor.constants.number_fields import RATIONALS
    sage: from ore_factor.monodromy.loops import Point
    sage: from ore_factor.monodromy.steps import OrdinaryStep, transition
    sage: from ore_factor.monodromy.workers import Workers
    sage: from ore_factor.operators.normal_form import Operator
    sage: x = QQ["x"].gen()
    sage: start, end = Point(fmpq(0r), fmpq(0r)), Point(fmpq(1r), fmpq(0r))
    sage: step = OrdinaryStep(Operator([-x^0, x^0]), ComplexEmbedding.of(RATIONALS), start, end, 40r)
    sage: step.sums[0].start(Workers(1))
    sage: transition(*step.finish())[0r, 0r].overlaps(arb(1r).exp())
    True
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import lcm
from typing import NamedTuple, cast

from flint import acb, acb_mat, acb_poly, arb, ctx, fmpq, fmpz_poly

from ore_factor.balls.numbers import ComplexEmbedding, solve, to_fmpq, working_precision
from ore_factor.constants.primes import IntegerComponents
from ore_factor.monodromy.binary_splitting import SplitSum, crossover_bits
from ore_factor.monodromy.error_bounds import Majorant
from ore_factor.monodromy.loops import DIRECTIONS, Point, to_ball
from ore_factor.monodromy.series import SeriesSum
from ore_factor.operators.normal_form import Operator
from ore_factor.operators.places import Place


def _homogenize(f: fmpz_poly, unit: int, degree: int) -> fmpz_poly:
    """Return `unit^{degree} f(x/unit)`."""
    return f if unit == 1 else fmpz_poly([c * unit ** (degree - j) for j, c in enumerate(f.coeffs())])


def _scaled(operator: Operator, embedding: ComplexEmbedding, centre: acb, step: acb, unit: int) -> list[acb_poly]:
    """Return the coefficients of the operator in `t`, where `x = (centre + step t)/unit`, up to a constant."""
    generator, line, result = embedding.generator(), acb_poly([centre, step]), []
    integral = cast(IntegerComponents, operator.integral)  # only a number field has an embedding
    for k, parts in enumerate(integral.parts):
        f = acb_poly(_homogenize(parts[-1], unit, operator.degree))
        for part in parts[-2::-1]:
            f = f * generator + acb_poly(_homogenize(part, unit, operator.degree))
        result.append(f(line) * (step ** (operator.order - k) * unit**k))
    return result


def _exact_scaled(operator: Operator, embedding: ComplexEmbedding, centre: Point, step: Point) -> list[acb_poly]:
    """Call :func:`_scaled` with enough bits that nothing is rounded, over the rationals."""
    unit = lcm(*(int(x.q) for x in (*centre, *step)))
    odd = unit // (unit & -unit)  # powers of two cost nothing in floating point
    size = max(unit, *(abs(int(x * unit)) for x in (*centre, *step))).bit_length() + 2
    with working_precision(2 * ctx.prec + operator.height + (operator.degree + operator.order) * size):
        return _scaled(operator, embedding, _times(centre, odd), _times(step, odd), odd)


def _times(z: Point, n: int) -> acb:
    return acb(z.re * n, z.im * n)


def _unscale(rows: Sequence[Sequence[acb]], step: acb) -> acb_mat:
    """Turn columns of Taylor coefficients in `t` into those in `x`."""
    inverse = 1 / step
    scales = (inverse**i for i in range(len(rows)))
    return acb_mat([[z * scale for z in row] for row, scale in zip(rows, scales)])


def splits(operator: Operator, bits: int) -> bool:
    """Whether ordinary steps use binary splitting, which needs short exact coefficients."""
    return operator.field.degree == 1 and bits >= crossover_bits(operator.order, operator.degree)


class Ends(NamedTuple):
    """The values of one basis of solutions at the two ends of a segment."""

    start: acb_mat
    end: acb_mat


class OrdinaryStep:
    """One expansion at the middle of a segment, summed at both ends."""

    def __init__(self, operator: Operator, embedding: ComplexEmbedding, start: Point, end: Point, bits: int) -> None:
        middle = start.midpoint(end)
        self._step, r = end.minus(middle), operator.order
        scaled = _exact_scaled(operator, embedding, middle, self._step)
        polynomials = [p.left_shift(r - k) for k, p in enumerate(scaled)]
        exponents, offsets = [Fraction(n) for n in range(r)], dict.fromkeys(range(r), 1)
        method = SplitSum if splits(operator, bits) else SeriesSum
        self.sums = [method(polynomials, Majorant.of(polynomials), exponents, Fraction(0), offsets, True, bits)]

    def finish(self) -> Ends:
        """Collect the sums."""
        solutions, step = [logs[0] for logs in self.sums[0].finish()], to_ball(self._step)
        rows = range(len(solutions))
        return Ends(
            _unscale([[even[i] - odd[i] for even, odd in solutions] for i in rows], -step),
            _unscale([[even[i] + odd[i] for even, odd in solutions] for i in rows], step),
        )


def transition(start: acb_mat, end: acb_mat) -> acb_mat:
    """Return the matrix that takes the values of a basis of solutions at one point to those at another."""
    return solve(start.transpose(), end.transpose()).transpose()


class LocalStep:
    r"""
    The expansion at a regular singular point with rational exponents, summed at a port and at its mirror image.

    ``centre`` is the singular point, exactly or as a ball. All the steps at one point use the same basis: that of
    the solutions `s^{\rho + n} \log(s)^j/j! + \dots`, where `s = (x - centre)/unit`.
    """

    def __init__(
        self,
        operator: Operator,
        embedding: ComplexEmbedding,
        place: Place,
        centre: Point | acb,
        port: Point,
        bits: int,
    ) -> None:
        if isinstance(centre, Point):
            step = port.minus(centre)
            self._step, scaled = to_ball(step), _exact_scaled(operator, embedding, centre, step)
        else:
            with working_precision(centre_precision(operator, bits)):
                self._step = to_ball(port) - centre
                scaled = _scaled(operator, embedding, centre, self._step, 1)
        # By Fuchs' criterion the terms that a right shift drops here are exactly zero.
        excess = [operator.order - place.multiplicity - k for k in range(len(scaled))]
        polynomials = [p.left_shift(n) if n >= 0 else p.right_shift(-n) for p, n in zip(scaled, excess)]
        majorant, exponents = Majorant.of(polynomials), place.mean_exponents()
        self.sums = [
            SeriesSum(polynomials, majorant, exponents, c.mean, c.offsets, False, bits)
            for c in place.rational_classes or []
        ]

    def finish(self) -> LocalStep:
        """Collect the sums."""
        self._values = [series.finish() for series in self.sums]
        return self

    def values(self, port: int, unit: fmpq, mirrored: bool) -> acb_mat:
        """Return the values of the basis at a port, where the argument of `s` is near ``port`` eighths of a turn."""
        order, step = self.sums[0].order, -self._step if mirrored else self._step
        direction = acb(*DIRECTIONS[port % 8])
        logarithm = (step / (direction * unit)).log() + acb(abs(direction).log(), arb.pi() * port / 4)
        # With t = 1 + e: log(s) as a series in e, and its divided powers.
        series = acb_poly([logarithm] + [acb(fmpq((-1) ** (i + 1), i)) for i in range(1, order)])
        columns = []
        for summed, solutions in zip(self.sums, self._values):
            rho, binomials = to_fmpq(summed.rho), [acb(1)]
            for i in range(1, order):
                binomials.append(binomials[-1] * (rho - i + 1) / i)
            factors = [acb_poly(binomials)]
            for l in range(1, max(map(len, solutions))):
                factors.append((factors[-1] * series).truncate(order) * acb(fmpq(1, l)))
            for (n, multiplicity), logs in zip(summed.offsets.items(), solutions):
                sign = -1 if mirrored and n % 2 else 1
                parts = [acb_poly(even) + acb_poly(odd) * (-1 if mirrored else 1) for even, odd in logs]
                size = (logarithm * (rho + n)).exp() * sign
                for j in range(multiplicity):  # derivatives with respect to the logarithm are solutions too
                    total = sum((f * g for f, g in zip(parts[j:], factors)), acb_poly())
                    columns.append([total[i] * size for i in range(order)])
        return _unscale(list(zip(*columns)), step)


def centre_precision(operator: Operator, bits: int) -> int:
    """Return how many bits of an algebraic singular point its expansion is likely to need."""
    return 2 * bits + 4 * operator.degree + 30 * operator.order
