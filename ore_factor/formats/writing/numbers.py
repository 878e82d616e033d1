r"""
The numbers of a field as a person writes them: by radicals where those are natural, else by a generator.

EXAMPLES::

    sage: from ore_factor.formats.writing.numbers import Numbers
    sage: K.<a> = NumberField(polygen(QQ)^2 - polygen(QQ) - 1, embedding=1.6)
    sage: Numbers(K, QQbar(a)).terms(2*a - 1)
    [(1, Radical(radicand=5, exponent=1/2))]
"""

from __future__ import annotations

from itertools import count
from typing import Any, NamedTuple, Union

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.complex_mpfr import ComplexField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ore_factor.constants.square_roots import squarefree_part
from ore_factor.generic.protocols import Element, Rational


class Radical(NamedTuple):
    """The principal value of a power."""

    radicand: Rational
    exponent: Rational


#: A radical, or the exponent of a power of the generator.
Unit = Union[Radical, int]


class Numbers:
    """A basis of the rationals or of an absolute number field, whose generator has the ``value`` in ``QQbar``."""

    def __init__(self, field: Any, value: Any, radicals: bool = True) -> None:
        self.field, self.value = field, value
        self.units: list[Unit] = list(range(field.degree()))
        self._change = None
        if radicals and value is not None and field.degree() > 1 and not self._by_square_roots():
            self._by_pure_root()
        #: Whether the text must define the generator.
        self.has_generator = self.units[-1] != 0 and isinstance(self.units[-1], int)

    def _by_square_roots(self) -> bool:
        degree, a = self.field.degree(), self.field.gen()
        if degree not in (2, 4, 8, 16):
            return False
        generators = [a] if degree == 2 else [into(small.gen()) for small, into, _ in self.field.subfields(2)]
        if len(generators) != degree - 1:
            return False
        roots = {}
        for generator in generators:
            root = generator - generator.trace() / degree
            d = squarefree_part(QQ(root**2))
            root /= (QQ(root**2) / d).sqrt()
            z = QQbar(root.polynomial()(self.value))
            roots[d] = root if (z.real() if d > 0 else z.imag()) > 0 else -root
        order = sorted(roots, key=lambda d: (d < 0, abs(d)))
        self.units = [0, *(Radical(d, QQ((1, 2))) for d in order)]
        self._change = matrix(QQ, [self.field.one().list(), *(roots[d].list() for d in order)]).inverse()
        return True

    def _by_pure_root(self) -> None:
        f, degree = self.field.polynomial(), self.field.degree()
        if f.number_of_terms() == 2 and self.value.imag() == 0 and self.value.real() > 0:
            self.units = [0, *(Radical(-f[0], QQ((k, degree))) for k in range(1, degree))]

    def terms(self, c: Any) -> list[tuple[Rational, Unit]]:
        """Return the nonzero coordinates of a number, each with its element of the basis."""
        coordinates = [c] if self.field is QQ else self.field(c).list()
        if self._change is not None:
            coordinates = vector(QQ, coordinates) * self._change
        terms = [(q, unit) for q, unit in zip(coordinates, self.units) if q]
        return terms[::-1] if self.has_generator else terms

    def _roots(self) -> list[Element]:
        return self.field.polynomial().roots(QQbar, multiplicities=False)

    def real_index(self) -> int | None:
        """Return the position of the generator among the real roots, from 1, or ``None`` if it is not real."""
        if self.value.imag() != 0:
            return None
        return 1 + sum(1 for z in map(QQbar, self._roots()) if z.imag() == 0 and z.real() < self.value.real())

    def decimals(self) -> tuple[str, str, int]:
        """Return the generator's real and imaginary part (empty for 0), with the digits that single it out."""
        roots = self._roots()
        for digits in (16 * 2**k for k in count()):
            field = ComplexField(4 * digits + 16)
            z = field(self.value)
            error = abs(z) / 10 ** (digits - 1)
            if sum(abs(field(root) - z) <= 1000 * error for root in roots) == 1:
                break
        re, im = (part.str(digits=digits, no_sci=2) if abs(part) > error else "" for part in z)
        return (
            re and re.rstrip(".") + ".0" * ("." not in re[:-1]),
            im and im.rstrip(".") + ".0" * ("." not in im[:-1]),
            digits,
        )
