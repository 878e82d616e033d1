r"""
Reduction of number fields modulo primes of degree one.

EXAMPLES::

    sage: from ore_factor.exact.reduction import reductions_at
    sage: K = QuadraticField(2)
    sage: sorted(reduction(K.gen() / 2) for reduction in reductions_at(K, int(7)))
    [2, 5]
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import count

from flint import fmpz, fmpz_poly, nmod_poly
from sage.rings.rational_field import QQ

from ore_factor.control import checkpoint
from ore_factor.errors import UnluckyPrime
from ore_factor.operators.arithmetic import Polynomial
from ore_factor.operators.fields import Element, Field, FieldMap, coordinates
from ore_factor.operators.normal_form import Operator

#: The kernels need primes below 2^62. Ours lie far from the powers of two that people put in examples.
LARGEST_PRIME = 2**62
_FIRST_PRIME = 4_444_123_456_789_012_345
#: From this degree on, finding primes and reducing lattices cost more than the images.
_LARGE_FIELD = 6


@dataclass(frozen=True)
class Reduction:
    """The map to the integers modulo ``prime`` that sends the field's generator to ``root``."""

    prime: int
    root: int

    def __call__(self, c: Element) -> int:
        p, value = self.prime, 0
        for q in reversed(coordinates(c)):
            denominator = int(q.denominator()) % p
            if not denominator:
                raise UnluckyPrime
            value = (value * self.root + int(q.numerator()) * pow(denominator, -1, p)) % p
        return value

    def polynomial(self, f: Polynomial) -> nmod_poly:
        """Reduce a polynomial."""
        return nmod_poly([self(c) for c in f.list()], self.prime)

    def components(self, parts: Sequence[fmpz_poly]) -> nmod_poly:
        """Reduce a polynomial given by one integer polynomial for each power of the generator."""
        value = nmod_poly(parts[-1], self.prime)
        for part in parts[-2::-1]:
            value = value * self.root + nmod_poly(part, self.prime)
        return value

    def operator(self, operator: Operator) -> list[nmod_poly]:
        """Reduce an operator, which must keep its order."""
        reduced = [self.components(parts) for parts in operator.components]
        if reduced[-1].is_zero():
            raise UnluckyPrime
        return reduced

    def restrict(self, inclusion: FieldMap) -> Reduction:
        """Return the reduction of the source of ``inclusion`` that agrees with this one on its target."""
        return Reduction(self.prime, 0 if inclusion.source is QQ else self(inclusion.image))


def roots_of(f: nmod_poly) -> list[int]:
    """Return the roots in the prime field, sorted."""
    if f.degree() == 1:
        return [int(-f[0] / f[1])]
    return sorted(int(root) for root, _ in f.roots())


def reductions_at(field: Field, prime: int) -> list[Reduction]:
    """Return all the reductions of ``field`` onto the integers modulo ``prime``."""
    if field is QQ:
        return [Reduction(prime, 0)]
    return [Reduction(prime, r) for r in roots_of(nmod_poly([int(c) for c in field.polynomial()], prime))]


@cache
def _large_prime(index: int) -> int:
    start = _FIRST_PRIME - 20_000 * index  # gaps between such primes are far smaller
    return next(n for n in count(start, -2) if fmpz(n).is_prime())


@lru_cache(maxsize=20_000)
def _large_reductions_at(field: Field, index: int) -> list[Reduction]:
    return reductions_at(field, _large_prime(index))


def _by_large_prime(field: Field, start: int) -> Iterator[list[Reduction]]:
    for index in count(start):
        checkpoint()
        yield _large_reductions_at(field, index)


def large_reductions(field: Field, start: int = 0) -> Iterator[Reduction]:
    """Yield, for ever, reductions of ``field`` modulo distinct primes of 62 bits."""
    for found in _by_large_prime(field, start):
        yield from found[:1]


def lifting_reductions(field: Field, start: int = 0) -> Iterator[Reduction]:
    """
    Yield :func:`large_reductions`, and in a large field all the others at each prime that splits completely.

    Only one prime in `n` has any reduction of a Galois field of degree `n`, and then it has `n`.
    """
    n = int(field.degree())
    for found in _by_large_prime(field, start):
        yield from found if len(found) == n >= _LARGE_FIELD else found[:1]
