r"""
Proved bounds on the degrees of right factors, from the Fuchs relation.

The proof is in ``docs/proofs.rst``. In short, the coefficients of a right factor
of order `s` are the `s \times s` minors of the Wronskian matrix of its solutions,
up to a common hyperexponential factor. Their valuations at the singular
points are bounded below by sums of `s` exponents.

EXAMPLES:

A right factor of this Gauss operator has a polynomial solution of degree 5.
With 11/2 for 5, the exponents leave no room for any factor::

    sage: from ore_factor.operators.degree_bounds import degree_bounds
    sage: from ore_factor.operators.normal_form import Operator
    sage: x = QQ["x"].gen()
    sage: gauss = lambda a, b, c: Operator([-a*b*x^0, c - (a + b + 1)*x, x*(1 - x)])
    sage: degree_bounds(gauss(-5, 1/3, 2/5)).leading
    {1: 5}
    sage: degree_bounds(gauss(-11/2, 1/3, 2/5)).leading
    {}
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from math import gcd, lcm

from ore_factor.operators.normal_form import Operator
from ore_factor.operators.places import Place

#: Congruences between sums of exponents are followed while a step has at most this many combinations.
#: Dropping them only makes the bounds weaker.
_COMBINATIONS = 400

#: For each residue, the least sum that has it. The residue ``None`` stands for any.
_Sums = dict["int | None", int]


@dataclass(frozen=True)
class DegreeBounds:
    r"""
    A right factor has an order `s` among the keys of ``leading``. Up to a rational function it is
    `\sum R_k \partial^k`, with polynomials such that `\deg R_k \le leading[s] - (s - k) \cdot weight`.
    """

    leading: dict[int, int]
    weight: int

    @property
    def order(self) -> int:
        """The greatest possible order of a proper right factor, or 0."""
        return max(self.leading, default=0)

    @property
    def shifted(self) -> int:
        r"""A number `B` such that `\deg R_k \le B + k \cdot weight`, whatever the order."""
        return max(d - s * self.weight for s, d in self.leading.items())


def residue_eigenvalues(place: Place, adjoint: bool = False) -> list[Fraction]:
    """At a finite regular point, return the means of the eigenvalues of the residue of the system in the proof."""
    return [Fraction(e, place.unit) for e in _scaled_eigenvalues(place, adjoint)]


def _scaled_eigenvalues(place: Place, adjoint: bool) -> list[int]:
    means, free = place.scaled_means(adjoint), place.order - place.multiplicity  # 0, ..., free - 1 are exponents
    for n in range(free):
        means.remove(n * place.unit)
    return [0] * free + [e - free * place.unit for e in means]


def _local_terms(place: Place, adjoint: bool) -> tuple[list[int], list[int]]:
    """
    Return numbers `e` and `c`: the minors of size `s` have valuation at least a sum of `s` of `e`, less `c[s]`.

    The `e` are multiplied by the ``unit`` of the place.
    """
    sizes = range(place.order)
    if place.polynomial is None:
        return place.scaled_means(adjoint), [(place.slope - 1) * s * (s - 1) // 2 for s in sizes]
    if not place.is_regular:
        return place.scaled_means(adjoint), [(place.slope + 1) * s * (s + 1) // 2 for s in sizes]
    free = place.order - place.multiplicity
    return _scaled_eigenvalues(place, adjoint), [max(0, s - free) * (s - free + 1) // 2 for s in sizes]


def _combine(first: _Sums, second: _Sums, modulus: int) -> _Sums:
    if None in first or None in second or len(first) * len(second) > _COMBINATIONS:
        return {None: min(first.values()) + min(second.values())}
    sums: _Sums = {}
    for a in first.values():
        for b in second.values():
            sums[(a + b) % modulus] = min(a + b, sums.get((a + b) % modulus, a + b))
    return sums


def _subset_sums(terms: list[int], modulus: int) -> list[_Sums]:
    """Return, for each size, the least sums of that many terms."""
    classes: dict[int, list[int]] = {}
    for term in sorted(terms):
        classes.setdefault(term % modulus, []).append(term)
    if 2 ** len(classes) > _COMBINATIONS:
        return [{None: sum(sorted(terms)[:s])} for s in range(len(terms) + 1)]
    if len(classes) == 1:
        return [{total % modulus: total} for total in accumulate(sorted(terms), initial=0)]
    by_size: list[_Sums] = [{0: 0}]
    for members in classes.values():
        grown: list[_Sums] = [{} for _ in range(len(by_size) + len(members))]
        for count in range(len(members) + 1):
            extra = sum(members[:count])
            for size, sums in enumerate(by_size):
                target = grown[size + count]
                for total in sums.values():
                    total += extra
                    target[total % modulus] = min(total, target.get(total % modulus, total))
        by_size = grown
    return by_size


def _least_sums(place: Place, terms: list[int], unit: int, modulus: int) -> list[_Sums]:
    """Return, for each order, the least sums in multiples of ``1/unit``. A low order needs fewer derivatives."""
    scaled = [e * unit // place.unit for e in terms]
    table = _subset_sums(scaled, modulus)
    free = place.order - place.multiplicity if place.polynomial is not None and place.is_regular else 0
    others = scaled[free:]
    for s in range(1, free):
        spared = (free - s) * unit
        raised = [e + spared if e % unit else max(e, min(0, e + spared)) for e in others]
        if raised != others:
            table[s] = _subset_sums([0] * s + raised, modulus)[s]
    return table


def _bounds(places: Sequence[Place], adjoint: bool) -> dict[int, int]:
    """Return a bound, perhaps negative, for each order that the congruences allow."""
    data = [_local_terms(place, adjoint) for place in places]
    ramification = lcm(*(place.ramification for place in places))
    unit = lcm(ramification, *(p.unit // gcd(p.unit, *terms) for p, (terms, _) in zip(places, data)))
    modulus = unit // ramification
    tables = [_least_sums(place, terms, unit, modulus) for place, (terms, _) in zip(places, data)]
    bounds = {}
    for s in range(1, places[0].order):
        sums: _Sums = {0: 0}
        for place, table in zip(places, tables):
            if len(table[s]) == 1 or None in sums:  # one choice is best at all the conjugate points
                total = place.degree * min(table[s].values())
                sums = _combine(sums, {None if None in table[s] else total % modulus: total}, modulus)
            else:
                for _ in range(place.degree):
                    sums = _combine(sums, table[s], modulus)
        least = sums.get(None, sums.get(0))
        if least is not None:
            bounds[s] = sum(place.degree * loss[s] for place, (_, loss) in zip(places, data)) + (-least) // unit
    return bounds


def orders_modulo_integers(places: Sequence[Place]) -> list[int]:
    """Return the orders that a proper right factor can have, if all the exponents elsewhere are integers."""
    return list(_bounds(places, False))


def degree_bounds(operator: Operator, adjoint: bool = False) -> DegreeBounds:
    """Return bounds for the proper right factors over the algebraic closure; with ``adjoint``, of the adjoint."""
    leading = {s: bound for s, bound in _bounds(operator.all_places, adjoint).items() if bound >= 0}
    return DegreeBounds(leading, 1 - operator.infinity.slope)
