r"""
Our engine: the steps of a loop, cached and shared between loops, on the series kernel.

It computes the monodromy matrices of section 2 of Chyzak, Goyer and Mezzarobba.

EXAMPLES::

    sage: from ore_factor.balls.numbers import ComplexEmbedding
    sage: from ore_factor.constants.number_fields import RATIONALS
    sage: from ore_factor.monodromy.builtin import BuiltinEngine
    sage: from ore_factor.operators.normal_form import Operator
    sage: x = QQ["x"].gen()
    sage: engine = BuiltinEngine(Operator([-x^0, 2*x]), ComplexEmbedding.of(RATIONALS))
    sage: engine.matrix(engine.loops.points[0], 50r)[0r, 0r].contains(-1r)
    True
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import NamedTuple, Union

from flint import acb, acb_mat, ctx, fmpq

from ore_factor.balls.numbers import ComplexEmbedding, identity, solve, to_fmpq, working_precision
from ore_factor.errors import PrecisionError
from ore_factor.monodromy.engine import Engine
from ore_factor.monodromy.loops import Point, SingularPoint
from ore_factor.monodromy.steps import Ends, LocalStep, OrdinaryStep, centre_precision, splits, transition
from ore_factor.monodromy.workers import Workers
from ore_factor.operators.normal_form import Operator
from ore_factor.operators.places import Place
from ore_factor.runtime.deadlines import checkpoint

Step = Union[OrdinaryStep, LocalStep]
Wanted = dict[Hashable, Callable[[], Step]]

#: An expansion at an algebraic point multiplies long numbers by long ones. Past this many bits, eight ordinary
#: steps with short coefficients are faster.
_ALGEBRAIC_EXPANSION_BITS = 1500
#: Below this measure of work, a sum takes less time than handing it to a thread.
_WORTH_THREADS = 2 * 10**7


class _Segment(NamedTuple):
    """The computed segment that stands for another, which may be its reverse and its conjugate."""

    key: tuple[Point, Point]
    backwards: bool
    conjugated: bool


class _Port(NamedTuple):
    """The computed port that stands for another, which may be the opposite one."""

    point: SingularPoint
    number: int
    mirrored: bool

    @property
    def key(self) -> tuple[SingularPoint, int]:
        """What names its step."""
        return self.point, self.number


def _start(wanted: Wanted, workers: Workers) -> Iterator[tuple[Hashable, Step]]:
    for key, prepare in wanted.items():
        checkpoint()
        step = prepare()
        for series in step.sums:
            series.start(workers)
        yield key, step


class _Continuation:
    """The steps and products known at one precision."""

    def __init__(self, engine: BuiltinEngine, bits: int) -> None:
        self.engine, self.bits = engine, bits
        self._real = engine.operator.field.degree == 1
        operator = engine.operator
        heavy = operator.order * (operator.order + operator.degree) * bits * (bits + 1000) > _WORTH_THREADS
        self._threads = engine.threads if heavy else 1
        self._segments: dict[Hashable, Ends] = {}
        self._ports: dict[Hashable, LocalStep] = {}
        self._approaches: dict[SingularPoint, acb_mat] = {}
        self._loops: dict[SingularPoint, acb_mat] = {}

    def _segment(self, a: Point, b: Point) -> _Segment:
        flip = self._real and a.im + b.im < 0
        if flip:
            a, b = a.conjugate(), b.conjugate()
        return _Segment((min(a, b), max(a, b)), b < a, flip)

    def _want_path(self, path: list[Point], wanted: Wanted) -> None:
        for a, b in zip(path, path[1:]):
            key = self._segment(a, b).key
            wanted[key] = partial(OrdinaryStep, self.engine.operator, self.engine.embedding, *key, self.bits)

    def _along(self, path: list[Point], matrix: acb_mat) -> acb_mat:
        for a, b in zip(path, path[1:]):
            segment = self._segment(a, b)
            start, end = self._segments[segment.key]
            step = transition(end, start) if segment.backwards else transition(start, end)
            matrix = (step.conjugate() if segment.conjugated else step) * matrix
        return matrix

    def _expands(self, point: SingularPoint) -> bool:
        """Whether to turn around ``point`` by its local basis, rather than along its octagon."""
        exact = self._real and point.place.degree == 1
        if splits(self.engine.operator, self.bits // 8):  # then even eight ordinary steps are faster
            return False
        return (exact or self.bits <= _ALGEBRAIC_EXPANSION_BITS) and self.engine.has_local_basis(point.place)

    def _centre(self, point: SingularPoint) -> Point | acb:
        place, engine = point.place, self.engine
        if self._real and place.degree == 1:
            return Point(to_fmpq(place.field.rational_part(-place.polynomial[0])), fmpq(0))
        with working_precision(centre_precision(engine.operator, self.bits)):
            return point.refine(engine.embedding)

    def _port(self, point: SingularPoint, port: int) -> _Port:
        centre = self._centre(point)
        mirrored = port % 8 >= 4 and isinstance(centre, Point) and centre == point.centre
        return _Port(point, port % 8 - 4 * mirrored, mirrored)

    def _want_arc(self, point: SingularPoint, end: int, wanted: Wanted) -> None:
        if not self._expands(point):
            self._want_path([point.port(k) for k in range(point.entry, end + 1)], wanted)
            return
        for port in (point.entry, end):
            computed = self._port(point, port)
            arguments = (point.place, self._centre(point), point.port(computed.number), self.bits)
            wanted[computed.key] = partial(LocalStep, self.engine.operator, self.engine.embedding, *arguments)

    def _around(self, point: SingularPoint, end: int, matrix: acb_mat) -> acb_mat:
        """Continue ``matrix`` from the entry port of ``point``, counterclockwise, to the port ``end``."""
        if not self._expands(point):
            return self._along([point.port(k) for k in range(point.entry, end + 1)], matrix)
        return transition(self._values(point, point.entry), self._values(point, end)) * matrix

    def _values(self, point: SingularPoint, port: int) -> acb_mat:
        computed = self._port(point, port)
        return self._ports[computed.key].values(port, point.unit, computed.mirrored)

    def _missing(self, point: SingularPoint) -> Wanted:
        wanted = Wanted()
        self._want_arc(point, point.entry + 8, wanted)
        for node in (node for node in point.ancestry if node not in self._approaches):
            if node.parent:
                self._want_arc(node.parent, node.exit, wanted)
            self._want_path(self.engine.loops.edges[node], wanted)
        return {key: step for key, step in wanted.items() if key not in self._segments and key not in self._ports}

    def prepare(self, points: Sequence[SingularPoint]) -> None:
        """Compute these loops in one batch: the products of each overlap with the sums of the next."""
        wanted, counts = Wanted(), {}
        for point in (point for point in dict.fromkeys(points) if point not in self._loops):
            before = len(wanted)
            wanted.update(self._missing(point))
            counts[point] = len(wanted) - before
        with Workers(self._threads) as workers:
            started = _start(wanted, workers)
            if self._threads > 1:  # keep them all busy
                started = iter(list(started))
            for point, count in counts.items():
                for key, step in islice(started, count):
                    if isinstance(step, LocalStep):
                        self._ports[key] = step.finish()
                    else:
                        self._segments[key] = step.finish()
                self._loops[point] = self._multiply_out(point)

    def loop(self, point: SingularPoint) -> acb_mat:
        """Return the monodromy of ``point``."""
        self.prepare([point])
        return acb_mat(self._loops[point])

    def _multiply_out(self, point: SingularPoint) -> acb_mat:
        checkpoint()
        edges = self.engine.loops.edges
        way = [node for node in point.ancestry if node not in self._approaches]
        for node in way:
            start = identity(self.engine.operator.order)
            if node.parent:
                start = self._around(node.parent, node.exit, self._approaches[node.parent])
            self._approaches[node] = self._along(edges[node], start)
        approach = self._approaches[point]
        return solve(approach, self._around(point, point.entry + 8, approach))


class BuiltinEngine(Engine):
    """The engine on our series kernel."""

    def __init__(
        self, operator: Operator, embedding: ComplexEmbedding, base: Point | None = None, threads: int = 1
    ) -> None:
        super().__init__(operator, embedding, base, threads)
        self._known: _Continuation | None = None
        self._local: dict[Place, bool] = {}

    def has_local_basis(self, place: Place) -> bool:
        """Whether :class:`~ore_factor.monodromy.steps.LocalStep` applies."""
        if place not in self._local:
            self._local[place] = place.rational_classes is not None
        return self._local[place]

    def _continuation(self, bits: int) -> _Continuation:
        if self._known is None or self._known.bits != bits:
            self._known = _Continuation(self, bits)
        return self._known

    def prepare(self, points: Sequence[SingularPoint], bits: int) -> None:
        """Sum the series of several loops side by side."""
        working = self.working_bits(bits)
        with working_precision(working + 16), suppress(PrecisionError):
            self._continuation(working).prepare(points)

    def enclose(self, point: SingularPoint, bits: int) -> acb_mat:
        """Return an enclosure of the matrix of ``point``, computing with about ``bits`` bits."""
        with working_precision(ctx.prec + 16):
            return self._continuation(bits).loop(point)
