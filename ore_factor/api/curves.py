"""Plane algebraic curves for the caller."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod

from sage.rings.infinity import AnInfinity, Infinity
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar
from sage.structure.sage_object import SageObject

from ore_factor.api.constants import Constants
from ore_factor.api.result_fields import ResultField
from ore_factor.api.systems import DifferentialSystem
from ore_factor.api.texts import polynomial_of_curve
from ore_factor.constants.fields import adjoin_root, field_of, irreducible_factors
from ore_factor.constants.interface import FieldMap
from ore_factor.curves.covers import Cover
from ore_factor.generic import arithmetic
from ore_factor.generic.protocols import Element, Polynomial
from ore_factor.released_paths import PublicName
from ore_factor.runtime.calls import stoppable, stoppable_init

#: Components are given over ``QQbar`` when one number field for all would have a higher degree.
_LARGEST_FIELD = 48


def _splitting_field(fs: Sequence[Polynomial]) -> FieldMap | None:
    inclusion = FieldMap.identity(field_of(fs[0].base_ring()))
    for f in fs:
        while unsplit := [g for g, _ in irreducible_factors(inclusion.polynomial(f)) if g.degree() > 1]:
            if inclusion.degree * unsplit[0].degree() > _LARGEST_FIELD:
                return None
            inclusion = inclusion.then(adjoin_root(unsplit[0])[0])
    return inclusion


class AlgebraicCurve(SageObject):
    r"""
    The plane curve `P(x, y) = 0`.

    INPUT:

    - ``P`` -- a squarefree, nonconstant polynomial in two variables over `\QQ` or a number field, or its text. It
      may be reducible. The first variable is `x`, and the curve is seen as a cover of that line.

    EXAMPLES::

        sage: from ore_factor import AlgebraicCurve
        sage: R.<x, y> = QQ[]
        sage: AlgebraicCurve(x^3*y + y^3 + x)
        Algebraic curve x^3*y + y^3 + x = 0
    """

    @stoppable_init
    def __init__(self, P: MPolynomial | str) -> None:
        P = polynomial_of_curve(P) if isinstance(P, str) else P
        if not isinstance(P, MPolynomial) or P.parent().ngens() != 2:
            raise TypeError(f"a curve needs an element of a polynomial ring in two variables, not {P!r}")
        terms = {tuple(exponents): c for exponents, c in P.dict().items()}
        self._polynomial, self._names = P, P.parent().variable_names()
        self._constants = Constants(P.base_ring(), terms.values())
        if not any(map(sum, terms)):
            raise ValueError(f"the polynomial of a curve must not be constant, but it is {P}")
        ring, top = self._constants.field.polynomials, max(j for _, j in terms)
        columns = [ring({i: self._constants(c) for (i, j), c in terms.items() if j == k}) for k in range(top + 1)]
        primitive = arithmetic.primitive(columns)
        self._vertical = columns[-1] // primitive[-1]
        if self._vertical.gcd(self._vertical.derivative()).degree() > 0:
            raise ValueError("the polynomial of a curve must be squarefree")
        self._cover = Cover(primitive) if top else None
        if self._cover:
            self._cover.check()

    def __reduce__(self) -> tuple[object, ...]:
        return PublicName("AlgebraicCurve"), (self._polynomial,)

    def _repr_(self) -> str:
        return f"Algebraic curve {self._polynomial} = 0"

    def _in_x(self, f: Polynomial) -> Polynomial:
        result = ResultField.of(self._constants, FieldMap.identity(self._constants.field), ())
        return result.polynomial(f, PolynomialRing(result.field, self._names[0]))

    @stoppable
    def differential_system(self) -> DifferentialSystem:
        r"""
        Return the system that `(1, y, \dots, y^{n-1})` solves, where `n` is the degree in `y`.

        EXAMPLES::

            sage: from ore_factor import AlgebraicCurve
            sage: R.<x, y> = QQ[]
            sage: AlgebraicCurve(y^2 - x).differential_system().matrix()
            [    0     0]
            [    0 1/2/x]
        """
        if self._cover is None:
            raise ValueError(f"the polynomial does not involve {self._names[1]}, so it defines no algebraic function")
        system = self._cover.system()
        denominator = self._in_x(system.denominator)
        return DifferentialSystem([[self._in_x(f) / denominator for f in row] for row in system.numerators])

    @stoppable
    def ramification(self) -> list[tuple[Polynomial | AnInfinity, list[int]]]:
        r"""
        Return the branch points of `x`, each with the ramification indices of the places above it, largest first.

        A point is ``Infinity`` or an irreducible polynomial, which stands for each of its roots. Vertical lines do
        not count.

        EXAMPLES::

            sage: from ore_factor import AlgebraicCurve
            sage: R.<x, y> = QQ[]
            sage: AlgebraicCurve(y^3 - 3*y - x^2).ramification()
            [(x^2 + 2, [2, 1]), (x^2 - 2, [2, 1]), (+Infinity, [3])]
        """
        found = self._cover.ramification if self._cover else []
        return [(Infinity if q is None else self._in_x(q), list(indices)) for q, indices in found]

    @stoppable
    def number_of_components(self) -> int:
        r"""
        Return the number of irreducible components over the algebraic closure.

        EXAMPLES::

            sage: from ore_factor import AlgebraicCurve
            sage: R.<x, y> = QQ[]
            sage: AlgebraicCurve(x*(x^2 + y^2)).number_of_components()
            3
        """
        return int(self._vertical.degree()) + (self._cover.number_of_components if self._cover else 0)

    @stoppable
    def genera(self) -> list[int]:
        r"""
        Return the geometric genus of each component over the algebraic closure, sorted.

        EXAMPLES::

            sage: from ore_factor import AlgebraicCurve
            sage: R.<x, y> = QQ[]
            sage: AlgebraicCurve((y^2 - x^3 + x) * (y^2 - 3)).genera()
            [0, 0, 1]
        """
        return sorted([0] * int(self._vertical.degree()) + (self._cover.genera() if self._cover else []))

    def genus(self) -> int:
        r"""
        Return the geometric genus, which all the components must share; else see :meth:`genera`.

        Conjugate components do, so a curve that is irreducible over its own constants has a genus.

        EXAMPLES::

            sage: from ore_factor import AlgebraicCurve
            sage: R.<x, y> = QQ[]
            sage: AlgebraicCurve(x^3*y + y^3 + x).genus()
            3
        """
        genera = self.genera()
        if genera[0] != genera[-1]:
            raise ValueError(f"the curve has components of different genera {genera}: use genera()")
        return genera[0]

    def _sources(self) -> list[Polynomial]:
        """Return the polynomials whose roots label the vertical lines, and the other components."""
        return [self._vertical, self._cover.separating_constant.polynomial if self._cover else self._vertical**0]

    def _component(self, source: int, root: Element, inclusion: FieldMap) -> dict[tuple[int, int], Element]:
        line = inclusion.target.polynomials.gen() - root
        columns = self._cover.factor_where(line, inclusion) if source and self._cover else [line]
        return {(i, j): c for j, f in enumerate(columns) for i, c in enumerate(f.list()) if c}

    def _complex_components(self) -> list[dict[tuple[int, int], Element]]:
        """Compute one component of each set of conjugates, and embed it in all ways."""
        found = []
        for source, f in enumerate(self._sources()):
            for g, _ in irreducible_factors(f):
                (inclusion, root), ring = adjoin_root(g, simplify=False), g.parent()
                split = inclusion.coordinates_on(root) if g.degree() > 1 else lambda c: [c]
                terms = self._component(source, root, inclusion).items()
                lifted = {key: self._constants.to_complex(ring(split(c))) for key, c in terms}
                found += [{key: c(z) for key, c in lifted.items()} for z in self._constants.complex_roots(g)]
        return found

    @stoppable
    def components(self) -> list[MPolynomial]:
        r"""
        Return the absolutely irreducible factors, in one ring; their product is the polynomial.

        Their constants are an embedded number field, or ``QQbar`` if its degree would pass 48.

        EXAMPLES::

            sage: from ore_factor import AlgebraicCurve
            sage: R.<x, y> = QQ[]
            sage: factors = AlgebraicCurve(3*x^2 + 3*y^2).components()
            sage: len(factors), prod(factors), factors[0].base_ring()
            (2, 3*x^2 + 3*y^2, Number Field in a with defining polynomial x^2 + 1 with a = 1*I)
        """
        inclusion = _splitting_field(self._sources())
        if inclusion is None:
            unit = self._constants.to_complex(self._vertical).leading_coefficient()
            ring, tables = PolynomialRing(QQbar, self._names), self._complex_components()
        else:
            result, tables = ResultField.of(self._constants, inclusion, self._names), []
            unit, ring = (
                result(inclusion(self._vertical.leading_coefficient())),
                PolynomialRing(result.field, self._names),
            )
            for source, f in enumerate(self._sources()):
                for line, _ in irreducible_factors(inclusion.polynomial(f)):
                    tables.append({key: result(c) for key, c in self._component(source, -line[0], inclusion).items()})
        first, *others = map(ring, tables)
        if inclusion is not None and prod(others, start=unit * first) != ring(self._polynomial):
            raise ArithmeticError("the components do not multiply back")
        return [unit * first, *others]
