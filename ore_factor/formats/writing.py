r"""
Operators as text that other systems, and our reader, take back.

EXAMPLES::

    sage: from ore_factor import DifferentialOperators
    sage: from ore_factor.formats.writing import as_equation, as_product_of_powers
    sage: Dops, x, Dx = DifferentialOperators(QQ, "x")
    sage: as_product_of_powers((x*Dx^2 - 1/(2*x)).list(), "Dx")
    '(x)*Dx^2 + (-1/2)/(x)'
    sage: as_equation((x*Dx^2 - 1).list(), "x")
    '(x)*Derivative[2][y][x] + (-1)*y[x] == 0'
"""

from __future__ import annotations

from collections.abc import Sequence

from ore_factor.generic.protocols import RationalFunction


def fraction(f: RationalFunction) -> str:
    """Write a rational function so that a product may follow it."""
    if f.denominator().degree() == 0:
        return f"({f.numerator() / f.denominator()[0]})"
    return f"({f.numerator()})/({f.denominator()})"


def _terms(coefficients: Sequence[RationalFunction]) -> list[tuple[int, str]]:
    return [(k, fraction(c)) for k, c in reversed(list(enumerate(coefficients))) if c]


def as_product_of_powers(coefficients: Sequence[RationalFunction], derivation: str) -> str:
    """Write each coefficient to the left of its power, which reads the same in commutative systems."""
    lone = len(coefficients) == 1
    powers = {0: f"*{derivation}^0" if lone else "", 1: f"*{derivation}"}
    return " + ".join(text + powers.get(k, f"*{derivation}^{k}") for k, text in _terms(coefficients))


def as_equation(coefficients: Sequence[RationalFunction], variable: str) -> str:
    """Write the equation for Mathematica."""
    y, lone = "f" if variable == "y" else "y", len(coefficients) == 1
    terms = [f"{text}*{f'Derivative[{k}][{y}]' if k or lone else y}[{variable}]" for k, text in _terms(coefficients)]
    return " + ".join(terms) + " == 0"
