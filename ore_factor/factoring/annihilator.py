"""From a numerical seed to an exact right factor: Algorithm 1 of Chyzak, Goyer and Mezzarobba, and its remarks."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from flint import acb_mat, acb_poly
from sage.matrix.constructor import matrix

from ore_factor.balls.echelon import Subspace
from ore_factor.balls.numbers import ComplexEmbedding, Vector, apply, has_zero
from ore_factor.balls.recognition import approx_algebraic, approx_in_field
from ore_factor.exact.algebras import MatrixAlgebra, kernel_vector
from ore_factor.exact.concomitant import dual_to_adjoint
from ore_factor.exact.degree_bounds import DegreeBounds, degree_bounds
from ore_factor.exact.expansions import Ansatz
from ore_factor.exact.guessing import SPARE_TERMS, Task, annihilator_of_solution
from ore_factor.exact.top_series import top_series_factor
from ore_factor.factoring.ball_pade import approx_from_exact_relations, approximant, solution_series
from ore_factor.factoring.outcomes import Split
from ore_factor.operators.fields import Element, FieldMap, polynomials
from ore_factor.operators.normal_form import Operator
from ore_factor.submodules.commutant import commutant


class Annihilator:
    """
    Rebuilds factors of ``operator`` from vectors in its Taylor basis at ``point``.

    With ``dual`` the vectors are linear forms, that is solutions of the adjoint, and lead to left factors.
    """

    def __init__(self, operator: Operator, embedding: ComplexEmbedding, point: Element, dual: bool) -> None:
        self._operator, self._embedding, self._point, self._dual = operator, embedding, point, dual
        self._tried: dict[tuple[Element, ...], int] = {}

    @property
    def _target(self) -> Operator:
        return self._operator.adjoint if self._dual else self._operator

    @cached_property
    def _to_taylor(self) -> Any:
        if self._dual:
            return dual_to_adjoint(self._operator, self._point)
        return matrix(self._operator.field, self._operator.order, self._operator.order, 1)

    @cached_property
    def _bounds(self) -> DegreeBounds:
        return degree_bounds(self._operator, self._dual)

    def _from_exact(self, inclusion: FieldMap, seed: Sequence[Element], degree: int) -> Task[Split | None]:
        """Look for the annihilator of an exact seed, up to ``degree`` or the bound on all factors."""
        if not any(seed) or not self._bounds.leading:
            return None
        degree = min(degree, self._bounds.shifted + max(0, self._bounds.order * self._bounds.weight))
        key = (inclusion.target, *map(str, seed))
        if self._tried.get(key, -1) >= degree:
            return None
        taylor = [sum(inclusion(c) * u for c, u in zip(row, seed)) for row in self._to_taylor.rows()]
        factor = yield from annihilator_of_solution(self._target.map(inclusion), inclusion(self._point), taylor, degree)
        self._tried[key] = degree
        return Split.found(self._operator, factor, self._dual, inclusion) if factor else None

    def from_subspace(self, space: Subspace, degree: int) -> Task[Split | None]:
        """Remarks 4.4 and 4.5: an echelon basis of an invariant subspace is algebraic, and so is its factor."""
        found = approx_algebraic(space.rows[0], self._embedding, self._operator.order)
        if found is None:
            return None
        inclusion = found.inclusion
        if not inclusion.is_identity:  # the sum of the conjugates of the seed lies in the sum of the conjugate spaces
            generator = inclusion.target.gen()
            split = inclusion.coordinates_on(generator)
            traces = [sum(split(c * generator**j)[j] for j in range(inclusion.degree)) for c in found.values]
            result = yield from self._from_exact(FieldMap.identity(inclusion.source), traces, degree)
            if result:
                return result
        return (yield from self._from_exact(inclusion, found.values, degree))

    def from_commutant(self, matrices: Sequence[acb_mat], degree: int) -> Task[Split | None]:
        """
        Find an algebraic seed where there are infinitely many invariant subspaces.

        The commutant of the whole group is defined over the constants. Recognise it, and split it exactly.
        """
        r, basis = self._operator.order, []
        yield 2.0 * len(matrices) * r**5
        for row in commutant(matrices):
            values = approx_in_field(row, self._embedding)
            if values is None:
                return None
            basis.append(matrix(self._operator.field, r, r, values))
        if len(basis) < 2 or not _is_algebra(basis):
            return None
        algebra = MatrixAlgebra(basis)
        inclusion, element = FieldMap.identity(self._operator.field), algebra.zero_divisor()
        if element is None:
            if not algebra.is_commutative and (factor := (yield from top_series_factor(self._operator, degree))):
                return Split(inclusion, factor)
            inclusion, element = algebra.zero_divisor_in_extension()
        return (yield from self._from_exact(inclusion, kernel_vector(element), degree))

    def from_series(self, vector: Vector, least_order: int, degree: int) -> Split | bool:
        """
        Lines 3 to 11 of Algorithm 1, which need no more monodromy than gave the seed.

        Return a factor, or whether the degree bound proves that ``vector`` generates all the solutions.
        """
        bounds = self._bounds
        if not bounds.leading:
            return True
        taylor = apply(self._embedding.matrix(self._to_taylor), vector)
        ansatz = Ansatz(bounds.order, min(bounds.shifted, degree - bounds.order * bounds.weight), bounds.weight)
        terms = ansatz.unknowns + SPARE_TERMS
        series = solution_series(self._target, self._embedding, self._point, taylor, terms + ansatz.order)
        candidate, certain = approximant(series, ansatz, terms)
        if candidate is None:
            return certain and ansatz.bound == bounds.shifted
        for order in range(least_order, ansatz.order):
            lower = approximant(series, Ansatz(order, ansatz.bound, ansatz.weight), terms)[0]
            if lower:
                candidate = lower
                break
        found = self._from_coefficients(candidate)
        if found is None:
            shape = Ansatz(len(candidate) - 1, max(f.degree() for f in candidate), 0)
            refined = approx_from_exact_relations(self._target, self._embedding, self._point, taylor, shape)
            found = self._from_coefficients(refined) if refined else None
        return found or False

    def _from_coefficients(self, candidate: list[acb_poly]) -> Split | None:
        """Recognise an operator with ball coefficients in `x - point`, and check that it divides."""
        balls = [z for f in candidate for z in f.coeffs()]
        lead = next((z for z in reversed(balls) if not has_zero(z)), None)
        found = None if lead is None else approx_algebraic([z / lead for z in balls], self._embedding)
        if found is None or not any(found.values):
            return None
        ring, values = polynomials(found.inclusion.target), iter(found.values)
        line = ring.gen() - found.inclusion(self._point)
        factor = Operator([ring(ring([next(values) for _ in range(f.length())])(line)) for f in candidate])
        if factor.order == 0 or not self._target.map(found.inclusion).is_divisible_by(factor.coefficients):
            return None
        return Split.found(self._operator, factor, self._dual, found.inclusion)


def _is_algebra(basis: Sequence[Any]) -> bool:
    products = [(a * b).list() for a in basis for b in basis]
    rows = [b.list() for b in (*basis, basis[0] ** 0)]
    return bool(matrix(basis[0].base_ring(), rows + products).rank() == len(basis))
