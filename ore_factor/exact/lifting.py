r"""
From images modulo primes to polynomials over a number field.

Nothing here proves anything: the caller checks each candidate exactly.

EXAMPLES::

    sage: from ore_factor.exact.lifting import Lifter
    sage: from ore_factor.exact.reduction import large_reductions
    sage: K = QuadraticField(2); f = K["x"]([K.gen() / 3, 10^30])
    sage: lifter = Lifter(K)
    sage: next(filter(None, (lifter.add(r, [r.polynomial(f)]) for r in large_reductions(K)))) == [f]
    True
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpz_mat, fmpz_poly, nmod_poly
from sage.rings.integer import Integer
from sage.rings.rational_field import QQ

from ore_factor.control import checkpoint
from ore_factor.exact.reduction import Reduction
from ore_factor.operators.arithmetic import Polynomial
from ore_factor.operators.fields import Field, degree, polynomials

#: A fraction is believed when it is this many bits smaller than chance allows.
_MARGIN = 14


def _rational_numerators(residues: Sequence[int], modulus: int) -> list[tuple[int, int]] | None:
    """Return a numerator and a denominator for each residue; each denominator divides the next."""
    fractions, denominator, half, small = [], 1, modulus // 2, modulus >> (2 * _MARGIN)
    for residue in residues:
        numerator = (residue * denominator + half) % modulus - half
        if abs(numerator) > small:
            try:
                q = Integer(numerator).rational_reconstruction(Integer(modulus))
            except (ArithmeticError, ValueError):
                return None
            numerator, more = int(q.numerator()), int(q.denominator())
            if abs(numerator) * more << _MARGIN > modulus:
                return None
            denominator *= more
        fractions.append((numerator, denominator))
    return fractions


def _algebraic(field: Field, residues: Sequence[int], modulus: int, root: int) -> list | None:
    """Return small elements of ``field`` with these residues, by lattice reduction."""
    n = degree(field)
    ideal = [[modulus] + [0] * (n - 1)]
    ideal += [[-pow(root, i, modulus)] + [int(i == j) for j in range(1, n)] for i in range(1, n)]
    reduced = fmpz_mat(ideal).lll()
    inverse, scale = reduced.inv().numer_denom()
    values, denominator = [], 1

    def is_small(row: Sequence[int], count: int) -> bool:
        return max(abs(int(c)) for c in row) ** count << (_MARGIN + 2 * count) < modulus

    for residue in residues:
        checkpoint()
        target = residue * denominator % modulus
        nearest = fmpz_mat([[(2 * target * inverse[0, j] + scale) // (2 * scale) for j in range(n)]]) * reduced
        row = [target * (j == 0) - int(nearest[0, j]) for j in range(n)]
        if not is_small(row, n):
            lattice = fmpz_mat([[*r, 0] for r in reduced.tolist()] + [[*row, 1]]).lll()
            *row, more = (int(c) for c in lattice.tolist()[0])
            if not more or not is_small([*row, more], n + 1):
                return None
            denominator *= more
        values.append(field([QQ(c) / denominator for c in row]))
    return values


@dataclass
class _Images:
    residues: fmpz_poly  # the coefficients of all the polynomials, end to end
    modulus: int = 1
    root: int = 0
    count: int = 0
    next_attempt: int = 1


class Lifter:
    """Collects the images of a list of polynomials. Images whose degrees differ are kept apart."""

    def __init__(self, field: Field) -> None:
        self._field = field
        self._by_shape: dict[tuple[int, ...], _Images] = {}

    def add(self, reduction: Reduction, image: Sequence[nmod_poly]) -> list[Polynomial] | None:
        """Record one image, and return a candidate if there is a new one."""
        p, lengths = reduction.prime, tuple(f.length() for f in image)
        known = self._by_shape.setdefault(lengths, _Images(fmpz_poly()))
        joined = image[-1]
        for f in image[-2::-1]:
            joined = joined.left_shift(f.length()) + f
        inverse = pow(known.modulus, -1, p)
        correction = (joined - nmod_poly(known.residues, p)) * inverse
        known.residues += fmpz_poly([int(c) for c in correction.coeffs()]) * known.modulus
        known.root += (reduction.root - known.root) * inverse % p * known.modulus
        known.modulus *= p
        known.count += 1
        if known.count < known.next_attempt:
            return None
        known.next_attempt = known.count + 1 + known.count // (8 if self._field is QQ else 3)
        residues = [int(known.residues[i]) for i in reversed(range(sum(lengths)))]
        if self._field is QQ:
            fractions = _rational_numerators(residues, known.modulus)
            values = None if fractions is None else [QQ(pair) for pair in fractions]
        else:
            values = _algebraic(self._field, residues, known.modulus, known.root)
        if values is None:
            return None
        return [polynomials(self._field)([values.pop() for _ in range(length)]) for length in lengths]
