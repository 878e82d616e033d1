"""An operator as a least common left multiple: the decomposition of its module into a direct sum."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.matrix.constructor import matrix

from ore_factor.errors import InconclusiveError
from ore_factor.exact.algebras import MatrixAlgebra, evaluate, minimal_polynomial
from ore_factor.exact.eigenring import Eigenring, numerator_degree
from ore_factor.exact.guessing import finish
from ore_factor.exact.top_series import search_degree, top_series_factor
from ore_factor.factoring.ladder import search
from ore_factor.factoring.options import Options
from ore_factor.factoring.outcomes import Proof
from ore_factor.operators.fields import FieldMap
from ore_factor.operators.normal_form import Operator

_LARGE_DEGREE = 5000


def _semisimple_quotient(algebra: MatrixAlgebra) -> tuple[MatrixAlgebra, list[Any]]:
    """Return the algebra modulo its radical, acting on itself, and a preimage of each element of its basis."""
    if not algebra.radical:
        return algebra, algebra.basis
    everything, skip = [*algebra.radical, *algebra.basis], len(algebra.radical)
    ordered = MatrixAlgebra([everything[i] for i in matrix([b.list() for b in everything]).pivot_rows()])
    lifts, identity = ordered.basis[skip:], FieldMap.identity(algebra.field)
    actions = [matrix(algebra.field, [ordered.coordinates(a * b, identity)[skip:] for b in lifts]) for a in lifts]
    return MatrixAlgebra([action.transpose() for action in actions]), lifts


def eigenring_of(operator: Operator) -> Eigenring:
    """Return the eigenring. Where its degree bound is large, a proof of irreducibility may be far cheaper."""
    if numerator_degree(operator) > _LARGE_DEGREE and isinstance(search(operator, Options.of()), Proof):
        return Eigenring.scalars(operator)
    return finish(Eigenring.of(operator))


def _not_nilpotent(singular: Sequence[Any], basis: Sequence[Any]) -> Any:
    """Return a multiple of a singular element that is not nilpotent; there is one unless all lie in the radical."""
    return next((z for s in singular for b in basis for z in [s * b] if z.trace() != 0), None)


def _splitting_element(eigenring: Eigenring, extend: bool) -> tuple[FieldMap, Any] | None:
    """Return an element that is neither invertible nor nilpotent, or ``None`` if the eigenring is a local ring."""
    operator, inclusion = eigenring.operator, FieldMap.identity(eigenring.operator.field)
    quotient, lifts = _semisimple_quotient(eigenring.algebra)
    if len(lifts) == 1:
        return None
    singular = quotient.zero_divisor()
    if singular is None and not quotient.is_commutative:
        factor = finish(top_series_factor(operator, search_degree(operator)))
        element = _not_nilpotent(eigenring.killing(factor), lifts) if factor else None
        if element is not None:
            return inclusion, element
    if singular is None and extend:
        inclusion, singular = quotient.zero_divisor_in_extension()
    elif singular is None and (singular := quotient.zero_divisor_from_conic(thorough=True)) is None:
        if quotient.is_division_algebra():
            return None
        raise InconclusiveError("the eigenring has a simple algebra of degree 3 or more that no method at hand splits")
    lifts = [b.apply_map(inclusion, inclusion.target) for b in lifts]
    lifted = sum(w * b for w, b in zip(quotient.coordinates(singular, inclusion), lifts))
    return inclusion, _not_nilpotent([lifted], lifts)


def _summands(operator: Operator, extend: bool) -> tuple[FieldMap, list[Operator]] | None:
    """Split into two summands by Fitting's lemma, if that is possible."""
    eigenring = eigenring_of(operator)
    found = _splitting_element(eigenring, extend)
    if found is None:
        return None
    inclusion, element = found
    f = minimal_polynomial(element)
    k = f.valuation()
    parts = [element**k, evaluate(f.shift(-k), element)]
    return inclusion, [finish(eigenring.kernel(part, inclusion)) for part in parts]


def decompose(operator: Operator, extend: bool) -> tuple[FieldMap, list[Operator]]:
    """Return indecomposable operators, over the target of a map, whose solution spaces have a direct sum."""
    inclusion, done, pending = FieldMap.identity(operator.field), list[Operator](), [operator]
    while pending:
        current = pending.pop()
        found = _summands(current, extend) if current.order > 1 else None
        if found is None:
            done.append(current)
            continue
        further, parts = found
        done, pending = (
            [other.map(further) for other in done],
            [other.map(further) for other in pending] + parts,
        )
        inclusion = inclusion.then(further)
    return inclusion, sorted(done, key=lambda summand: summand.order)
