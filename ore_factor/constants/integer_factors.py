r"""
Factors of large polynomials over the integers, with as little Hensel lifting as possible.

Gcds with hints take the polynomial apart, and the degrees of the factors modulo small primes prove most of the pieces
irreducible. FLINT factors the others. The result never depends on the hints.

EXAMPLES::

    sage: from flint import fmpz_poly
    sage: from ore_factor.constants.integer_factors import integer_factors
    sage: x = fmpz_poly([0r, 1r])
    sage: f = x^40r - x - 3r^200r
    sage: [(g.degree(), m) for g, m in integer_factors(f^2r * x, [f])]
    [(40, 2), (1, 1)]
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import count, islice

from flint import fmpz, fmpz_poly, nmod_poly

from ore_factor.constants.primes import factor_degrees
from ore_factor.runtime.deadlines import checkpoint

#: Below this degree, or this height in bits, Hensel lifting costs FLINT less than more primes would.
_DEGREE, _HEIGHT = 30, 200
#: A polynomial with the full symmetric group seldom needs more primes.
_PRIMES = 14


def _is_dear(f: fmpz_poly) -> bool:
    return f.degree() >= _DEGREE and f.height_bits() >= max(_HEIGHT, f.degree())


def _is_proved_irreducible(f: fmpz_poly) -> bool:
    possible = (1 << f.degree()) - 2  # bit k is set while a factor may have degree k
    for p in islice((p for p in count(101) if fmpz(p).is_prime() and f.leading_coefficient() % p), _PRIMES):
        checkpoint()
        possible &= factor_degrees(nmod_poly(f, p))
        if not possible:
            return True
    return False


def _pieces(f: fmpz_poly, hints: Iterable[fmpz_poly]) -> Iterator[fmpz_poly]:
    """Yield polynomials whose product is ``f``."""
    for hint in hints:
        while _is_dear(f) and (common := f.gcd(hint)).degree() > 0:
            checkpoint()
            yield common
            f //= common
    yield f


def integer_factors(f: fmpz_poly, hints: Iterable[fmpz_poly]) -> list[tuple[fmpz_poly, int]]:
    """Return the irreducible factors of positive degree, with their multiplicities."""
    if not _is_dear(f):
        return f.factor()[1]
    found: dict[tuple[fmpz, ...], int] = {}
    for piece in _pieces(f, hints):
        for part, power in piece.factor_squarefree()[1]:
            is_whole = tuple(part.coeffs()) in found or (_is_dear(part) and _is_proved_irreducible(part))
            for g in [part] if is_whole else [g for g, _ in part.factor()[1]]:
                key = tuple((g if g.leading_coefficient() > 0 else -g).coeffs())
                found[key] = found.get(key, 0) + power
    return [(fmpz_poly(list(key)), multiplicity) for key, multiplicity in found.items()]
