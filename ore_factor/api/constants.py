"""Between the caller's field of constants and ours."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any

from sage.rings.qqbar import AA, QQbar, number_field_elements_from_algebraics
from sage.rings.rational_field import QQ

from ore_factor.constants.accepted import constant_field
from ore_factor.constants.fields import adjoin_root, field_of, irreducible_factors
from ore_factor.constants.interface import Field
from ore_factor.constants.number_fields import RATIONALS
from ore_factor.generic.polynomials import over_common_denominator
from ore_factor.generic.protocols import Element, Polynomial


@lru_cache(maxsize=64)
def _own_field(field: Any) -> tuple[Field, Callable[[Element], Element], Element]:
    """Return a field of ours, an isomorphism from the caller's number field, and the preimage of our generator."""
    if field is QQ:
        return RATIONALS, QQ, QQ.one()
    if field.absolute_degree() == 1:
        return RATIONALS, QQ, field.one()
    if field.is_absolute() and field.polynomial().is_monic() and field.polynomial().denominator() == 1:
        return field_of(field), field, field.gen()
    flat = field.absolute_field("a")
    back, forth = flat.structure()
    inclusion, root = adjoin_root(RATIONALS.polynomials(flat.polynomial().list()), simplify=False)
    ours = inclusion.target
    return ours, lambda c: ours(forth(field(c)).polynomial()(root)), back(flat.gen()) * QQ(ours.generator / root)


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
        ring = self.field.polynomials
        return f if f.parent() is ring else ring([self._inward(c) for c in f.list()])

    def complex_generator(self) -> Any:
        """Return ``generator`` in ``QQbar``, or ``None`` if the caller's field has no complex embedding."""
        if self.field.degree == 1 or self.is_closed:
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
                g = RATIONALS.polynomials([QQ(c) for c in g.list()])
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
    return (constants, *over_common_denominator(pairs, constants.field.polynomials))
