"""The search for one right factor."""

from __future__ import annotations

from ore_factor.exact.guessing import finish
from ore_factor.factoring.numerical import hybrid, van_der_hoeven
from ore_factor.factoring.options import Options
from ore_factor.factoring.outcomes import Outcome, Proof
from ore_factor.operators.normal_form import Operator


def search(operator: Operator, options: Options) -> Outcome:
    """Return a proper right factor or a proof that there is none; ``None`` if neither can be had."""
    if operator.order == 1:
        return Proof("order one")
    return finish((van_der_hoeven if options.algorithm == "van_der_hoeven" else hybrid)(operator, options))
