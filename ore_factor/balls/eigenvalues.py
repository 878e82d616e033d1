r"""
Clusters of roots and of eigenvalues (Lemma 3.5 of Chyzak, Goyer and Mezzarobba).

EXAMPLES::

    sage: from flint import acb_mat
    sage: from ore_factor.balls.eigenvalues import eigenvalues
    sage: M = acb_mat([[2r, 1r, 0r], [0r, 2r, 0r], [1r, 0r, 5r]])
    sage: [(cluster.multiplicity, cluster.ball.contains(5r)) for cluster in eigenvalues(M)]
    [(1, True), (2, False)]
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations

from flint import acb, acb_mat, acb_poly, arb, ctx

from ore_factor.balls.numbers import has_zero, log2, power_of_two, widen, working_precision
from ore_factor.errors import PrecisionError
from ore_factor.runtime.deadlines import checkpoint


@dataclass(frozen=True)
class Cluster:
    """
    ``ball`` contains exactly ``multiplicity`` roots, counted with multiplicities.

    If they are all equal, ``approx_value`` is a far smaller ball that should contain them.
    """

    ball: acb
    multiplicity: int
    approx_value: acb


def _taylor(f: acb_poly, centre: acb) -> list[acb]:
    return f(acb_poly([centre, 1])).coeffs()


def _approx_root_near(f: acb_poly, z: acb) -> acb:
    """Newton's iteration, until the value is lost in the radii."""
    f_prime = f.derivative()
    for _ in range(ctx.prec.bit_length() + 2):
        value, derivative = f(z), f_prime(z)
        if has_zero(value) or has_zero(derivative):
            break
        z = (z - value / derivative).mid()
    return z


def _root_radius(sizes: list[arb], lead: arb, count: int) -> arb:
    return max((sizes[k] / lead).root(count - k).upper() if sizes[k] != 0 else arb(0) for k in range(count))


def _isolate(f: acb_poly, guess: acb, count: int) -> Cluster | None:
    """Try to prove, by Rouché's theorem, that a small disc near ``guess`` has ``count`` roots."""
    derivative = f
    for _ in range(count - 1):
        derivative = derivative.derivative()
    centre = _approx_root_near(derivative, guess)
    taylor = _taylor(f, centre)
    lead, sizes = taylor[count].abs_lower(), [c.abs_upper() for c in taylor]
    if not lead > 0:
        return None
    radius = (3 * _root_radius(sizes, lead, count)).upper()
    if radius == 0:  # an exact root of that multiplicity
        return Cluster(centre, count, centre)
    # The square ball lies between the discs of radii r and 3r/2, and both hold the same roots.
    for r in (radius, radius * 1.5):
        if not lead * r**count > sum(size * r**k for k, size in enumerate(sizes) if k != count):
            return None
    return Cluster(widen(centre, radius), count, widen(centre, 4 * sizes[count - 1] / lead))


def _approx_roots(f: acb_poly) -> list[acb]:
    n = f.degree()
    companion = acb_mat(n, n, [-f[i].mid() if j == n - 1 else int(i == j + 1) for i in range(n) for j in range(n)])
    return [z.mid() for z in companion.eig(algorithm="approx")]


def _clusters(f: acb_poly, guesses: list[acb]) -> list[Cluster] | None:
    found: list[Cluster] = []
    while guesses:
        checkpoint()
        first = guesses[0]
        guesses = sorted(guesses, key=lambda z: log2(z - first))
        for count in range(1, len(guesses) + 1):
            cluster = _isolate(f, (sum(guesses[:count], acb(0)) / count).mid(), count)
            if cluster and not any(cluster.ball.overlaps(other.ball) for other in found):
                break
        else:
            return None
        found.append(cluster)
        guesses = guesses[count:]
    if any(a.ball.overlaps(b.ball) for a, b in combinations(found, 2)):
        return None
    return sorted(found, key=lambda cluster: cluster.multiplicity)


def root_clusters(f: acb_poly) -> list[Cluster]:
    """
    Return clusters of the roots of a monic polynomial, those of least multiplicity first.

    Proved: the balls are disjoint, and hold all the roots of every polynomial in ``f`` with the stated
    multiplicities. So multiplicity 1 proves a simple root. At high precision no ball holds two distinct roots.
    """
    if not all(c.is_finite() for c in f.coeffs()):
        raise PrecisionError
    # Good guesses need about the accuracy of f, but a rough one is often enough and far cheaper.
    for bits in sorted({min(ctx.prec, 64 + 16 * f.degree()), ctx.prec}):
        with working_precision(bits):
            guesses = _approx_roots(f)
        found = _clusters(f, guesses) if all(z.is_finite() for z in guesses) else None
        if found and (bits == ctx.prec or all(_is_tight(f, cluster) for cluster in found)):
            return found
    raise PrecisionError


def _is_tight(f: acb_poly, cluster: Cluster) -> bool:
    """Whether the cluster is about as small as the radii of ``f`` allow."""
    slack = power_of_two(8)
    lower = _taylor(f, cluster.ball.mid())[: cluster.multiplicity]
    return all(has_zero(widen(c, c.rad() * slack)) for c in lower)


def eigenvalues(matrix: acb_mat) -> list[Cluster]:
    """Return :func:`root_clusters` of the characteristic polynomial, with the same guarantees."""
    return root_clusters(matrix.charpoly())
