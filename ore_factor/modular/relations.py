r"""
Differential operators that relate series modulo a prime: Hermite–Padé approximation of their derivatives.

EXAMPLES:

Among the solutions of `\partial^2`, the series `3 + x` has an equation of order 1::

    sage: from flint import nmod_poly
    sage: from ore_factor.modular.expansions import Expansion
    sage: from ore_factor.modular.relations import Ansatz, Probes
    sage: reduced = [nmod_poly([c], 101r) for c in (0r, 0r, 1r)]
    sage: probes = Probes(Expansion.at_ordinary_point(reduced, 0r), [[3r, 1r]])
    sage: probes.common_factor(probes.relations(Ansatz(1r, 1r, 0r), 12r))
    [100, x + 3]
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter

from flint import nmod_poly

from ore_factor.generic import arithmetic
from ore_factor.modular.buffers import unpacked
from ore_factor.modular.expansions import Expansion, InitialValues
from ore_factor.runtime import costs
from ore_factor.runtime.cores import cores
from ore_factor.runtime.deadlines import checkpoint
from ore_factor.runtime.kernels import kernel
from ore_factor.runtime.tasks import Task, finish

#: Series are taken this far past the number of unknowns, so that chance relations are unlikely.
SPARE_TERMS = 8

#: The operators `R_i` of a relation `\sum R_i f_i = 0`.
Relation = list[list[nmod_poly]]


@dataclass(frozen=True)
class Ansatz:
    r"""Operators `\sum_{k \le order} R_k \partial^k` with `\deg R_k \le bound + k \cdot weight`."""

    order: int
    bound: int
    weight: int

    @property
    def unknowns(self) -> int:
        """The number of their coefficients."""
        return sum(max(0, self.bound + k * self.weight + 1) for k in range(self.order + 1))

    @staticmethod
    def around(operator: Sequence[nmod_poly], weight: int) -> Ansatz:
        """Return the smallest ansatz that holds ``operator``."""
        bound = max(c.degree() - k * weight for k, c in enumerate(operator) if not c.is_zero())
        return Ansatz(len(operator) - 1, bound, weight)


@dataclass(frozen=True)
class Probes:
    """The solutions `f_i` of an ``expansion`` that have these ``initial`` values."""

    expansion: Expansion
    initial: Sequence[InitialValues]

    def enough_terms(self, ansatz: Ansatz) -> int:
        """Return a number of terms that usually tells whether there is a relation."""
        chart = self.expansion.chart
        lost = max(self.expansion.offsets) + ansatz.order * (abs(chart.step) + chart.ramification * abs(ansatz.weight))
        return len(self.initial) * ansatz.unknowns + lost + SPARE_TERMS * chart.ramification

    def _derivatives(self, initial: InitialValues, ansatz: Ansatz, terms: int) -> list[bytes]:
        chart, p, f = self.expansion.chart, self.expansion.prime, self.expansion.buffer(initial, terms)
        unit, step = chart.gamma, chart.step
        if chart.point is None:  # R_k(x) is x^(bound + k weight) times a polynomial in 1/x
            unit, step = unit / chart.scale**ansatz.weight, step - chart.ramification * ansatz.weight
        delays = [k * step - min(0, ansatz.order * step) for k in range(ansatz.order + 1)]
        exponent = [int(e) for e in chart.exponent]
        return kernel("modular._kernel").derivatives(
            f, exponent, chart.step % p, int(unit), delays, terms, p, checkpoint
        )

    def derivatives(self, initial: InitialValues, ansatz: Ansatz, terms: int) -> list[nmod_poly]:
        """Return the series that the reduced coefficients of the ``ansatz`` multiply, one for each order."""
        return [nmod_poly(unpacked(f), self.expansion.prime) for f in self._derivatives(initial, ansatz, terms)]

    def _approximants(self, ansatz: Ansatz, terms: int, track: bool) -> list[tuple[int, list[bytes]]]:
        inputs = [f for initial in self.initial for f in self._derivatives(initial, ansatz, terms)]
        shifts = [-k * ansatz.weight for k in range(ansatz.order + 1)] * len(self.initial)
        step, p = self.expansion.chart.ramification, self.expansion.prime
        return kernel("modular._kernel").approximants(
            inputs, shifts, step, ansatz.bound, terms, p, track, checkpoint, cores()
        )

    def are_independent(self, ansatz: Ansatz, terms: int) -> bool:
        r"""Whether `\sum R_i f_i` vanishes to ``terms`` terms only when all the `R_i` in the ansatz are zero."""
        return not self._approximants(ansatz, terms, False)

    def relations(self, ansatz: Ansatz, terms: int) -> list[Relation]:
        """Return generators, least degree first, of the relations that hold to ``terms`` terms."""
        chart, size, found = self.expansion.chart, ansatz.order + 1, []
        variable = (chart.t if chart.point is None else chart.t - chart.point) * (1 / chart.scale)
        for _, buffers in sorted(self._approximants(ansatz, terms, True), key=itemgetter(0)):
            entries = [unpacked(buffer) for buffer in buffers]
            flat = [nmod_poly(entry, self.expansion.prime).compose(variable) for entry in entries]
            if chart.point is None:
                flat = [f.reverse(len(entry) - 1) if entry else f for f, entry in zip(flat, entries)]
            found.append([arithmetic.trim(flat[i : i + size]) for i in range(0, len(flat), size)])
        return found

    def find_common_factor(self, relations: Sequence[Relation]) -> Task[list[nmod_poly] | None]:
        """Return a proper right factor that the reduced operator shares with an entry of the first relations."""
        for relation in relations[:2]:
            for entry in filter(None, reversed(relation)):
                for a, b in arithmetic.euclid(self.expansion.operator, entry):
                    if len(b) > 1:
                        yield costs.remainder(len(a), len(b), max(a[-1].degree(), b[-1].degree()))
                    elif not b and len(a) > 1:
                        return a
        return None

    def common_factor(self, relations: Sequence[Relation]) -> list[nmod_poly] | None:
        """Run :meth:`find_common_factor` to its end."""
        return finish(self.find_common_factor(relations))
