"""From a factor over an extension back to the operator's own constants."""

from __future__ import annotations

from collections.abc import Callable

from ore_factor.exact.eigenring import Eigenring
from ore_factor.exact.guessing import common_right_factor, finish
from ore_factor.factoring.outcomes import Outcome, Proof, Split, field_data, polynomial_data
from ore_factor.operators import arithmetic
from ore_factor.operators.fields import FieldMap, coordinates, polynomials
from ore_factor.operators.normal_form import Operator


def sum_of_conjugates(operator: Operator, split: Split) -> Operator | None:
    """
    Return the least common left multiple of the conjugates of a right factor, or ``None`` if it is ``operator``.

    By duality it matches the gcrd of the conjugates of a right factor of the adjoint. That is the gcrd of the
    coordinates of this factor on a basis of the extension.
    """
    inclusion, ring = split.inclusion, polynomials(operator.field)
    quotient = arithmetic.pseudo_divide(operator.map(inclusion).coefficients, split.factor.coefficients)
    scale, left = quotient[0], arithmetic.adjoint(quotient[1])
    dual = Operator(arithmetic.twist(left, -scale.derivative(), scale))
    on_basis = inclusion.coordinates_on(inclusion.target.gen())
    tables = [[on_basis(c) for c in f.list()] for f in dual.coefficients]
    parts = [arithmetic.trim([ring([c[j] for c in table]) for table in tables]) for j in range(inclusion.degree)]
    common = finish(common_right_factor(operator.adjoint, [Operator(part) for part in parts if part]))
    return common and operator.cofactor(common)


def descend(operator: Operator, split: Split, search: Callable[[Operator], Outcome]) -> Outcome:
    """
    Return a factor over the constants, or a proof that there is none, from a factor over an extension.

    ``search`` works over the algebraic closure. If the conjugates of an irreducible factor have ``operator`` for
    their lclm, it is completely reducible. Then it is irreducible exactly if its eigenring is a division algebra.
    """
    identity = FieldMap.identity(operator.field)
    while True:
        if factor := sum_of_conjugates(operator, split):
            return Split(identity, factor)
        inner = search(split.factor)
        if not isinstance(inner, Split):
            break
        split = Split(split.inclusion.then(inner.inclusion), inner.factor)
    eigenring = finish(Eigenring.of(operator))
    element = eigenring.algebra.zero_divisor()
    if element is None:
        element = eigenring.algebra.zero_divisor_from_conic(thorough=True)
    if element is not None:
        return Split(identity, finish(eigenring.kernel(element, identity)))
    if inner is None or not eigenring.algebra.is_division_algebra():
        return None
    data = {
        "extension": field_data(split.inclusion.target),
        "generator": [str(q) for q in coordinates(split.inclusion.image)],
        "factor": [polynomial_data(c) for c in split.factor.coefficients],
        "proof": {"kind": inner.kind, **inner.data},
        "eigenring": len(eigenring.basis),
    }
    return Proof("conjugates", data)
