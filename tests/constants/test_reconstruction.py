"""A candidate must agree with an image at some prime: that is why a lifted basis is independent."""

from math import prod

from sage.rings.integer import Integer

from ore_factor.constants.primes import large_prime
from ore_factor.constants.reconstruction import _rationals


def test_the_denominator_cannot_absorb_every_prime():
    primes = [large_prime(i) for i in range(16)]
    modulus = prod(primes)
    residues = [1] + [modulus // p * (p // 5) for p in primes] + [1, 5]
    assert _rationals(residues, Integer(modulus), 2) is None
    assert _rationals([1, 5], Integer(modulus), 2) == [1, 5]
