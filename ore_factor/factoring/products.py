r"""
A factorization in progress: an exact product, refined one piece at a time.

EXAMPLES::

    sage: from ore_factor.factoring.options import Options
    sage: from ore_factor.factoring.products import Product
    sage: from ore_factor.operators.normal_form import RationalOperator
    sage: x = QQ["x"].gen()
    sage: product = Product.of(RationalOperator([0*x, x^0, x], x^0)).refine(Options.of())
    sage: [piece.operator for piece in product.pieces], product.unproved
    ([Operator([1, x]), Operator([0, 1])], [0, 1])
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from ore_factor.constants.interface import FieldMap, compositum
from ore_factor.factoring.by_symbol import by_symbol
from ore_factor.factoring.ladder import search
from ore_factor.factoring.options import Options
from ore_factor.factoring.outcomes import Outcome, Proof, Split
from ore_factor.generic.arithmetic import trim
from ore_factor.generic.polynomials import over_common_denominator, total
from ore_factor.generic.protocols import Polynomial
from ore_factor.operators.normal_form import Operator, RationalOperator
from ore_factor.operators.rational_arithmetic import right_quo_rem
from ore_factor.operators.subquotients import is_irreducible_subquotient, singular_polynomial
from ore_factor.runtime.progress import logger
from ore_factor.solvers.conjugate_factors import divides


def find(operator: Operator, options: Options, whole: Operator) -> Outcome:
    """Search, unless the operator shows a factor, or inherits a proof from the ``whole`` product."""
    if options.algorithm not in ("auto", "exact"):
        return search(operator, options)
    return (by_symbol(operator) if options.extend else None) or _inherited(operator, whole) or search(operator, options)


def _inherited(operator: Operator, whole: Operator) -> Proof | None:
    """Try the proof for a factor that is far larger than the ``whole`` product."""
    is_large = operator.order > 1 and operator.degree > 2 * whole.degree + 6
    return (
        Proof("subquotient") if is_large and is_irreducible_subquotient(operator, singular_polynomial(whole)) else None
    )


def euler_shift(operator: Operator) -> int:
    """Return the least power of `x` that makes the operator a polynomial in `x` and `x d/dx`."""
    return max(k - int(c.valuation()) for k, c in enumerate(operator.coefficients) if c)


def _passed_on(above: Split, right: Operator, shift: int, left: Operator) -> Split:
    """Divide a multiple of ``right`` by it, one coordinate at a time, to get a right factor of ``left``."""
    inclusion, ring, order = above.inclusion, right.field.polynomials, above.factor.order - right.order
    divisor, pairs = RationalOperator([c.shift(shift) for c in right.coefficients], ring.one()), []
    for component in inclusion.components(above.factor.coefficients):
        quotient, _ = right_quo_rem(RationalOperator(trim(component), ring.one()), divisor)
        pairs += [(c, quotient.denominator) for c in [*quotient.numerators, *[ring.zero()] * (order + 1)][: order + 1]]
    flat, generator = over_common_denominator(pairs, ring)[0], inclusion.target.generator
    factor = Operator(
        [
            total(inclusion.polynomial(c) * generator**i for i, c in enumerate(flat[k :: order + 1]))
            for k in range(order + 1)
        ]
    )
    if not divides(left, inclusion, factor):
        raise ArithmeticError("a factor failed the exact division")
    return Split(inclusion, factor)


@dataclass(frozen=True)
class Piece:
    """
    The factor ``numerator / denominator * operator``.

    The quotient is over the field of the whole product. The operator may be over a smaller one, the source of
    ``inclusion``, and ``proof`` refers to it there. ``split`` may hold a known right factor. In a block, its conjugates
    fill the operator, and ``proof`` then refers to it.
    """

    numerator: Polynomial
    denominator: Polynomial
    operator: Operator
    inclusion: FieldMap
    proof: Proof | None = None
    searched: bool = False
    split: Split | None = None

    def map(self, further: FieldMap) -> Piece:
        """Move to a larger field."""
        if further.is_identity:
            return self
        numerator, denominator = further.polynomial(self.numerator), further.polynomial(self.denominator)
        return replace(self, numerator=numerator, denominator=denominator, inclusion=self.inclusion.then(further))

    def value(self) -> RationalOperator:
        """Return the factor over the field of the product."""
        numerators = [self.numerator * self.inclusion.polynomial(c) for c in self.operator.coefficients]
        return RationalOperator(numerators, self.denominator)

    def on(self, operator: Operator, inclusion: FieldMap) -> Piece:
        """Return the same factor on another multiple of its operator."""
        old = self.inclusion(self.operator.coefficients[-1].leading_coefficient())
        ratio = old / inclusion(operator.coefficients[-1].leading_coefficient())
        return Piece(self.numerator * ratio, self.denominator, operator, inclusion)


@dataclass(frozen=True)
class Product:
    """The pieces, left to right, over the target of ``inclusion``; its source is the field of the input."""

    inclusion: FieldMap
    pieces: tuple[Piece, ...]
    whole: Operator  # the input
    euler: bool = False  # whether right factors are scaled to be polynomial in x and x d/dx

    @staticmethod
    def of(given: RationalOperator, euler: bool = False) -> Product:
        """Start from one piece."""
        operator = Operator(given.numerators)
        identity = FieldMap.identity(operator.field)
        piece = Piece(given.numerators[-1] // operator.coefficients[-1], given.denominator, operator, identity)
        return Product(identity, (piece,), operator, euler)

    @property
    def unproved(self) -> list[int]:
        """The indices of the pieces that have no proof of irreducibility."""
        return [i for i, piece in enumerate(self.pieces) if piece.proof is None or piece.split]

    def _working_form(self, piece: Piece, options: Options) -> Piece:
        """Over the closure, operators over the ground field are factored there, where it is fastest."""
        field = self.inclusion.target
        rational = piece.operator.over_ground() if options.extend else None
        if rational is not None:
            return piece if rational is piece.operator else piece.on(rational, FieldMap.from_ground(field))
        if piece.inclusion.is_identity:
            return piece
        return piece.on(piece.operator.map(piece.inclusion), FieldMap.identity(field))

    def divide(self, index: int, piece: Piece, split: Split) -> Product:
        """Replace the piece at ``index``, in the form ``piece``, by a quotient and the right factor."""
        if split.inclusion.is_identity:
            further, inner = FieldMap.identity(self.inclusion.target), piece.inclusion
        elif piece.operator.field.degree == 1:
            further, inner = compositum(self.inclusion.target, split.inclusion.target)
        else:
            further, inner = split.inclusion, FieldMap.identity(split.inclusion.target)
        piece = piece.map(further).on(piece.operator.map(split.inclusion), inner)
        shift = euler_shift(split.factor) if self.euler else 0
        division = piece.operator.quotient(split.factor, shift)
        if division is None or not 0 < split.factor.order < piece.operator.order:
            raise ArithmeticError("a factor failed the exact division")
        scale, quotient = division.denominator, division.numerators
        left, one = Operator(quotient, relative=piece.operator), piece.numerator**0
        numerator = piece.numerator * inner.polynomial(quotient[-1] // left.coefficients[-1])
        denominator = piece.denominator * inner.polynomial(scale)
        halves = (
            Piece(
                numerator,
                denominator,
                left,
                inner,
                split=split.above and _passed_on(split.above, split.factor, shift, left),
            ),
            Piece(one.shift(shift), one, split.factor, inner, split=split.below),
        )
        others = [other.map(further) for other in self.pieces]
        return replace(
            self, inclusion=self.inclusion.then(further), pieces=(*others[:index], *halves, *others[index + 1 :])
        )

    def next_index(self) -> int | None:
        """Return the index of the last piece that has not been searched, if there is one."""
        return max((i for i, piece in enumerate(self.pieces) if not piece.searched), default=None)

    def with_piece(self, index: int, piece: Piece) -> Product:
        """Put another form of a piece in its place."""
        return replace(self, pieces=(*self.pieces[:index], piece, *self.pieces[index + 1 :]))

    def concluded(self, index: int, piece: Piece, proof: Proof | None) -> Product:
        """Record how the search of a piece ended without a factor."""
        logger.info(f"irreducible, by {proof.kind}" if proof else "undecided")
        return self.with_piece(index, replace(piece, proof=proof, searched=True))

    def refine(self, options: Options) -> Product | None:
        """Split, or prove irreducible, the last piece that has not been searched. Return ``None`` if all have."""
        index = self.next_index()
        if index is None:
            return None
        piece = self._working_form(self.pieces[index], options)
        logger.info("operator of order %d and degree %d", piece.operator.order, piece.operator.degree)
        outcome = piece.split or find(piece.operator, options, self.whole)
        if isinstance(outcome, Split):
            logger.info("found a right factor of order %d", outcome.factor.order)
            return self.divide(index, piece, outcome)
        return self.concluded(index, piece, outcome)
