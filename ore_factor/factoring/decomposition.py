"""An operator as a least common left multiple: the decomposition of its module into a direct sum."""

from __future__ import annotations

from typing import Any

from sage.matrix.constructor import matrix

from ore_factor.errors import InconclusiveError
from ore_factor.exact.algebras import MatrixAlgebra, evaluate, minimal_polynomial
from ore_factor.exact.eigenring import Eigenring
from ore_factor.exact.guessing import finish
from ore_factor.operators.fields import FieldMap
from ore_factor.operators.normal_form import Operator


def _semisimple_quotient(algebra: MatrixAlgebra) -> tuple[MatrixAlgebra, list[Any]]:
    """Return the algebra modulo its radical, acting on itself, and a preimage of each element of its basis."""
    if not algebra.radical:
        return algebra, algebra.basis
    everything, skip = [*algebra.radical, *algebra.basis], len(algebra.radical)
    ordered = MatrixAlgebra([everything[i] for i in matrix([b.list() for b in everything]).pivot_rows()])
    lifts, identity = ordered.basis[skip:], FieldMap.identity(algebra.field)
    actions = [matrix(algebra.field, [ordered.coordinates(a * b, identity)[skip:] for b in lifts]) for a in lifts]
    return MatrixAlgebra([action.transpose() for action in actions]), lifts


def _summands(operator: Operator, extend: bool) -> tuple[FieldMap, list[Operator]] | None:
    """Split into two summands by Fitting's lemma, or return ``None`` if the eigenring is a local ring."""
    eigenring, inclusion = finish(Eigenring.of(operator)), FieldMap.identity(operator.field)
    quotient, lifts = _semisimple_quotient(eigenring.algebra)
    if len(lifts) == 1:
        return None
    singular = quotient.zero_divisor(thorough=not extend)
    if singular is None and not extend:
        if quotient.is_division_algebra():
            return None
        raise InconclusiveError("the eigenring has a simple algebra of degree 3 or more that no method at hand splits")
    if singular is None:
        inclusion, singular = quotient.zero_divisor_in_extension()
    lifts = [b.apply_map(inclusion, inclusion.target) for b in lifts]
    lifted = sum(w * b for w, b in zip(quotient.coordinates(singular, inclusion), lifts))
    element = next(z for z in (lifted * b for b in lifts) if z.trace() != 0)  # singular, and not nilpotent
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
