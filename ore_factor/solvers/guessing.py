r"""
Right factors guessed from series modulo primes, lifted, and checked by exact division.

This is van Hoeij's way from a local solution to a global factor, with Hermite–Padé approximation.

EXAMPLES::

    sage: from ore_factor.operators.normal_form import Operator
    sage: from ore_factor.runtime.tasks import finish
    sage: from ore_factor.solvers.guessing import annihilator_of_solution
    sage: x = QQ["x"].gen()
    sage: L = Operator([0*x, 0*x, x^0])
    sage: finish(annihilator_of_solution(L, QQ(0), [QQ(3), QQ(1)], int(4)))
    Operator([-1, x + 3])
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial

from flint import nmod_poly

from ore_factor.constants.interface import FieldMap, Reduction
from ore_factor.errors import UnluckyPrime
from ore_factor.generic.protocols import Element, Polynomial
from ore_factor.modular.expansions import Expansion
from ore_factor.modular.lifting import Image, Primes, lift, lucky
from ore_factor.modular.relations import Ansatz, Probes
from ore_factor.operators.normal_form import Operator
from ore_factor.runtime import costs
from ore_factor.runtime.tasks import Task
from ore_factor.solvers.common_factors import division_cost


@dataclass(frozen=True)
class Guess:
    """
    A proper right ``factor`` modulo one prime, which ``probes`` gave there with this ``ansatz`` and ``terms``.

    It is ``doubtful`` if it may need more constants than those that it is lifted over.
    """

    reduction: Reduction
    probes: Probes
    ansatz: Ansatz
    terms: int
    factor: list[nmod_poly]
    doubtful: bool = False


def lift_factor(
    operator: Operator, guess: Guess, primes: Primes, expand: Callable[[Reduction], Probes]
) -> Task[Operator | None]:
    """Lift a guess to a factor of ``operator``. ``expand`` gives the same probes at the other ``primes``."""
    tight = Ansatz.around(guess.factor, guess.ansatz.weight)
    fewer = guess.probes.enough_terms(tight)

    @cache
    def shape() -> tuple[Ansatz, int]:
        is_enough = guess.probes.common_factor(guess.probes.relations(tight, fewer)) == guess.factor
        return (tight, fewer) if is_enough else (guess.ansatz, guess.terms)

    def image(reduction: Reduction) -> Image:
        if reduction == guess.reduction:
            return guess.factor
        probes = expand(reduction)
        return probes.common_factor(probes.relations(*shape()))

    def check(candidate: list[Polynomial]) -> Operator | None:
        if not 1 < len(candidate) <= operator.order:
            return None
        factor = Operator(candidate)
        return factor if operator.is_divisible_by(factor) else None

    def cost(reduction: Reduction) -> float:
        return reduction != guess.reduction and costs.factor_image(
            operator, len(guess.probes.initial), tight.order, fewer
        )

    height, check_cost = 0 if guess.doubtful else operator.height, partial(division_cost, operator)
    return (yield from lift(primes, image, check, cost, guess=True, pure=True, check_cost=check_cost, height=height))


def annihilator(operator: Operator, expand: Callable[[Reduction], Probes], degree: int) -> Task[Operator | None]:
    """
    Return a proper right factor that kills one solution, which ``expand`` gives modulo any prime.

    Return ``None`` if none shows at ``degree`` or below; that proves nothing.
    """
    primes = Primes(FieldMap.identity(operator.field))
    yield costs.expansion(operator)
    reduction, probes = next(lucky(primes, expand))
    ansatz = Ansatz(operator.order - 1, min(degree, 4), 0)
    while True:
        terms = probes.enough_terms(ansatz) + ansatz.unknowns // 4
        yield costs.relations(operator, 1, ansatz.order, terms)
        with suppress(UnluckyPrime):
            if factor := (yield from probes.find_common_factor(probes.relations(ansatz, terms))):
                return (
                    yield from lift_factor(operator, Guess(reduction, probes, ansatz, terms, factor), primes, expand)
                )
        if ansatz.bound >= degree:
            return None
        ansatz = Ansatz(ansatz.order, min(degree, 2 * ansatz.bound), 0)


def annihilator_of_solution(
    operator: Operator, point: Element, taylor: Sequence[Element], degree: int
) -> Task[Operator | None]:
    """Run :func:`annihilator` on the solution with these Taylor coefficients at an ordinary point."""

    def expand(reduction: Reduction) -> Probes:
        expansion = Expansion.at_ordinary_point(operator.reduce(reduction), reduction(point))
        return Probes(expansion, [[reduction(c) for c in taylor]])

    return (yield from annihilator(operator, expand, degree))
