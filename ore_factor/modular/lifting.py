r"""
The one loop that computes modulo primes, drops the unlucky ones, rebuilds an exact answer and has it checked.

It knows nothing of the constants: their :class:`~ore_factor.constants.interface.Field` chooses the reductions and
rebuilds from the images, so a field with parameters will interpolate here too.

EXAMPLES::

    sage: from ore_factor.constants.fields import field_of
    sage: from ore_factor.modular.lifting import lift
    sage: from ore_factor.runtime.tasks import finish
    sage: f = QQ["x"]([1/3, 10^30])
    sage: finish(lift(field_of(QQ), lambda r: [r.polynomial(f)^2], lambda c: c[0] if c == [f*f] else None)) == f^2
    True
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Optional, TypeVar

from flint import nmod_poly

from ore_factor.constants.interface import Field, FieldMap, Reduction
from ore_factor.errors import UnluckyPrime
from ore_factor.generic.protocols import Polynomial
from ore_factor.runtime import costs
from ore_factor.runtime.progress import logger
from ore_factor.runtime.tasks import Task

T = TypeVar("T")
#: A lifting logs its progress once in so many primes.
_LOGGED = 8
#: Polynomials modulo a prime; ``None`` says that there is nothing to lift.
Image = Optional[Sequence[nmod_poly]]


def lucky(reductions: Iterable[Reduction], compute: Callable[[Reduction], T]) -> Iterator[tuple[Reduction, T]]:
    """Yield the results of ``compute`` at the reductions where it does not raise ``UnluckyPrime``."""
    for reduction in reductions:
        try:
            result = compute(reduction)
        except UnluckyPrime:
            continue
        yield reduction, result


@dataclass(frozen=True)
class Primes:
    """
    Where images are taken: at reductions of the target of ``inclusion``, to be lifted over its source.

    The first ``start`` primes are left out, and after ``most`` reductions the lifting gives up.
    """

    inclusion: FieldMap
    start: int = 0
    most: int | None = None

    def __iter__(self) -> Iterator[Reduction]:
        field = self.inclusion.target
        # Over a smaller field, the several reductions at one prime would repeat images.
        source = field.lifting_reductions if self.inclusion.degree == 1 else field.large_reductions
        return islice(source(self.start), self.most)


def lift(
    primes: Field | Primes,
    image: Callable[[Reduction], Image],
    check: Callable[[list[Polynomial]], T | None],
    cost: float | Callable[[Reduction], float] = 0,
    guess: bool = False,
    check_cost: Callable[[list[Polynomial]], float] | None = None,
) -> Task[T | None]:
    """
    Lift what ``image`` gives at each prime, until ``check`` turns a candidate into a result that is not ``None``.

    ``cost`` estimates the microseconds of one image, and ``check_cost`` those of a check, if that is more than a
    substitution. If ``image`` returns ``None``, so does this: one prime has
    proved that there is nothing to lift. For a ``guess``, which proves nothing, most primes must say so.
    """
    if isinstance(primes, Field):
        primes = Primes(FieldMap.identity(primes))
    lifter, balance = primes.inclusion.source.lifter(), 1
    for images, reduction in enumerate(primes, 1):
        yield cost(reduction) if callable(cost) else cost
        try:
            found = image(reduction)
        except UnluckyPrime:
            continue
        balance += -1 if found is None else 1
        if found is None:
            if balance < 0 or not guess:
                break
            continue
        size = sum(f.length() for f in found)
        yield costs.rebuilding(size, images, primes.inclusion.source.degree)
        if images % _LOGGED == 0:
            logger.info("lifting %d coefficients: %d primes so far", size, images)
        candidate = lifter.add(reduction.restrict(primes.inclusion), found)
        if candidate is None:
            continue
        yield check_cost(candidate) if check_cost else costs.substitution(size, images)
        if (result := check(candidate)) is not None:
            return result
    return None
