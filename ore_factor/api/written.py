"""The caller's operators as text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ore_factor.api.constants import Constants
from ore_factor.api.hosts import host_of
from ore_factor.api.operators import DifferentialOperator
from ore_factor.api.protocols import CallerOperator
from ore_factor.formats.writing.documents import Written, document
from ore_factor.formats.writing.names import allowed_name
from ore_factor.runtime.calls import stoppable


@stoppable
def written(
    operators: Sequence[CallerOperator], style: str = "text", theta: bool = False, factored: bool = False
) -> Written:
    """Write operators of one ring, with the definitions that they need."""
    hosts = [host_of(L) for L in operators]
    if any(host.order < 0 for host in hosts):
        return Written(["0"])
    external, name = hosts[0].constants.external, hosts[0].names[0]
    functions = hosts[0].polynomial_ring(external).fraction_field()
    tables = [[(f.numerator(), f.denominator()) for f in map(functions, host.coefficients)] for host in hosts]
    constants = Constants(external, (c for table in tables for pair in table for f in pair for c in f.list()))
    ours: list[list[Any]] = [[constants.polynomial(n) / constants.polynomial(d) for n, d in table] for table in tables]
    result = document(ours, constants.complex_generator(), name, style, theta, factored)
    is_plain = style == "text" and not theta and not factored and allowed_name(name, style) == name
    if is_plain and constants.field.degree == 1:  # as Sage shows them
        pairs = zip(operators, result.factors)
        result.factors = [str(L) if isinstance(L, DifferentialOperator) and L.order() else text for L, text in pairs]
    return result


def to_text(self: Any, format: str = "text", *, theta: bool = False, factored: bool = False) -> str:
    r"""
    Return a text that defines its algebraic numbers, and that :func:`~ore_factor.parse` reads back.

    INPUT:

    - ``format`` -- ``"text"`` (default), ``"latex"``, ``"sage"``, ``"maple"`` or ``"mathematica"``

    - ``theta`` -- whether to write powers of `\theta = x\, d/dx` (default: ``False``)

    - ``factored`` -- whether to factor the coefficients (default: ``False``)

    EXAMPLES::

        sage: from ore_factor import parse
        sage: print(parse("(x*Dx)^2 - 5").factorization().to_text())
        [x*Dx - sqrt(5), x*Dx + sqrt(5)]
        sage: parse("x^2*(1 - x^2)*Dx^2 + x*(1 - x^2)*Dx - x").to_text(theta=True, factored=True)
        '-(x - 1)*(x + 1)*theta^2 - x'
    """
    operators = [self] if isinstance(self, DifferentialOperator) else self.factors
    result = written(operators, format, theta, factored)
    if format == "text" and len(operators) > 1:  # bare lines could be unrelated operators
        result.factors = [f"[{', '.join(result.factors)}]"]
    return "\n".join(result.lines)
