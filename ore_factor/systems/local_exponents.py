r"""
Exponents of a system: at a simple pole from the residue, and at any point from a regular pencil.

EXAMPLES:

The Airy system has no solution that behaves like a power at infinity::

    sage: from ore_factor.systems.local_exponents import integer_exponents
    sage: from ore_factor.systems.system import System
    sage: x = QQ["x"].gen()
    sage: integer_exponents(System.of([[0*x, x^0], [x, 0*x]], x^0).at_infinity(), x)
    []
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import count

from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ore_factor.constants.fields import adjoin_root, field_of
from ore_factor.constants.interface import FieldMap
from ore_factor.constants.linear_algebra import kernel_rows
from ore_factor.generic.polynomials import valuation
from ore_factor.generic.protocols import Element, Matrix, Polynomial
from ore_factor.runtime.deadlines import checkpoint
from ore_factor.systems import polynomial_matrices as matrices
from ore_factor.systems.system import System


def _evaluation(q: Polynomial) -> tuple[FieldMap, Element, Callable[[Polynomial], Element]]:
    inclusion, root = adjoin_root(q, simplify=False)
    zero = inclusion.target.zero
    return inclusion, root, lambda f: inclusion.target(inclusion.polynomial(f % q)(root)) if f else zero


def residue_polynomial(system: System, q: Polynomial) -> tuple[FieldMap, Element, Polynomial]:
    """At a root of ``q``, at worst a simple pole: return its field, it, and the residue's characteristic polynomial."""
    inclusion, root, at_root = _evaluation(q)
    ring = inclusion.target.polynomials
    if system.denominator % q:
        return inclusion, root, ring.gen() ** system.size
    rows, f = matrices.apply(at_root, system.numerators), ring.one()
    for group in matrices.triangular_groups(rows):
        checkpoint()
        f *= ring(inclusion.target.matrix([[rows[i][j] for j in group] for i in group]).charpoly().list())
    unit = 1 / at_root(system.denominator.derivative())
    return inclusion, root, ring([c * unit ** (system.size - k) for k, c in enumerate(f.list())])


def _complete(rows: Matrix) -> tuple[Matrix, Matrix]:
    """Return two square matrices with an invertible sum: one has the given rows, the other unit rows."""
    size, pivots = rows.ncols(), rows.pivots()
    own = rows.stack(matrix(rows.base_ring(), size - rows.nrows(), size))
    rest = own * 0
    for i, j in enumerate((j for j in range(size) if j not in pivots), rows.nrows()):
        rest[i, j] = 1
    return own, rest


def _shrunk_subspace(pencil: Matrix, other: Matrix) -> tuple[Matrix, Matrix] | None:
    """
    Follow Wong's sequence. Return a subspace, and the forms that vanish on its image under both matrices, if that
    image is the smaller. It is so when ``pencil`` has the greatest rank among their combinations, and is singular.
    """
    forms = pencil**0
    while True:
        checkpoint()
        space = kernel_rows(forms * pencil)
        following = kernel_rows((space * pencil.transpose()).stack(space * other.transpose()))
        if following.nrows() == forms.nrows():
            return (space, forms) if space.nrows() + forms.nrows() > pencil.nrows() else None
        forms = following


def _pencil_exponents(derivative: list[Matrix], constant: list[Matrix]) -> list[Element] | None:
    r"""
    Return the rational roots of a regular pencil for `\sum t^j (D_j \theta + M_j) Y = 0`; ``None`` for too few terms.

    While `\lambda D_0 + M_0` is singular, it maps some subspace into a smaller one. Multiply the other unknowns by
    `t`, and divide the other equations by `t`. That lowers the valuation of `\det D`, so it ends.
    """
    for value in count(1):
        checkpoint()
        pencil = value * derivative[0] + constant[0]
        if pencil.rank() == pencil.nrows():
            return [
                value - 1 / mu
                for mu in field_of(pencil.base_ring()).rational_roots(pencil.solve_right(derivative[0]).charpoly())
                if mu
            ]
        found = _shrunk_subspace(pencil, derivative[0])
        if found is None:
            continue
        if len(derivative) == 1:
            return None
        (kept, scaled), (divided, others) = (m.transpose() for m in _complete(found[0])), _complete(found[1])
        zero = pencil * 0
        both = [d + m for d, m in zip(derivative, constant)]
        columns = (
            [now * kept + before * scaled for now, before in zip(terms, [zero, *shifted])]
            for terms, shifted in ((derivative, derivative), (constant, both))
        )
        derivative, constant = ([others * now + divided * after for now, after in zip(c, c[1:])] for c in columns)
    raise AssertionError


def integer_exponents(system: System, q: Polynomial) -> list[int]:
    """Return integers, of which the least is at most the valuation at ``q`` of any Laurent series solution."""
    order = valuation(system.denominator, q)[0]
    if order <= 1:
        return [
            int(e)
            for inclusion, _, f in [residue_polynomial(system, q)]
            for e in inclusion.target.rational_roots(f)
            if e in ZZ
        ]
    inclusion, _, at_root = _evaluation(q)
    field, size = inclusion.target, system.size
    rows, d = system.numerators, system.denominator.derivative()
    derivative, constant = list[Matrix](), list[Matrix]()
    while True:  # d theta Y = t N Y, divided by t
        for j in range(len(constant), 2 * len(constant) + order + 1):
            checkpoint()
            derivative.append(field.flat_matrix(size, size, at_root(d)))
            constant.append(-field.matrix(matrices.apply(at_root, rows)))
            rows = [[f.derivative() * QQ((1, j + 1)) if f else f for f in row] for row in rows]
            d = d.derivative() * QQ((1, j + 2))
        exponents = _pencil_exponents(derivative, constant)
        if exponents is not None:
            return [int(e) for e in exponents if e in ZZ]
