r"""
The proof over the constants by conjugate factors; see ``docs/proofs.rst``.

If the conjugates of an absolutely irreducible right factor fill the operator, it is completely reducible. It is then
irreducible exactly if its eigenring is a division algebra.

EXAMPLES::

    sage: from ore_factor import parse
    sage: F = parse("(x*Dx)^2 + 1").factorization(extend=False, algorithm="hybrid"); F.check()
    sage: F.certificates[0]["eigenring"] = 1
    sage: F.check()
    Traceback (most recent call last):
    ...
    VerificationError: factors[0]: conjugates: the eigenring has dimension 2, not 1
"""

from __future__ import annotations

from collections.abc import Callable

from ore_factor.certificates.reader import Entry
from ore_factor.errors import VerificationError
from ore_factor.operators.normal_form import Operator
from ore_factor.runtime.tasks import finish
from ore_factor.solvers.common_factors import sum_of_conjugates
from ore_factor.solvers.eigenring import Eigenring


def _right_factor(operator: Operator, entry: Entry) -> Operator:
    coefficients = [item.polynomial(operator.field) for item in entry.items()]
    if not any(coefficients):
        raise entry.refusal("is zero")
    factor = Operator(coefficients)
    if not 0 < factor.order < operator.order:
        raise entry.refusal(f"has order {factor.order}, not strictly between 0 and {operator.order}")
    if not operator.is_divisible_by(factor):
        raise entry.refusal("does not divide the operator on the right")
    return factor


def check_conjugates(operator: Operator, certificate: Entry, check_absolute: Callable[[Operator, Entry], None]) -> None:
    """``check_absolute`` checks the factor's own proof."""
    dimension = certificate["eigenring"].integer(1, operator.order**2)
    inclusion = certificate["generator"].inclusion(operator.field, certificate["extension"].field())
    factor = _right_factor(operator.map(inclusion), certificate["factor"])
    check_absolute(factor, certificate["proof"])
    if proper := sum_of_conjugates(operator, inclusion, factor):
        raise VerificationError(f"the lclm of the factor's conjugates has order {proper.order} < {operator.order}")
    algebra = finish(Eigenring.of(operator)).algebra
    if len(algebra.basis) != dimension:
        raise VerificationError(f"the eigenring has dimension {len(algebra.basis)}, not {dimension}")
    if not algebra.is_division_algebra():
        raise VerificationError(f"the eigenring, of dimension {dimension}, is not proved to be a division algebra")
