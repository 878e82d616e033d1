r"""
Loops around the singular points, along a spanning tree.

The base point and the finite singular points are joined by a Euclidean minimum spanning tree. Each singular
point has a small octagon around it, and the edges of the tree end at its vertices, the *ports*. The loop of a
point follows the tree from the base, goes counterclockwise along the octagons of the points on the way, turns
once counterclockwise around its own point, and comes back the same way.

A point comes after all those that lie beyond it in the tree, and branches come in counterclockwise order. Taken
in this order, the loops add up to one counterclockwise turn around all the points.

EXAMPLES::

    sage: from ore_factor.balls.numbers import ComplexEmbedding
    sage: from ore_factor.constants.number_fields import RATIONALS
    sage: from ore_factor.monodromy.loops import Loops
    sage: from ore_factor.operators.normal_form import Operator
    sage: x = QQ["x"].gen()
    sage: loops = Loops(Operator([x^0, x*(x - 1)*(x - 2)]), ComplexEmbedding.of(RATIONALS))
    sage: loops.base, [point.location.re for point in loops.points]
    (Point(re=1/2, im=0), [2, 1, 0])
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from flint import acb, ctx, fmpq

from ore_factor.balls.numbers import ComplexEmbedding, dyadic, working_precision
from ore_factor.operators.normal_form import Operator
from ore_factor.operators.places import FinitePlace
from ore_factor.runtime.deadlines import checkpoint


class Point(NamedTuple):
    """A complex number with rational parts."""

    re: fmpq
    im: fmpq

    def conjugate(self) -> Point:
        """Return the mirror image in the real axis."""
        return Point(self.re, -self.im)

    def minus(self, other: Point) -> Point:
        """Return the difference."""
        return Point(self.re - other.re, self.im - other.im)

    def distance2(self, other: Point) -> fmpq:
        """Return the square of the distance."""
        return (self.re - other.re) ** 2 + (self.im - other.im) ** 2

    def midpoint(self, other: Point) -> Point:
        """Return the point halfway to ``other``."""
        return Point((self.re + other.re) / 2, (self.im + other.im) / 2)


#: The vertices of an octagon that is nearly regular, counterclockwise.
DIRECTIONS = ((7, 0), (5, 5), (0, 7), (-5, 5), (-7, 0), (-5, -5), (0, -7), (5, -5))


def to_ball(z: Point) -> acb:
    """Enclose a point."""
    return acb(z.re, z.im)


def _power_below_root(square: fmpq) -> fmpq:
    """Return the greatest power of two whose square is at most ``square``."""
    power = fmpq(2) ** ((square.p.bit_length() - square.q.bit_length()) // 2)
    return power if power * power <= square else power / 2


def _snap(z: Point, grid: fmpq) -> Point:
    """Round to a multiple of ``grid``, in the same way on both sides of the axes."""
    re, im = ((abs(x) / grid + fmpq(1, 2)).floor() * grid * (1 if x > 0 else -1) for x in z)
    return Point(re, im)


def _angle(origin: Point, z: Point) -> float:
    re, im = z.minus(origin)
    size = max(abs(re), abs(im))
    return math.atan2(float(im / size), float(re / size))


@dataclass(eq=False)
class SingularPoint:
    """A root of ``place``: the only singular point in ``ball``, whose midpoint is ``location``."""

    place: FinitePlace
    ball: acb
    location: Point
    parent: SingularPoint | None = None
    centre: Point = field(init=False)
    unit: fmpq = field(init=False)
    entry: int = field(init=False)  # the port towards the base
    exit: int = field(init=False)  # the parent's port towards this point, from its entry up to 7 more

    def refine(self, embedding: ComplexEmbedding) -> acb:
        """Return a ball around the point, at the working precision."""
        bits = ctx.prec
        while True:
            with working_precision(bits):
                near = [z for z in embedding.roots(self.place.polynomial) if z.overlaps(self.ball)]
            if len(near) == 1:
                return near[0]
            bits *= 2

    def port(self, k: int) -> Point:
        """Return vertex ``k`` of the octagon; the index counts modulo 8."""
        re, im = DIRECTIONS[k % 8]
        return Point(self.centre.re + re * self.unit, self.centre.im + im * self.unit)

    def port_towards(self, z: Point) -> int:
        """Return the index of the vertex that faces ``z``."""
        return round(_angle(self.location, z) * 4 / math.pi) % 8

    @property
    def ancestry(self) -> list[SingularPoint]:
        """The points on the way from the base, ending with this one."""
        way = [self]
        while way[-1].parent is not None:
            way.append(way[-1].parent)
        return way[::-1]


def _locate(operator: Operator, embedding: ComplexEmbedding, base: Point | None) -> list[SingularPoint]:
    """Isolate the singular points, in balls far smaller than their distances to each other and to ``base``."""
    bits = 64
    while True:
        checkpoint()
        with working_precision(bits):
            roots = [(place, z) for place in operator.places for z in embedding.roots(place.polynomial)]
        points = [SingularPoint(place, z, Point(dyadic(z.real), dyadic(z.imag))) for place, z in roots]
        others = [point.location for point in points] + ([base] if base else [])
        tolerances = [(dyadic(point.ball.rad().upper()) * 2**20) ** 2 for point in points]
        if all(
            point.location.distance2(z) > tolerance
            for i, (point, tolerance) in enumerate(zip(points, tolerances))
            for j, z in enumerate(others)
            if i != j
        ):
            return sorted(points, key=lambda point: point.location)
        bits *= 2


def _default_base(locations: Sequence[Point]) -> Point:
    """Return a real point of small height, next to the singular point that is nearest to 0."""
    origin = Point(fmpq(0), fmpq(0))
    if not locations:
        return origin
    first = min(reversed(locations), key=lambda z: z.distance2(origin))
    spacing = min((first.distance2(z) for z in locations if z is not first), default=fmpq(4))
    step = _power_below_root(max(spacing, first.im**2) / 4)
    if 4 * first.distance2(origin) >= step**2:
        return origin
    base = step
    while any(16 * Point(base, origin.im).distance2(z) < step**2 for z in locations):
        base += step
    return Point(base, origin.im)


class Loops:
    """The base point, and the finite singular ``points`` in the order of their loops."""

    def __init__(self, operator: Operator, embedding: ComplexEmbedding, base: Point | None = None) -> None:
        points = _locate(operator, embedding, base)
        self._locations = [point.location for point in points]
        self.base = base or _default_base(self._locations)
        for point in points:
            others = (z for z in (self.base, *self._locations) if z is not point.location)
            room = min(point.location.distance2(z) for z in others) / 441  # the radius, 7 units, is a third
            power = _power_below_root(room)
            point.unit = power * fmpq(3, 2) if 9 * power**2 <= 4 * room else power
            point.centre = _snap(point.location, power / 4)
        self.points = self._order(self._span(points))

    def _span(self, points: list[SingularPoint]) -> dict[SingularPoint | None, list[SingularPoint]]:
        """Grow the tree by Prim's algorithm, and return the children of each point and of the base."""
        children: dict[SingularPoint | None, list[SingularPoint]] = {None: []}
        reach = {point: point.location.distance2(self.base) for point in points}
        while reach:
            point = min(reach, key=reach.__getitem__)
            del reach[point]
            parent = point.parent
            point.entry = point.port_towards(parent.location if parent else self.base)
            point.exit = parent.entry + (parent.port_towards(point.location) - parent.entry) % 8 if parent else 0
            children[parent].append(point)
            children[point] = []
            for other, known in reach.items():
                distance = point.location.distance2(other.location)
                if distance < known:
                    reach[other], other.parent = distance, point
        return children

    def _order(self, children: dict[SingularPoint | None, list[SingularPoint]]) -> list[SingularPoint]:
        backwards, pending = [], sorted(children[None], key=lambda point: _angle(self.base, point.location))
        while pending:
            backwards.append(pending.pop())
            pending += sorted(children[backwards[-1]], key=lambda point: point.exit)
        return backwards[::-1]

    def edge(self, point: SingularPoint) -> list[Point]:
        """Cut the edge that leads to ``point`` into steps, each in a disc half as large as it could be."""
        start = point.parent.port(point.exit) if point.parent else self.base
        vertices, pending = [start], [point.port(point.entry)]
        while pending:
            checkpoint()
            a, b = vertices[-1], pending[-1]
            middle, length2 = a.midpoint(b), a.distance2(b)
            if all(length2 <= middle.distance2(z) for z in self._locations):
                vertices.append(pending.pop())
            else:
                pending.append(_snap(middle, _power_below_root(length2) / 16))
        return vertices

    @cached_property
    def edges(self) -> dict[SingularPoint, list[Point]]:
        """The result of :meth:`edge` for each point."""
        return {point: self.edge(point) for point in self.points}

    def approach(self, point: SingularPoint) -> Iterator[Point]:
        """Yield the vertices of the path from the base to the entry port of ``point``."""
        yield self.base
        for node in point.ancestry:
            if node.parent:
                yield from (node.parent.port(k + 1) for k in range(node.parent.entry, node.exit))
            yield from self.edges[node][1:]

    def polygon(self, point: SingularPoint) -> list[Point]:
        """Return the vertices of the loop of ``point``."""
        way = list(self.approach(point))
        return way + [point.port(point.entry + k) for k in range(1, 8)] + way[::-1]
