r"""
Norton's test on the formal monodromy at one point, with series modulo a prime.

Take a class of generalized exponents, and the greatest power `\log^j` in its solutions. The coefficients of
`\log^j` are the *seeds*. If the operator is reducible, then a right factor kills a combination of the seeds, or
a right factor of the adjoint kills all those of the adjoint. So there is a relation `\sum R_i f_i = 0` within the
degree bound, and a full rank proves irreducibility. An absolutely irreducible operator has no such relation,
so the test always decides. With one seed this is van Hoeij's method; see ``docs/proofs.rst``.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

from ore_factor.control import logger
from ore_factor.errors import UnluckyPrime
from ore_factor.exact.degree_bounds import DegreeBounds, degree_bounds
from ore_factor.exact.expansions import Ansatz, Expansion, Seed
from ore_factor.exact.guessing import (
    Reduced,
    Task,
    common_factor,
    cost_of,
    factor_from_seeds,
    lucky,
    terms_for,
)
from ore_factor.exact.reduction import Reduction, large_reductions, lifting_reductions
from ore_factor.factoring.outcomes import Outcome, Proof, Split, polynomial_data
from ore_factor.factoring.schedule import Schedule
from ore_factor.operators.exponential_parts import ExponentClass
from ore_factor.operators.fields import polynomials
from ore_factor.operators.normal_form import Operator
from ore_factor.operators.places import Place

#: A class whose exponents are further apart would take too much memory.
WIDEST_GAP = 10**5


def is_one_sided(operator: Operator, exponents: ExponentClass, power: int, seeds: int) -> bool:
    """Whether the seeds span all the eigenvectors, so that every invariant subspace meets them."""
    return exponents.multiplicity == operator.order == (power + 1) * seeds


@dataclass
class _Site:
    """A class of exponents, and its reductions."""

    operator: Operator
    place: Place
    exponents: ExponentClass
    attempt: int = 0  # each starts at another prime
    abandoned: bool = False

    @property
    def cost(self) -> float:
        """Estimate the microseconds that the seeds take."""
        r, c, width = self.operator.order, self.exponents, self.operator.degree + self.operator.order
        per_term = 0.3 + 0.002 * c.multiplicity * r * (min(width, c.gap) + 20)
        return 100 + r * (width + 8 * r) * 0.3 + len(c.offsets) * c.gap * per_term + 30 * c.field_degree**1.5

    def reduce(self, reduction: Reduction, dual: bool) -> tuple[Expansion, int, list[list[int]]]:
        """Return the expansion, the greatest power of the logarithm, and the seeds."""
        expansion = Expansion.of_class(self.operator, self.exponents, reduction, dual)
        return (expansion, *expansion.leading_logarithms())

    def reductions(self, dual: bool) -> Iterator[tuple[Reduction, tuple[Expansion, int, list[list[int]]]]]:
        """Yield the results of :meth:`reduce` at the primes where it works."""
        inclusion = self.exponents.part.inclusion
        # Factors lift over the operator's constants, where the roots of a larger field would repeat images.
        source = lifting_reductions if inclusion.degree == 1 else large_reductions
        return lucky(source(inclusion.target, 50 * self.attempt), lambda r: self.reduce(r, dual))

    @cached_property
    def first(self) -> tuple[Reduction, tuple[Expansion, int, list[list[int]]]]:
        """The first of :meth:`reductions`, for the operator itself."""
        return next(self.reductions(False))

    @property
    def seed_count(self) -> int:
        """The number of seeds."""
        return len(self.first[1][2])


@dataclass
class _Side:
    """The search among the last ``size`` seeds of a site, for the operator or its adjoint."""

    site: _Site
    dual: bool
    size: int
    bounds: DegreeBounds
    proves: bool = True
    terms: int = 0  # once it is proved that there is no relation: with how many terms

    @cached_property
    def start(self) -> tuple[Expansion, Sequence[Seed]]:
        """The expansion and the seeds at the site's first prime."""
        reduction, reduced = self.site.first
        expansion, power, seeds = self.site.reduce(reduction, True) if self.dual else reduced
        if (power, len(seeds)) != (reduced[1], len(reduced[2])):
            raise ArithmeticError("the formal monodromy of the adjoint does not match")
        return expansion, seeds[-self.size :]

    def others(self) -> Iterator[Reduced]:
        """Yield the seeds at further primes, with the reduction of the operator's constants."""
        for reduction, (expansion, _, seeds) in self.site.reductions(self.dual):
            if reduction != self.site.first[0] and len(seeds) == self.site.seed_count:
                yield reduction.restrict(self.site.exponents.part.inclusion), (expansion, seeds[-self.size :])


class LocalToGlobal:
    """
    The tasks of this method, on one operator.

    ``on_symmetry`` is called when a relation suggests that the eigenring is not trivial. ``orders`` may be
    narrowed from outside to those that factors over the constants can have; it only guides the first attempts.
    """

    def __init__(self, operator: Operator, schedule: Schedule, on_symmetry: Callable[[], None]) -> None:
        self._operator, self._schedule, self._on_symmetry = operator, schedule, on_symmetry
        self.orders = set(range(1, operator.order))

    def _sites(self) -> list[_Site]:
        operator = self._operator
        sites = [_Site(operator, p, c) for p in (*operator.places, operator.infinity) for c in p.classes]
        sites = [site for site in sites if site.exponents.gap <= WIDEST_GAP]
        return sorted(sites, key=lambda site: (len(site.exponents.offsets) > 1, site.cost))

    def _best(self, sites: Sequence[_Site], fewest: int) -> Task[_Site | None]:
        """Return the first site with one seed, else the one with the fewest if it has fewer than ``fewest``."""
        best = None
        for site in sites:
            if fewest == 1 or site.cost > 20 * self._cost_of_proof(fewest):
                continue
            yield site.cost
            if site.seed_count < fewest:
                best, fewest = site, site.seed_count
        return best

    def _cost_of_proof(self, seeds: int) -> float:
        bounds = min(self._bounds, key=lambda b: b.shifted)
        ansatz = Ansatz(bounds.order, min(bounds.shifted, 2 * self._operator.degree + 20), bounds.weight)
        return cost_of(self._operator, seeds, ansatz, seeds * ansatz.unknowns)

    def start(self) -> Task[Outcome]:
        """Bound the degrees, choose where to expand, and add the searches to the schedule."""
        operator = self._operator
        yield 100 + 25.0 * operator.order * (len(operator.places) + 1)
        for place in operator.places:
            if place.degree > 1 and not (place.is_regular and place.common_indicial.degree() == operator.order):
                yield 3000 + operator.order**2 * place.degree**2 * (operator.height + 100) / 50  # a number field
        self._bounds = [degree_bounds(operator, dual) for dual in (False, True)]
        for dual, bounds in enumerate(self._bounds):
            if not bounds.leading:
                return Proof("exponents", {"adjoint": bool(dual)})
        sites = self._sites()
        rational = yield from self._best([s for s in sites if s.exponents.field_degree == 1], operator.order + 1)
        if rational is None:
            place = operator.place(polynomials(operator.field).gen() - operator.ordinary_point)
            rational = _Site(operator, place, place.classes[0])
        self._search_at(rational)
        others = [site for site in sites if site.exponents.field_degree > 1]
        algebraic = yield from self._best(others, rational.seed_count)
        if algebraic:  # it proves faster, but it lifts only factors that happen to be over the constants
            self._search_at(algebraic)
        return None

    def _search_at(self, site: _Site) -> None:
        size, main = site.seed_count, self._bounds[1].shifted < self._bounds[0].shifted
        alone = is_one_sided(self._operator, site.exponents, site.first[1][1], size)
        logger.info("local to global: %d series at %s", size, site.place.polynomial or "infinity")
        sides = [_Side(site, dual, size if dual == main else 1, self._bounds[dual]) for dual in (False, True)]
        needed = [sides[main]] if alone else sides
        for side in sides:
            self._schedule.add(self._at_a_lucky_prime(side, needed), 1 if any(side is other for other in needed) else 4)

    def _ansatz(self, side: _Side, stage: int) -> tuple[Ansatz, bool]:
        """Return what to try at this stage, and whether it covers every factor."""
        bounds = side.bounds
        bound = (4 + self._operator.degree // 4) << stage
        if side.proves and 2.5 * bound >= bounds.shifted:
            return Ansatz(bounds.order, bounds.shifted, bounds.weight), True
        order = min(bounds.order, max(self.orders, default=bounds.order)) if side.proves else self._operator.order - 1
        return Ansatz(order, bound - min(0, order * bounds.weight), bounds.weight), False

    def _at_a_lucky_prime(self, side: _Side, needed: Sequence[_Side]) -> Task[Outcome]:
        """Search, and start the whole site again at another prime if this one fails."""
        site = side.site
        try:
            return (yield from self._search(side, needed))
        except UnluckyPrime:
            if not site.abandoned:
                site.abandoned = True
                self._search_at(_Site(site.operator, site.place, site.exponents, site.attempt + 1))
            return None

    def _search(self, side: _Side, needed: Sequence[_Side]) -> Task[Outcome]:
        site, operator, stretch, reported = side.site, self._operator, 1 << side.site.attempt, False
        yield site.cost if side.dual else 0
        for stage in count():
            expansion, seeds = side.start
            ansatz, complete = self._ansatz(side, stage)
            terms = stretch * terms_for(expansion, side.size, ansatz)
            cost = cost_of(operator, side.size, ansatz, terms)
            yield cost
            if site.abandoned:
                return None
            logger.info("local to global: degree %d of %d, %d terms", ansatz.bound, side.bounds.shifted, terms)
            if complete and cost > 5000 and expansion.are_independent(seeds, ansatz, terms):
                relations = []
            else:
                relations = expansion.relations(seeds, ansatz, terms)
            if complete and not relations:
                side.terms = terms
                return self._proof(needed) if all(other.terms for other in needed) else None
            factor = common_factor(expansion, relations)
            if site.exponents.field_degree > 1 and factor:
                self._on_symmetry()
            if factor:
                first = site.first[0].restrict(site.exponents.part.inclusion), side.start
                target = operator.adjoint if side.dual else operator
                lifted = yield from factor_from_seeds(target, side.others(), first, factor, ansatz, terms)
                if lifted:
                    return Split.found(operator, lifted, side.dual)
            if relations:
                stretch *= 2  # they may be an accident of truncation
                if complete and stretch > 16 << site.attempt:  # or of the prime
                    raise UnluckyPrime
                if side.size > 1 and not reported:
                    # If they are true, either the eigenring is not trivial or fewer seeds have a relation too.
                    reported = True
                    self._on_symmetry()
                    fewer = _Side(site, side.dual, side.size - 1, side.bounds, proves=False)
                    self._schedule.add(self._at_a_lucky_prime(fewer, ()), 2)
        raise AssertionError

    def _proof(self, sides: Sequence[_Side]) -> Proof:
        site = sides[0].site
        reduction, (expansion, power, _) = site.first
        data: dict[str, Any] = {
            "point": None if site.place.polynomial is None else polynomial_data(site.place.polynomial),
            "prime": reduction.prime,
            "exponent": [int(e) for e in expansion.chart.exponent],
            "logarithm": power,
            "ranks": [
                {
                    "adjoint": s.dual,
                    "series": s.size,
                    "order": s.bounds.order,
                    "degree": s.bounds.shifted,
                    "terms": s.terms,
                }
                for s in sides
            ],
        }
        return Proof("local to global", data)
