r"""
How the work of the kernel grows with the size of a problem, for the models of cost.

EXAMPLES:

Ten times the terms take far less than a hundred times the work::

    sage: from ore_factor.modular.work import kernel_work
    sage: small, large = (kernel_work(1r, 20r, 20r, 500r, terms) for terms in (8000r, 80000r))
    sage: 10 < large.approximants / small.approximants < 20
    True
"""

from __future__ import annotations

from math import log2
from typing import NamedTuple


class Work(NamedTuple):
    """Amounts of work. A unit is about a microsecond of one core with AVX-512."""

    series: float
    approximants: float


def kernel_work(probes: int, inputs: int, order: int, degree: int, terms: int) -> Work:
    """
    Return the work to expand ``probes`` solutions to ``terms`` terms, and to relate ``inputs`` series made of them.

    ``order`` and ``degree`` are the operator's; ``inputs`` counts the derivatives of all the probes.
    """
    reach = min(degree + 1, terms)
    dot_product = reach if reach <= 256 else 40 * log2(reach / 4)  # beyond 256 the product is relaxed
    series = probes * (0.04 + (order + 1) * (0.003 + 0.00015 * dot_product)) + 0.003 * inputs
    iterated = min(max(terms, 1), max(128, 4 * inputs))
    halvings = log2(max(terms, 1) / iterated)
    products = halvings * (0.025 + inputs * (0.01 + 0.00016 * inputs) * (1 + halvings / 10))
    return Work(terms * series, terms * (0.15 + 0.00013 * inputs * iterated + products))


def curvature_work(order: int, degree: int, p: int) -> float:
    """Return the work to find the `p`-curvature at one point, in the same unit."""
    reach = min(degree + 1, p)
    return 0.002 * (order + 4) * (2 * degree + reach * reach / 2 + p * (1.5 * reach + order)) + 0.1 * order * order
