"""The irregular operators of one collection, beside the package LODOF2 of FriCAS."""

from __future__ import annotations

import re
import shutil
import subprocess
from collections.abc import Iterator

import ore_factor
from benchmarks.cases import Case, collections, warm_up
from benchmarks.factoring import time_ours
from benchmarks.harness import Settings, geometric_mean, ratios, seconds, table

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


def run(settings: Settings) -> Iterator[str]:
    """Yield the table."""
    if shutil.which("fricas") is None:
        yield "FriCAS is not installed, so it was not timed."
        return
    warm_up(ore_factor)
    found = collections(settings)
    rows, pairs = [], []
    for case in (c for c in found.get("hard", found.get("generated", [])) if not c.fuchsian):
        ours, (theirs, orders) = time_ours(case, settings), _fricas(case, settings.limit)
        rows.append(
            (case.name, seconds(ours.seconds), seconds(theirs), "complete" if orders == ours.value else "incomplete")
        )
        pairs.append((ours.seconds, theirs, orders == ours.value))
    yield table("Irregular operators, in seconds", ("case", "ours", "FriCAS", "its factorization"), rows)
    every, complete = ratios(p[:2] for p in pairs), ratios(p[:2] for p in pairs if p[2])
    yield (
        f"We are {geometric_mean(every):.1f} times as fast on the {len(every)} cases where it returns, and "
        f"{geometric_mean(complete):.1f} times on the {len(complete)} that it factors completely."
    )
