r"""
From a numerical probe to an exact right factor: Algorithm 1 of Chyzak, Goyer and Mezzarobba, and its remarks.

EXAMPLES::

    sage: from flint import acb
    sage: from ore_factor.balls.echelon import Subspace
    sage: from ore_factor.balls.numbers import ComplexEmbedding
    sage: from ore_factor.constants.number_fields import RATIONALS
    sage: from ore_factor.factoring.annihilator import Annihilator
    sage: from ore_factor.operators.normal_form import Operator
    sage: from ore_factor.runtime.tasks import finish
    sage: x = QQ["x"].gen()
    sage: annihilator = Annihilator(Operator([-x^0, 0*x, x^0]), ComplexEmbedding.of(RATIONALS), QQ(0), False)
    sage: finish(annihilator.from_subspace(Subspace(2r, [[acb(1r), acb(1r)]]), 8r)).factor
    Operator([-1, 1])
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from flint import acb_mat, acb_poly

from ore_factor.balls.echelon import Subspace
from ore_factor.balls.numbers import ComplexEmbedding, Vector, apply, has_zero
from ore_factor.balls.recognition import approx_algebraic, approx_in_field
from ore_factor.constants.fields import field_of
from ore_factor.constants.interface import FieldMap
from ore_factor.constants.linear_algebra import kernel_vector
from ore_factor.factoring.ball_pade import approx_from_exact_relations, approximant, solution_series
from ore_factor.factoring.outcomes import Split
from ore_factor.generic.polynomials import total
from ore_factor.generic.protocols import Element, Matrix
from ore_factor.modular.relations import SPARE_TERMS, Ansatz
from ore_factor.operators.concomitant import dual_to_adjoint
from ore_factor.operators.degree_bounds import DegreeBounds, degree_bounds
from ore_factor.operators.normal_form import Operator
from ore_factor.runtime import costs
from ore_factor.runtime.tasks import Task
from ore_factor.solvers.algebras import MatrixAlgebra
from ore_factor.solvers.guessing import annihilator_of_solution
from ore_factor.solvers.top_series import top_series_factor
from ore_factor.submodules.commutant import commutant


class Annihilator:
    """
    Rebuilds factors of ``operator`` from vectors in its Taylor basis at ``point``.

    With ``adjoint`` the vectors are linear forms, that is solutions of the adjoint, and lead to left factors.
    """

    def __init__(self, operator: Operator, embedding: ComplexEmbedding, point: Element, adjoint: bool) -> None:
        self._operator, self._embedding, self._point, self._adjoint = operator, embedding, point, adjoint
        self._tried: dict[tuple[object, ...], int] = {}

    @property
    def _target(self) -> Operator:
        return self._operator.adjoint if self._adjoint else self._operator

    @cached_property
    def _to_taylor(self) -> Matrix:
        if self._adjoint:
            return dual_to_adjoint(self._operator, self._point)
        return self._operator.field.flat_matrix(self._operator.order, self._operator.order, 1)

    @cached_property
    def _bounds(self) -> DegreeBounds:
        return degree_bounds(self._operator, self._adjoint)

    def _from_exact(self, inclusion: FieldMap, probe: Sequence[Element], degree: int) -> Task[Split | None]:
        """Look for the annihilator of an exact probe, up to ``degree`` or the bound on all factors."""
        if not any(probe) or not self._bounds.leading:
            return None
        degree = min(degree, self._bounds.shifted + max(0, self._bounds.order * self._bounds.weight))
        key = (inclusion.target, *map(str, probe))
        if self._tried.get(key, -1) >= degree:
            return None
        taylor = [total(inclusion(c) * u for c, u in zip(row, probe)) for row in self._to_taylor.rows()]
        factor = yield from annihilator_of_solution(self._target.map(inclusion), inclusion(self._point), taylor, degree)
        self._tried[key] = degree
        return Split.found(self._operator, factor, self._adjoint, inclusion) if factor else None

    def from_subspace(self, space: Subspace, degree: int) -> Task[Split | None]:
        """Remarks 4.4 and 4.5: an echelon basis of an invariant subspace is algebraic, and so is its factor."""
        found = approx_algebraic(space.rows[0], self._embedding, self._operator.order)
        if found is None:
            return None
        inclusion = found.inclusion
        if not inclusion.is_identity:  # the sum of the conjugates of the probe lies in the sum of the conjugate spaces
            generator = inclusion.target.generator
            split = inclusion.coordinates_on(generator)
            traces = [total(split(c * generator**j)[j] for j in range(inclusion.degree)) for c in found.values]
            result = yield from self._from_exact(FieldMap.identity(inclusion.source), traces, degree)
            if result:
                return result
        return (yield from self._from_exact(inclusion, found.values, degree))

    def from_commutant(self, matrices: Sequence[acb_mat], degree: int) -> Task[Split | None]:
        """
        Find an algebraic probe where there are infinitely many invariant subspaces.

        The commutant of the whole group is defined over the constants. Recognise it, and split it exactly.
        """
        r, basis = self._operator.order, []
        yield costs.commutant(r, len(matrices))
        for row in commutant(matrices):
            values = approx_in_field(row, self._embedding)
            if values is None:
                return None
            basis.append(self._operator.field.flat_matrix(r, r, values))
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
        Lines 3 to 11 of Algorithm 1, which need no more monodromy than gave the probe.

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
            lower = approximant(series, Ansatz(order, ansatz.bound, ansatz.weight), terms).coefficients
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
        ring, values = found.inclusion.target.polynomials, iter(found.values)
        line = ring.gen() - found.inclusion(self._point)
        factor = Operator([ring(ring([next(values) for _ in range(f.length())])(line)) for f in candidate])
        if factor.order == 0 or not self._target.map(found.inclusion).is_divisible_by(factor):
            return None
        return Split.found(self._operator, factor, self._adjoint, found.inclusion)


def _is_algebra(basis: Sequence[Matrix]) -> bool:
    products = [(a * b).list() for a in basis for b in basis]
    rows = [b.list() for b in (*basis, basis[0] ** 0)]
    return bool(field_of(basis[0].base_ring()).matrix(rows + products).rank() == len(basis))
