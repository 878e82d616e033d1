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
from math import isqrt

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


def _without_root(coefficients: list[int], root: int) -> list[int] | None:
    """Divide by `x - root`, if that leaves no remainder."""
    value = 0
    quotient = [value := value * root + c for c in reversed(coefficients)]
    return None if value else quotient[-2::-1]


def small_factors(coefficients: list[int]) -> list[tuple[list[int], int]]:
    """
    Do as :func:`integer_factors` on a short list of coefficients. The factors need not be primitive.

    Most roots of an indicial polynomial are small integers, and most often they leave a degree of 2 at most.
    """
    found: list[tuple[list[int], int]] = []
    for root in range(len(coefficients)):
        multiplicity = 0
        while len(coefficients) > 3 and not (coefficients[0] % root if root else coefficients[0]):
            if (quotient := _without_root(coefficients, root)) is None:
                break
            coefficients, multiplicity = quotient, multiplicity + 1
        if multiplicity:
            found.append(([-root, 1], multiplicity))
    if len(coefficients) != 3:
        return found + [(list(map(int, g.coeffs())), m) for g, m in fmpz_poly(coefficients).factor()[1]]
    c, b, a = coefficients
    discriminant = b * b - 4 * a * c
    if discriminant < 0 or (square_root := isqrt(discriminant)) ** 2 != discriminant:
        return [*found, (coefficients, 1)]
    for u in (b - square_root, b + square_root):
        same = next((i for i, ((v, w), _) in enumerate(found) if u * w == 2 * a * v), None)
        found.append(([u, 2 * a], 1 if same is None else found.pop(same)[1] + 1))
    return found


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
