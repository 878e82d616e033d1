r"""
Solutions whose logarithmic derivative is a rational function over the operator's constants.

Such a solution is a polynomial times one local factor for each singular point (the classical method of Beke). We try
the combinations of local factors that leave a whole number for the degree, smallest first. Exponents that are far
apart are separate choices, so a large exponent costs nothing unless the polynomial really is that long.

Solutions over an extension are found by :mod:`ore_factor.factoring.local_to_global` and the eigenring, which
need no splitting field of the singular points.

EXAMPLES::

    sage: from ore_factor.runtime.tasks import finish
    sage: from ore_factor.solvers.hyperexponential import first_order_factor
    sage: from ore_factor.operators.normal_form import Operator
    sage: x = QQ["x"].gen()
    sage: finish(first_order_factor(Operator([5 - x^2, 0*x, x^0])))
    Operator([2*x^3 - 5*x, 2*x^2 - 1])
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice, product
from math import factorial, prod
from typing import NamedTuple

from flint import nmod_mat, nmod_poly

from ore_factor.constants.interface import Field
from ore_factor.errors import UnluckyPrime
from ore_factor.generic.polynomials import total
from ore_factor.generic.protocols import Element, Polynomial, RationalFunction
from ore_factor.modular.expansions import Expansion
from ore_factor.modular.lifting import lucky
from ore_factor.modular.relations import SPARE_TERMS
from ore_factor.operators.exponential_parts import ExponentialPart
from ore_factor.operators.local_series import expand_at_ordinary_point
from ore_factor.operators.normal_form import Operator
from ore_factor.operators.places import Place
from ore_factor.runtime import costs
from ore_factor.runtime.progress import logger
from ore_factor.runtime.tasks import Task
from ore_factor.solvers.local_data import local_data
from ore_factor.solvers.polynomial_solutions import polynomial_solutions

#: Exponents further apart than this are separate choices.
_FAR = 40
#: Combinations are sorted in batches of this size.
_BATCH = 500


@dataclass(frozen=True)
class LocalFactor:
    """A function's logarithmic derivative, and what it takes from the degree of the polynomial."""

    logarithmic_derivative: RationalFunction
    weight: Element


class Combination(NamedTuple):
    """One local factor for each place, and the ``degree`` that they leave for the polynomial."""

    degree: int
    chosen: tuple[LocalFactor, ...]


def cluster_starts(exponents: Sequence[int]) -> list[int]:
    """Return the least of each group of integers that lie close together."""
    ordered = sorted(exponents)
    return [n for n, before in zip(ordered, [None, *ordered]) if before is None or n - before > _FAR]


def local_factor(place: Place, part: ExponentialPart, exponent: Element) -> LocalFactor:
    """Return the behaviour with this exponential part and exponent."""
    ring, q = place.field.polynomials, place.polynomial
    if q is None:
        return LocalFactor(ring.fraction_field()(-ring(list(part.polar))), exponent)
    coefficients = [[c] for c in (exponent, *part.polar)]
    if not part.inclusion.is_identity:
        assert place.root.point is not None
        split = part.inclusion.coordinates_on(place.root.point)
        coefficients = [split(c) for (c,) in coefficients]
    numerators = [ring(c) * q.derivative() % q for c in coefficients]  # over q: the sum of c(a)/(x - a)
    rate = ring.fraction_field().zero()
    for j in reversed(range(len(numerators))):
        rate = numerators[j] / q / factorial(j) - rate.derivative()
    return LocalFactor(rate, numerators[0][place.degree - 1])


def local_factors(place: Place) -> list[LocalFactor]:
    """Return the behaviours that a solution over the constants can have at the place."""
    return [
        local_factor(place, c.part, offset - c.polynomial[0])
        for c in place.classes
        if c.part.conjugates == 1 and c.polynomial.degree() == 1
        for offset in cluster_starts(list(c.offsets))
    ]


def combinations(field: Field, choices: Sequence[Sequence[LocalFactor]]) -> Iterator[list[Combination]]:
    """Yield batches of the combinations that leave a degree for the polynomial, smallest first."""
    everything = product(*choices)
    while batch := list(islice(everything, _BATCH)):
        degrees = [(field.as_integer(-total(factor.weight for factor in chosen)), chosen) for chosen in batch]
        usable = [Combination(n, chosen) for n, chosen in degrees if n is not None and n >= 0]
        yield sorted(usable, key=lambda combination: combination.degree)


def divide_out(operator: Operator, chosen: Sequence[LocalFactor]) -> tuple[Operator, Polynomial, Polynomial]:
    """Return the operator for the polynomial part, and the logarithmic derivative of the rest as a fraction."""
    rate = total(factor.logarithmic_derivative for factor in chosen)
    n, d = rate.numerator(), rate.denominator()
    return operator.twist(n, d), n, d


class _Sieve:
    r"""
    A test of combinations modulo one prime, which needs no twist.

    If `E f` is a solution, with `f` a polynomial, then among the power series solutions divided by `E` one ends.
    The prime exceeds the number of terms and the point stays ordinary, so this survives the reduction.
    """

    def __init__(self, operator: Operator) -> None:
        self._operator, self._basis, self._terms = operator, list[nmod_poly](), 0
        expand = partial(expand_at_ordinary_point, operator)
        self._reduction, self._expansion = next(lucky(operator.field.large_reductions(), expand))

    def _inverse(self, chosen: Sequence[LocalFactor], terms: int) -> nmod_poly:
        """Return the series of `1/E`."""
        n, d = (nmod_poly([c], self._reduction.prime) for c in (0, 1))
        for rate in (factor.logarithmic_derivative for factor in chosen):
            above, below = map(self._reduction.polynomial, (rate.numerator(), rate.denominator()))
            n, d = n * below + above * d, d * below
        if d.is_zero():
            raise UnluckyPrime
        return Expansion.at_ordinary_point([n, d], self._operator.ordinary_point).series([1], terms)

    def admits(self, degree: int, chosen: Sequence[LocalFactor]) -> Task[bool]:
        """Return ``False`` only if the combination gives no solution."""
        operator = self._operator
        window = range(degree + 1, degree + 1 + operator.order + SPARE_TERMS)
        try:
            if window.stop > self._terms:
                yield costs.series_basis(operator, window.stop)
                self._basis, self._terms = self._expansion.basis(window.stop), window.stop
            yield costs.sieve(operator, len(chosen), window.stop)
            inverse = self._inverse(chosen, window.stop)
        except UnluckyPrime:
            return True
        quotients = [y.truncate(window.stop) * inverse for y in self._basis]
        return nmod_mat([[f[n] for n in window] for f in quotients], self._reduction.prime).rank() < operator.order


def first_order_factor(operator: Operator) -> Task[Operator | None]:
    """Return a right factor of order 1 over the operator's constants, or ``None`` if there is none."""
    classes = yield from local_data(operator)
    places = operator.all_places
    yield costs.local_factors(operator, classes, sum(place.degree for place in places))
    choices = [local_factors(place) for place in places]
    sieve, number, batches = _Sieve(operator), prod(map(len, choices)), combinations(operator.field, choices)
    for done in range(0, number, _BATCH):
        yield costs.combinations(min(_BATCH, number - done), len(places))
        logger.info("hyperexponential solutions: %d of %d combinations done", done, number)
        for degree, chosen in next(batches):
            if not (yield from sieve.admits(degree, chosen)):
                continue
            yield costs.twist(operator, sum(int(f.logarithmic_derivative.denominator().degree()) for f in chosen))
            twisted, n, d = divide_out(operator, chosen)
            for f in (yield from polynomial_solutions(twisted, degree)):
                return Operator([-(n * f + d * f.derivative()), d * f])
    return None
