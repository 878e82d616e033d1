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

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Optional, TypeVar

from flint import nmod_poly

from ore_factor.constants.interface import Field, FieldMap, Reduction
from ore_factor.errors import UnluckyPrime
from ore_factor.generic.protocols import Polynomial
from ore_factor.modular.buffers import packed, unpacked
from ore_factor.runtime import costs
from ore_factor.runtime.cores import cores, side_by_side
from ore_factor.runtime.progress import logger
from ore_factor.runtime.tasks import Lead, Task

T = TypeVar("T")
#: A lifting logs its progress once in so many primes.
_LOGGED = 8
#: After these seconds, images are made in advance, in rounds that add this share to them: the last is partly wasted.
_SLOW, _AHEAD = 0.12, 0.2
#: The seconds of a round: fewer do not pay for the forks, and more keep the other tasks waiting.
_SHORTEST_ROUND, _LONGEST_ROUND = 0.05, 2.0
#: A lifting asks for the lead once it has this many images, for as many bits as this multiple of the given height.
_CONFIRMED, _HEIGHTS = 3, 4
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


class _Ahead:
    """
    Reductions and their images, in order. Once these have proved slow, the coming ones are made side by side.

    The clock decides only when and where an image is made. So ``image`` must depend on its reduction alone.
    """

    def __init__(self, primes: Primes, image: Callable[[Reduction], Image]) -> None:
        self._source, self._image = iter(primes), image
        self._coming: deque[Reduction] = deque()
        self._ready: dict[Reduction, list[bytes] | None] = {}
        self._seconds, self._taken = 0.0, 0

    def __iter__(self) -> Iterator[Reduction]:
        for reduction in self._source:
            yield reduction
            while self._coming:
                yield self._coming.popleft()

    def _packed(self, reduction: Reduction) -> list[bytes] | None:
        found = self._image(reduction)
        return None if found is None else [packed(f.coeffs()) for f in found]

    def image(self, reduction: Reduction) -> Image:
        """Return the image at the latest reduction."""
        start = time.thread_time()
        if self._seconds >= _SLOW and self._taken > 2 and not (self._coming or self._ready) and cores() > 1:
            seconds = min(max(_AHEAD * self._seconds / cores(), _SHORTEST_ROUND), _LONGEST_ROUND)
            each = max(1, round(seconds * self._taken / self._seconds))
            self._coming.extend(islice(self._source, cores() * each - 1))
            batch = [reduction, *self._coming]
            self._ready = {batch[i]: value for i, value in side_by_side(self._packed, batch).items()}
            self._seconds, start = self._seconds * (1 + len(batch) / self._taken), time.thread_time()
            self._taken += len(batch)
        if reduction in self._ready:
            buffers = self._ready.pop(reduction)
            return None if buffers is None else [nmod_poly(unpacked(f), reduction.prime) for f in buffers]
        found = self._image(reduction)
        self._seconds, self._taken = self._seconds + max(0, time.thread_time() - start), self._taken + 1
        return found


def lift(
    primes: Field | Primes,
    image: Callable[[Reduction], Image],
    check: Callable[[list[Polynomial]], T | None],
    cost: float | Callable[[Reduction], float] = 0,
    guess: bool = False,
    check_cost: Callable[[list[Polynomial]], float] | None = None,
    pure: bool = False,
    height: int = 0,
) -> Task[T | None]:
    """
    Lift what ``image`` gives at each prime, until ``check`` turns a candidate into a result that is not ``None``.

    ``cost`` estimates the microseconds of one image, and ``check_cost`` those of a check, if that is more than a
    substitution. If ``image`` returns ``None``, so does this: one prime has
    proved that there is nothing to lift. For a ``guess``, which proves nothing, most primes must say so.
    A ``pure`` image depends on its reduction alone and changes nothing, so a long lifting runs on all cores.
    Where success ends a search, give the ``height`` of the input in bits: the lifting then takes the
    :class:`~ore_factor.runtime.tasks.Lead`, for as long as an answer of such a height should take.
    """
    if isinstance(primes, Field):
        primes = Primes(FieldMap.identity(primes))
    lifter, balance = primes.inclusion.source.lifter(), 1
    reductions: Iterable[Reduction] = primes
    if pure:
        reductions = ahead = _Ahead(primes, image)
        image = ahead.image
    for images, reduction in enumerate(reductions, 1):
        each = cost(reduction) if callable(cost) else cost
        yield each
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
        rebuilding = costs.rebuilding(size, images, primes.inclusion.source.degree)
        if height and images >= _CONFIRMED:
            expected = _CONFIRMED + _HEIGHTS * height * primes.inclusion.source.degree / reduction.prime.bit_length()
            height = 0
            yield Lead.of(size, expected * (each + rebuilding))
        yield rebuilding
        if images % _LOGGED == 0:
            bits = images * reduction.prime.bit_length()
            logger.info("lifting %d coefficients: %d primes, %d bits so far", size, images, bits)
        candidate = lifter.add(reduction.restrict(primes.inclusion), found)
        if candidate is None:
            continue
        yield check_cost(candidate) if check_cost else costs.substitution(size, images)
        if (result := check(candidate)) is not None:
            return result
    return None
