r"""
Right factors guessed from series modulo primes, lifted, and checked by exact division.

The functions that take long are *tasks*: generators that yield the estimated cost of their next
step, in microseconds, and return their result. See :mod:`ore_factor.factoring.schedule`.

EXAMPLES::

    sage: from ore_factor.exact.guessing import annihilator_of_solution, finish
    sage: from ore_factor.operators.normal_form import Operator
    sage: x = QQ["x"].gen()
    sage: L = Operator([0*x, 0*x, x^0])
    sage: finish(annihilator_of_solution(L, QQ(0), [QQ(3), QQ(1)], int(4)))
    Operator([-1, x + 3])
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import TypeVar

from flint import nmod_poly

from ore_factor.errors import UnluckyPrime
from ore_factor.exact.expansions import Ansatz, Expansion, Seed
from ore_factor.exact.lifting import Lifter
from ore_factor.exact.reduction import Reduction, lifting_reductions
from ore_factor.operators import arithmetic
from ore_factor.operators.fields import Element
from ore_factor.operators.normal_form import Operator

T = TypeVar("T")
Task = Generator[float, None, T]
#: Some solutions modulo one prime.
Reduced = tuple[Reduction, tuple[Expansion, Sequence[Seed]]]

#: Series are taken this far past the number of unknowns, so that chance relations are unlikely.
SPARE_TERMS = 8


def finish(task: Task[T]) -> T:
    """Run a task to its end."""
    try:
        while True:
            next(task)
    except StopIteration as end:
        return end.value


def lucky(reductions: Iterable[Reduction], compute: Callable[[Reduction], T]) -> Iterator[tuple[Reduction, T]]:
    """Yield the results of ``compute`` at the reductions where it does not raise ``UnluckyPrime``."""
    for reduction in reductions:
        try:
            result = compute(reduction)
        except UnluckyPrime:
            continue
        yield reduction, result


def terms_for(expansion: Expansion, count: int, ansatz: Ansatz) -> int:
    """Return a number of terms that usually tells whether ``count`` seeds have a relation."""
    chart = expansion.chart
    lost = max(expansion.offsets) + ansatz.order * (abs(chart.step) + chart.ramification * abs(ansatz.weight))
    return count * ansatz.unknowns + lost + SPARE_TERMS * chart.ramification


def cost_of(operator: Operator, count: int, ansatz: Ansatz, terms: int) -> float:
    """Estimate the microseconds that a search for relations takes."""
    series = count * (ansatz.order + 1)
    setup = 100 + operator.order * (operator.degree + 8 * operator.order) * 0.3
    return setup + series * terms * (0.2 + 0.0015 * (terms + operator.degree))


def common_factor(expansion: Expansion, relations: list[list[list[nmod_poly]]]) -> list[nmod_poly] | None:
    """Return a proper right factor that the reduced operator shares with an entry of the first relations."""
    for relation in relations[:2]:
        for entry in filter(None, reversed(relation)):
            factor = arithmetic.gcrd(expansion.operator, entry)
            if len(factor) > 1:
                return factor
    return None


def tight_ansatz(factor: Sequence[nmod_poly], weight: int) -> Ansatz:
    """Return the smallest ansatz that holds ``factor``."""
    bound = max(c.degree() - k * weight for k, c in enumerate(factor) if not c.is_zero())
    return Ansatz(len(factor) - 1, bound, weight)


def lift_factor(
    operator: Operator, images: Iterator[tuple[Reduction, list[nmod_poly] | None]], cost: float
) -> Task[Operator | None]:
    """Lift proper right factors modulo primes to one of ``operator``. Give up when most primes have none."""
    lifter, balance = Lifter(operator.field), 1
    for reduction, image in images:
        balance += 1 if image else -1
        if balance < 0:
            break
        candidate = lifter.add(reduction, image) if image else None
        if candidate and 1 < len(candidate) <= operator.order:
            factor = Operator(candidate)
            if operator.is_divisible_by(factor.coefficients):
                return factor
        yield cost + 2 * balance * (len(image) * image[-1].length() if image else 0) / 20
    return None


def factor_from_seeds(
    operator: Operator,
    reductions: Iterator[Reduced],
    first: Reduced,
    factor: list[nmod_poly],
    ansatz: Ansatz,
    terms: int,
) -> Task[Operator | None]:
    """Lift ``factor``, which ``ansatz`` and ``terms`` gave at the ``first`` reduction, with the other ones."""
    expansion, seeds = first[1]
    tight = tight_ansatz(factor, ansatz.weight)
    fewer = terms_for(expansion, len(seeds), tight)

    def images() -> Iterator[tuple[Reduction, list[nmod_poly] | None]]:
        yield first[0], factor
        shape = (ansatz, terms)
        if common_factor(expansion, expansion.relations(seeds, tight, fewer)) == factor:
            shape = (tight, fewer)
        for reduction, (other, other_seeds) in reductions:
            with suppress(UnluckyPrime):
                yield reduction, common_factor(other, other.relations(other_seeds, *shape))

    return (yield from lift_factor(operator, images(), cost_of(operator, len(seeds), tight, fewer)))


def annihilator_of_seed(operator: Operator, reductions: Iterator[Reduced], degree: int) -> Task[Operator | None]:
    """
    Return a proper right factor that kills one solution, which is given modulo many primes.

    Return ``None`` if none shows at ``degree`` or below; that proves nothing.
    """
    first = next(reductions)
    expansion, seeds = first[1]
    ansatz = Ansatz(operator.order - 1, min(degree, 4), 0)
    while True:
        terms = terms_for(expansion, 1, ansatz) + ansatz.unknowns // 4
        yield cost_of(operator, 1, ansatz, terms)
        with suppress(UnluckyPrime):
            factor = common_factor(expansion, expansion.relations(seeds, ansatz, terms))
            if factor:
                return (yield from factor_from_seeds(operator, reductions, first, factor, ansatz, terms))
        if ansatz.bound >= degree:
            return None
        ansatz = Ansatz(ansatz.order, min(degree, 2 * ansatz.bound), 0)


def annihilator_of_solution(
    operator: Operator, point: Element, taylor: Sequence[Element], degree: int
) -> Task[Operator | None]:
    """Run :func:`annihilator_of_seed` on the solution with these Taylor coefficients at an ordinary point."""

    def reduce(reduction: Reduction) -> tuple[Expansion, Sequence[Seed]]:
        expansion = Expansion.at_ordinary_point(reduction.operator(operator), point, reduction)
        return expansion, [[reduction(c) for c in taylor]]

    return (yield from annihilator_of_seed(operator, lucky(lifting_reductions(operator.field), reduce), degree))


def common_right_factor(operator: Operator, others: Sequence[Operator]) -> Task[Operator | None]:
    """
    Return the greatest common right divisor with operators of lower order, or ``None`` if it is 1.

    Both answers are proved: the order of a gcrd cannot fall modulo a prime that keeps the order of ``operator``.
    """

    def reduce(reduction: Reduction) -> list[nmod_poly]:
        common = reduction.operator(operator)
        for other in others:
            common = arithmetic.gcrd(common, reduction.operator(other))
        return common

    lifter = Lifter(operator.field)
    for reduction, image in lucky(lifting_reductions(operator.field), reduce):
        if len(image) == 1:
            break
        candidate = lifter.add(reduction, image)
        if candidate:
            factor = Operator(candidate)
            if all(multiple.is_divisible_by(factor.coefficients) for multiple in (*others, operator)):
                return factor
        yield 100 + 2.0 * operator.order**2 * (operator.degree + 1)
    return None
