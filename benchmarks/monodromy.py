"""Monodromy beside compiled ore_algebra, on one thread and two, and the crossover of binary splitting."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from flint import fmpq
from sage.rings.rational_field import QQ
from sage.rings.real_arb import RBF

import ore_factor
from benchmarks.cases import Case, collections
from benchmarks.harness import Settings, geometric_mean, measure, peer, ratios, seconds, table
from ore_factor.balls.numbers import ComplexEmbedding, working_precision
from ore_factor.constants.number_fields import RATIONALS
from ore_factor.monodromy import steps
from ore_factor.monodromy.binary_splitting import crossover_bits
from ore_factor.monodromy.loops import Point
from ore_factor.monodromy.workers import Workers
from ore_factor.operators.normal_form import Operator
from tests import families

_COUNT = 20


def _chosen(settings: Settings) -> list[Case]:
    """Take Fuchsian operators of orders 2 to 10 in turn, from the lowest degree up, but not below order + 1."""
    by_order: dict[int, list[Case]] = {}
    for case in next(iter(collections(settings).values())):
        order = len(case.coefficients) - 1
        if case.fuchsian and 2 <= order <= 10 and case.coefficients[-1].degree() >= order + 1:
            by_order.setdefault(order, []).append(case)
    ranked = [
        (rank, order, case)
        for order, cases in by_order.items()
        for rank, case in enumerate(sorted(cases, key=lambda c: c.coefficients[-1].degree()))
    ]
    return [case for _, _, case in sorted(ranked, key=lambda entry: entry[:2])[:_COUNT]]


def ours(case: Case, bits: int, threads: int = 1) -> Callable[[], Any]:
    """Return the call that computes all the matrices."""
    operator = case.operator(ore_factor)
    return lambda: len(list(operator.monodromy_matrices(precision=bits, engine="builtin", threads=threads)))


def _theirs(case: Case, bits: int) -> Callable[[], int]:
    """Return the call, which gives the bits that it reached: on each entry, absolute or relative if better."""
    function = importlib.import_module("ore_algebra.analytic.monodromy").monodromy_matrices
    operator, base = case.operator(peer()), case.operator(ore_factor).monodromy_matrices().base

    def call() -> int:
        entries = [z for matrix in function(operator, base, eps=RBF(2) ** -bits) for z in matrix.list()]
        return min(bits, *(int(-(z.rad() / max(1, z.abs().upper())).log2()) for z in entries if z.rad()))

    return call


def _one_step(operator: Operator, bits: int, split: bool) -> Callable[[], None]:
    steps.crossover_bits = lambda order, degree: 0 if split else bits + 1

    def call() -> None:
        with working_precision(bits):
            ends = Point(fmpq(1, 2), fmpq(1)), Point(fmpq(1, 2), fmpq(2))
            step = steps.OrdinaryStep(operator, ComplexEmbedding.arbitrary(RATIONALS), *ends, bits)
            step.sums[0].start(Workers(1))
            step.finish()

    return call


def _crossover(settings: Settings) -> str:
    operator = Operator(Case.of("", families.gauss(QQ("1/2"), QQ("1/2"), 1)).coefficients)
    threshold = crossover_bits(operator.order, operator.degree)
    rows = [
        [
            bits,
            *(
                seconds(measure(partial(_one_step, operator, bits, split), 3 * settings.limit).seconds)
                for split in (False, True)
            ),
        ]
        for bits in (threshold // 4, threshold // 2, threshold, 2 * threshold)
    ]
    title = f"One step of a Gauss equation, in seconds; binary splitting takes over at {threshold} bits"
    return table(title, ("bits", "kernel", "binary splitting"), rows)


def run(settings: Settings) -> Iterator[str]:
    """Yield the tables."""
    cases, rows, long_runs = _chosen(settings), [], []
    ours(cases[0], 64)()
    if peer():
        _theirs(cases[0], 64)()
    for bits in (128, 1024, 8192):
        pairs = []
        for case in cases:
            other = measure(partial(_theirs, case, bits), settings.limit) if peer() else None
            reached = max(2, other.value) if other and other.seconds else bits
            own = measure(partial(ours, case, reached), settings.limit).seconds
            pairs.append((own, other.seconds if other else None))
            print(case.name, bits, reached, *pairs[-1], other and other.value, file=sys.stderr, flush=True)
            if own and own > 1:
                long_runs.append((measure(partial(ours, case, reached, 2), settings.limit).seconds, own))
        both, finished = ratios(pairs), [own for own, _ in pairs if own]
        comparison = (f"{geometric_mean(both):.1f}", f"{min(both):.1f}") if both else ("no peer", "no peer")
        rows.append((bits, len(finished), len(both), f"{geometric_mean(finished):.3f}", *comparison))
    title = f"All the matrices of {len(cases)} operators on one thread, within {settings.limit:g} s, at equal radii"
    yield table(title, ("bits", "ours", "both", "our mean, s", "speed-up", "least"), rows)
    gains = ratios(long_runs)
    if gains:
        yield f"On {len(gains)} runs above a second, two threads are {geometric_mean(gains):.2f} times as fast as one."
    yield _crossover(settings)
