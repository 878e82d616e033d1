"""
How far the estimates of :mod:`ore_factor.runtime.costs` lie from processor time, and the fit of their coefficients.

``python -m benchmarks.costs`` reports; with ``--write`` it also stores new coefficients.
"""

from __future__ import annotations

import argparse
import faulthandler
import json
import math
import multiprocessing
import os
import signal
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import numpy
from scipy.optimize import least_squares

import ore_factor.runtime.load_sage  # noqa: F401

# isort: split
from sage.rings.rational_field import QQ

from benchmarks import cases
from ore_factor.factoring.blocks import refine_blocks
from ore_factor.factoring.by_eigenring import by_eigenring
from ore_factor.factoring.by_solutions import by_solutions
from ore_factor.factoring.by_top_series import by_top_series
from ore_factor.factoring.local_to_global import LocalToGlobal
from ore_factor.factoring.numerical import hybrid
from ore_factor.factoring.options import Options
from ore_factor.factoring.products import Product
from ore_factor.operators.normal_form import Operator, RationalOperator
from ore_factor.runtime import fitted_costs
from ore_factor.runtime.costs import Cost
from ore_factor.runtime.tasks import Schedule, Task, finish
from tests import families

#: A step is left out if it is said to take longer than this many seconds, and a run ends when it has.
_LONGEST = 0.6
#: The seconds of processor time for the generated operators, and for each file of the corpus.
_GENERATED, _CORPUS = 10, {"published": 10, "hard": 6, "large": 16, "large_hard": 10}
#: Longer lines of a corpus take too long to read.
_LONGEST_LINE = 400_000
#: In the fit, errors on steps shorter than this many microseconds count little.
_SHORT = 50
#: The name of the cases on which local to global runs alone, so that its steps grow long.
_LONG_SERIES = "long series"
#: The weight of an old coefficient, against that of one step.
_PULL = 0.3


class Sample(NamedTuple):
    """One step."""

    model: str
    terms: Sequence[float]
    microseconds: float


class _Enough(Exception):
    """The run has had its time."""


def _timed(task: Task[Any], pipe: Connection, end: float) -> Task[Any]:
    """Pass on the steps of a task, and send a sample for each."""
    cost: float = 0
    while time.thread_time() < end and cost < _LONGEST * 1e6:
        start = time.thread_time()
        try:
            following = next(task)
        except StopIteration as stop:
            return stop.value
        finally:
            if isinstance(cost, Cost):
                pipe.send(Sample(cost.model, cost.terms, (time.thread_time() - start) * 1e6))
        cost = following
        yield cost
    raise _Enough


def _child(group: Iterable[cases.Case], pipe: Connection) -> None:
    """Run the ladder on each case; on every third one, also the steps that seldom get a turn."""
    faulthandler.register(signal.SIGUSR1)
    add, options = Schedule.add, Options.of(threads=1, engine="builtin")
    for index, case in enumerate(group):
        end, operator = time.thread_time() + _LONGEST, Operator(case.coefficients)
        Schedule.add = lambda self, task, *share, end=end: add(self, _timed(task, pipe, end), *share)  # type: ignore
        if case.name == _LONG_SERIES:
            schedule = Schedule[Any]()
            schedule.add(LocalToGlobal(operator, schedule, lambda: None, set()).start())
            with suppress(_Enough):
                schedule.run()
            continue
        with suppress(_Enough):
            product: Product | None = Product.of(RationalOperator.of(operator))
            while product:
                product = refine_blocks(product, options)
        tasks = [by_solutions(operator, True), by_top_series(operator, True), by_eigenring(operator)]
        tasks += [hybrid(operator, options)] * operator.is_fuchsian
        for task in tasks if index % 3 == 0 else ():
            with suppress(_Enough, NotImplementedError):
                finish(_timed(task, pipe, time.thread_time() + _LONGEST / 6))
        pipe.send(time.thread_time())


def _measure(group: Iterable[cases.Case], seconds: float) -> Iterator[Sample]:
    """Time cases in a fork, until they have used ``seconds``, or one step overruns."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_child, args=(group, sender))
    child.start()
    sender.close()
    with suppress(EOFError):
        while receiver.poll(10 * _LONGEST):
            message = receiver.recv()
            if isinstance(message, Sample):
                yield message
            elif message > seconds:
                break
        else:
            print("a step does not yield:", flush=True)
            assert child.pid
            os.kill(child.pid, signal.SIGUSR1)
            child.join(0.1)
    child.kill()
    child.join()


def _long_series() -> list[cases.Case]:
    """Return operators of several orders whose factors have very high degree."""
    operators = []
    for order in (2, 4, 8, 16):
        tops = [-(10**4), *(QQ(1) / (k + 2) for k in range(order - 1))]
        operators.append(families.hypergeometric(tops, [QQ(2) / (2 * k + 37) for k in range(order - 1)] + [1]))
    return [cases.Case.of(_LONG_SERIES, operator) for operator in operators]


def _generated() -> list[cases.Case]:
    x, Dx, random = families.x, families.Dx, Random(0)
    gauss = families.gauss(*families.rationals("1/3 1/5 1/7"))
    operators = [families.gauss(-n, *families.rationals("1/3 2/5")) for n in (30, 300, 3000)]
    operators += [Dx**2 - x**2 + 2 * n + 1 for n in (100, 1000)]
    for n in (2, 3, 5):
        gauge = families.random_operator(random, 1, n)
        operators += [gauss.lclm(families.gauge_transform(gauss, gauge)), (x * Dx) ** n - 2, Dx**n - 3]
    return cases.generated() + [cases.Case.of("generated", operator) for operator in operators]


def samples(corpus: Path) -> dict[str, list[Sample]]:
    """Return the timed steps of each model, on generated operators and on a part of the corpus if it is there."""
    cases.warm_up(ore_factor, threads=1)
    generated = _generated()
    Random(0).shuffle(generated)
    found = list(_measure(_long_series() + generated, _GENERATED))
    for name, seconds in _CORPUS.items():
        path = corpus / f"{name}.jsonl"
        lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
        Random(0).shuffle(lines)
        found += _measure((cases.Case.read(json.loads(line)) for line in lines if len(line) < _LONGEST_LINE), seconds)
    by_model = defaultdict(list)
    for sample in found:
        by_model[sample.model].append(sample)
    return by_model


def fit(steps: Sequence[Sample], old: Sequence[float]) -> tuple[float, ...]:
    """
    Return positive coefficients that make the ratios of times to estimates close to 1.

    Long steps weigh more. A weak pull to the ``old`` coefficients settles the terms that no step tells apart.
    """
    terms = numpy.array([step.terms for step in steps], dtype=float)
    times = numpy.array([step.microseconds for step in steps])
    weights = (times + _SHORT) ** 0.25
    weights /= numpy.linalg.norm(weights)
    start = numpy.log(old)

    def errors(logs: Any) -> Any:
        ratios = (terms @ numpy.exp(logs) + _SHORT) / (times + _SHORT)
        return numpy.concatenate([weights * numpy.log(ratios), (logs - start) * _PULL / len(steps) ** 0.5])

    faint = numpy.log(times.sum() / (terms.sum(axis=0) + 1) / 100)  # a term that has died out may come back
    guess = numpy.where(terms.any(axis=0), numpy.maximum(start, faint), start)
    change = least_squares(lambda step: errors(guess + step), 0 * guess).x
    return tuple(float(f"{c:.2g}") for c in numpy.exp(guess + change))


def report(by_model: dict[str, list[Sample]], coefficients: dict[str, tuple[float, ...]]) -> str:
    """Tabulate by what factor estimates and times differ, either way, and the longest step beside its estimate."""
    lines = [f"{'model':22}{'steps':>7}{'seconds':>9}{'median':>8}{'90%':>7}{'longest':>9}{'estimate':>10}"]
    for name, weights in coefficients.items():
        pairs = [(step.microseconds, float(numpy.dot(step.terms, weights))) for step in by_model.get(name, [])]
        if not pairs:
            lines.append(f"{name:22}{0:7}")
            continue
        median, high = numpy.percentile([math.exp(abs(math.log((t + 1) / (e + 1)))) for t, e in pairs], [50, 90])
        seconds, (longest, estimate) = sum(t for t, _ in pairs) / 1e6, max(pairs)
        lines.append(
            f"{name:22}{len(pairs):7}{seconds:9.2f}{median:8.2f}{high:7.2f}{longest / 1e6:9.3f}{estimate / 1e6:10.3f}"
        )
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.costs", description=__doc__)
    parser.add_argument("--corpus", type=Path, default=Path("../shared/corpus"), help="folder of .jsonl files")
    parser.add_argument("--write", action="store_true", help="fit the coefficients, and store them in the package")
    arguments = parser.parse_args()
    by_model, coefficients = samples(arguments.corpus), fitted_costs.COEFFICIENTS
    if arguments.write:
        coefficients = {name: fit(by_model[name], old) if by_model[name] else old for name, old in coefficients.items()}
        path = Path(fitted_costs.__file__)
        head = path.read_text(encoding="utf-8").partition("{\n")[0]
        rows = "".join(f'    "{name}": {values},\n' for name, values in coefficients.items())
        path.write_text(f"{head}{{\n{rows}}}\n".replace("e+", "e"), encoding="utf-8")
    print(report(by_model, coefficients))


if __name__ == "__main__":
    main()
