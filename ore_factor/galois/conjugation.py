r"""
A gauge that makes the Lie algebra constant: section 5.2 of Barkatou, Cluzeau, Di Vizio and Weil.

The paper solves polynomial equations for a split Cartan subalgebra. We build one from commuting elements whose
eigenvalues are integer multiples of a square root each: projections of elementary matrices on successive
centralizers. That succeeds for `A_1` in any representation, for the classical algebras and `G_2` in their least
ones, and for sums of `A_1`. Words in the lowering generators, applied to a vector of highest weight, are then a basis
in which the canonical generators are rational matrices.

EXAMPLES::

    sage: from ore_factor.galois.analysis import upper_bound
    sage: from ore_factor.galois.conjugation import Frame, conjugate
    sage: from ore_factor.galois.radicals import Tower
    sage: from ore_factor.systems.cyclic_vector import companion
    sage: x = QQ["x"].gen()
    sage: square_of_airy = companion([-2*x^0, -4*x, 0*x, x^0])
    sage: gauge, basis = conjugate(Frame(*upper_bound(square_of_airy)), Tower(x.parent().fraction_field()))
    sage: basis[0].diagonal(), len(basis)
    ([2, 0, -2], 3)
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, islice
from math import lcm
from random import Random

from ore_factor.constants.fields import field_of
from ore_factor.errors import InconclusiveError
from ore_factor.galois import radicals
from ore_factor.galois.adjoint_module import AdjointModule, Ideal, without_content
from ore_factor.galois.radicals import Radical, Tower
from ore_factor.galois.root_systems import chevalley_basis, coroot_value, simple_roots, type_of
from ore_factor.generic.polynomials import total
from ore_factor.generic.protocols import Element, Matrix, Polynomial, Scalar
from ore_factor.systems import polynomial_matrices as matrices
from ore_factor.systems.polynomial_matrices import Rows
from ore_factor.systems.system import value_at

#: How many usable elements are compared for each step of the Cartan subalgebra.
_CHOICES = 8
#: Weights are coded as integers in this base.
_BASE = 10**4


@dataclass(frozen=True)
class _Torus:
    """A semisimple element whose eigenvalues are among the ``multiples`` of a square root of ``square``."""

    rows: Rows
    square: Polynomial
    multiples: list[int]


class Frame:
    """
    The ``module`` in the coordinates of the caller's system; ``to_companion`` leads from those to its own.

    Its own come from a cyclic vector, whose apparent singularities would make the gauge far larger.
    """

    def __init__(self, module: AdjointModule, to_companion: Rows) -> None:
        self.field, self.size, self.ideals, self.unflatten = module.field, module.size, module.ideals, module.unflatten
        self._forth, one = to_companion, to_companion[0][0] ** 0
        self._back = without_content(matrices.solve(to_companion, matrices.scalar(one, self.size)).rows)

    def section(self, ideal: Ideal, flat: Sequence[int]) -> Rows:
        """Project a constant matrix: return a polynomial element of the submodule."""
        n, ring = self.size, self._forth[0][0].parent()
        rows = matrices.apply(ring, matrices.unflatten(list(flat), n))
        moved = matrices.multiply(matrices.multiply(self._forth, rows), self._back)
        projected = ideal.section([f for row in moved for f in row], n)
        return without_content(matrices.multiply(matrices.multiply(self._back, projected), self._forth))


def _trace_of_product(a: Rows, b: Rows) -> Polynomial:
    return total(f * g for row, column in zip(a, zip(*b)) for f, g in zip(row, column))


def _combine(a: Rows, c: Polynomial | Scalar, b: Rows, d: Polynomial | Scalar) -> Rows:
    return [[f * c + g * d for f, g in zip(u, v)] for u, v in zip(a, b)]


def _as_torus(rows: Rows) -> _Torus | None:
    """Test the eigenvalues at two points. A mistake only fails the final check."""
    form, spectra = _trace_of_product(rows, rows), set()
    field = field_of(form.base_ring())
    for point in (1009, -2003):
        value = value_at(rows, form**0, field(point))
        if form(point) == 0:
            return None
        squares = field.rational_roots((value**2 / form(point)).charpoly())
        if len(squares) < len(rows) or value.minpoly().degree() != value.charpoly().radical().degree():
            return None
        spectra.add(tuple(sorted(set(squares))))
    spectrum = spectra.pop()
    least = next(s for s in spectrum if s)
    if spectra or not all((s / least).is_square() for s in spectrum):
        return None
    ratios = [(s / least).sqrt() for s in spectrum]
    unit = lcm(*(int(q.denominator()) for q in ratios))
    multiples = {sign * int((q * unit).numerator()) for q in ratios for sign in (1, -1)}
    return _Torus(rows, form * (least / unit**2), sorted(multiples))


def _centralize(rows: Rows, torus: _Torus) -> Rows:
    """Project, up to a scalar, on what commutes with the element and is orthogonal to it."""
    h = torus.rows

    def bracket(w: Rows) -> Rows:
        return _combine(matrices.multiply(h, w), 1, matrices.multiply(w, h), -1)

    for k in sorted({a - b for a in torus.multiples for b in torus.multiples if a > b}):
        once = bracket(rows)
        if not any(map(any, once)):
            break
        rows = without_content(_combine(bracket(once), 1, rows, -k * k * torus.square))
    return without_content(_combine(rows, _trace_of_product(h, h), h, -_trace_of_product(rows, h)))


def _elements(module: Frame, ideal: Ideal, earlier: Sequence[_Torus]) -> Iterator[Rows]:
    """Yield the projections of elementary matrices on the centralizer, then sums of two."""
    size, seen = module.size, list[Rows]()
    for position in sorted(range(size**2), key=lambda k: k % (size + 1) != 0):  # the diagonal first
        rows = module.section(ideal, [int(k == position) for k in range(size**2)])
        for torus in earlier:
            rows = _centralize(rows, torus)
        if any(map(any, rows)) and rows not in seen:
            seen.append(rows)
            yield rows
    for a, b in combinations(seen, 2):
        yield _combine(a, 1, b, 1)


def _cartan_subalgebra(module: Frame, tower: Tower) -> Iterator[tuple[_Torus, Radical]]:
    """Yield commuting elements that span a Cartan subalgebra, each with its square root."""
    for ideal in module.ideals:
        chosen: list[_Torus] = []
        for _ in range(sum(rank for _, rank in type_of(module.unflatten(ideal.basis)))):
            usable = list(islice(filter(None, map(_as_torus, _elements(module, ideal, chosen))), _CHOICES))
            if not usable:
                raise InconclusiveError("no Cartan subalgebra of this Lie algebra was found that square roots split")
            chosen.append(min(usable, key=lambda t: (tower.known_square_root(t.square) is None, t.square.degree())))
            yield chosen[-1], tower.square_root(chosen[-1].square)


def _primitive(vector: list[Radical]) -> list[Radical]:
    """Scale a vector so that its coefficients are coprime polynomials."""
    tower = vector[0].tower
    values = [c for f in vector for c in f.terms.values()]
    if not values:
        return vector
    (numerators,) = without_content(matrices.of_functions([values], tower.functions.ring()).rows)
    scale = numerators[0] / values[0]
    return [f * scale for f in vector]


def _weight_basis(module: Frame, tower: Tower) -> tuple[list[int], list[list[Radical]]]:
    """Return the weights, and vectors that have them."""
    spaces = {0: tower.identity(module.size)}
    for torus, root in list(_cartan_subalgebra(module, tower)):
        transposed, finer = matrices.apply(tower, matrices.transpose(torus.rows)), {}
        for weight, vectors in spaces.items():
            powers = [vectors]
            for _ in torus.multiples[1:]:
                powers.append(radicals.multiply(powers[-1], transposed))
            for k in torus.multiples:
                lagrange = [tower(1)]  # the product of T - m root, over the other multiples m
                for m in (m for m in torus.multiples if m != k):
                    lagrange = [a - b * root * m for a, b in zip([tower(0), *lagrange], [*lagrange, tower(0)])]
                images = [_primitive(radicals.multiply([lagrange], rows)[0]) for rows in zip(*powers)]
                if any(map(any, images)):
                    finer[weight * _BASE + k] = [images[i] for i in radicals.independent(images)]
        spaces = finer
    return [w for w, vectors in spaces.items() for _ in vectors], [v for vectors in spaces.values() for v in vectors]


def _lowering_generators(
    module: Frame, weights: list[int], columns: list[list[Radical]]
) -> dict[int, list[list[Radical]]]:
    """For each simple root, return an element of the opposite root space, in the basis of weight vectors."""
    tower, size, random = columns[0][0].tower, module.size, Random(0)
    flat = [random.randint(1, 50) for _ in range(size**2)]
    generic = matrices.scalar(tower.functions.ring().zero(), size)
    for ideal in module.ideals:
        generic = _combine(generic, 1, module.section(ideal, flat), 1)
    table = radicals.solve(columns, radicals.multiply(matrices.apply(tower, generic), columns)).rows
    roots = {a - b for a, row in zip(weights, table) for b, f in zip(weights, row) if f and a != b}
    generators = {}
    for root in simple_roots(roots):
        entries = [f if b - a == root else tower(0) for a, row in zip(weights, table) for b, f in zip(weights, row)]
        unit = next(f for f in entries if f).inverse()
        entries = _primitive([f * unit for f in entries])
        generators[root] = matrices.unflatten(entries, size)
    return generators


def _constant(f: Radical) -> Element:
    """Return the value of an element that should be constant. A mistake only fails the final check."""
    value = f.terms.get((), f.tower.functions.zero())
    return value.numerator()[0] / value.denominator().leading_coefficient()


def conjugate(module: Frame, tower: Tower) -> tuple[list[list[Radical]], list[Matrix]]:
    """Return a gauge that takes the stabilizer to constant matrices, and a Chevalley basis of those."""
    weights, vectors = _weight_basis(module, tower)
    columns, size = matrices.transpose(vectors), module.size
    lowering = _lowering_generators(module, weights, columns)
    words = [[tower(int(w == max(weights))) for w in weights]]
    origins, word_weights = [(0, 0)], [max(weights)]  # each word is a generator applied to an earlier word
    for parent in range(size):
        for root, y in lowering.items():
            word = [row[0] for row in radicals.multiply(y, [[f] for f in words[parent]])]
            same = [w for w, weight in zip(words, word_weights) if weight == word_weights[parent] - root]
            if len(radicals.independent([*same, word])) > len(same):
                words.append(word)
                origins.append((parent, root))
                word_weights.append(word_weights[parent] - root)
    change = matrices.transpose(words)
    down = {
        root: module.field.matrix(matrices.apply(_constant, radicals.solve(change, radicals.multiply(y, change)).rows))
        for root, y in lowering.items()
    }
    up = {root: module.field.flat_matrix(size, size) for root in down}
    for root, x in up.items():  # X Y_j w = Y_j X w + [X, Y_j] w
        for index, (parent, last) in list(enumerate(origins))[1:]:
            for i, c in enumerate((down[last] * x.matrix_from_columns([parent])).list()):
                x[i, index] = c
            if last == root:
                x[parent, index] += coroot_value(weights.__contains__, word_weights[parent], root)
    return radicals.multiply(columns, change), chevalley_basis(list(up.values()), list(down.values()))
