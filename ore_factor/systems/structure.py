r"""
Gauges that make a system block diagonal or block triangular.

A decomposition is Fitting's, for an element of the eigenring. A triangular form comes from the factors of the
operator of a cyclic vector.

EXAMPLES::

    sage: from ore_factor.systems.structure import decompose
    sage: from ore_factor.systems.system import System
    sage: x = QQ["x"].gen()
    sage: system = System.of([[0*x, x], [x, 0*x]], x^0)
    sage: blocks = decompose(system, extend=False)
    sage: blocks.sizes, sorted(f for row in blocks.apply(system).numerators for f in row if f)
    ([1, 1], [-x, x])
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ore_factor.constants.interface import FieldMap
from ore_factor.errors import InconclusiveError
from ore_factor.factoring.options import Options
from ore_factor.factoring.products import Product
from ore_factor.generic.polynomials import content, total
from ore_factor.generic.protocols import Polynomial
from ore_factor.operators.normal_form import RationalOperator
from ore_factor.solvers.algebras import MatrixAlgebra
from ore_factor.solvers.fitting import fitting_parts, splitting_element
from ore_factor.systems import polynomial_matrices as matrices
from ore_factor.systems.cyclic_vector import flag_of, uncouple
from ore_factor.systems.polynomial_matrices import Rows
from ore_factor.systems.rational_solutions import rational_solutions
from ore_factor.systems.system import System, value_at


@dataclass(frozen=True)
class Blocks:
    """Over the target of ``inclusion``: a gauge, as a quotient, and the sizes of the diagonal blocks after it."""

    inclusion: FieldMap
    rows: Rows
    denominator: Polynomial
    sizes: list[int]

    @staticmethod
    def of_one(system: System) -> Blocks:
        """Leave the system as it is."""
        one = system.ring.one()
        return Blocks(FieldMap.identity(system.field), matrices.scalar(one, system.size), one, [system.size])

    @property
    def ranges(self) -> list[range]:
        """The indices of each block."""
        return [range(sum(self.sizes[:k]), sum(self.sizes[: k + 1])) for k in range(len(self.sizes))]

    def refine(self, index: int, inner: Blocks) -> Blocks:
        """Follow the gauge by one of a single block."""
        convert, indices = inner.inclusion.polynomial, self.ranges[index]
        step = matrices.scalar(inner.denominator, len(self.rows))
        for i, row in zip(indices, inner.rows):
            step[i][indices.start : indices.stop] = row
        product = matrices.multiply(matrices.apply(convert, self.rows), step)
        gauge = matrices.cancel(product, convert(self.denominator) * inner.denominator)
        sizes = [*self.sizes[:index], *inner.sizes, *self.sizes[index + 1 :]]
        return Blocks(self.inclusion.then(inner.inclusion), *gauge, sizes)

    def apply(self, system: System) -> System:
        """Return the system after the gauge."""
        return system.map(self.inclusion).gauge(self.rows, self.denominator)


class Eigenring(NamedTuple):
    """The numerators of a ``basis`` of the matrices with `E' = AE - EA`, and their common ``denominator``."""

    basis: list[Rows]
    denominator: Polynomial


def _refine_each(blocks: Blocks, system: System, method: Callable[[System], Blocks]) -> Blocks:
    """Apply ``method`` to each diagonal block of ``system``, which is the result of the gauge ``blocks``."""
    field = FieldMap.identity(system.field)
    for index, indices in reversed(list(enumerate(blocks.ranges))):
        if len(indices) > 1:
            inner = method(system.restrict(indices).map(field))
            blocks, field = blocks.refine(index, inner), field.then(inner.inclusion)
    return blocks


def eigenring(system: System) -> Eigenring:
    """Return the rational solutions of the tensor product with the dual system."""
    basis, denominator = rational_solutions(system.tensor(system.dual()))
    return Eigenring([matrices.unflatten(flat, system.size) for flat in basis], denominator)


def decompose(system: System, extend: bool) -> Blocks:
    """Return a gauge to a block diagonal system whose blocks are indecomposable."""
    basis, denominator = eigenring(system)
    algebra = MatrixAlgebra([value_at(rows, denominator, system.ordinary_point) for rows in basis])
    found = splitting_element(algebra, extend)
    if found is None:
        return Blocks.of_one(system)
    inclusion, element = found
    columns, sizes = [], []
    for part in fitting_parts(element):  # the rank of an endomorphism is the same at all ordinary points
        terms = list(zip(algebra.coordinates(part, inclusion), basis))
        for j in part.pivots():
            column = [total(inclusion.polynomial(rows[i][j]) * w for w, rows in terms) for i in range(system.size)]
            columns.append(_primitive(column))
        sizes.append(len(part.pivots()))
    blocks = Blocks(inclusion, matrices.transpose(columns), columns[0][0] ** 0, sizes)
    return _refine_each(blocks, blocks.apply(system), lambda block: decompose(block, extend))


def _primitive(column: Sequence[Polynomial]) -> list[Polynomial]:
    """Divide a vector by the gcd of its entries."""
    common = content(column).monic()
    return [f // common for f in column]


def _visible_blocks(system: System) -> Blocks:
    """Order the unknowns so that the zeros of the matrix make it block upper triangular."""
    trivial, groups = Blocks.of_one(system), matrices.triangular_groups(system.numerators)
    rows = matrices.transpose([trivial.rows[i] for group in groups for i in group])
    return Blocks(trivial.inclusion, rows, trivial.denominator, [len(group) for group in groups])


def _factor_block(system: System, options: Options) -> Blocks:
    operator, rows, denominator = uncouple(system)
    product = Product.of(RationalOperator.of(operator))
    while finer := product.refine(options):
        product = finer
    if product.unproved:
        raise InconclusiveError(f"no method at hand decides whether a block of size {system.size} is irreducible")
    if len(product.pieces) == 1:
        return Blocks.of_one(system)
    convert = product.inclusion.polynomial
    factors = [[c / p.denominator for c in p.value().numerators] for p in product.pieces]
    flag, below = matrices.of_functions(flag_of(factors), convert(denominator).parent())
    forward = matrices.multiply(flag, matrices.apply(convert, rows))
    gauge = matrices.cancel(*matrices.solve(forward, matrices.scalar(below * convert(denominator), system.size)))
    return Blocks(product.inclusion, *gauge, [piece.operator.order for piece in reversed(product.pieces)])


def triangularize(system: System, options: Options) -> Blocks:
    """Return a gauge to a block upper triangular system whose diagonal blocks are proved irreducible."""
    blocks = _visible_blocks(system)
    return _refine_each(blocks, blocks.apply(system), lambda block: _factor_block(block, options))
