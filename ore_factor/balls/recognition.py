r"""
Guessing exact numbers from balls. Nothing here is a proof: callers check what they build from it.

Rationals come from continued fractions, and algebraic numbers from lattice reduction, as in line 8 of Algorithm 1 of
Chyzak, Goyer and Mezzarobba.

EXAMPLES::

    sage: from flint import acb
    sage: from ore_factor.balls.numbers import ComplexEmbedding, working_precision
    sage: from ore_factor.constants.number_fields import RATIONALS
    sage: from ore_factor.balls.recognition import approx_algebraic
    sage: with working_precision(100):
    ....:     found = approx_algebraic([acb(2r) / 7r, acb(8r).sqrt() + 1r], ComplexEmbedding.of(RATIONALS))
    sage: found.embedding.field.modulus, found.values[0], found.values[1].minpoly()
    (x^2 - 2, 2/7, x^2 - 2*x - 7)
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from flint import acb, arb, ctx, fmpq
from fpylll import LLL, IntegerMatrix

from ore_factor.balls.numbers import ComplexEmbedding, dyadic, from_fmpq, has_zero, log2, power_of_two
from ore_factor.constants.fields import adjoin_root, irreducible_factors
from ore_factor.constants.interface import FieldMap
from ore_factor.constants.primes import rational_coordinates
from ore_factor.generic.protocols import Element, Rational
from ore_factor.runtime.deadlines import checkpoint

#: A guess may use this share of the accurate bits, less a few: the rest confirm it.
_SHARE, _SPARE_BITS = 0.9, 10
#: Past this dimension one lattice for a whole vector is slower than a lattice for each entry.
_JOINT_DIMENSION = 14


def _accuracy(balls: Sequence[acb | arb]) -> int:
    """Return the number of bits after the point that all the balls have."""
    worst = max(log2(z.rad()) for z in balls)
    return 0 if worst == math.inf else int(min(-worst, ctx.prec))


def approx_rational(x: arb) -> Rational | None:
    """Return the first convergent that lies in ``x``, unless it is too large to be believed."""
    limit = _SHARE * _accuracy([x]) - _SPARE_BITS
    if limit <= 0:
        return None
    middle, radius = dyadic(x), dyadic(x.rad())
    a, b, (p, q, p0, q0) = int(middle.p), int(middle.q), (1, 0, 0, 1)
    error = int((radius * middle.q).ceil())
    while b and 2 * q.bit_length() <= limit:
        digit, rest = divmod(a, b)
        a, b, p, q, p0, q0 = b, rest, digit * p + p0, digit * q + q0, p, q
        if rest <= error * q and abs(fmpq(p, q) - middle) <= radius:
            return from_fmpq(fmpq(p, q)) if 2 * q.bit_length() <= limit else None
    return None


def _approx_relation(rows: Sequence[Sequence[acb]]) -> list[int] | None:
    """Return small integers, not all zero, that combine the rows into balls containing zero."""
    checkpoint()
    bits = _accuracy([z for row in rows for z in row])
    if bits <= _SPARE_BITS:
        return None
    table = [[x for z in row for x in (z.real, z.imag)] for row in rows]
    columns = [column for column in zip(*table) if not all(x.contains(0) for x in column)]
    scale = power_of_two(bits)
    lattice = [
        [int(i == j) for j in range(len(rows))] + [int(dyadic(column[i] * scale).floor()) for column in columns]
        for i in range(len(rows))
    ]
    reduced = LLL.reduction(IntegerMatrix.from_matrix(lattice))
    relation = [int(reduced[0, j]) for j in range(len(rows))]
    size = max(map(abs, relation)).bit_length()
    # By chance, a relation is about as long as the next reduced vector.
    following = max(abs(int(c)) for c in reduced[1]).bit_length()
    if following - size < max(_SPARE_BITS, (1 - _SHARE) * following):
        return None
    vanishes = all(has_zero(sum((c * z for c, z in zip(relation, column)), acb(0))) for column in zip(*rows))
    return relation if vanishes else None


def _approx_jointly(balls: Sequence[acb], embedding: ComplexEmbedding) -> list[Element] | None:
    """Recognise a vector over the embedded field, with one lattice and so one denominator."""
    n, zero = embedding.field.degree, acb(0)
    powers = [embedding.generator() ** i for i in range(n)]
    rows = [[-z for z in balls]]
    rows += [[power if k == j else zero for k in range(len(balls))] for j in range(len(balls)) for power in powers]
    relation = _approx_relation(rows)
    if not relation or not relation[0]:
        return None
    values = [from_fmpq(fmpq(c, relation[0])) for c in relation[1:]]
    return [embedding.field.from_coordinates(values[j : j + n]) for j in range(0, len(values), n)]


def _approx_element(z: acb, embedding: ComplexEmbedding) -> Element | None:
    rational = approx_rational(z.real) if z.imag.contains(0) else None
    if rational is not None:
        return embedding.field(rational)
    found = None if embedding.field.degree == 1 else _approx_jointly([z], embedding)
    return found[0] if found else None


def approx_in_field(balls: Sequence[acb], embedding: ComplexEmbedding) -> list[Element] | None:
    """Return elements of the embedded field, of small height, that lie in the balls; or ``None``."""
    if embedding.field.degree == 1 and not all(z.imag.contains(0) for z in balls):
        return None
    values, denominator = [], 1
    for z in balls:
        checkpoint()
        value = _approx_element(z * denominator, embedding)
        if value is None:
            break
        values.append(value / denominator)
        denominator *= math.lcm(*(int(q.denominator()) for q in rational_coordinates(value)))
    else:
        return values
    rest = [z * denominator for z in balls[len(values) :]]
    known = [_approx_element(z, embedding) for z in rest]
    unknown = [z for z, value in zip(rest, known) if value is None]
    joint = 1 < len(unknown) and len(unknown) * embedding.field.degree < _JOINT_DIMENSION
    found = _approx_jointly(unknown, embedding) if joint else None
    if found is None:
        return None
    return values + [(found.pop(0) if value is None else value) / denominator for value in known]


@dataclass(frozen=True)
class Recognised:
    """Numbers in an embedded extension of a field."""

    inclusion: FieldMap
    embedding: ComplexEmbedding
    values: list[Element]


def _approx_extension(z: acb, embedding: ComplexEmbedding, limit: int) -> Recognised | None:
    """Find an extension of degree at most ``limit`` with a small element in ``z``."""
    n = embedding.field.degree
    powers = [embedding.generator() ** i for i in range(n)]
    for d in range(2, limit + 1):
        if (n * d) ** 2 > 2 * _accuracy([z]):
            break
        # A rational leading coefficient makes the relation unique.
        relation = _approx_relation([[power * z**j] for j in range(d) for power in powers] + [[z**d]])
        if relation is None:
            continue
        relation += [0] * (n - 1)
        blocks = [relation[j : j + n] for j in range(0, len(relation), n)]
        f = embedding.field.polynomials([embedding.field.from_coordinates(block) for block in blocks])
        for factor, _ in irreducible_factors(f):
            if has_zero(embedding.polynomial(factor)(z)):
                inclusion, root = adjoin_root(factor)
                for larger in embedding.extensions(inclusion):
                    if larger(root).overlaps(z):
                        return Recognised(inclusion, larger, [root])
    return None


def approx_algebraic(balls: Sequence[acb], embedding: ComplexEmbedding, limit: int = 8) -> Recognised | None:
    """Return numbers that lie in the balls, in an extension of degree at most ``limit``; or ``None``."""
    inclusion = FieldMap.identity(embedding.field)
    while True:
        values = approx_in_field(balls, embedding)
        if values is not None:
            return Recognised(inclusion, embedding, values)
        stranger = next((z for z in balls if _approx_element(z, embedding) is None), None)
        larger = None if stranger is None else _approx_extension(stranger, embedding, limit // inclusion.degree)
        if larger is None or larger.inclusion.is_identity:
            return None
        inclusion, embedding = inclusion.then(larger.inclusion), larger.embedding
