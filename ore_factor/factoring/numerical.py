r"""
The two algorithms on numerical monodromy, as tasks: Algorithm 3 of Chyzak, Goyer and Mezzarobba, and
van der Hoeven's as in Goyer's slides.

Both raise the precision and the degree of the factors that they look for together, round after round. On a
Fuchsian operator they go on until they have an answer. On an irregular one monodromy generates only a subgroup
of the Galois group: what it proves still holds, but they give up after a few rounds.

EXAMPLES::

    sage: from ore_factor.factoring.numerical import hybrid
    sage: from ore_factor.factoring.options import Options
    sage: from ore_factor.operators.normal_form import Operator
    sage: from ore_factor.runtime.tasks import finish
    sage: x = QQ["x"].gen()
    sage: gauss = Operator([x^0, 8*x - 4, 4*x^2 - 4*x])
    sage: finish(hybrid(gauss, Options.of(threads=1))).kind
    'monodromy'
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count
from random import Random
from typing import NamedTuple

from flint import acb_mat

from ore_factor.balls.echelon import Subspace
from ore_factor.balls.numbers import ComplexEmbedding, from_fmpq, identity, log2, working_precision
from ore_factor.balls.spin import proper_subspaces, spin
from ore_factor.errors import PrecisionError
from ore_factor.factoring.annihilator import Annihilator
from ore_factor.factoring.options import Options
from ore_factor.factoring.outcomes import Outcome, Proof, Split
from ore_factor.monodromy.engines import engine_class
from ore_factor.monodromy.loops import SingularPoint
from ore_factor.operators.apparent import approx_has_trivial_monodromy
from ore_factor.operators.normal_form import Operator
from ore_factor.runtime import costs
from ore_factor.runtime.progress import logger
from ore_factor.runtime.tasks import Task
from ore_factor.solvers.local_data import local_data
from ore_factor.submodules.algebra_elements import random_element
from ore_factor.submodules.eigenvector_tests import Probe, choose_test
from ore_factor.submodules.van_der_hoeven import invariant_subspace

_IRREGULAR_ROUNDS = 4


def at_precision(bits: int, task: Task[Outcome]) -> Task[Outcome]:
    """Run each step of a task at a precision, which does not leak to other tasks in between."""
    while True:
        with working_precision(bits):
            try:
                cost = next(task)
            except StopIteration as end:
                return end.value
        yield cost


@dataclass(frozen=True)
class _Round:
    index: int
    bits: int
    degree: int  # for exact series; balls reach far less


class _Candidate(NamedTuple):
    probe: Probe
    space: Subspace


class _Search:
    """What the rounds share: the engine, the annihilators and the random source."""

    def __init__(self, operator: Operator, options: Options) -> None:
        self.operator, self.random = operator, Random(options.seed)
        embedding = ComplexEmbedding.arbitrary(operator.field)
        self.engine = engine_class(options.engine)(operator, embedding, threads=options.threads)
        point = operator.field(from_fmpq(self.engine.loops.base.re))
        self.right, self.left = (Annihilator(operator, embedding, point, adjoint) for adjoint in (False, True))

    def annihilator(self, probe: Probe) -> Annihilator:
        """Return the one for this probe: a vector of the dual space leads to a left factor."""
        return self.left if probe.dual else self.right

    def rounds(self) -> Iterator[_Round]:
        """Yield the schedule of precision and truncation."""
        for index in count() if self.operator.is_fuchsian else range(_IRREGULAR_ROUNDS):
            yield _Round(index, (40 + 12 * self.operator.order) << index, (16 + self.operator.degree) << index)

    def generators(self, stage: _Round) -> Task[list[SingularPoint]]:
        """Return the points whose loops matter, the cheapest first."""
        yield costs.generators(self.operator, len(self.operator.places), len(self.engine.loops.points))
        trivial = [p for p in self.operator.places if approx_has_trivial_monodromy(self.operator, p, stage.index)]
        way: dict[SingularPoint | None, float] = {None: 0}
        for point in reversed(self.engine.loops.points):
            way[point] = way[point.parent] + self.engine.cost(point, stage.bits)
        return sorted((p for p in self.engine.loops.points if p.place not in trivial), key=way.__getitem__)

    def proof(self, test: str, stage: _Round, points: Sequence[SingularPoint]) -> Proof:
        """Record how monodromy proved irreducibility."""
        loops = [self.engine.loops.points.index(point) for point in points]
        return Proof("monodromy", {"test": test, "precision": stage.bits, "loops": loops})

    def attempt(self, matrices: Sequence[acb_mat], stage: _Round, task: Callable[[], Task[Outcome]]) -> Task[Outcome]:
        """Run a task on the matrices, with all the bits that they have."""
        size = max(log2(z) for m in matrices for z in m.entries())
        yield costs.invariant_subspaces(self.operator.order, len(matrices), stage.bits)
        return (yield from at_precision(stage.bits + max(0, int(size)) + 16, task()))


def _generated(probe: Probe, matrices: Sequence[acb_mat]) -> list[Subspace]:
    """Return the proper subspaces to try for a probe."""
    return proper_subspaces(probe.act(matrices), probe.approx_vectors or probe.vectors)


def _hybrid_step(
    search: _Search, stage: _Round, matrices: list[acb_mat], points: list[SingularPoint], next_cost: float
) -> Task[Outcome]:
    """Lines 7 to 14 of Algorithm 3, for the first few of the generating ``points``."""
    order, complete = search.operator.order, len(matrices) >= len(points)
    element = random_element(matrices, 1 if len(matrices) == 1 else 2 + stage.index, search.random)
    test = choose_test(element, matrices)
    logger.info("%d bits, %d of %d matrices: %s test", stage.bits, len(matrices), len(points), test.name)
    short = [
        probe for probe in test.probes if not (test.is_proof and spin(probe.act(matrices), probe.vectors).is_everything)
    ]
    if test.is_proof and not short:
        return search.proof(test.name, stage, points[: len(matrices)])
    spaces = [_Candidate(probe, space) for probe in short for space in _generated(probe, matrices)]
    for probe, space in sorted(spaces, key=lambda found: len(found.space)):
        if split := (yield from search.annihilator(probe).from_subspace(space, stage.degree)):
            return split
    if complete:
        if not test.is_proof:
            return (yield from search.right.from_commutant(matrices, stage.degree))
        return None
    # More matrices would tell more, but Hermite-Padé may be cheaper.
    degree = stage.bits // (6 * order)
    cost = costs.ball_approximants(order, degree, stage.bits)
    if not test.is_proof or len(short) * cost > next_cost:
        return None
    proved = True
    for probe in short:
        yield cost
        least = len(spin(probe.act(matrices), probe.vectors))
        result = search.annihilator(probe).from_series(probe.vectors[0], least, degree)
        if isinstance(result, Split):
            return result
        proved = proved and result
    return search.proof(f"{test.name} and degree bound", stage, points) if proved else None


def hybrid(operator: Operator, options: Options) -> Task[Outcome]:
    """Algorithm 3 of Chyzak, Goyer and Mezzarobba: test after each new matrix."""
    search = yield from _set_up(operator, options)
    for stage in search.rounds():
        points, matrices = (yield from search.generators(stage)), list[acb_mat]()
        ahead = [search.engine.cost(point, stage.bits) for point in points] + [0.0]
        # A lack of precision looks like a lack of matrices, so early rounds do not use them all.
        for i in range(min(max(len(points), 1), 4 << stage.index)):
            yield search.engine.cost(points[i], stage.bits) if points else 0
            logger.info("monodromy at %d bits: %d of %d matrices done", stage.bits, i, len(points))
            matrices.append(search.engine.matrix(points[i], stage.bits) if points else identity(operator.order))
            step = partial(_hybrid_step, search, stage, matrices, points, ahead[min(i + 1, len(points))])
            try:
                if outcome := (yield from search.attempt(matrices, stage, step)):
                    return outcome
            except PrecisionError:
                if i:  # one matrix alone often has eigenvalues that are hard to tell apart
                    break
    return None


def _van_der_hoeven_step(
    search: _Search, stage: _Round, matrices: list[acb_mat], points: list[SingularPoint]
) -> Task[Outcome]:
    spaces = invariant_subspace(matrices, search.random)
    if spaces is None:
        return search.proof("van der Hoeven", stage, points)
    for space in spaces:
        if split := (yield from search.right.from_subspace(space, stage.degree)):
            return split
    return (yield from search.right.from_commutant(matrices, stage.degree))


def van_der_hoeven(operator: Operator, options: Options) -> Task[Outcome]:
    """Van der Hoeven's algorithm: all the matrices, an invariant subspace, and the factor that it defines."""
    search = yield from _set_up(operator, options)
    for stage in search.rounds():
        points, matrices = (yield from search.generators(stage)), list[acb_mat]()
        for point in points:
            logger.info("%d bits: matrix %d of %d", stage.bits, len(matrices) + 1, len(points))
            yield search.engine.cost(point, stage.bits)
            if len(matrices) == 1:  # the first matrix has shown how many guard bits it takes
                search.engine.prepare(points, stage.bits)
            matrices.append(search.engine.matrix(point, stage.bits))
        matrices = matrices or [identity(operator.order)]
        with suppress(PrecisionError):
            step = partial(_van_der_hoeven_step, search, stage, matrices, points)
            if outcome := (yield from search.attempt(matrices, stage, step)):
                return outcome
    return None


def _set_up(operator: Operator, options: Options) -> Task[_Search]:
    """Lay out the loops. Large exponents will cost about as many bits, so they put off the start."""
    yield from local_data(operator)
    largest = max(abs(e) for place in operator.all_places for e in place.mean_exponents())
    cost = costs.loops(operator, sum(place.degree for place in operator.places))
    yield cost.counted(1 + costs.monodromy_matrix(operator, 1, int(largest)) / cost)
    logger.info("monodromy: laying out the loops")
    return _Search(operator, options)
