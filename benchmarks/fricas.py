"""The irregular operators of one collection, beside the package LODOF2 of FriCAS."""

from __future__ import annotations

import re
import shutil
import subprocess
from collections.abc import Callable, Iterator
from functools import partial

import ore_factor
from benchmarks.cases import Case, collections, warm_up
from benchmarks.factoring import factoring, time_ours
from benchmarks.harness import Settings, geometric_mean, measure, ratios, seconds, table

#: Its clock is coarse, so the call is repeated; the first factorization is the warm-up.
_REPEATS = 5
_SCRIPT = """
)set message type off
K ==> Expression Integer
F ==> Fraction UnivariatePolynomial(x, K)
Dx := D()$LinearOrdinaryDifferentialOperator1(F)
X : F := x
split(p: SUP K, l: List K): Factored SUP K == factorPolynomial(p)$ExpressionFactorPolynomial(INT, K)
factor(X^2*Dx^2 + X*Dx + X^2 - 11, split, [])$LODOF2(x, 0);
L := {operator};
sort [degree f for f in factor(L, split, [])$LODOF2(x, 0)]
)set message time on
for i in 1..{repeats} repeat factor(L, split, [])$LODOF2(x, 0)
)quit
"""


def _fricas(case: Case, limit: float) -> tuple[float | None, list[int] | None]:
    """Return the seconds for one call, and the orders of the factors."""
    terms = " + ".join(f"({str(c).replace('x', 'X')})*Dx^{k}" for k, c in enumerate(case.coefficients) if c)
    script = _SCRIPT.format(operator=terms, repeats=_REPEATS)
    try:
        command = ["fricas", "-nosman"]
        output = subprocess.run(
            command, input=script, capture_output=True, text=True, timeout=(_REPEATS + 1) * limit
        ).stdout
    except subprocess.TimeoutExpired:
        return None, None
    orders, times = re.findall(r"\)\s+\[([\d, ]+)\]", output), re.findall(r"([\d.]+) \(EV\)", output)
    if not orders or not times:
        return None, None
    return float(times[-1]) / _REPEATS, [int(n) for n in orders[-1].split(",")]


def _repeating(case: Case) -> Callable[[], object]:
    """Time ours as FriCAS is timed: once untimed, then several times in the same process."""
    factoring(ore_factor, case)()
    calls = [factoring(ore_factor, case) for _ in range(_REPEATS)]
    return lambda: [call() for call in calls]


def run(settings: Settings) -> Iterator[str]:
    """Yield the table."""
    if shutil.which("fricas") is None:
        yield "FriCAS is not installed, so it was not timed."
        return
    warm_up(ore_factor)
    found = collections(settings)
    rows, cold, warm = [], [], []
    for case in (c for c in found.get("hard", found.get("generated", [])) if not c.fuchsian):
        ours, (theirs, orders) = time_ours(case, settings), _fricas(case, settings.limit)
        total = measure(partial(_repeating, case), _REPEATS * settings.limit).seconds
        again, verdict = total and total / _REPEATS, "complete" if orders == ours.value else "incomplete"
        rows.append((case.name, seconds(ours.seconds), seconds(again), seconds(theirs), verdict))
        cold.append((ours.seconds, theirs))
        warm.append((again, theirs))
    header = ("case", "ours, first call", "ours, repeated", "FriCAS, repeated", "its factorization")
    yield table("Irregular operators, in seconds", header, rows)
    yield (
        f"On the {len(ratios(warm))} cases where it returns, our repeated calls are {geometric_mean(ratios(warm)):.1f} "
        f"times as fast, and our first calls {geometric_mean(ratios(cold)):.1f} times."
    )
