r"""
Series at an ordinary point by binary splitting, for very high precision.

The recurrence moves a window of terms, and the sums with it, by one small matrix a term. Blocks of these matrices
are multiplied in a balanced tree. It is all ball arithmetic, so only truncation is left for the error bound.
That is proved under "Error bounds for series" in ``docs/proofs.rst``.

EXAMPLES::

    sage: from fractions import Fraction
    sage: from flint import acb_poly, arb
    sage: from ore_factor.monodromy.error_bounds import Majorant
    sage: from ore_factor.monodromy.binary_splitting import SplitSum
    sage: from ore_factor.monodromy.workers import Workers
    sage: exponential = [acb_poly([0r, -1r]), acb_poly([1r])]
    sage: zero = Fraction(0r)
    sage: series = SplitSum(exponential, Majorant.of(exponential), [zero], zero, {0r: 1r}, True, 40r)
    sage: series.start(Workers(1))
    sage: [[([even], [odd])]] = series.finish()
    sage: even.overlaps(arb(1r).cosh()), odd.overlaps(arb(1r).sinh())
    (True, True)
"""

from __future__ import annotations

from math import comb
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly, arb

from ore_factor.balls.numbers import identity, log2, widen, working_precision
from ore_factor.errors import PrecisionError
from ore_factor.monodromy.error_bounds import BOUND_BITS
from ore_factor.monodromy.series import SeriesSum
from ore_factor.monodromy.workers import Workers
from ore_factor.runtime.deadlines import checkpoint


class Block(NamedTuple):
    """It takes (window, sums) to (``move`` window, ``gain`` window + ``scale`` sums), divided by ``scale``."""

    move: acb_mat
    gain: acb_mat
    scale: acb


def crossover_bits(order: int, degree: int) -> int:
    """Return the precision from which binary splitting is faster. ``make benchmark`` measures it."""
    return 64_000 * (order + degree)


class SplitSum(SeriesSum):
    """A :class:`~ore_factor.monodromy.series.SeriesSum` at an ordinary point."""

    def start(self, workers: Workers) -> None:
        """Leave the work to :meth:`finish`, as it needs FLINT. Coefficients too long to be exact go to the kernel."""
        if not self._rounded.error == 0:
            super().start(workers)

    def _term(self, rows: list[acb_poly], n: int) -> Block:
        """Return the block that computes term ``n``. The window starts with the latest term."""
        size, order, scale = len(rows) - 1, self.order, rows[0](n)
        new = [-rows[j](n - j) for j in range(1, size + 1)]
        move = acb_mat([new] + [[scale if j == i else 0 for j in range(size)] for i in range(size - 1)])
        weights = [comb(n, i) * (n % 2 == parity) for parity in (0, 1) for i in range(order)]
        return Block(move, acb_mat(2 * order, 1, weights) * acb_mat([new]), scale)

    def _block(self, rows: list[acb_poly], start: int, stop: int) -> Block:
        if stop - start == 1:
            return self._term(rows, start)
        middle = (start + stop) // 2
        (move, gain, scale), later = self._block(rows, start, middle), self._block(rows, middle, stop)
        checkpoint()
        return Block(later.move * move, later.gain * move + gain * later.scale, later.scale * scale)

    def finish(self) -> list[list[tuple[list[acb], list[acb]]]]:
        """Return what :meth:`SeriesSum.finish` would."""
        order, real, imaginary = self.order, self._arguments.real, self._arguments.imaginary
        if not self._rounded.error == 0:
            return super().finish()
        size, n = max(self._width, order), order
        term_bits = max(abs(c) for c in real + imaginary).bit_length() + order * self._scale.bit_length()
        length = max(size, self._scale // term_bits)
        with working_precision(self._scale + self._scale // 64):
            entries = [acb(*pair) for pair in zip(real, imaginary)]
            rows = [acb_poly(entries[j * (order + 1) : (j + 1) * (order + 1)]) for j in range(size + 1)]
            window = acb_mat(identity(order).tolist()[::-1] + [[0] * order] * (size - order))
            sums = acb_mat([[comb(k, i) * (k % 2 == p) for k in range(order)] for p in (0, 1) for i in range(order)])
            last = arb(1)
            while n < self._bounds.settled or (log2(last) > -self._tail and n < 8 * self._scale):
                move, gain, scale = self._block(rows, n, n + length)
                inverse, n = 1 / scale, n + length
                window, sums = move * window * inverse, sums + gain * window * inverse
                last = max(z.abs_upper() for z in window.entries())
        with working_precision(BOUND_BITS):
            error = self._sensitivities(n).truncation * last
        if not error.is_finite():
            raise PrecisionError
        columns = [[widen(z, error) for z in column] for column in sums.transpose().tolist()]
        return [[(column[:order], column[order:])] for column in columns]
