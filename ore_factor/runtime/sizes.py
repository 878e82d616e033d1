"""Whether the arguments of a call are so large that one step of arithmetic on them may take long."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.integer import Integer
from sage.rings.number_field.number_field_element import NumberFieldElement
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.polynomial.polynomial_rational_flint import Polynomial_rational_flint
from sage.rings.qqbar import AlgebraicNumber_base
from sage.rings.rational import Rational
from sage.structure.element import Element, Matrix
from sage.structure.parent import Parent

_DEGREE, _FIELD_DEGREE, _ROWS, _BITS, _PARTS = 64, 8, 12, 1000, 3000
#: FLINT's polynomials over the rationals are quick, up to this degree, height, and product of the two.
_RATIONAL_DEGREE, _RATIONAL_BITS, _RATIONAL_SIZE = 160, 3000, 150_000
#: So many bits of them count as one part.
_BITS_OF_A_PART = 1000


def _rational_size(f: Any) -> int | None:
    """Return a bound on the bits of a polynomial over the rationals, or ``None`` if it is large."""
    if (length := int(f.degree()) + 1) > _RATIONAL_DEGREE + 1:
        return None
    bits = int(max(map(Rational.height, f.list()), default=0)).bit_length()
    return length * bits if bits <= _RATIONAL_BITS and length * bits <= _RATIONAL_SIZE else None


def _parts(value: Any) -> Iterable[object] | None:
    """Return what a value is made of, or ``None`` if it is large in itself."""
    if isinstance(value, Polynomial):
        return value.list() if value.degree() <= _DEGREE else None
    if isinstance(value, FractionFieldElement):
        return value.numerator(), value.denominator()
    if isinstance(value, (int, Integer)):
        return () if int(value).bit_length() <= _BITS else None
    if isinstance(value, NumberFieldElement):
        return value.list() if value.parent().absolute_degree() <= _FIELD_DEGREE else None
    if isinstance(value, AlgebraicNumber_base):  # its degree is not known before the work is done
        return () if type(value._descr).__name__ == "ANRational" else None
    if isinstance(value, MPolynomial):
        return value.coefficients() if value.degree() <= _FIELD_DEGREE else None
    if isinstance(value, Matrix):
        return value.list() if value.nrows() <= _ROWS else None
    if isinstance(value, (list, tuple)):
        return value
    if isinstance(value, dict):
        return value.values()
    if isinstance(value, Element):
        return value.list() if hasattr(value, "leading_coefficient") and hasattr(value, "list") else ()
    if type(value).__module__.startswith("ore_factor") and not isinstance(value, Parent):
        return getattr(value, "__dict__", {}).values()
    return ()


def is_large(values: Iterable[object]) -> bool:
    r"""
    Look at a bounded number of the parts of the values.

    EXAMPLES::

        sage: from ore_factor.runtime.sizes import is_large
        sage: x = QQ["x"].gen()
        sage: is_large([x^2 - 2]), is_large([[1/(x^10000 - 2)]]), is_large([x - 10^1000])
        (False, True, True)
    """
    waiting, seen = list[Any](values), {}
    room = _PARTS
    for value in waiting:
        if type(value) is Polynomial_rational_flint:
            if (size := _rational_size(value)) is None:
                return True
            room -= max(size // _BITS_OF_A_PART, int(value.degree()) // 2)
            if len(waiting) > room:
                return True
        elif type(value) is Rational:
            if value and value.height().nbits() > _BITS:
                return True
        elif id(value) not in seen:
            seen[id(value)], parts = value, _parts(value)
            if parts is None or len(waiting) > room:
                return True
            waiting.extend(parts)
    return False
