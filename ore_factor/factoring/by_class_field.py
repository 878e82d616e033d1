r"""
A step of the ladder: a factor that showed modulo a prime at an algebraic class of exponents, lifted over its field.

Such a factor often has conjugates. Its images then belong to one of them or another, and lift only over a field that
tells them apart. It is far smaller than an element of the eigenring, which would find it too.

EXAMPLES::

    sage: from ore_factor.factoring.by_class_field import by_class_field
    sage: from ore_factor.factoring.sites import sites_of
    sage: from ore_factor.modular.relations import Ansatz
    sage: from ore_factor.operators.normal_form import Operator
    sage: from ore_factor.runtime.tasks import finish
    sage: x = QQ["x"].gen()
    sage: site = sites_of(Operator([-2*x^0, x, x^2]))[0]
    sage: finish(by_class_field(site, False, 1r, Ansatz(1r, 2r, 0r))).factor
    Operator([-a, x])
"""

from __future__ import annotations

from ore_factor.constants.interface import FieldMap, Reduction
from ore_factor.errors import UnluckyPrime
from ore_factor.factoring.outcomes import Outcome, Split
from ore_factor.factoring.sites import Site
from ore_factor.modular.lifting import Primes, lucky
from ore_factor.modular.relations import Ansatz, Probes
from ore_factor.runtime import costs
from ore_factor.runtime.tasks import Task
from ore_factor.solvers.conjugate_factors import conjugates_fill, span_of_conjugates
from ore_factor.solvers.guessing import Guess, lift_factor
from ore_factor.solvers.local_data import side_of


def by_class_field(site: Site, adjoint: bool, size: int, ansatz: Ansatz) -> Task[Outcome]:
    """Return the factor that the last ``size`` probes give within the ansatz, or ``None``."""
    operator = site.operator
    yield costs.extension(operator, site.exponents.field_degree)
    own = Site(operator, site.place, site.exponents.over_own_field())
    inclusion, target = own.exponents.part.inclusion, (yield from side_of(operator, adjoint))

    def expand(reduction: Reduction) -> Probes:
        reduced = own.reduce(reduction, adjoint)
        return Probes(reduced.expansion, reduced.logarithms.probes[-size:])

    primes = Primes(FieldMap.identity(inclusion.target))
    reduction, probes = next(lucky(primes, expand))
    terms = probes.enough_terms(ansatz)
    yield costs.relations(operator, size, ansatz.order, terms)
    try:
        image = yield from probes.find_common_factor(probes.relations(ansatz, terms))
    except UnluckyPrime:
        return None
    if not image:
        return None
    factor = yield from lift_factor(
        target.map(inclusion), Guess(reduction, probes, ansatz, terms, image), primes, expand
    )
    if factor is None or not adjoint:
        return None if factor is None else Split(inclusion, factor)
    if not conjugates_fill(target, inclusion, factor):  # a left factor over the constants is far cheaper to divide by
        inclusion, factor = FieldMap.identity(operator.field), span_of_conjugates(target, inclusion, factor)
    return (yield from Split.of_side(operator, factor, True, inclusion))
