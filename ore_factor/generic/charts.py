r"""
An operator near a point, in terms of `\theta = t\,d/dt`.

The local variable is given by `x - \alpha = c t^n`, or `1/x = c t^n` at
infinity. We look at solutions `y = E(t) f(t)` where
`t E'/E = e_0 + e_1/t + \dots + e_u/t^u`. Then `y' = \gamma t^h E \Delta f`,
with a constant `\gamma`, an integer `h` and
`\Delta = t^u (\theta + e_0 + \dots + e_u/t^u)`.

The same code runs on Sage's polynomials and on FLINT's modular ones.

EXAMPLES:

At 0, the operator `x \partial^2 + \partial + 1` is `t^{-1} (\theta^2 + t)`::

    sage: from ore_factor.generic.charts import Chart
    sage: x = QQ["x"].gen()
    sage: Chart(x, QQ(0), QQ(1), 1, [QQ(0)]).localize([x^0, x^0, x])
    (-1, [x, 0, 1])
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from ore_factor.generic.polynomials import P, order_at_zero, shift, substitute

#: A coefficient of such a polynomial. mypy cannot tie its kind to that of the polynomial.
C = TypeVar("C", bound=Any)


@dataclass(frozen=True)
class Chart(Generic[P, C]):
    """A local variable ``t`` and the factor `E(t)`; ``exponent`` lists `e_0, ..., e_u`."""

    t: P
    point: C | None  # None at infinity
    scale: C
    ramification: int
    exponent: Sequence[C]

    @property
    def gamma(self) -> C:
        r"""The constant `\gamma`."""
        n = self.ramification
        return -self.scale / n if self.point is None else 1 / (self.scale * n)

    @property
    def step(self) -> int:
        """The integer `h`."""
        return (self.ramification if self.point is None else -self.ramification) - (len(self.exponent) - 1)

    def multiplier(self, k: int) -> P:
        r"""Return `m` such that `t^{-kh} \Delta t^{kh} = t^u \theta + m`."""
        m = self.t**0 * (self.exponent[0] + k * self.step)
        for e in self.exponent[1:]:
            m = m * self.t + e
        return m

    def localize(self, coefficients: Sequence[P]) -> tuple[int, list[P]]:
        r"""Return `v` and `T_i`, not all zero at 0, such that `L(E f) = E t^v \sum T_i(t) \theta^i f`."""
        u, n, order = len(self.exponent) - 1, self.ramification, len(coefficients) - 1
        inner, step = self.t**n * self.scale, self.step
        if self.point is None:
            top = max(int(c.degree()) for c in coefficients)
            pulled, lowest = [c.reverse(top) for c in coefficients], -n * top  # up to a constant
        else:
            pulled, lowest, inner = list(coefficients), 0, inner + self.point
        if inner != self.t:
            pulled = [substitute(c, inner) for c in pulled]
        base = min(0, order * step)
        zero = self.t * 0
        columns, gamma = [zero] * (order + 1), self.gamma
        power: list[P] = [self.t**0]
        for k, c in enumerate(pulled):
            if not c.is_zero():
                c = shift(c, k * step - base) * gamma**k
                for i, g in enumerate(power):
                    columns[i] = columns[i] + c * g
            if k < order:
                m, below = self.multiplier(k), [zero] + power
                if u:
                    power = [shift(g.derivative(), u + 1) + m * g for g in power]
                    power = [g + shift(h, u) for g, h in zip(power + [zero], below)]
                else:
                    power = [m * g + h for g, h in zip(power + [zero], below)]
        v = min(order_at_zero(c) for c in columns if not c.is_zero())
        return lowest + base + v, [shift(c, -v) for c in columns]
