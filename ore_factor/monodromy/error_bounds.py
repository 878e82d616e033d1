r"""
Bounds on the error of a truncated, rounded series solution, from its residual.

The operator is `\sum p_k(t)\, t^k (d/dt)^k` on the closed unit disc. The proof, with the same names, is in
``docs/proofs.rst``. The norm of a series is the sum of the moduli of its coefficients.

EXAMPLES::

    sage: from flint import acb_poly
    sage: from ore_factor.monodromy.error_bounds import Majorant
    sage: majorant = Majorant.of([acb_poly([0r, 1r]), acb_poly([2r, -1r])])
    sage: 1r <= majorant.inverse < 2r   # the norm of 1/(2 - t) is 1
    True
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import acb, acb_poly, arb, ctx

from ore_factor.balls.numbers import has_zero, to_fmpq, working_precision
from ore_factor.errors import PrecisionError, TooLargeForNumerics
from ore_factor.runtime.deadlines import checkpoint

BOUND_BITS = 40
#: The numbers in a longer series would have as many bits, and it would take years.
_MOST_TERMS = 10**7


def norm(f: acb_poly) -> arb:
    """Return a ball around an upper bound on the norm."""
    return sum(map(acb.abs_upper, f.coeffs()), arb(0))


def _approx_inverse(f: acb_poly) -> tuple[acb_poly, arb]:
    """Return a polynomial `q` and a bound, at most 1/8, on the norm of `1 - q f`."""
    if has_zero(f[0]):
        raise PrecisionError
    inverse, length = acb_poly([(1 / f[0]).mid()]), 1
    while length < 8 * ctx.prec:
        checkpoint()
        defect = 1 - inverse * f
        size = norm(defect)
        if size < 0.125:
            return inverse, size
        length *= 2
        inverse = acb_poly([c.mid() for c in (inverse + inverse * defect.truncate(length)).truncate(length).coeffs()])
    raise PrecisionError


@dataclass(frozen=True)
class Majorant:
    r"""
    Norms on the unit disc: ``inverse`` bounds that of `1/p_r`, and ``variations[k]`` that of `p_k/p_r` less its
    constant term, which has valuation ``valuations[k]`` at least. ``sizes[k]`` bounds the norm of `p_k`.
    """

    inverse: arb
    variations: list[arb]
    valuations: list[int]
    sizes: list[arb]

    @staticmethod
    def of(polynomials: Sequence[acb_poly]) -> Majorant:
        """Bound the operator. Success proves that `p_r` has no zero in the closed unit disc."""
        bits, available = 64, ctx.prec
        while True:  # the products below cancel, by as much as p_r varies on the disc
            with working_precision(bits):
                try:
                    return Majorant._at_working_precision(polynomials)
                except PrecisionError:
                    if bits > available:
                        raise
            bits *= 2

    @staticmethod
    def _at_working_precision(polynomials: Sequence[acb_poly]) -> Majorant:
        leading = polynomials[-1]
        inverse, defect = _approx_inverse(leading * 1)
        sizes = [norm(p) for p in polynomials]
        if not norm(inverse) * sizes[-1] < 2.0 ** min(ctx.prec - 24, 1000):
            raise PrecisionError
        variations, valuations = [], []
        for p in polynomials[:-1]:
            rest = p if p[0].is_zero() else (p - leading * (p[0] / leading[0])).right_shift(1).left_shift(1)
            variations.append((norm(rest * inverse) / (1 - defect)).upper())
            valuations.append(next((j for j, c in enumerate(rest.coeffs()) if not c.is_zero()), 1))
        return Majorant((norm(inverse) / (1 - defect)).upper(), variations, valuations, sizes)


class Amplification:
    r"""
    How much a residual can move the solutions `t^\rho \sum y_n t^n` of one class of exponents.

    ``exponents`` lists all the exponents with multiplicity. ``logs`` bounds the number of powers of the
    logarithm, and the error is zero before term ``first``. A residual of norm 1 gives an error of at most
    ``early`` in the weighted norm `\sum (n + c)^{r-1} |u_n|`, where `c` is ``margin``. If it starts at term
    ``settled`` or later, the error is at most ``late``.
    """

    def __init__(self, majorant: Majorant, exponents: Sequence[Fraction], rho: Fraction, logs: int, first: int) -> None:
        self._majorant, self._logs, self._order = majorant, logs, len(exponents)
        self._roots = [e - rho for e in exponents]
        self._rho = rho
        self.margin = 0 if logs == 1 and rho == 0 else int(abs(rho)) + 1 + self._order
        self.settled = max(first, int(max(self._roots)) + 3)
        with working_precision(BOUND_BITS):
            while (late := self._late_weight(self.settled)) is None:
                checkpoint()
                self.settled += 1 + self.settled // 4
            if self.settled > _MOST_TERMS:
                raise TooLargeForNumerics(
                    f"the exponents or coefficients are too large for numerical monodromy: "
                    f"one series would need over {self.settled} terms"
                )
            self.late = late * majorant.inverse
            self.early = self._early_weight(first, late) * majorant.inverse

    def _late_weight(self, n: int) -> arb | None:
        """Return `V_n = 2T/(n + c)`, if weights of that form will do from term ``n`` on."""
        top, spread = arb(n + self.margin), int(self._logs > 1)
        ratio = arb(1)
        for root in self._roots:  # each factor falls with n, or is replaced by its limit 1
            ratio *= (top / (n - spread - arb(to_fmpq(root)))).max(arb(1))
        feedback = sum(a / top ** (self._order - k) for k, a in enumerate(self._majorant.variations))
        return (2 * ratio / top).upper() if ratio * feedback < 0.5 else None

    def _inverse_factor(self, distance: arb) -> arb:
        """Bound the norm of the inverse of `distance + S`, where `S^{logs} = 0`."""
        step = 1 / distance
        total = step
        for _ in range(self._logs - 1):
            total = step * (1 + total)
        return total

    def _early_weight(self, first: int, late: arb) -> arb:
        """Return `V_{first}`, by the backward recursion."""
        majorant, spread, one = self._majorant, int(self._logs > 1), arb(1)
        # The integer part is subtracted exactly: an exponent may be very near an integer.
        roots = [(round(e), arb(to_fmpq(e - round(e))), e.denominator == 1) for e in self._roots]
        terms = list(zip(majorant.variations, majorant.valuations))
        weights = [late] * (self.settled + max(majorant.valuations) + 1)
        rho = arb(to_fmpq(self._rho))
        for n in range(self.settled - 1, first - 1, -1):
            if n % 64 == 0:
                checkpoint()
            total, falling, shifted = arb(n + self.margin) ** (self._order - 1), one, rho + n
            for k, (size, valuation) in enumerate(terms):
                total += size * falling * weights[n + valuation]
                falling *= abs(shifted - k) + spread
            for near, rest, is_integer in roots:
                if near != n or not is_integer:
                    distance = abs((n - near) - rest)
                    if not spread:
                        total /= distance
                    else:
                        total = total / (distance - 1) if distance > 2 else total * self._inverse_factor(distance)
            if not total.is_finite():
                raise PrecisionError
            weights[n] = max(total.upper(), weights[n + 1])
        return weights[first]
