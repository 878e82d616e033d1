r"""
Generalized series solutions modulo a prime, and the operators that relate them.

EXAMPLES::

    sage: from ore_factor.exact.expansions import Expansion
    sage: from ore_factor.exact.reduction import Reduction
    sage: from ore_factor.operators.normal_form import Operator
    sage: x = QQ["x"].gen()
    sage: L = Operator([x^0, 1 - 2*x, x])
    sage: expansion = Expansion.of_class(L, L.places[0].classes[0], Reduction(int(101), int(0)))
    sage: expansion.leading_logarithms()
    (1, [[1]])
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from flint import nmod, nmod_mat, nmod_poly

from ore_factor.compiled import kernel
from ore_factor.control import checkpoint
from ore_factor.errors import UnluckyPrime
from ore_factor.exact.reduction import Reduction, roots_of
from ore_factor.operators import arithmetic
from ore_factor.operators.exponential_parts import ExponentClass
from ore_factor.operators.fields import Element
from ore_factor.operators.local_form import Chart
from ore_factor.operators.normal_form import Operator

#: A solution without logarithms, given by its coefficients at the exponents of its class.
Seed = Sequence[int]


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


def _any_root(f: nmod_poly) -> nmod:
    roots = roots_of(f)
    if not roots:
        raise UnluckyPrime
    return nmod(roots[0], f.modulus())


class Expansion:
    """
    The solutions of one class of generalized exponents, modulo a prime.

    ``operator`` is the reduced operator, and ``offsets`` maps the exponents, counted from the one in
    ``chart``, to their multiplicities. Methods raise ``UnluckyPrime`` where the local data do not survive.
    """

    def __init__(self, operator: list[nmod_poly], chart: Chart, valuation: int, offsets: dict[int, int]) -> None:
        self.operator, self.chart, self.offsets = operator, chart, dict(sorted(offsets.items()))
        self.prime = int(operator[-1].modulus())
        found, columns = chart.localize(operator)
        if found != valuation:
            raise UnluckyPrime
        self._columns = [c.coeffs() for c in columns]

    @staticmethod
    def of_class(operator: Operator, exponents: ExponentClass, reduction: Reduction, dual: bool = False) -> Expansion:
        """
        Reduce a class of exponents; with ``dual``, the matching class of the adjoint.

        ``reduction`` is one of the field of the exponential part.
        """
        part, p, offsets = exponents.part, reduction.prime, exponents.offsets
        point = None if part.point is None else _any_root(reduction.polynomial(part.point))
        exponent = [_any_root(reduction.polynomial(exponents.polynomial))]
        exponent += [nmod(reduction(e), p) for e in part.polar]
        scale = nmod(reduction(part.scale), p)
        if scale == 0 or part.ramification % p == 0:
            raise UnluckyPrime
        reduced = reduction.restrict(part.inclusion).operator(operator)
        if dual:
            exponent = [-e for e in exponent]
            exponent[0] += (part.duality - exponents.gap) % p
            reduced, offsets = arithmetic.adjoint(reduced), {exponents.gap - n: m for n, m in offsets.items()}
        chart = Chart(nmod_poly([0, 1], p), point, scale, part.ramification, exponent)
        return Expansion(reduced, chart, part.valuation, offsets)

    @staticmethod
    def at_ordinary_point(reduced: list[nmod_poly], point: Element, reduction: Reduction) -> Expansion:
        """Return the power series solutions; a seed lists their first Taylor coefficients."""
        p, order = reduction.prime, len(reduced) - 1
        chart = Chart(nmod_poly([0, 1], p), nmod(reduction(point), p), nmod(1, p), 1, [nmod(0, p)])
        if reduced[-1](chart.point) == 0:
            raise UnluckyPrime
        return Expansion(reduced, chart, -order, dict.fromkeys(range(order), 1))

    def _solve(self, values: Seed, logs: int, terms: int) -> list[list[int]]:
        roots = {n: (m, int(v)) for (n, m), v in zip(self.offsets.items(), values)}
        result = kernel("exact._modular").series(self._columns, roots, logs, terms, self.prime, checkpoint)
        if result is None:
            raise UnluckyPrime
        return result

    def series(self, seed: Seed, terms: int) -> nmod_poly:
        """Return the first terms of a solution without logarithms."""
        found = self._solve(seed, 1, terms)
        return nmod_poly(found[0] if found else [], self.prime)

    def leading_logarithms(self) -> tuple[int, list[list[int]]]:
        r"""
        Return the greatest power `j` of the logarithm, and an echelon basis of the coefficients of `\log^j`.

        These span the image of `(M - \lambda)^j`, for the formal monodromy `M` on the class.
        """
        offsets = list(self.offsets)
        logs = sum(self.offsets.values())
        solutions = [self._solve([n == k for k in offsets], logs, offsets[-1] + 1) for n in offsets]
        depth = max(map(len, solutions))
        rows = [[y[-1][n] for n in offsets] for y in solutions if len(y) == depth]
        echelon, rank = nmod_mat(rows, self.prime).rref()
        return depth - 1, [[int(c) for c in row] for row in echelon.tolist()[:rank]]

    def derivatives(self, seed: Seed, ansatz: Ansatz, terms: int) -> list[nmod_poly]:
        """Return the series that the reduced coefficients of the ``ansatz`` multiply, one for each order."""
        chart, f = self.chart, self.series(seed, terms)
        if chart.point is None:  # R_k(x) is x^(bound + k weight) times a polynomial in 1/x
            unit, step = (
                chart.gamma / chart.scale**ansatz.weight,
                chart.step - chart.ramification * ansatz.weight,
            )
        else:
            unit, step = chart.gamma, chart.step
        result, lowest = [], min(0, ansatz.order * step)
        for k in range(ansatz.order + 1):
            result.append((f.left_shift(k * step - lowest) * unit**k).truncate(terms))
            f = (f.derivative().left_shift(len(chart.exponent)) + f * chart.multiplier(k)).truncate(terms)
        return result

    def _approximants(self, seeds: Sequence[Seed], ansatz: Ansatz, terms: int, track: bool) -> list:
        inputs = [g.coeffs() for seed in seeds for g in self.derivatives(seed, ansatz, terms)]
        shifts = [-k * ansatz.weight for k in range(ansatz.order + 1)] * len(seeds)
        return kernel("exact._modular").approximants(
            inputs, shifts, self.chart.ramification, ansatz.bound, terms, self.prime, track, checkpoint
        )

    def are_independent(self, seeds: Sequence[Seed], ansatz: Ansatz, terms: int) -> bool:
        r"""Whether `\sum R_i f_i` vanishes to ``terms`` terms only when all the `R_i` in the ansatz are zero."""
        return not self._approximants(seeds, ansatz, terms, False)

    def relations(self, seeds: Sequence[Seed], ansatz: Ansatz, terms: int) -> list[list[list[nmod_poly]]]:
        r"""Return generators `(R_1, R_2, ...)`, least degree first, of the truncated relations `\sum R_i f_i = 0`."""
        chart, size, found = self.chart, ansatz.order + 1, []
        variable = (chart.t if chart.point is None else chart.t - chart.point) * (1 / chart.scale)
        for _, entries in sorted(self._approximants(seeds, ansatz, terms, True), key=lambda row: row[0]):
            flat = [nmod_poly(entry, self.prime).compose(variable) for entry in entries]
            if chart.point is None:
                flat = [f.reverse(len(entry) - 1) if entry else f for f, entry in zip(flat, entries)]
            found.append([arithmetic.trim(flat[i : i + size]) for i in range(0, len(flat), size)])
        return found
