"""The radicand of a square root, made small."""

from __future__ import annotations

from typing import Any

from sage.rings.integer import Integer

#: A number of up to this many bits is factored in full. From a larger one, only small primes are divided out.
_CHEAP_BITS, _SMALL_PRIMES = 100, 2**16


def squarefree_part(q: Any) -> Any:
    """Return an integer `d` such that `q/d` is a square. It is squarefree as far as cheap factoring tells."""
    n = Integer(q.numerator() * q.denominator())
    d = n.sign()
    for p, e in n.factor(limit=_SMALL_PRIMES):
        if e % 2 and not p.is_square():
            d *= p.squarefree_part() if p.nbits() <= _CHEAP_BITS else p
    return d
