r"""
All the rational solutions of an operator.

EXAMPLES::

    sage: from ore_factor.exact.rational_solutions import rational_solutions
    sage: from ore_factor.operators.normal_form import Operator
    sage: x = QQ["x"].gen()
    sage: rational_solutions(Operator([-4*x^0, x, x^2]))
    [1/x^2, x^2]
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from math import prod
from typing import Any

from sage.rings.integer_ring import ZZ

from ore_factor.control import checkpoint
from ore_factor.errors import InconclusiveError
from ore_factor.exact import p_curvature
from ore_factor.exact.guessing import finish, lucky
from ore_factor.exact.hyperexponential import LocalFactor, cluster_starts, combinations, divide_out
from ore_factor.exact.polynomial_solutions import polynomial_solutions
from ore_factor.operators.fields import irreducible_factors, polynomials
from ore_factor.operators.normal_form import Operator
from ore_factor.operators.places import Place

#: From this degree on, the p-curvature is asked first whether more solutions can exist.
_LONG = 2000
#: Series longer than this would take gigabytes.
_TOO_LONG = 10**7


def _integer_exponents(place: Place) -> list[int]:
    roots = (-f[0] for f, _ in irreducible_factors(place.common_indicial) if f.degree() == 1)
    return [int(ZZ(e)) for e in roots if e in ZZ]


def _degree(f: Any) -> int:
    return int(f.numerator().degree() - f.denominator().degree())


def _echelon(functions: Iterable[Any]) -> list[Any]:
    """Return a basis of the span with distinct degrees, each a quotient of monic polynomials."""
    basis: dict[int, Any] = {}
    for f in functions:
        while f:
            checkpoint()
            f *= f.denominator().leading_coefficient() / f.numerator().leading_coefficient()
            f -= basis.setdefault(_degree(f), f)
    return [basis[n] for n in sorted(basis)]


def power(q: Any, n: int) -> Any:
    """Return `q^n`, unless it would take gigabytes."""
    is_variable = q.degree() == 1 and q[0] == 0
    if n > _TOO_LONG or (not is_variable and n * n * q.degree() > 1000 * _TOO_LONG):
        raise InconclusiveError(f"a rational solution is too large to write down: it involves ({q})^{n}")
    return q.parent().gen() ** n if is_variable else q**n


def _modular_limit(operator: Operator) -> int:
    """Bound the number of solutions: they make a right factor whose `p`-curvature is nilpotent."""
    reductions = islice(p_curvature.small_reductions(operator.field), 12)
    ranks = lucky(
        reductions, lambda r: [(m**operator.order).rank() for _, m in islice(p_curvature.values(operator, r), 3)]
    )
    return operator.order - max((rank for _, found in ranks for rank in found), default=0)


def rational_solutions(operator: Operator) -> list[Any]:
    """Return a basis over the constants, by rising degree. It is also one over their algebraic closure."""
    if operator.order == 0:
        return []
    places, functions = [operator.infinity, *operator.places], polynomials(operator.field).fraction_field()
    exponents = [_integer_exponents(place) for place in places]
    limit, asked = min(map(len, exponents)), False
    choices = []
    for place, values in zip(places, exponents):
        q = place.polynomial
        slope = functions.zero() if q is None else q.derivative() / q
        choices.append([LocalFactor(slope * e, ZZ(e * place.degree)) for e in cluster_starts(values)])
    found: list[tuple[tuple[LocalFactor, ...], Any]] = []
    for degree, chosen in sorted((pair for batch in combinations(choices) for pair in batch), key=lambda p: p[0]):
        if degree > _LONG and not asked:
            limit, asked = min(limit, _modular_limit(operator)), True
        if len(_echelon(f for _, f in found)) >= limit:
            break
        if degree > _TOO_LONG:
            raise InconclusiveError(f"a rational solution may have a numerator of degree {degree}: too large to decide")
        known = _echelon(f for other, f in found if all(a.weight >= b.weight for a, b in zip(other, chosen)))
        solutions = finish(polynomial_solutions(divide_out(operator, chosen)[0], degree, len(known)))
        if solutions:
            exponents_taken = (int(factor.weight) // place.degree for place, factor in zip(places, chosen))
            powers = list(zip((place.polynomial for place in places), exponents_taken))[1:]
            above, below = (prod(power(q, s * e) for q, e in powers if s * e > 0) for s in (1, -1))
            found += [(chosen, functions(f * above, below)) for f in solutions]
    return _echelon(f for _, f in found)
