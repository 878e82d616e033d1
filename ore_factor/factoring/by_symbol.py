r"""
The factors of a polynomial in `d/dx` or in `x\,d/dx` are those of that polynomial, its symbol.

EXAMPLES::

    sage: from ore_factor.factoring.by_symbol import by_symbol
    sage: from ore_factor.operators.normal_form import Operator
    sage: x = QQ["x"].gen()
    sage: split = by_symbol(Operator([-x^0, -x^0, 0*x, 0*x, 0*x, x^0]))
    sage: split.factor, split.inclusion.target.modulus
    (Operator([-a, 1]), x^5 - x - 1)
"""

from __future__ import annotations

from ore_factor.constants.fields import adjoin_small_root
from ore_factor.constants.interface import FieldMap
from ore_factor.factoring.outcomes import Split
from ore_factor.generic import arithmetic
from ore_factor.generic.protocols import Polynomial
from ore_factor.operators.normal_form import Operator


def _symbol(operator: Operator) -> tuple[Polynomial, int] | None:
    r"""Return `P` and `e`, which is 0 or 1, if the operator is `P(x^e d/dx)`."""
    ring, coefficients = operator.field.polynomials, operator.coefficients
    if operator.degree == 0:
        return ring([c[0] for c in coefficients]), 0
    shift = operator.order - int(coefficients[-1].degree())
    if any(c and not c.valuation() == c.degree() == k - shift for k, c in enumerate(coefficients)):
        return None
    symbol = ring.zero()
    for k, c in reversed(list(enumerate(coefficients))):
        symbol = symbol * (ring.gen() - k) + c.leading_coefficient()
    return symbol, 1


def _operator_of(symbol: Polynomial, power: int) -> Operator:
    ring = symbol.parent()
    coefficients: list[Polynomial] = []
    for c in reversed(symbol.list()):
        coefficients = arithmetic.add([f.shift(power) for f in arithmetic.differentiate(coefficients)], [ring(c)])
    return Operator(coefficients)


def by_symbol(operator: Operator) -> Split | None:
    """Return a right factor, over the constants if the symbol has one there; ``None`` if there is no symbol."""
    found = _symbol(operator) if operator.order > 1 else None
    if found is None:
        return None
    symbol, power = found
    least = operator.field.factor(symbol)[0][0]
    if least.degree() < operator.order:
        return Split(FieldMap.identity(operator.field), _operator_of(least, power))
    inclusion, root = adjoin_small_root(least)
    return Split(inclusion, _operator_of(inclusion.target.polynomials([-root, 1]), power))
