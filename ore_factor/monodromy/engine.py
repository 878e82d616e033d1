"""The interface between the factoring algorithms and whoever computes monodromy."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

from flint import acb_mat

from ore_factor.balls.numbers import ComplexEmbedding, log2, working_precision
from ore_factor.errors import PrecisionError, TooLargeForNumerics
from ore_factor.monodromy.loops import Loops, Point, SingularPoint
from ore_factor.operators.normal_form import Operator
from ore_factor.runtime import costs
from ore_factor.runtime.deadlines import checkpoint

_MOST_GUARD_BITS = 10**8
#: The turn around an algebraic point takes about this many steps.
_STEPS_AROUND = 5


class Engine(ABC):
    r"""
    The monodromy of an operator of order 1 or more along :class:`~ore_factor.monodromy.loops.Loops`.

    A matrix takes the Taylor coefficients `(y, y', y''/2, \dots)` of a solution at the base point to those of
    its continuation along the loop.
    """

    def __init__(
        self, operator: Operator, embedding: ComplexEmbedding, base: Point | None = None, threads: int = 1
    ) -> None:
        self.operator, self.embedding, self.threads = operator, embedding, threads
        self.loops = Loops(operator, embedding, base)
        self._guard = 32 + 16 * operator.order

    @abstractmethod
    def enclose(self, point: SingularPoint, bits: int) -> acb_mat:
        """Return an enclosure of the matrix of ``point``, computing with about ``bits`` bits."""

    def prepare(self, points: Sequence[SingularPoint], bits: int) -> None:  # noqa: B027
        """Announce that these matrices will be asked for. It changes no result."""

    def working_bits(self, bits: int) -> int:
        """Return the precision that is expected to give ``bits`` correct ones."""
        return bits + bits // 32 + self._guard

    def matrix(self, point: SingularPoint, bits: int) -> acb_mat:
        """Return an enclosure of the matrix of ``point`` whose radii are at most ``2**-bits``."""
        while True:
            checkpoint()
            working = self.working_bits(bits)
            try:
                with working_precision(working):
                    matrix = self.enclose(point, working)
                    missing = bits + max(log2(z.rad()) for z in matrix.entries())
            except PrecisionError:
                missing = math.inf
            if missing <= 0:
                return matrix
            if self._guard > _MOST_GUARD_BITS:
                raise TooLargeForNumerics(f"numerical monodromy loses over {self._guard} bits on this operator")
            self._guard += working if missing > 4 * working else math.ceil(1.25 * missing) + 32

    def cost(self, point: SingularPoint, bits: int) -> float:
        """Estimate the microseconds that :meth:`matrix` takes, once the points on the way are done."""
        steps = len(self.loops.edges[point]) + (1 if point.place.degree == 1 else _STEPS_AROUND)
        return costs.monodromy_matrix(self.operator, steps, bits + self._guard)
