r"""
Balls, and exact numbers as balls.

EXAMPLES::

    sage: from ore_factor.balls.numbers import ComplexEmbedding, to_sage, working_precision
    sage: from ore_factor.constants.fields import field_of
    sage: K = field_of(QuadraticField(2))
    sage: with working_precision(30):
    ....:     ball = ComplexEmbedding.of(K)(K.generator + 1)
    sage: to_sage(ball, ComplexBallField(30)).overlaps(CBF(2).sqrt() + 1)
    True
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import lru_cache
from typing import Any, cast

from flint import acb, acb_mat, acb_poly, arb, ctx, fmpq
from sage.rings.integer import Integer
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ore_factor.constants.interface import Field, FieldMap
from ore_factor.constants.number_fields import NumberField
from ore_factor.constants.primes import integer_polynomial, rational_coordinates
from ore_factor.errors import PrecisionError
from ore_factor.generic.protocols import Element, Matrix, Polynomial, Rational
from ore_factor.runtime.deadlines import checkpoint

Vector = list[acb]


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Set FLINT's precision in the block."""
    previous = ctx.prec
    try:
        ctx.prec = int(bits)
        yield
    finally:
        ctx.prec = previous


def has_zero(z: acb) -> bool:
    """Whether the ball contains zero."""
    return z.contains(0)


def log2(x: arb | acb) -> float:
    """Return about the binary logarithm of an upper bound on `|x|`."""
    if not x.is_finite():
        return math.inf
    mantissa, exponent = x.abs_upper().man_exp()
    return math.log2(int(mantissa)) + int(exponent) if mantissa else -math.inf


def power_of_two(exponent: int) -> arb:
    """Return an exact power of two."""
    return arb((1, exponent))


def widen(z: acb, radius: arb) -> acb:
    """Return a ball that contains everything within ``radius`` of ``z``."""
    error = arb(0, radius.abs_upper())
    return z + acb(error, error)


def to_fmpq(q: Rational | Fraction) -> fmpq:
    """Convert a rational number of Sage or of Python."""
    if isinstance(q, Fraction):
        return fmpq(q.numerator, q.denominator)
    return fmpq(int(q.numerator()), int(q.denominator()))


def from_fmpq(q: fmpq) -> Rational:
    """Return a rational number of Sage."""
    return QQ((int(q.p), int(q.q)))


def dyadic(x: arb) -> fmpq:
    """Return the midpoint."""
    mantissa, exponent = x.mid().man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


def identity(n: int) -> acb_mat:
    """Return the identity matrix."""
    return acb_mat(n, n, [int(i == j) for i in range(n) for j in range(n)])


def solve(a: acb_mat, b: acb_mat) -> acb_mat:
    """Return an enclosure of `a^{-1} b`; success proves that ``a`` is invertible."""
    try:
        return a.solve(b)
    except ZeroDivisionError:
        raise PrecisionError from None


def to_sage(z: acb, field: Any) -> Any:
    """Return a ball of Sage's ``field`` that contains ``z``."""
    reals = field.base_ring()

    def exact(x: arb) -> Any:
        mantissa, exponent = x.man_exp()
        return reals(Integer(int(mantissa))) << int(exponent)

    return field(*(exact(x.mid()).add_error(exact(x.rad())) for x in (z.real, z.imag)))


@lru_cache(maxsize=32)
def _roots_at(f: Polynomial, precision: int) -> list[acb]:
    roots = cast("list[tuple[acb, int]]", integer_polynomial(f).complex_roots())  # its stub omits the multiplicities
    return [root for root, _ in roots]


def rational_roots(f: Polynomial) -> list[acb]:
    """Return disjoint balls around the roots of a rational polynomial; real roots have exact imaginary part 0."""
    return list(_roots_at(f, ctx.prec))


def _require_numbers(field: Field) -> None:
    """All numerical work starts from an embedding, and so may take it that the constants are a number field."""
    if not isinstance(field, NumberField):
        raise NotImplementedError(
            f"numerical methods need algebraic numbers as constants, not {field}: give values to the parameters"
        )


class ComplexEmbedding:
    """The embedding of ``field`` whose generator goes to the one root of its polynomial in ``ball``."""

    def __init__(self, field: Field, ball: acb) -> None:
        self.field, self._ball, self._bits = field, ball, 0
        self._roots: dict[Polynomial, tuple[int, list[acb]]] = {}

    @staticmethod
    def arbitrary(field: Field) -> ComplexEmbedding:
        """Return some embedding, always the same."""
        _require_numbers(field)
        with working_precision(64):
            return ComplexEmbedding(field, acb(1) if field.degree == 1 else rational_roots(field.modulus)[0])

    @staticmethod
    def of(field: Field, generator: Element | None = None) -> ComplexEmbedding:
        """Return the embedding that sends the generator to an algebraic number; by default, the field's own."""
        _require_numbers(field)
        if field.degree == 1:
            return ComplexEmbedding.arbitrary(field)
        value, bits = QQbar(field.generator if generator is None else generator), 64
        while True:
            box = value.interval_diameter(QQ(2) ** -bits)
            with working_precision(2 * bits):
                ends = [[arb(to_fmpq(e.exact_rational())) for e in x.endpoints()] for x in (box.real(), box.imag())]
                ball = acb(*(low.union(high) for low, high in ends))
                near = [root for root in rational_roots(field.modulus) if root.overlaps(ball)]
            if len(near) == 1:
                return ComplexEmbedding(field, near[0])
            bits *= 2

    def generator(self) -> acb:
        """Return the image of the generator, at the working precision."""
        bits = ctx.prec + 32
        while self.field.degree > 1 and self._bits < ctx.prec:
            with working_precision(bits):
                near = [root for root in rational_roots(self.field.modulus) if root.overlaps(self._ball)]
            if len(near) == 1:
                self._ball, self._bits = near[0], bits
            bits *= 2
        return self._ball

    def __call__(self, c: Element) -> acb:
        values = [acb(to_fmpq(q)) for q in rational_coordinates(c)]
        return values[0] if len(values) == 1 else acb_poly(values)(self.generator())

    def polynomial(self, f: Polynomial) -> acb_poly:
        """Embed a polynomial."""
        return acb_poly([self(c) for c in f.list()])

    def matrix(self, m: Matrix) -> acb_mat:
        """Embed a matrix."""
        return acb_mat(int(m.nrows()), int(m.ncols()), [self(c) for c in m.list()])

    def roots(self, f: Polynomial) -> list[acb]:
        """Return disjoint balls around the roots of a squarefree polynomial, to the working precision."""
        if f.degree() == 1:
            return [self(-f[0] / f[1])]
        bits, roots = self._roots.get(f, (0, []))
        if bits < ctx.prec:
            roots = self._isolate(f)
            self._roots[f] = ctx.prec, roots
        return roots

    def _isolate(self, f: Polynomial) -> list[acb]:
        if self.field.degree == 1:
            return rational_roots(f)
        target = bits = ctx.prec
        while True:
            checkpoint()
            bits *= 2
            with working_precision(bits):
                try:
                    return self.polynomial(f.monic()).roots(tol=power_of_two(-target), maxprec=bits)
                except ValueError:
                    continue

    def extensions(self, inclusion: FieldMap) -> list[ComplexEmbedding]:
        """Return the embeddings of the target of ``inclusion`` that extend this one."""
        if inclusion.is_identity:
            return [self]
        field, bits = inclusion.target, 64
        while True:
            with working_precision(bits):
                roots = rational_roots(field.modulus)
                if self.field.degree > 1:
                    image = acb_poly([acb(to_fmpq(q)) for q in rational_coordinates(inclusion.image)])
                    roots = [root for root in roots if image(root).overlaps(self.generator())]
            if len(roots) == inclusion.degree:
                return [ComplexEmbedding(field, root) for root in roots]
            bits *= 2


def apply(matrix: acb_mat, vector: Sequence[acb]) -> Vector:
    """Return the product of a matrix and a column."""
    return (matrix * acb_mat(len(vector), 1, vector)).entries()
