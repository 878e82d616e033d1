"""A system over the caller's constants, read into our fields, and the way back."""

from __future__ import annotations

from functools import cached_property

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ore_factor.api.constants import Constants
from ore_factor.api.protocols import CallerFunctions, CallerMatrix
from ore_factor.api.result_fields import ResultField
from ore_factor.api.system_matrices import polynomial_ring_of, to_matrix
from ore_factor.constants.interface import FieldMap
from ore_factor.generic import protocols
from ore_factor.generic.protocols import Polynomial, RationalFunction
from ore_factor.systems import polynomial_matrices as matrices
from ore_factor.systems.polynomial_matrices import Rows
from ore_factor.systems.system import System


class SystemExport:
    """Takes results over our field into the polynomials in ``variable`` over the caller's field ``result``."""

    def __init__(self, result: ResultField, variable: str) -> None:
        self.result, self._ring = result, PolynomialRing(result.field, variable)

    def polynomial(self, f: Polynomial) -> Polynomial:
        """Convert a polynomial."""
        return self.result.polynomial(f, self._ring)

    def fraction(self, numerator: Polynomial, denominator: Polynomial) -> RationalFunction:
        """Convert a rational function."""
        return self.polynomial(numerator) / self.polynomial(denominator)

    def matrix(self, rows: Rows, denominator: Polynomial) -> CallerMatrix:
        """Convert a matrix of rational functions."""
        return to_matrix(matrices.apply(self.polynomial, rows), self.polynomial(denominator))

    def system(self, system: System) -> System:
        """Convert a system."""
        return System(matrices.apply(self.polynomial, system.numerators), self.polynomial(system.denominator))


class SystemHost:
    """Holds a ``system`` whose polynomials are the caller's."""

    def __init__(self, system: System) -> None:
        self.system = system

    @property
    def is_plain(self) -> bool:
        """Whether the derivation is `d/dx`."""
        return self.system.derivation is None

    def require_plain(self, what: str) -> None:
        """Refuse ``what`` for any other derivation."""
        if not self.is_plain:
            raise NotImplementedError(f"{what} needs the derivation d/d{self.system.ring.gen()}")

    def over(self, other: CallerFunctions | protocols.PolynomialRing) -> System:
        """Return the system over a ring that also holds the elements of ``other``."""
        system, functions = self.system, self.system.ring.fraction_field()
        if functions.has_coerce_map_from(other):
            return system
        ring = polynomial_ring_of((functions.one() + other.one()).parent(), not self.is_plain)
        derivation = None if system.derivation is None else ring(system.derivation)
        return System(matrices.apply(ring, system.numerators), ring(system.denominator), derivation)

    @cached_property
    def constants(self) -> Constants:
        """The caller's constants, and ours."""
        self.require_plain("this method")
        entries = (*(f for row in self.system.numerators for f in row), self.system.denominator)
        return Constants(self.system.ring.base_ring(), (c for f in entries for c in f.list()))

    def extends(self, extend: bool) -> bool:
        """Return the ``extend`` option as the algorithms need it: their field is smaller than ``QQbar``."""
        return bool(extend) or self.constants.is_closed

    def inward(self, system: System) -> System:
        """Convert a system over the same constants to our field."""
        convert = self.constants.polynomial
        return System(matrices.apply(convert, system.numerators), convert(system.denominator))

    @cached_property
    def inner(self) -> System:
        """The system as the algorithms see it."""
        return self.inward(self.system)

    def outward(self, inclusion: FieldMap | None = None) -> SystemExport:
        """Return the way back for results over the target of ``inclusion``; by default, over our field."""
        name = self.system.ring.variable_name()
        inclusion = inclusion or FieldMap.identity(self.constants.field)
        return SystemExport(ResultField.of(self.constants, inclusion, [name]), name)
