r"""
All the rational solutions of a system, with no cyclic vector.

Local exponents bound the denominator and the degree. The polynomials are found modulo primes, from the series of
a fundamental matrix, then lifted and checked. ``docs/proofs.rst`` proves that none is missed.

EXAMPLES::

    sage: from ore_factor.systems.rational_solutions import rational_solutions
    sage: from ore_factor.systems.system import System
    sage: x = QQ["x"].gen()
    sage: rational_solutions(System.of([[-x^0, x^0], [0*x, x]], x))
    Quotient(rows=[[1, 0]], denominator=x)
"""

from __future__ import annotations

from collections.abc import Sequence

from flint import nmod_mat, nmod_poly

from ore_factor.constants.fields import irreducible_factors
from ore_factor.constants.interface import Reduction
from ore_factor.errors import InconclusiveError, UnluckyPrime
from ore_factor.generic.protocols import Polynomial
from ore_factor.modular.lifting import lift
from ore_factor.modular.linear_algebra import null_space
from ore_factor.runtime.deadlines import checkpoint
from ore_factor.runtime.tasks import finish
from ore_factor.solvers.rational_solutions import power_product
from ore_factor.systems import polynomial_matrices as matrices
from ore_factor.systems.local_exponents import integer_exponents
from ore_factor.systems.polynomial_matrices import Quotient, Rows
from ore_factor.systems.system import System

#: A fundamental matrix with more coefficients than this would take gigabytes.
_TOO_LARGE = 10**8


def _echelon(flat: Sequence[nmod_poly], size: int, length: int) -> list[nmod_poly]:
    """Put vectors in echelon form by their coefficients. Their values at a point would have far greater heights."""
    p, entries = flat[0].modulus(), [f[i] for f in flat for i in reversed(range(length))]
    echelon, _ = nmod_mat(len(flat) // size, size * length, entries, p).rref()
    return [nmod_poly(row[::-1], p) for row in matrices.unflatten(echelon.entries(), length)]


def matrix_series(
    left: list[nmod_mat], right: list[nmod_mat], d: nmod_poly, start: nmod_mat, count: int
) -> list[nmod_mat]:
    """Return the terms of the solution of `d T' = left T + T right`; each of the two lists its coefficients."""
    terms = [start]
    for n in range(count - 1):
        checkpoint()
        total = start * 0
        for j, m in enumerate(left[: n + 1]):
            total += m * terms[n - j]
        for j, m in enumerate(right[: n + 1]):
            total += terms[n - j] * m
        for j in range(1, min(n, d.degree()) + 1):
            total -= terms[n + 1 - j] * (d[j] * (n + 1 - j))
        terms.append(total * (1 / (d[0] * (n + 1))))
    return terms


class _Recurrence:
    """The system around its ordinary point, ready to be reduced."""

    def __init__(self, system: System) -> None:
        self._system = system
        line = system.ring.gen() + system.ordinary_point
        entries = [system.ring(f(line)) if f else f for row in (*system.numerators, [system.denominator]) for f in row]
        self._integral = system.field.integral_form(system.field.clear_denominators(entries))
        self.width = max(f.degree() for f in entries) + 1

    def solutions(self, degree: int, reduction: Reduction) -> list[nmod_poly]:
        """Return the entries of a basis of the polynomial solutions modulo a prime, end to end."""
        p, size, (*entries, d) = reduction.prime, self._system.size, self._integral.reduce(reduction)
        if d[0] == 0:
            raise UnluckyPrime
        table = [nmod_mat(size, size, [f[j] for f in entries], p) for j in range(self.width)]
        terms = matrix_series(table, [], d, nmod_mat(matrices.scalar(1, size), p), degree + self.width + 1)
        starts = terms[0]
        for term in terms[degree + 1 :]:  # a series that vanishes on this window ends
            kernel = null_space((term * starts).tolist(), p)
            if not kernel:
                return []
            starts *= nmod_mat(kernel, p).transpose()
        back = nmod_poly([-reduction(self._system.ordinary_point), 1], p)
        columns = zip(*((term * starts).transpose().entries() for term in terms[: degree + 1]))
        return _echelon([nmod_poly(list(column), p).compose(back) for column in columns], size, degree + 1)


def polynomial_solutions(system: System, degree: int) -> Rows:
    """
    Return a basis of the solutions of degree at most ``degree``, one in each row.

    It is complete: each is checked, and there are as many as modulo a prime.
    """
    if degree * system.size**2 > _TOO_LARGE:
        raise InconclusiveError(f"a rational solution may have a numerator of degree {degree}: too large to decide")
    recurrence, size = _Recurrence(system), system.size

    def check(flat: list[Polynomial]) -> Rows | None:
        basis = matrices.unflatten(flat, size)
        return basis if system.is_solution(matrices.transpose(basis)) else None

    return finish(lift(system.field, lambda reduction: recurrence.solutions(degree, reduction) or None, check)) or []


def rational_solutions(system: System) -> Quotient:
    """Return a basis of the solutions, one in each row."""
    none, d = Quotient([], system.ring.one()), system.denominator
    at_infinity = integer_exponents(system.at_infinity(), system.ring.gen())
    if not at_infinity:
        return none
    poles, least = [q for q, _ in irreducible_factors(d)], []
    for q in poles:
        exponents = integer_exponents(system, q)
        if not exponents:
            return none
        least.append(min(exponents))
    degree = -min(at_infinity) - sum(int(q.degree()) * e for q, e in zip(poles, least))
    if degree < 0:
        return none
    shift = sum((e * q.derivative() * (d // q) for q, e in zip(poles, least)), 0 * d)
    basis = polynomial_solutions(system.shifted(-shift, d), degree)
    if not basis:
        return none
    above, below = power_product(poles, least, system.field)
    scales = [above * (1 / next(f for f in row if f).leading_coefficient()) for row in basis]
    return matrices.cancel([[scale * f for f in row] for scale, row in zip(scales, basis)], below)
