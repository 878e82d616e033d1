"""The genera of curves, beside the procedure ``genus`` of Singular."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from sage.misc.parser import Parser
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

import ore_factor
from benchmarks.harness import Settings, geometric_mean, measure, ratios, seconds, table

_REPEATS = 20
_SCRIPT = """
LIB "normal.lib"; system("--ticks-per-sec", 1000000); ring r = 0, (x, y), dp;
int g = genus(ideal(y^2 - x^3 - x^2)); ideal i = {curve}; int start = rtimer;
for (int k = 0; k < {repeats}; k++) {{ g = genus(i); }}
print(rtimer - start); quit;
"""


def _curves(settings: Settings) -> list[tuple[str, Any, list[int] | None]]:
    ring, path = QQ["x, y"], settings.corpus / "curves.jsonl"
    x, y = ring.gens()
    if not path.exists():
        return [(f"degree-{n}", y**n + x**2 * y ** (n // 2) + x ** (n + 1) - x**3, None) for n in range(3, 10)]
    read = Parser(make_int=ZZ, make_var=ring.gens_dict()).parse
    return [(c["name"], read(c["curve"]), c["genera"]) for c in map(json.loads, path.read_text().splitlines())]


def _ours(polynomial: Any) -> Callable[[], list[int]]:
    return lambda: ore_factor.AlgebraicCurve(polynomial).genera()


def _singular(polynomial: Any, limit: float) -> float | None:
    script = _SCRIPT.format(curve=polynomial, repeats=_REPEATS)
    # Sage's own Singular sets these, and they would send the program on the path to the wrong files.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("SINGULAR")}
    try:
        result = subprocess.run(
            ["Singular", "-q"], input=script, capture_output=True, text=True, timeout=limit, env=environment
        )
        return None if "?" in result.stdout else int(result.stdout.split()[-1]) / 1e6 / _REPEATS  # ? marks an error
    except (subprocess.TimeoutExpired, ValueError, IndexError):
        return None


def run(settings: Settings) -> Iterator[str]:
    """Yield the table."""
    x, y = QQ["x, y"].gens()
    for warm_up in ((y**2 - 2 * x**2) * (y**2 - x**3 - 1), y**5 + x**5 + 2):  # Sage loads its modules at first use
        _ours(warm_up)()
    rows, pairs = [], []
    for name, polynomial, expected in _curves(settings):
        ours = measure(partial(_ours, polynomial), settings.limit)
        if ours.seconds and expected not in (None, ours.value):
            raise AssertionError(f"{name}: genera {ours.value}, expected {expected}")
        theirs = _singular(polynomial, settings.limit) if shutil.which("Singular") else None
        pairs.append((ours.seconds, theirs))
        rows.append((name, seconds(ours.seconds), seconds(theirs) if shutil.which("Singular") else "not installed"))
    yield table("Genera of curves, in seconds", ("curve", "ours", "Singular"), rows)
    both = ratios(pairs)
    if both:
        yield f"We take {1 / geometric_mean(both):.2f} times Singular's time, and {1 / min(both):.1f} at worst."
