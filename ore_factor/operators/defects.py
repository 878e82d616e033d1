r"""
Irreducibility from the local data modulo the integers, at a cost that does not depend on the size of the exponents.

This is the argument of Beukers and Heckman, that a pseudo-reflection is trivial on a submodule or on the quotient.
It is stated on local data alone, so it survives changes of variable, twists, apparent points and confluence. The proof
is in ``docs/proofs.rst``.

EXAMPLES:

Of these two operators of Kummer, the second has a polynomial solution of degree one million::

    sage: from ore_factor.operators.defects import defects_prove_irreducibility
    sage: from ore_factor.operators.normal_form import Operator
    sage: x = QQ["x"].gen()
    sage: kummer = lambda a, c: Operator([-a*x^0, c - x, x])
    sage: [defects_prove_irreducibility(kummer(a, 1).all_places) for a in (1/2 - 10^6, -10^6)]
    [True, False]
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product

from ore_factor.generic.polynomials import total
from ore_factor.operators.exponential_parts import ExponentClass, ExponentialPart
from ore_factor.operators.places import Place
from ore_factor.operators.plain_series import plain_series_count
from ore_factor.runtime.deadlines import checkpoint


def _length(part: ExponentialPart) -> int:
    """Return the number of formal composition factors that have this exponential part or a conjugate one."""
    return part.conjugates * int(part.indicial.degree()) // part.ramification


@dataclass
class _Point:
    """A place, with the exponential part that is the most frequent there, and the best class in it."""

    place: Place
    part: ExponentialPart

    @cached_property
    def exponents(self) -> ExponentClass:
        """The class with the most distinct exponents."""
        return max(self.part.classes, key=lambda c: len(c.offsets))

    @cached_property
    def length(self) -> int:
        """The number of formal composition factors."""
        return sum(map(_length, self.place.parts))

    @property
    def free_defect(self) -> int:
        """The sum of the defects of the conjugate points, if they are free."""
        return self.place.degree * (self.length - int(self.part.indicial.degree()))

    @property
    def least_defect(self) -> int:
        """What :attr:`defect` is if only repeated exponents bring logarithms."""
        return self.place.degree * (self.length - len(self.exponents.offsets))

    @cached_property
    def defect(self) -> int:
        """A bound on the sum of the defects of the conjugate points, if they are not free."""
        return self.place.degree * (self.length - plain_series_count(self.place, self.exponents))


def _may_add_up_to_an_integer(classes: Sequence[ExponentClass]) -> bool:
    """Return ``False`` only if no exponents, one from each class or a conjugate of it, have an integer sum."""
    mean = total(c.mean for c in classes)
    if mean.denominator != 1:
        return False
    if not all(c.part.inclusion.is_identity for c in classes):
        return True
    curved = [c.polynomial for c in classes if c.polynomial.degree() > 1]
    x = classes[0].polynomial.parent().gen()
    rest = sum((c.polynomial[0] for c in classes if c.polynomial.degree() == 1), x * 0 + int(mean))
    if len(curved) == 2:  # a root of the one and a root of the other must add up to the rest
        return bool(curved[0](rest - x).monic() == curved[1])
    return len(curved) > 2 or not (curved or rest)


def _allows_order_one(free: Sequence[_Point], others: Sequence[_Point]) -> bool:
    """Whether a module of order 1 may have the chosen exponential parts, and the chosen classes at the ``others``."""
    fixed = [point.exponents for point in others for _ in range(point.place.degree)]
    choices = [point.part.classes for point in free for _ in range(point.place.degree)]
    return any(_may_add_up_to_an_integer([*chosen, *fixed]) for chosen in product(*choices))


def _free_sets(points: Sequence[_Point]) -> Iterator[tuple[_Point, ...]]:
    """Yield the sets of places that hold one or two points."""
    yield from combinations([point for point in points if point.place.degree == 1], 2)
    yield from ((point,) for point in points if point.place.degree <= 2)


def defects_prove_irreducibility(places: Sequence[Place]) -> bool:
    """
    Whether two free points leave a total defect of at most 1, and no composition factor can have the defect 0.

    The ``places`` hold infinity, and all the points where some solution is not meromorphic.
    """
    points = []
    for place in places:
        unramified = [part for part in place.parts if part.ramification == 1]
        if not unramified:
            return False
        points.append(_Point(place, max(unramified, key=lambda part: part.indicial.degree())))
    if sum(point.least_defect > 0 for point in points) > 3:
        return False
    for free in _free_sets(points):
        checkpoint()
        others = [point for point in points if not any(point is chosen for chosen in free)]
        room = 1 - sum(point.free_defect for point in free)
        if sum(point.least_defect for point in others) > room or _allows_order_one(free, others):
            continue
        for point in sorted(others, key=lambda point: point.place.degree):
            room -= point.defect
            if room < 0:
                break
        else:
            return True
    return False
