r"""
Zero divisors in an algebra of matrices over a number field.

The kernel of a zero divisor in the eigenring is the solution space of a right factor.

EXAMPLES:

Hamilton's quaternions have no zero divisor until the field grows::

    sage: from ore_factor.exact.algebras import MatrixAlgebra
    sage: i = matrix(QQ, [[0, -1, 0, 0], [1, 0, 0, 0], [0, 0, 0, -1], [0, 0, 1, 0]])
    sage: j = matrix(QQ, [[0, 0, -1, 0], [0, 0, 0, 1], [1, 0, 0, 0], [0, -1, 0, 0]])
    sage: H = MatrixAlgebra([i^0, i, j, i*j])
    sage: H.zero_divisor() is None, H.is_division_algebra()
    (True, True)
    sage: H.zero_divisor_in_extension()[0].target.polynomial()
    x^2 + 1
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import combinations, count
from typing import Any

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.rational_field import QQ

from ore_factor.control import checkpoint
from ore_factor.exact.conics import is_split, solve_conic
from ore_factor.operators.arithmetic import Polynomial
from ore_factor.operators.fields import (
    Element,
    FieldMap,
    adjoin_root,
    coordinates,
    irreducible_factors,
    polynomials,
)

Matrix = Any

#: Solving a conic factors its coefficients, so it is only tried unasked when they have at most this many bits.
_EASY_CONIC_BITS = 160
#: With coefficients up to this size, a polynomial is a good start for a field of its own.
_SMALL_POLYNOMIAL_BITS = 40

#: Given a degree, the extensions of that degree that are likely to be needed.
Likely = Callable[[int], Iterable[FieldMap]]


def _height(values: Sequence[Element]) -> int:
    return max(int(q.height().nbits()) for c in values for q in coordinates(c))


def _null_vectors(rows: Sequence[Sequence[Element]], field: Any) -> list[list[Element]]:
    """Return a basis of the linear relations between the rows."""
    echelon = matrix(field, rows).transpose().echelon_form()
    pivots, basis = echelon.pivots(), []
    for free in sorted(set(range(len(rows))) - set(pivots)):
        relation = [field(int(j == free)) for j in range(len(rows))]
        for i, j in enumerate(pivots):
            relation[j] = -echelon[i, free]
        basis.append(relation)
    return basis


def minimal_polynomial(element: Matrix) -> Polynomial:
    """Return the minimal polynomial of a square matrix."""
    powers, field = [element**0], element.base_ring()
    while True:
        checkpoint()
        powers.append(powers[-1] * element)
        for relation in _null_vectors([p.list() for p in powers], field):
            return polynomials(field)(relation)


def evaluate(f: Polynomial, element: Matrix) -> Matrix:
    """Return a polynomial in a square matrix."""
    one = element**0
    value = 0 * one
    for c in reversed(f.list()):
        value = value * element + c * one
    return value


def _split_by(element: Matrix) -> Matrix | None:
    """Return a zero divisor, if the minimal polynomial of ``element`` is reducible."""
    f = minimal_polynomial(element)
    factor = irreducible_factors(f)[0][0]
    return None if factor.degree() == f.degree() else evaluate(factor, element)


def _adjoin(f: Polynomial, likely: Likely | None) -> tuple[FieldMap, Element]:
    """Adjoin a root. To find it in a given field is far cheaper than to simplify a field made from a large ``f``."""
    if likely and f.degree() > 1 and _height(f.list()) > _SMALL_POLYNOMIAL_BITS:
        for inclusion in likely(int(f.degree())):
            factor = irreducible_factors(inclusion.polynomial(f))[0][0]
            if factor.degree() == 1:
                return inclusion, -factor[0]
    return adjoin_root(f)


class MatrixAlgebra:
    """The algebra with a given basis, which must span the identity and be closed under products."""

    def __init__(self, basis: Sequence[Matrix]) -> None:
        self.basis = list(basis)
        self.field = basis[0].base_ring()

    def _combine(self, weights: Sequence[Element], basis: Sequence[Matrix] | None = None) -> Matrix:
        return sum(w * b for w, b in zip(weights, basis or self.basis))

    def coordinates(self, element: Matrix, inclusion: FieldMap) -> list[Element]:
        """Return the coordinates on the basis of an element over the target of ``inclusion``."""
        rows = [[inclusion(c) for c in b.list()] for b in self.basis]
        (relation,) = _null_vectors([*rows, element.list()], inclusion.target)
        return [-c for c in relation[:-1]]

    @cached_property
    def radical(self) -> list[Matrix]:
        """A basis of the radical, which is the kernel of the trace form."""
        rows = [vector(self.field, a.list()) for a in self.basis]
        columns = [vector(self.field, b.transpose().list()) for b in self.basis]
        return [self._combine(w) for w in _null_vectors([[a * b for b in columns] for a in rows], self.field)]

    @cached_property
    def centre(self) -> list[Matrix]:
        """A basis of the centre."""
        rows = [[c for b in self.basis for c in (a * b - b * a).list()] for a in self.basis]
        return [self._combine(w) for w in _null_vectors(rows, self.field)]

    @property
    def is_commutative(self) -> bool:
        """Whether the algebra is its own centre."""
        return len(self.centre) == len(self.basis)

    @cached_property
    def central_generator(self) -> Matrix:
        """A generator of the centre, for a semisimple algebra."""
        sums = (self._combine([n**i for i in range(len(self.centre))], self.centre) for n in count(1))
        for candidates in (self.centre, sums):
            for z in candidates:
                if minimal_polynomial(z).degree() == len(self.centre):
                    return z
        raise AssertionError

    def _simple_elements(self) -> Iterator[Matrix]:
        yield from self.basis
        for a, b in combinations(self.basis[:6], 2):
            yield from (a + b, a - b, a * b)

    @cached_property
    def _quaternions(self) -> tuple[Matrix, Matrix, FieldMap, Element, Element, Element]:
        """
        For a simple algebra of dimension 4 over its centre `Z`: anticommuting `i` and `j`, the inclusion of the
        field in `Z`, and in `Z` the central generator, `i^2` and `j^2`.
        """
        z = self.central_generator
        commutators = (a * b - b * a for a, b in combinations(self.basis, 2))
        i = next(c for c in commutators if c)  # commutators have reduced trace 0
        j = next(c for c in (i * b - b * i for b in self.basis) if c)
        inclusion, root = adjoin_root(minimal_polynomial(z))
        powers = [(z**k).list() for k in range(len(self.centre))]

        def central(element: Matrix) -> Element:
            (relation,) = _null_vectors([*powers, element.list()], self.field)
            return -sum(inclusion(c) * root**k for k, c in enumerate(relation[:-1]))

        return i, j, inclusion, root, central(i * i), central(j * j)

    def zero_divisor_from_conic(self, thorough: bool) -> Matrix | None:
        """
        Return a zero divisor of a simple algebra of dimension 4 over its centre, or ``None``.

        Without ``thorough``, only conics that are quick to solve are tried.
        """
        if len(self.basis) != 4 * len(self.centre):
            return None
        i, j, inclusion, root, a, b = self._quaternions
        if a == 0 or b == 0:
            return i if a == 0 else j
        is_easy = inclusion.target is QQ and _height([a, b]) <= _EASY_CONIC_BITS
        point = solve_conic(a, b) if thorough or is_easy else None
        if point is None:
            return None
        split, ring = inclusion.coordinates_on(root), polynomials(self.field)
        u, v, w = (evaluate(ring(split(c)), self.central_generator) for c in point)
        return u * i + v * j - w  # (ui + vj)^2 = w^2

    def killing(self, column: Sequence[Element]) -> list[Matrix]:
        """Return a basis of the elements that kill a vector."""
        images = [list(b * vector(self.field, column)) for b in self.basis]
        return [self._combine(weights) for weights in _null_vectors(images, self.field)]

    def zero_divisor(self) -> Matrix | None:
        """Return a singular element that is not zero. ``None`` proves only that the algebra is simple."""
        if len(self.basis) == 1:
            return None
        if self.radical:
            return self.radical[0]
        for column in (self.basis[0] ** 0).columns():
            for element in self.killing(column):
                return element
        found = _split_by(self.central_generator)
        if found is not None or self.is_commutative:
            return found
        return next((z for z in map(_split_by, self._simple_elements()) if z is not None), None)

    def is_division_algebra(self) -> bool | None:
        """Decide, with proof, up to dimension 4 over the centre. Beyond it, return ``None`` for a simple algebra."""
        if self.radical or _split_by(self.central_generator) is not None:
            return False
        if self.is_commutative:
            return True
        if len(self.basis) != 4 * len(self.centre):
            return None
        *_, a, b = self._quaternions
        return bool(a and b) and not is_split(a, b)

    def zero_divisor_in_extension(self, likely: Likely | None = None) -> tuple[FieldMap, Matrix]:
        """For a simple algebra of dimension above 1, return a zero divisor over a small extension, maybe trivial."""
        found = self.zero_divisor_from_conic(thorough=False)
        if found is not None:
            return FieldMap.identity(self.field), found
        candidates = [self.central_generator] if len(self.centre) > 1 else self.basis
        scored = [(minimal_polynomial(z), z) for z in candidates]
        f, element = min((s for s in scored if s[0].degree() > 1), key=lambda s: (s[0].degree(), _height(s[0].list())))
        inclusion, root = _adjoin(irreducible_factors(f)[0][0], likely)
        size = element.nrows()
        entries = [inclusion(c) - (root if k % (size + 1) == 0 else 0) for k, c in enumerate(element.list())]
        return inclusion, matrix(inclusion.target, size, size, entries)


def kernel_vector(element: Matrix) -> list[Element]:
    """Return a column, not zero, that a singular matrix kills."""
    return _null_vectors([list(c) for c in element.columns()], element.base_ring())[0]
