"""``factor()`` beside compiled ore_algebra: cases finished, ratios, memory, time by step, and the import."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from types import ModuleType
from typing import Any

import ore_factor
from benchmarks.cases import Case, collections, warm_up
from benchmarks.harness import Measurement, Settings, geometric_mean, measure, peer, ratios, step_table, table

STEPS = {
    "degree_bounds": "exponents and degree bounds",
    "local_to_global.py": "local to global",
    "by_p_curvature.py": "p-curvature",
    "p_curvature.py": "p-curvature",
    "sites.py": "local to global",
    "by_eigenring": "eigenring",
    "by_solutions": "hyperexponential solutions",
    "by_top_series": "series of greatest exponent",
    "engine.py": "monodromy",
    "numerical.py": "invariant subspaces and recognition",
    "lift_factor": "lifting and division",
    "_divide": "lifting and division",
    "hosts.py": "reading and building operators",
    "result_fields.py": "reading and building operators",
}

_IMPORT = """
import importlib.util, time
importlib.import_module("passagemath_flint" if importlib.util.find_spec("passagemath_flint") else "sage.all")
start = time.perf_counter()
import ore_factor
middle = time.perf_counter()
ore_factor.DifferentialOperators
print(middle - start, time.perf_counter() - middle)
"""


def factoring(library: ModuleType, case: Case, **options: Any) -> Callable[[], list[int]]:
    """Return the call to time."""
    operator = case.operator(library)
    return lambda: sorted(int(f.order()) for f in operator.factor(**options))


def time_ours(case: Case, settings: Settings, **options: Any) -> Measurement:
    """Time one case, and insist on the expected orders."""
    result = measure(partial(factoring, ore_factor, case, **options), settings.limit)
    if result.seconds and case.orders not in (None, result.value):
        raise AssertionError(f"{case.name}: orders {result.value}, expected {case.orders}")
    return result


def _profile(case: Case, settings: Settings, **options: Any) -> Measurement:
    return measure(partial(factoring, ore_factor, case, **options), settings.limit, STEPS)


def time_peer(case: Case, settings: Settings) -> float | None:
    """Return the seconds of ore_algebra, if it finishes."""
    if peer() is None:
        return case.recorded if case.recorded and case.recorded <= settings.limit else None
    if not (settings.retry_peer or case.is_generated or (case.recorded and case.recorded <= 1.5 * settings.limit)):
        return None
    return measure(partial(factoring, peer(), case), settings.limit).seconds


def _plot(times: dict[str, list[float]], total: int, settings: Settings) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 3.6), layout="tight")
    axes = figure.subplots()
    for label, values in times.items():
        if values:
            axes.step(
                [*sorted(values), settings.limit], [*range(1, len(values) + 1), len(values)], where="post", label=label
            )
    axes.set(xscale="log", xlabel="seconds allowed for each operator", ylabel=f"operators factored, of {total}")
    axes.set_ylim(0, 1.03 * total)
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(settings.out / "finished.png", dpi=110)


def _row(name: str, pairs: list[tuple[Measurement, float | None]]) -> list[Any]:
    both = ratios((ours.seconds, theirs) for ours, theirs in pairs)
    finished = [ours.seconds for ours, _ in pairs if ours.seconds]
    slower = sum(ours.seconds > max(theirs, 0.05) for ours, theirs in pairs if ours.seconds and theirs)
    return [
        *(name, len(pairs), len(finished), sum(theirs is not None for _, theirs in pairs)),
        *(f"{geometric_mean(both):.1f}", slower, f"{max(finished, default=0):.2f}"),
        round(max((ours.megabytes for ours, _ in pairs), default=0)),
    ]


def run(settings: Settings) -> Iterator[str]:
    """Yield the tables."""
    warm_up(ore_factor)
    warm_up(ore_factor, algorithm="hybrid")
    if peer():
        warm_up(peer())
    results: dict[str, list[tuple[Measurement, float | None]]] = {}
    hybrid, profiles = [], []
    for name, cases in collections(settings).items():
        for case in cases:
            ours, theirs = time_ours(case, settings), time_peer(case, settings)
            print(case.name, ours.seconds, theirs, file=sys.stderr, flush=True)
            results.setdefault(name, []).append((ours, theirs))
            profiles.append(_profile(case, settings))
            if name in ("hard", "generated") and case.fuchsian:
                hybrid.append((time_ours(case, settings, algorithm="hybrid"), theirs))
    source = "compiled ore_algebra in the same run" if peer() else "the times of ore_algebra recorded in the corpus"
    header = ("cases", "count", "ours", "peer", "speed-up", "slower", "longest, s", "peak, MB")
    rows = [_row(name, pairs) for name, pairs in results.items()] + [_row("hybrid alone", hybrid)]
    yield table(f"Cases finished within {settings.limit:g} s, against {source}", header, rows)
    everything = [pair for pairs in results.values() for pair in pairs]
    yield step_table("Time by step, default algorithm, all cases", profiles)
    curves = {
        "ore_factor": [ours.seconds for ours, _ in everything if ours.seconds],
        "ore_algebra, compiled" if peer() else "ore_algebra, as recorded": [t for _, t in everything if t],
    }
    _plot(curves, len(everything), settings)
    first, second = map(float, subprocess.check_output([sys.executable, "-c", _IMPORT], text=True).split())
    yield f"Once Sage is loaded, ``import ore_factor`` takes {first:.3f} s, and the first use of a name {second:.2f} s."
