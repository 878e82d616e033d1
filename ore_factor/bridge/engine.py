r"""
Monodromy by ore_algebra's analytic continuation.

Its own ``monodromy_matrices`` chooses other loops in another order, so we only ask it for transition matrices
along the paths of :class:`~ore_factor.monodromy.loops.Loops`. At an ordinary point these act on the column
`(y, y', y''/2, \dots)`, as ours do. Its basis at a singular point cancels out.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache, cached_property
from typing import Any

from flint import acb, acb_mat, arb, ctx, fmpq
from sage.rings.complex_arb import ComplexBallField
from sage.rings.number_field.number_field import NumberField, QuadraticField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.rings.real_arb import RealBall, RealBallField
from sage.structure.element import Matrix as SageMatrix

from ore_factor.api.constants import to_caller
from ore_factor.balls.algebraic_numbers import algebraic_number
from ore_factor.balls.numbers import ComplexEmbedding, from_fmpq, identity, solve, to_fmpq, working_precision
from ore_factor.bridge.loading import diagnosis, load
from ore_factor.constants.number_fields import RATIONALS
from ore_factor.errors import PrecisionError
from ore_factor.generic.protocols import Element
from ore_factor.monodromy.engine import Engine
from ore_factor.monodromy.loops import Point, SingularPoint
from ore_factor.operators.normal_form import Operator
from ore_factor.runtime.deadlines import checkpoint

_ADVICE = 'Use engine="builtin", which works without it.'

#: The precisions of its error bounds, to try in turn.
_BOUND_BITS = (53, 212, 848)

#: It lays out paths at 53 bits. Singular points that agree to this many bits are first moved next to 0.
_CLUSTER_BITS = 20


def _exact(z: Point) -> Element:
    re, im = map(from_fmpq, z)
    return QuadraticField(-1, "i")([re, im]) if im else re


def _real_ball(x: RealBall) -> arb:
    if not x.is_finite():
        raise PrecisionError
    parts = (value.sign_mantissa_exponent() for value in (x.mid(), x.rad()))
    return arb(*((int(sign * mantissa), int(exponent)) if mantissa else 0 for sign, mantissa, exponent in parts))


def _balls(matrix: SageMatrix) -> acb_mat:
    """Convert a Sage matrix of real or complex balls."""
    entries = [acb(_real_ball(z.real()), _real_ball(z.imag())) for z in matrix.list()]
    return acb_mat(int(matrix.nrows()), int(matrix.ncols()), entries)


def _arc(point: SingularPoint, end: int) -> list[Point]:
    """Go counterclockwise from the entry to the port ``end``. Chords over two sides keep the point to the left."""
    return [point.port(k) for k in (*range(point.entry, end, 2), end)]


@contextmanager
def _delegating() -> Iterator[None]:
    """Translate the errors of ore_algebra in the block, and drop its result if time ran out meanwhile."""
    try:
        yield
    except PrecisionError:
        raise
    except load("analytic.accuracy").PrecisionError:
        raise PrecisionError from None
    except MemoryError:
        raise
    except Exception as error:
        checkpoint()
        cause = f"{type(error).__name__}: {error}"
        raise RuntimeError(f"ore_algebra's analytic continuation failed ({cause}). {_ADVICE}") from error
    checkpoint()


class OreAlgebraEngine(Engine):
    r"""
    The engine on ore_algebra's ``numerical_transition_matrix``.

    EXAMPLES::

        sage: from ore_factor import DifferentialOperators
        sage: Dops, x, Dx = DifferentialOperators(QQ, "x")
        sage: M = (2*x*Dx - 1).monodromy_matrices(engine="ore_algebra")  # optional - ore_algebra
        sage: M[0][0, 0].contains_exact(-1)                              # optional - ore_algebra
        True
    """

    def __init__(
        self, operator: Operator, embedding: ComplexEmbedding, base: Point | None = None, threads: int = 1
    ) -> None:
        super().__init__(operator, embedding, base, threads)
        self._bits = 0
        self._segments: dict[tuple[Point, Point], acb_mat] = {}
        self._translates: dict[SingularPoint, Any] = {}

    @cached_property
    def _theirs(self) -> Any:
        """The operator in ore_algebra, over a field that has our embedding."""
        ours, field = self.operator.field, QQ
        if ours.degree > 1:
            with working_precision(64):
                root = algebraic_number(ours.modulus, self.embedding.generator())
            field = NumberField(ours.modulus, "a", embedding=root, check=False)
        ring = PolynomialRing(field, "x")
        coefficients = [ring([to_caller(c, field.gen()) for c in f.list()]) for f in self.operator.coefficients]
        operator = load("ore_algebra").OreAlgebra(ring, "Dx")(coefficients)
        return load("analytic.differential_operator").DifferentialOperator(operator)

    def _frame(self, z: Point) -> tuple[Any, Point]:
        """Return the operator to use near ``z``, and the point that is the origin of its variable."""
        point = min(self.loops.points, key=lambda p: p.centre.distance2(z))
        if point.unit * 2**_CLUSTER_BITS > max(map(abs, point.centre)):
            return self._theirs, Point(fmpq(0), fmpq(0))
        if point not in self._translates:
            shifted = self._theirs.shift(load("analytic.path").Point(_exact(point.centre), self._theirs))
            # A plain copy, which locates its singular points anew.
            plain = shifted.parent()(shifted.list())
            self._translates[point] = load("analytic.differential_operator").DifferentialOperator(plain)
        return self._translates[point], point.centre

    def _transition(self, start: Point, end: Point) -> acb_mat:
        """Continue along one segment. Short calls can be shared between loops, and leave room for checkpoints."""
        # Its accuracy is absolute, and the entries scale with powers of the length of the segment.
        length = max(abs(a - b) for a, b in zip(start, end))
        extra = (self.operator.order - 1) * abs(length.p.bit_length() - length.q.bit_length())
        bounds, accuracy = load("analytic.bounds"), RealBallField(53)(1) >> (self._bits + extra)
        with _delegating():
            operator, origin = self._frame(end)
            path = [_exact(z.minus(origin)) for z in (start, end)]
            for bits in _BOUND_BITS:
                try:
                    matrix = operator.numerical_transition_matrix(path, accuracy, bounds_prec=bits)
                    break
                except (bounds.BoundPrecisionError, bounds.BadBound):
                    if bits == _BOUND_BITS[-1]:
                        raise
        return _balls(matrix)

    def _along(self, path: Sequence[Point]) -> acb_mat:
        matrix = identity(self.operator.order)
        for a, b in zip(path, path[1:]):
            if (a, b) not in self._segments:
                mirror = self._segments.get((a.conjugate(), b.conjugate())) if self.operator.field.degree == 1 else None
                self._segments[a, b] = self._transition(a, b) if mirror is None else mirror.conjugate()
            matrix = self._segments[a, b] * matrix
        return matrix

    def _expands(self, point: SingularPoint) -> bool:
        """Whether to turn around ``point`` by its local basis: with algebraic numbers in it, four chords are faster."""
        return self.operator.field.degree == 1 and point.place.degree == 1 and point.place.rational_classes is not None

    def _turn(self, point: SingularPoint, approach: acb_mat) -> acb_mat:
        """Return the monodromy of ``point``, given the transition from the base to its entry."""
        if not self._expands(point):
            return solve(approach, self._along(_arc(point, point.entry + 8)) * approach)
        centre = point.place.field.rational_part(-point.place.polynomial[0])
        with _delegating():
            # Any branch of the local basis will do: the formal monodromy is the same on all of them.
            formal = load("analytic.monodromy").formal_monodromy(self._theirs, centre, ComplexBallField(ctx.prec))
        basis = solve(approach, self._transition(Point(to_fmpq(centre), fmpq(0)), point.port(point.entry)))
        return basis * solve(basis.transpose(), _balls(formal).transpose()).transpose()

    def enclose(self, point: SingularPoint, bits: int) -> acb_mat:
        """Return an enclosure of the matrix of ``point``, computing with about ``bits`` bits."""
        if bits != self._bits:
            self._segments = {}
            self._bits = bits
        with working_precision(ctx.prec + 16):
            approach = identity(self.operator.order)
            for node in point.ancestry:
                if node.parent:
                    approach = self._along(_arc(node.parent, node.exit)) * approach
                approach = self._along(self.loops.edges[node]) * approach
            return self._turn(point, approach)

    def cost(self, point: SingularPoint, bits: int) -> float:
        """Estimate the microseconds that :meth:`matrix` takes, once the points on the way are done."""
        return 20 * super().cost(point, bits)


@cache
def working_engine() -> type[Engine]:
    """Return the engine once it has got a known matrix right, or raise an ``ImportError`` that says what is wrong."""
    with diagnosis('engine="ore_algebra"', _ADVICE), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that its compiled part is missing: it says so again when it is used
        load("analytic")
        x = PolynomialRing(QQ, "x").gen()
        engine = OreAlgebraEngine(Operator([0 * x, x**0, x]), ComplexEmbedding.of(RATIONALS))
        with working_precision(64):
            # The solutions are 1 and log x.
            found = engine.enclose(engine.loops.points[0], 48)
            error = found - acb_mat([[1, acb(0, 2) * arb.pi() * engine.loops.base.re], [0, 1]])
        if not all(z.contains(0) and z.rad() < 1e-6 for z in error.entries()):
            raise ArithmeticError("it gets the monodromy of log(x) wrong")
    return OreAlgebraEngine
