r"""
The search for one right factor: which steps run, and with what share of the effort.

EXAMPLES::

    sage: from ore_factor.factoring.ladder import search
    sage: from ore_factor.factoring.options import Options
    sage: from ore_factor.operators.normal_form import Operator
    sage: x = QQ["x"].gen()
    sage: search(Operator([-x, 0*x, x^0]), Options.of()).kind, search(Operator([0*x, x^0, x]), Options.of()).factor
    ('exponents', Operator([0, 1]))
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache
from typing import Union

from ore_factor.factoring.by_defects import by_defects
from ore_factor.factoring.by_eigenring import by_eigenring
from ore_factor.factoring.by_p_curvature import by_p_curvature
from ore_factor.factoring.by_solutions import by_solutions
from ore_factor.factoring.by_top_series import by_top_series
from ore_factor.factoring.descent import descend
from ore_factor.factoring.local_to_global import LocalToGlobal
from ore_factor.factoring.numerical import hybrid, van_der_hoeven
from ore_factor.factoring.options import Options
from ore_factor.factoring.outcomes import Outcome, Proof, Split
from ore_factor.operators.normal_form import Operator
from ore_factor.runtime.progress import logger
from ore_factor.runtime.tasks import Schedule, Task, finish

#: Without a timeout, a step gives up on an irregular operator after this many estimated microseconds, divided by its
#: handicap in the schedule.
IRREGULAR_EFFORT = 3e8


def _by_monodromy(operator: Operator, options: Options) -> Task[Outcome]:
    try:
        return (yield from hybrid(operator, options))
    except NotImplementedError as error:  # too large for numerics, but perhaps not for the other steps
        logger.info("%s", error)
        return None


def _climb(operator: Operator, options: Options) -> Outcome:
    """Run the exact steps in turns, and monodromy beside them unless the options forbid it."""
    schedule, orders = Schedule[Union[Split, Proof]](), set(range(1, operator.order))
    start_eigenring = cache(lambda: schedule.add(by_eigenring(operator)))
    size = operator.order**2 * (operator.degree + operator.order)
    schedule.add(LocalToGlobal(operator, schedule, start_eigenring, orders).start())
    schedule.add(by_p_curvature(operator, orders, options.extend), 2, delay=1000 + 2 * size)
    schedule.add(by_defects(operator), delay=10_000 + 10 * size)
    for adjoint in (False, True):
        schedule.add(by_solutions(operator, adjoint), 8, delay=20_000 + 20 * size)
        schedule.add(by_top_series(operator, adjoint), 16, delay=50_000 + 50 * size)
    if options.algorithm == "auto":
        schedule.add(_by_monodromy(operator, options), 4, delay=50_000 + 50 * size)
    return schedule.run(math.inf if options.timeout is not None or operator.is_fuchsian else IRREGULAR_EFFORT)


def search(operator: Operator, options: Options) -> Outcome:
    """Return a proper right factor or a proof that there is none; ``None`` if neither can be had."""
    if operator.order == 1:
        return Proof("order one")
    if options.algorithm in ("auto", "exact"):
        outcome = _climb(operator, options)
    else:
        outcome = finish((hybrid if options.algorithm == "hybrid" else van_der_hoeven)(operator, options))
    if isinstance(outcome, Split) and not outcome.inclusion.is_identity and not options.extend:
        return descend(operator, outcome, lambda factor: search(factor, replace(options, extend=True)))
    return outcome
