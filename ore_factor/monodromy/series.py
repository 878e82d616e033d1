r"""
Enclosures of the series solutions of one class of exponents, at `t = 1` and `t = -1`.

A :class:`SeriesSum` is prepared and finished in the calling thread. In between it needs neither Sage nor FLINT,
so several can run side by side. The bounds are proved under "Error bounds for series" in ``docs/proofs.rst``.

EXAMPLES::

    sage: from fractions import Fraction
    sage: from flint import acb_poly, arb
    sage: from ore_factor.monodromy.error_bounds import Majorant
    sage: from ore_factor.monodromy.series import SeriesSum
    sage: from ore_factor.monodromy.workers import Workers
    sage: exponential = [acb_poly([0r, -1r]), acb_poly([1r])]
    sage: zero = Fraction(0r)
    sage: series = SeriesSum(exponential, Majorant.of(exponential), [zero], zero, {0r: 1r}, True, 40r)
    sage: series.start(Workers(1))
    sage: [[([even], [odd])]] = series.finish()
    sage: even.overlaps(arb(1r).cosh()), odd.overlaps(arb(1r).sinh())
    (True, True)
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from flint import acb, acb_poly, arb, fmpz_mat, fmpz_poly

from ore_factor.balls.numbers import log2, power_of_two, widen, working_precision
from ore_factor.errors import PrecisionError
from ore_factor.monodromy.error_bounds import BOUND_BITS, Amplification, Majorant
from ore_factor.monodromy.workers import Problem, Workers


@lru_cache(maxsize=256)
def _falling_factorials(order: int, rho: Fraction) -> fmpz_mat:
    r"""Row `k` has the coefficients of `b^r (n + \rho)(n + \rho - 1) \dots (n + \rho - k + 1)`, for `\rho = a/b`."""
    a, b, product, rows = rho.numerator, rho.denominator, fmpz_poly([1]), []
    for k in range(order + 1):
        rows.append([product[i] * b ** (order - k) for i in range(order + 1)])
        product *= fmpz_poly([a - k * b, b])
    return fmpz_mat(rows)


@dataclass(frozen=True)
class _Rounded:
    """Gaussian integers `g` such that each coefficient of the `p_k` is within ``error`` of `u g`, for one `u`."""

    real: list[int]
    imaginary: list[int]
    error: arb

    @staticmethod
    def of(polynomials: Sequence[acb_poly], bits: int) -> _Rounded:
        """Keep at most about ``bits`` bits of `p_r(0)`; exact coefficients that need fewer stay exact."""
        width = max(p.length() for p in polynomials)
        entries = [p[j] for j in range(width) for p in polynomials]
        parts = [(int(m), int(e)) for z in entries for x in (z.real, z.imag) for m, e in [x.mid().man_exp()]]
        exponent = int(log2(polynomials[-1][0])) - bits
        lowest = min(e for m, e in parts if m)
        radius = max((z.rad().upper() for z in entries if not z.is_exact()), default=0)
        if lowest >= exponent:
            values = [m << (e - lowest) if m else 0 for m, e in parts]
            common = math.gcd(*values)
            values, error = [v // common for v in values], arb(0)
        else:
            values = [m << (e - exponent) if e >= exponent else m >> (exponent - e) for m, e in parts]
            error = power_of_two(exponent + 1)
        return _Rounded(values[0::2], values[1::2], error + 2 * radius)


class _Sensitivities(NamedTuple):
    """Bounds on the error per unit of: rounding, the size of the last terms, and coefficient error times size."""

    rounding: arb
    truncation: arb
    perturbation: arb


class SeriesSum:
    r"""
    The solutions `t^\rho \sum_{n,l} y_{n,l} t^n \log(t)^l/l!` of `\sum p_k(t)\, t^k (d/dt)^k`.

    ``offsets`` maps the exponents `\rho + n` to their multiplicities `m`, and each starts one solution with
    `y_{n,m-1} = 1`. ``exponents`` lists all the exponents of the operator. At an ``ordinary`` point the
    `p_k` are divisible by `t^{r-k}`. The sums aim at an error of `2^{-bits}`.
    """

    def __init__(
        self,
        polynomials: Sequence[acb_poly],
        majorant: Majorant,
        exponents: Sequence[Fraction],
        rho: Fraction,
        offsets: dict[int, int],
        ordinary: bool,
        bits: int,
    ) -> None:
        self.order = order = len(polynomials) - 1
        self.rho, self.offsets = rho, dict(sorted(offsets.items()))
        self._majorant, self._constants = majorant, [p[0].abs_upper() for p in polynomials]
        self._width = max(p.length() for p in polynomials)
        logs, first = (1, order) if ordinary else (sum(offsets.values()), 1)
        self._logs = logs
        self._bounds = bounds = Amplification(majorant, exponents, rho, logs, first)
        with working_precision(BOUND_BITS):
            guess = 2 * bits + bounds.settled + self._width
            rounding, truncation, _ = self._sensitivities(guess)
            tail = bits + max(0, math.ceil(log2(truncation)))
            noise = math.ceil(log2(majorant.inverse * majorant.sizes[-1])) + 6
            self._scale = max(bits + math.ceil(log2(rounding)), tail + noise)
        self._rounded = rounded = _Rounded.of(polynomials, self._scale + 16 + self._width.bit_length())
        basis = _falling_factorials(order, rho)
        real, imaginary = (
            [int(c) for c in (fmpz_mat(self._width, order + 1, part) * basis).entries()] if any(part) else part
            for part in (rounded.real, rounded.imaginary)
        )
        self._tail = tail
        self._arguments = Problem(
            real,
            imaginary,
            size=order + 1,
            roots=list(self.offsets.items()),
            derivatives=order,
            scale=self._scale,
            threshold=self._scale - tail,
            fewest=bounds.settled,
            most=8 * (self._scale + bounds.settled + self._width),
        )

    def _sensitivities(self, terms: int) -> _Sensitivities:
        bounds, top = self._bounds, arb(terms + self._bounds.margin)
        powers = [top**k for k in range(self.order + 1)]
        indicial = sum(c * power for c, power in zip(self._constants, powers))
        whole = sum(size * power for size, power in zip(self._majorant.sizes, powers))
        return _Sensitivities(
            bounds.early * terms * indicial,
            bounds.late * self._width * whole,
            bounds.early * terms * self._width * sum(powers),
        )

    def start(self, workers: Workers) -> None:
        """Hand over the series; :meth:`finish` waits for the sums."""
        self._result = workers.submit(self._arguments)

    def finish(self) -> list[list[tuple[list[acb], list[acb]]]]:
        r"""
        For each solution and each `l`, enclose `\sum_n \binom{n}{i} y_{n,l}` over the even and the odd `n`.

        The lists run over `i < r`. Rounding may hide a power of the logarithm, so all that can occur are there.
        """
        terms, largest, last, solutions = self._result()
        del self._result  # it holds the workers, which do not pickle
        order, shift = self.order, -self._scale
        with working_precision(BOUND_BITS):
            rounding, truncation, perturbation = self._sensitivities(terms)
            # A Gaussian integer whose parts have b bits has modulus below 2^(b + 1).
            error = rounding * power_of_two(shift + 1) + truncation * power_of_two(shift + last + 1)
            error += perturbation * self._rounded.error * power_of_two(shift + largest + 2)
        if not error.is_finite():
            raise PrecisionError
        blur = widen(acb(0), error)
        result = []
        for start, flat in zip(self.offsets, solutions):
            balls = [acb(arb((re, shift)), arb((im, shift))) + blur for re, im in zip(flat[0::2], flat[1::2])]
            logs = min(self._logs, sum(m for n, m in self.offsets.items() if n >= start))
            balls += [blur] * (2 * order * logs - len(balls))
            result.append(
                [(balls[i : i + order], balls[i + order : i + 2 * order]) for i in range(0, len(balls), 2 * order)]
            )
        return result
