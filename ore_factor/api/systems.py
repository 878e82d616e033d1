"""Differential systems for the caller."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from sage.misc.latex import latex
from sage.modules.free_module_element import vector
from sage.rings.fraction_field import FractionField_generic
from sage.rings.infinity import AnInfinity, Infinity
from sage.rings.polynomial.polynomial_element import Polynomial as SagePolynomial
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar
from sage.structure.element import parent
from sage.structure.sage_object import SageObject

from ore_factor.api.constants import Constants
from ore_factor.api.hosts import host_of
from ore_factor.api.result_fields import ResultField
from ore_factor.api.system_matrices import polynomial_ring_of, square_matrix, to_fraction, to_matrix
from ore_factor.constants.fields import irreducible_factors
from ore_factor.constants.interface import FieldMap
from ore_factor.factoring.options import Options
from ore_factor.generic.protocols import Polynomial
from ore_factor.released_paths import PublicName
from ore_factor.runtime.deadlines import within
from ore_factor.runtime.progress import verbosity
from ore_factor.systems import cyclic_vector, local_exponents, pole_reduction, rational_solutions, structure
from ore_factor.systems import polynomial_matrices as matrices
from ore_factor.systems.polynomial_matrices import Rows
from ore_factor.systems.system import System


class DifferentialSystem(SageObject):
    r"""
    The system `Y' = AY`.

    INPUT:

    - ``A`` -- a square matrix or a list of rows, over `K[x]` or `K(x)`, where `K` is `\QQ` or a number field; or
      a text for :func:`~ore_factor.parse_system`

    - ``derivation`` -- the derivative of the variable, a polynomial (default: 1). With it the variable is a
      monomial `t`, such as `\exp` or `\tan`, and `K` may be a field of rational functions with its `d/dx`. Only
      :meth:`gauge`, :meth:`dual`, :meth:`tensor`, :meth:`reduce_poles` and :meth:`is_regular_singular` apply then.

    EXAMPLES::

        sage: from ore_factor import DifferentialSystem
        sage: x = QQ["x"].gen()
        sage: DifferentialSystem([[0, 1], [x, 0]])
        Differential system Y' = AY with A =
        [0 1]
        [x 0]
    """

    def __init__(self, A: Any, derivation: Any = None) -> None:
        if isinstance(A, str):
            from ore_factor.api.parsing import parse_system

            A = parse_system(A).matrix()
        A = square_matrix(A, "the matrix of a system")
        base = A.base_ring() if derivation is None else (A[0, 0] * 0 + derivation).parent()
        ring = polynomial_ring_of(base, derivation is not None)
        if derivation is not None and derivation not in ring:
            raise ValueError(f"derivation must be a polynomial in {ring.gen()}, not {derivation}")
        is_plain = derivation is None or (derivation == 1 and not isinstance(ring.base_ring(), FractionField_generic))
        self._system = System.of(*to_fraction(A, ring), None if is_plain else ring(derivation))
        self._cuts: list[int] = []

    @staticmethod
    def _wrap(system: System, cuts: Sequence[int] = ()) -> DifferentialSystem:
        result = DifferentialSystem.__new__(DifferentialSystem)
        result._system, result._cuts = system, list(cuts)
        return result

    def __reduce__(self) -> tuple[object, ...]:
        return PublicName("DifferentialSystem"), (self.matrix(), self._system.slope), {"_cuts": self._cuts}

    def __eq__(self, other: object) -> bool:
        same = isinstance(other, DifferentialSystem) and self._system.slope == other._system.slope
        return same and bool(self.matrix() == other.matrix())  # type: ignore[attr-defined]

    def __hash__(self) -> int:
        return hash(self._system.size)

    def _repr_(self) -> str:
        slope = self._system.slope
        rule = "" if slope is None else f" and {self._system.ring.gen()}' = {slope},"
        return f"Differential system Y' = AY{rule} with A =\n{self.matrix()}"

    def _latex_(self) -> str:
        return f"Y' = {latex(self.matrix())} Y"

    def matrix(self) -> Any:
        r"""
        Return `A`.

        EXAMPLES::

            sage: from ore_factor import DifferentialSystem
            sage: x = QQ["x"].gen()
            sage: DifferentialSystem([[1/x]]).matrix()
            [1/x]
        """
        result = to_matrix(self._system.numerators, self._system.denominator)
        result.subdivide(self._cuts, self._cuts)
        return result

    def blocks(self) -> list[DifferentialSystem]:
        r"""
        Return the diagonal blocks of a system that :meth:`factor` or :meth:`decompose` returned; else itself alone.

        EXAMPLES::

            sage: from ore_factor import DifferentialSystem
            sage: [block.matrix() for block in DifferentialSystem([[1, 0], [5, 2]]).factor()[0].blocks()]
            [[2], [1]]
        """
        ends = [0, *self._cuts, self._system.size]
        return [self._wrap(self._system.restrict(range(a, b))) for a, b in zip(ends, ends[1:])]

    def _over(self, other: Any) -> System:
        """Return the system over a ring that also holds the elements of ``other``."""
        system = self._system
        if system.ring.fraction_field().has_coerce_map_from(other):
            return system
        ring = polynomial_ring_of((system.ring.fraction_field().one() + other.one()).parent(), system.slope is not None)
        slope = None if system.slope is None else ring(system.slope)
        return System(matrices.apply(ring, system.numerators), ring(system.denominator), slope)

    def gauge(self, P: Any) -> DifferentialSystem:
        r"""
        Return the system of `Z`, where `Y = PZ`. Its matrix is `P^{-1}(AP - P')`.

        EXAMPLES::

            sage: from ore_factor import DifferentialSystem
            sage: x = QQ["x"].gen()
            sage: DifferentialSystem([[0, 1], [0, 0]]).gauge([[1, x], [0, 1]]).matrix()
            [0 0]
            [0 0]
        """
        P = square_matrix(P, "a gauge")
        if P.nrows() != self._system.size:
            raise ValueError(f"the gauge has size {P.nrows()}, but the system has size {self._system.size}")
        if not P.base_ring().is_exact():
            raise TypeError(f"the entries of a gauge must be exact rational functions, not in {P.base_ring()}")
        system = self._over(P.base_ring())
        try:
            return self._wrap(system.gauge(*to_fraction(P, system.ring)))
        except ZeroDivisionError:
            raise ValueError("a gauge must be invertible") from None

    def dual(self) -> DifferentialSystem:
        r"""
        Return the system with matrix `-A^T`.

        EXAMPLES::

            sage: from ore_factor import DifferentialSystem
            sage: DifferentialSystem([[1, 2], [3, 4]]).dual().matrix()
            [-1 -3]
            [-2 -4]
        """
        return self._wrap(self._system.dual())

    def tensor(self, other: DifferentialSystem) -> DifferentialSystem:
        r"""
        Return the system of the products `Y_i Z_j`, ordered by `i` and then `j`.

        EXAMPLES::

            sage: from ore_factor import DifferentialSystem
            sage: DifferentialSystem([[1, 2], [3, 4]]).tensor(DifferentialSystem([[10]])).matrix()
            [11  2]
            [ 3 14]
        """
        if not isinstance(other, DifferentialSystem):
            raise TypeError(f"expected a DifferentialSystem, not {type(other).__name__}")
        if self._system.slope != other._system.slope:
            raise ValueError("the two systems have different derivations")
        left = self._over(other._system.ring)
        return self._wrap(left.tensor(other._over(left.ring)))

    @property
    def _can_factor(self) -> bool:
        """Not every Sage factors over rational functions. The reduction itself only needs squarefree polynomials."""
        return not isinstance(self._system.ring.base_ring(), FractionField_generic)

    def _place(self, at: Any) -> Polynomial:
        """Return the irreducible polynomial of a point."""
        ring = self._system.ring
        if isinstance(at, float) or not getattr(parent(at), "is_exact", lambda: True)():
            raise TypeError(f"at must be an exact number, an irreducible polynomial or Infinity, not {at!r}")
        if ring.fraction_field().has_coerce_map_from(parent(at)):
            q = ring(at)
            if q.degree() > 1 and not (q.is_irreducible() if self._can_factor else q.gcd(q.derivative()).degree() == 0):
                raise ValueError(f"at must be irreducible, but {q} factors")
            return q.monic() if q.degree() > 0 else ring.gen() - q
        factors = irreducible_factors(self._inner.field.polynomials(QQbar(at).minpoly().list()))
        vanishing = next(q for q, _ in factors if self._constants.to_complex(q)(QQbar(at)) == 0)
        return self._outward()[1](vanishing)

    def _reduce(self, at: Any) -> tuple[System, Rows, Polynomial]:
        """Return the local reduction and its polynomial; at infinity, in the variable `1/x`."""
        if isinstance(at, AnInfinity):
            self._require_plain("the point at infinity")
            system, q = self._system.at_infinity(), self._system.ring.gen()
        else:
            system, q = self._system, None if at is None else self._place(at)
        try:
            return (*pole_reduction.reduce_poles(system, q), q)
        except pole_reduction.IrregularSingularity as error:
            x, f = system.ring.gen(), error.polynomial.monic()
            parts = [g.monic() for g, _ in f.factor()] if self._can_factor else [f // f.gcd(f.derivative()).monic()]
            points = [f"{x} = {-g[0]}" if g.degree() == 1 else f"the roots of {g}" for g in parts]
            where = "infinity" if isinstance(at, AnInfinity) else " and ".join(points)
            error.args = (f"the system has an irregular singularity at {where}",)
            raise

    def reduce_poles(self, at: Any = None) -> tuple[DifferentialSystem, Any]:
        r"""
        Return `(B, U)`, where ``B == self.gauge(U)`` has a normal denominator: for `d/dx`, only simple finite poles.

        INPUT:

        - ``at`` -- a point, an irreducible polynomial or ``Infinity``, to reduce there alone (default: everywhere
          but at infinity)

        `U` is upper triangular, and polynomial in `x` (at infinity, in `1/x`). If a point is irregular,
        ``ValueError`` names it.

        EXAMPLES::

            sage: from ore_factor import DifferentialSystem
            sage: x = QQ["x"].gen()
            sage: B, U = DifferentialSystem([[0, 1/x^3], [0, 0]]).reduce_poles()
            sage: B.matrix(), U
            (
            [   0  1/x]  [  1   0]
            [   0 -2/x], [  0 x^2]
            )

        With `t = \exp x`, the polynomial `t` is special and must go entirely::

            sage: t = QQ["t"].gen()
            sage: DifferentialSystem([[0, 1/t], [0, 0]], derivation=t).reduce_poles()[0].matrix()
            [ 0  1]
            [ 0 -1]
        """
        reduced, rows, _ = self._reduce(at)
        denominator = reduced.ring.one()
        if isinstance(at, AnInfinity):
            top = max(f.degree() for row in rows for f in row)
            reduced, denominator = reduced.at_infinity(), denominator.shift(top)
            rows = matrices.apply(lambda f: f.reverse(top), rows)
        return self._wrap(reduced), to_matrix(rows, denominator)

    def is_regular_singular(self, at: Any = None) -> bool:
        r"""
        Return whether ``at`` is an ordinary or a regular singular point; by default, whether all points are.

        For `d/dx`, all points include infinity.

        EXAMPLES::

            sage: from ore_factor import DifferentialSystem
            sage: x = QQ["x"].gen()
            sage: S = DifferentialSystem([[0, 1], [x, 0]])
            sage: S.is_regular_singular(at=0), S.is_regular_singular(at=Infinity)
            (True, False)
        """
        try:
            self._reduce(at)
        except pole_reduction.IrregularSingularity:
            return False
        return at is not None or self._system.slope is not None or self.is_regular_singular(Infinity)

    def exponents(self, at: Any) -> list[Any]:
        r"""
        Return the eigenvalues of the residue of ``reduce_poles(at)``, sorted. A gauge changes them by integers.

        EXAMPLES::

            sage: from ore_factor import DifferentialSystem
            sage: x = QQ["x"].gen()
            sage: S = DifferentialSystem([[1/(2*x), 1], [0, x/(x^2 + 1)]])
            sage: S.exponents(at=0), S.exponents(at=x^2 + 1)
            ([0, 1/2], [0, 1/2])
        """
        self._require_plain("exponents")
        if at is None:
            raise TypeError("exponents needs a point")
        (reduced, _, q), constants = self._reduce(at), self._constants
        inclusion, root, f = local_exponents.residue_polynomial(self._inward(reduced), constants.polynomial(q))
        table = [inclusion.coordinates_on(root)(c) for c in f.list()] if q.degree() > 1 else [[c] for c in f.list()]
        ring = constants.field.polynomials
        if not any(any(row[1:]) for row in table):
            return constants.complex_roots(ring([row[0] for row in table]))
        if isinstance(at, SagePolynomial):
            raise ValueError(f"the exponents differ between the roots of {q}: give one root, as an algebraic number")
        values = QQbar["x"]([constants.to_complex(ring(row))(QQbar(at)) for row in table])
        return constants.complex_roots(values)

    def _require_plain(self, what: str) -> None:
        if self._system.slope is not None:
            raise NotImplementedError(f"{what} needs the derivation d/d{self._system.ring.gen()}")

    @cached_property
    def _constants(self) -> Constants:
        self._require_plain("this method")
        entries = (*(f for row in self._system.numerators for f in row), self._system.denominator)
        return Constants(self._system.ring.base_ring(), (c for f in entries for c in f.list()))

    def _inward(self, system: System) -> System:
        convert = self._constants.polynomial
        return System(matrices.apply(convert, system.numerators), convert(system.denominator))

    @cached_property
    def _inner(self) -> System:
        """The system over our own field."""
        return self._inward(self._system)

    def _outward(self, inclusion: FieldMap | None = None) -> tuple[ResultField, Callable[[Polynomial], Polynomial]]:
        """Return the caller's field for results over the target of ``inclusion``, and the map of polynomials."""
        name = self._system.ring.variable_name()
        result = ResultField.of(self._constants, inclusion or FieldMap.identity(self._inner.field), [name])
        ring = PolynomialRing(result.field, name)
        return result, lambda f: result.polynomial(f, ring)

    def to_operator(self) -> tuple[Any, Any]:
        r"""
        Return `(L, P)`: the operator of a cyclic vector, and the gauge with ``self.gauge(P) == L.companion_system()``.

        EXAMPLES::

            sage: from ore_factor import DifferentialSystem
            sage: x = QQ["x"].gen()
            sage: S = DifferentialSystem([[0, x], [1, 0]])
            sage: L, P = S.to_operator(); L, S.gauge(P) == L.companion_system()
            (x*Dx^2 - Dx - x^2, True)
        """
        from ore_factor.api.methods import DifferentialOperators

        (operator, rows, denominator), (result, convert) = cyclic_vector.uncouple(self._inner), self._outward()
        gauge, below = matrices.solve(rows, matrices.scalar(denominator, len(rows)))
        ring = DifferentialOperators(result.field, self._system.ring.variable_name())[0]
        return ring([convert(c) for c in operator.coefficients]), to_matrix(
            matrices.apply(convert, gauge), convert(below)
        )

    def rational_solutions(self, *, timeout: float | None = None) -> list[Any]:
        r"""
        Return a basis of all the solutions that are vectors of rational functions. Points may be irregular.

        EXAMPLES::

            sage: from ore_factor import DifferentialSystem
            sage: x = QQ["x"].gen()
            sage: DifferentialSystem([[-1/x, 1/x^5], [0, x]]).rational_solutions()
            [(1/x, 0)]
        """
        with within(timeout, "looking for rational solutions"):
            basis, denominator = rational_solutions.rational_solutions(self._inner)
        convert = self._outward()[1]
        return [vector([convert(f) / convert(denominator) for f in row]) for row in basis]

    def eigenring(self, *, timeout: float | None = None) -> list[Any]:
        r"""
        Return a basis of the rational matrices with `E' = AE - EA`, which map solutions to solutions.

        EXAMPLES::

            sage: from ore_factor import DifferentialSystem
            sage: x = QQ["x"].gen()
            sage: DifferentialSystem([[0, 1], [x, 0]]).eigenring()
            [
            [1 0]
            [0 1]
            ]
        """
        with within(timeout, "computing the eigenring"):
            basis, denominator = structure.eigenring(self._inner)
        convert = self._outward()[1]
        return [to_matrix(matrices.apply(convert, rows), convert(denominator)) for rows in basis]

    def _extends(self, extend: bool) -> bool:
        return bool(extend) or self._constants.is_closed

    def _in_blocks(self, blocks: structure.Blocks, diagonal: bool) -> tuple[DifferentialSystem, Any]:
        """Apply the gauge, and check that the zeros are where they should be."""
        result, convert = blocks.apply(self._inner), self._outward(blocks.inclusion)[1]
        for indices in blocks.ranges:
            outside = [j for j in range(result.size) if j < indices.start or (diagonal and j >= indices.stop)]
            if any(result.numerators[i][j] for i in indices for j in outside):
                raise ArithmeticError("the gauge failed its exact check")
        system = System(matrices.apply(convert, result.numerators), convert(result.denominator))
        gauge = to_matrix(matrices.apply(convert, blocks.rows), convert(blocks.denominator))
        return self._wrap(system, [indices.start for indices in blocks.ranges[1:]]), gauge

    def decompose(self, *, extend: bool = True, timeout: float | None = None) -> tuple[DifferentialSystem, Any]:
        r"""
        Return `(B, P)`, where ``B == self.gauge(P)`` is block diagonal and ``B.blocks()`` are indecomposable.

        ``extend`` and ``timeout`` are as for :func:`~ore_factor.factor`.

        EXAMPLES::

            sage: from ore_factor import DifferentialSystem
            sage: x = QQ["x"].gen()
            sage: sorted(b.matrix()[0, 0] for b in DifferentialSystem([[0, x], [x, 0]]).decompose()[0].blocks())
            [-x, x]
        """
        with within(timeout, "decomposing"):
            blocks = structure.decompose(self._inner, self._extends(Options.of(extend=extend).extend))
            return self._in_blocks(blocks, diagonal=True)

    def factor(self, **options: Any) -> tuple[DifferentialSystem, Any]:
        r"""
        Return `(B, P)`, where ``B == self.gauge(P)`` is block upper triangular and ``B.blocks()`` are irreducible.

        The options are those of :func:`~ore_factor.factor`, and so is the proof of irreducibility.

        EXAMPLES::

            sage: from ore_factor import DifferentialOperators
            sage: Dops, x, Dx = DifferentialOperators(QQ, "x")
            sage: B, P = ((Dx^2 - x) * (Dx - 1)).companion_system().factor()
            sage: B.matrix()
            [1|1 0]
            [-+---]
            [0|0 1]
            [0|x 0]
        """
        checked = Options.of(**options)
        checked.extend = self._extends(checked.extend)
        with verbosity(checked.verbose), within(checked.timeout, "factoring"):
            return self._in_blocks(structure.triangularize(self._inner, checked), diagonal=False)

    def lie_algebra(self, *, timeout: float | None = None, verbose: bool = False) -> Any:
        r"""
        Return the Lie algebra of the differential Galois group; see :func:`~ore_factor.lie_algebra`.

        EXAMPLES::

            sage: from ore_factor import DifferentialSystem
            sage: x = QQ["x"].gen()
            sage: DifferentialSystem([[0, 1], [x, 0]]).lie_algebra()
            Lie algebra of type A1 and dimension 3 (proved)
        """
        from ore_factor.api.lie_algebras import lie_algebra

        return lie_algebra(self, timeout=timeout, verbose=verbose)


def companion_system(operator: Any) -> DifferentialSystem:
    r"""
    Return the system of `(y, y', y'', \dots)`.

    EXAMPLES::

        sage: from ore_factor import DifferentialOperators
        sage: Dops, x, Dx = DifferentialOperators(QQ, "x")
        sage: (x*Dx^2 - 1).companion_system().matrix()
        [  0   1]
        [1/x   0]
    """
    host = host_of(operator)
    if host.normal_form.order == 0:
        raise ValueError("an operator of order 0 has no companion system")
    result = host.result_field()
    ring = host.polynomial_ring(result.field)
    return DifferentialSystem._wrap(cyclic_vector.companion([result.polynomial(c, ring) for c in host.numerators]))
