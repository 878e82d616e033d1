r"""
Irreducibility of a large factor of a small operator, without a look at its apparent singular points.

The factor is a subquotient of the module of the product, so it has only meromorphic solutions wherever the product is
not singular. The proof is in ``docs/proofs.rst``.

EXAMPLES::

    sage: from ore_factor.operators.normal_form import Operator
    sage: from ore_factor.operators.subquotients import is_irreducible_subquotient
    sage: x = QQ["x"].gen()
    sage: gauss = lambda a, b, c: Operator([-a*b*x^0, c - (a + b + 1)*x, x*(1 - x)])
    sage: [is_irreducible_subquotient(gauss(a, 1/3, 2/5), x^2 - x) for a in (1/2, 5)]
    [True, False]
"""

from __future__ import annotations

from sage.matrix.constructor import matrix

from ore_factor.constants.interface import FieldMap
from ore_factor.generic.protocols import Polynomial
from ore_factor.operators.defects import defects_prove_irreducibility
from ore_factor.operators.degree_bounds import orders_modulo_integers
from ore_factor.operators.normal_form import Operator


def singular_polynomial(operator: Operator) -> Polynomial:
    """Return a polynomial over the ground field whose roots are the singular points and their conjugates."""
    field, leading = operator.field, operator.coefficients[-1].monic()
    first, *others = field.ground_components(leading)
    if not any(others):
        return first
    rows = [field.ground_components(leading * field.generator**i) for i in range(field.degree)]
    return matrix(rows).determinant()


def is_irreducible_subquotient(operator: Operator, singular: Polynomial) -> bool:
    """Try to prove irreducibility, given that the solutions are meromorphic off the roots of ``singular``."""
    factors = operator.field.factor(FieldMap.from_ground(operator.field).polynomial(singular))
    places = [operator.infinity, *(operator.place(q) for q, _ in factors)]
    return not orders_modulo_integers(places) or defects_prove_irreducibility(places)
