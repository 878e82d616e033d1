r"""
Between the caller's field of constants and ours.

EXAMPLES::

    sage: from ore_factor.operators.constants import constant_field
    sage: constant_field(ZZ)
    Rational Field
    sage: constant_field(GF(5))
    Traceback (most recent call last):
    ...
    NotImplementedError: the constants must have characteristic 0, but Finite Field of size 5 has characteristic 5
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field_base import NumberField as AnyNumberField
from sage.rings.qqbar import AA, QQbar, number_field_elements_from_algebraics
from sage.rings.rational_field import QQ

from ore_factor.operators.arithmetic import Polynomial
from ore_factor.operators.fields import Element, Field, adjoin_root, irreducible_factors, polynomials


def constant_field(ring: Any) -> Field:
    """Return the field of fractions of ``ring`` if we can factor over it, else raise an error that says why not."""
    if ring is QQ or ring is ZZ:
        return QQ
    if ring is QQbar or ring is AA or isinstance(ring, AnyNumberField):
        return ring
    if hasattr(ring, "number_field") and hasattr(ring, "is_maximal"):
        return ring.number_field()
    if not hasattr(ring, "characteristic"):
        raise TypeError(f"the constants must be QQ or a number field, not {ring!r}")
    if ring.characteristic():
        raise NotImplementedError(
            f"the constants must have characteristic 0, but {ring} has characteristic {ring.characteristic()}"
        )
    if type(ring).__name__.startswith("SymbolicRing"):
        raise TypeError("symbolic coefficients are not supported: convert them to QQ or a number field")
    if not ring.is_exact():
        raise TypeError(f"the constants must be exact, but {ring} is not: use QQ or a number field")
    raise NotImplementedError(f"the constants must be QQ or a number field, not {ring}: give values to any parameters")


@lru_cache(maxsize=64)
def _own_field(field: Field) -> tuple[Field, Callable[[Element], Element], Element]:
    """Return a field of ours, an isomorphism from the caller's number field, and the preimage of our generator."""
    if field is QQ:
        return QQ, QQ, QQ.one()
    if field.absolute_degree() == 1:
        return QQ, QQ, field.one()
    if field.is_absolute() and field.polynomial().is_monic() and field.polynomial().denominator() == 1:
        return field, field, field.gen()
    flat = field.absolute_field("a")
    back, forth = flat.structure()
    inclusion, root = adjoin_root(polynomials(QQ)(flat.polynomial().list()), simplify=False)
    ours = inclusion.target
    return ours, lambda c: ours(forth(field(c)).polynomial()(root)), back(flat.gen()) * QQ(ours.gen() / root)


class Constants:
    """
    The caller's field ``external``, and a ``field`` of ours that holds the given ``values``.

    ``generator`` is the element of ``external`` that stands for the generator of ``field``.
    """

    def __init__(self, ring: Any, values: Iterable[Element] = ()) -> None:
        self.external = constant_field(ring)
        #: Whether the caller's field is infinite over the rationals, so that ours only holds the values.
        self.is_closed = self.external is QQbar or self.external is AA
        if self.is_closed:
            distinct = list(dict.fromkeys(map(QQbar, values)))
            small, images, back = number_field_elements_from_algebraics(distinct, minimal=True)
            self.field, inward, generator = _own_field(small)
            table = dict(zip(distinct, images))
            self._inward: Callable[[Element], Element] = lambda c: inward(table[QQbar(c)])
            self.generator = self.external(back(generator))
        else:
            self.field, self._inward, self.generator = _own_field(self.external)

    def __call__(self, c: Element) -> Element:
        """Convert a constant of the caller's."""
        return self._inward(c)

    def polynomial(self, f: Polynomial) -> Polynomial:
        """Convert a polynomial of the caller's."""
        ring = polynomials(self.field)
        return f if f.parent() is ring else ring([self._inward(c) for c in f.list()])

    def complex_generator(self) -> Any:
        """Return ``generator`` in ``QQbar``, or ``None`` if the caller's field has no complex embedding."""
        if self.field is QQ or self.is_closed:
            return QQbar(self.generator)
        embedding = self.external.coerce_embedding()
        if embedding is None or not self.external.is_absolute():
            return None
        try:
            return QQbar(self.generator)
        except (TypeError, ValueError):  # a p-adic embedding
            return None

    def to_complex(self, f: Polynomial) -> Polynomial:
        """Map a polynomial over our field to ``QQbar``."""
        generator = self.complex_generator()
        if generator is None:
            raise ValueError(f"{self.external} has no complex embedding: give it one with embedding=...")
        return QQbar["x"]([c if c.parent() is QQ else c.polynomial()(generator) for c in f.list()])

    def complex_roots(self, f: Polynomial) -> list[Any]:
        """Return the roots of a polynomial over our field or ``QQbar``, sorted, with multiplicity."""
        if f.base_ring() is QQbar:
            return sorted(z for z, m in f.roots() for _ in range(m))
        roots: list[Any] = []
        for g, m in irreducible_factors(f):
            if all(c in QQ for c in g.list()):
                g = polynomials(QQ)([QQ(c) for c in g.list()])
                roots += ([-g[0]] if g.degree() == 1 else g.roots(QQbar, multiplicities=False)) * m
            else:
                roots += self.to_complex(g).roots(multiplicities=False) * m
        return sorted(roots, key=QQbar)


def read_coefficients(coefficients: Sequence[Any], base: Any) -> tuple[Constants, list[Polynomial], Polynomial]:
    """Return the constants, and the numerators and common denominator over our field, of elements of ``base``."""
    if base.is_field():
        pairs = [(c.numerator(), c.denominator()) for c in coefficients]
    else:
        pairs = [(c, base.one()) for c in coefficients]
    constants = Constants(base.base_ring(), (c for pair in pairs for f in pair for c in f.list()))
    pairs = [(constants.polynomial(n), constants.polynomial(d)) for n, d in pairs]
    common = polynomials(constants.field).one()
    for _, d in pairs:
        if d.degree() > 0:
            common = common.lcm(d)
    return constants, [n if d == common else n * (common // d) for n, d in pairs], common
