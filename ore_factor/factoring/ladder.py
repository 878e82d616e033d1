"""The search for one right factor: which steps run, and with what share of the effort."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache, partial
from itertools import count

from ore_factor.control import logger
from ore_factor.errors import UnluckyPrime
from ore_factor.exact import p_curvature
from ore_factor.exact.eigenring import TOO_LONG, Eigenring, numerator_degree
from ore_factor.exact.guessing import Task, finish
from ore_factor.exact.hyperexponential import first_order_factor
from ore_factor.exact.top_series import class_fields, search_degree, top_series_factor
from ore_factor.factoring.descent import descend, sum_of_conjugates
from ore_factor.factoring.local_to_global import LocalToGlobal
from ore_factor.factoring.numerical import hybrid, van_der_hoeven
from ore_factor.factoring.options import Options
from ore_factor.factoring.outcomes import Outcome, Proof, Split
from ore_factor.factoring.schedule import Schedule
from ore_factor.operators.fields import FieldMap
from ore_factor.operators.normal_form import Operator

#: Without a timeout, each step gives up on an irregular operator after this many estimated microseconds.
IRREGULAR_EFFORT = 3e8


def _by_eigenring(operator: Operator) -> Task[Outcome]:
    if numerator_degree(operator) > TOO_LONG:
        return None
    eigenring = yield from Eigenring.of(operator)
    logger.info("the eigenring has dimension %d", len(eigenring.basis))
    if len(eigenring.basis) == 1:
        return None
    inclusion, element = FieldMap.identity(operator.field), eigenring.algebra.zero_divisor()
    if element is None:
        if not eigenring.algebra.is_commutative:  # it may be a matrix algebra in disguise
            if factor := (yield from top_series_factor(operator, search_degree(operator))):
                return Split(inclusion, factor)
        inclusion, element = eigenring.algebra.zero_divisor_in_extension(partial(class_fields, operator))
    return Split(inclusion, (yield from eigenring.kernel(element, inclusion)))


def _by_solutions(operator: Operator, dual: bool) -> Task[Outcome]:
    target = operator.adjoint if dual else operator
    factor = yield from first_order_factor(target)
    return Split.found(operator, factor, dual) if factor else None


def _by_top_series(operator: Operator, dual: bool) -> Task[Outcome]:
    target = operator.adjoint if dual else operator
    for stage in count():
        degree = (4 + operator.degree) * 4**stage
        if factor := (yield from top_series_factor(target, degree)):
            return Split.found(operator, factor, dual)
        for inclusion in class_fields(target):
            yield 2000.0 * inclusion.degree**2 + 50 * inclusion.degree * operator.order**2 * operator.degree
            if factor := (yield from top_series_factor(target.map(inclusion), degree)):
                split = Split.found(operator, factor, dual, inclusion)
                smaller = sum_of_conjugates(operator, split)
                return Split.found(operator, smaller, False) if smaller else split
        yield 1000.0 * 16**stage
    raise AssertionError


def _by_monodromy(operator: Operator, options: Options) -> Task[Outcome]:
    try:
        return (yield from hybrid(operator, options))
    except NotImplementedError as error:  # too large for numerics, but perhaps not for the other steps
        logger.info("%s", error)
        return None


class _Ladder:
    """The exact steps on one operator, and monodromy beside them unless the options forbid it."""

    def __init__(self, operator: Operator, options: Options) -> None:
        self._operator, self._options, self._schedule = operator, options, Schedule()
        self._start_eigenring = cache(lambda: self._schedule.add(_by_eigenring(operator)))
        self._local = LocalToGlobal(operator, self._schedule, self._start_eigenring)

    def _by_p_curvature(self) -> Task[Outcome]:
        operator, witnesses, patience = self._operator, [], 1
        for reduction in p_curvature.small_reductions(operator.field, 5):
            yield patience * p_curvature.cost(operator, reduction.prime)
            try:
                patterns = p_curvature.Patterns(operator, reduction)
            except UnluckyPrime:
                continue
            witness = {"prime": reduction.prime, "root": reduction.root, "points": patterns.points}
            if patterns.prove_absolute_irreducibility:
                return Proof("p-curvature", witness)
            if patterns.is_uninformative:
                patience = min(2 * patience, 32)
            if self._local.orders - patterns.orders:
                witnesses.append(witness)
                self._local.orders &= patterns.orders
                logger.info("p-curvature: factors over the constants have orders in %s", sorted(self._local.orders))
            if not self._local.orders and not self._options.extend:
                return Proof("p-curvature over the constants", {"primes": witnesses})
        raise AssertionError

    def run(self) -> Outcome:
        """Return the first outcome of any step."""
        operator, options, schedule = self._operator, self._options, self._schedule
        size = operator.order**2 * (operator.degree + operator.order)
        schedule.add(self._local.start())
        schedule.add(self._by_p_curvature(), 2, delay=1000 + 2 * size)
        for dual in (False, True):
            schedule.add(_by_solutions(operator, dual), 8, delay=20_000 + 20 * size)
            schedule.add(_by_top_series(operator, dual), 16, delay=50_000 + 50 * size)
        if options.algorithm == "auto":
            schedule.add(_by_monodromy(operator, options), 4, delay=50_000 + 50 * size)
        return schedule.run(math.inf if options.timeout is not None or operator.is_fuchsian else IRREGULAR_EFFORT)


def search(operator: Operator, options: Options) -> Outcome:
    """Return a proper right factor or a proof that there is none; ``None`` if neither can be had."""
    if operator.order == 1:
        return Proof("order one")
    if options.algorithm in ("auto", "exact"):
        outcome = _Ladder(operator, options).run()
    else:
        outcome = finish((hybrid if options.algorithm == "hybrid" else van_der_hoeven)(operator, options))
    if isinstance(outcome, Split) and not outcome.inclusion.is_identity and not options.extend:
        return descend(operator, outcome, lambda factor: search(factor, replace(options, extend=True)))
    return outcome
