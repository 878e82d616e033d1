r"""
What each kind of step costs, in microseconds.

A *model* turns the sizes of a step into a few terms. The estimate is their sum, weighted by the coefficients in
:mod:`~ore_factor.runtime.fitted_costs`, which ``python -m benchmarks.costs --write`` fits to measured times.
No clock is read here.

EXAMPLES::

    sage: from ore_factor.runtime import costs
    sage: small, large = costs.commutant(2, 2), costs.commutant(10, 2)
    sage: small.model, small.terms, small < large
    ('commutant', (1, 64), True)
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import wraps
from math import log2
from operator import mul
from typing import ParamSpec, Protocol

from ore_factor.runtime.fitted_costs import COEFFICIENTS

Sizes = ParamSpec("Sizes")
Terms = Sequence[float]
#: Sizes are cut here, so that their powers still fit a float.
_HUGE = 10**30


class _HasDegree(Protocol):
    @property
    def degree(self) -> int: ...


class Shape(Protocol):
    """The sizes of an operator."""

    @property
    def order(self) -> int:
        """Its order."""

    @property
    def degree(self) -> int:
        """The greatest degree of a coefficient."""

    @property
    def height(self) -> int:
        """The bits of its largest integer."""

    @property
    def field(self) -> _HasDegree:
        """Its constants."""


class Cost(float):
    """An estimate that remembers its ``model`` and ``terms``. A schedule counts it ``handicap`` times."""

    model: str
    terms: Terms
    handicap: float = 1

    def counted(self, handicap: float) -> Cost:
        """Mark the step as one that is unlikely to help."""
        self.handicap = handicap
        return self


def model(terms_of: Callable[Sizes, Terms]) -> Callable[Sizes, Cost]:
    """Make a model from the function that gives its terms."""
    name = terms_of.__name__

    @wraps(terms_of)
    def estimate(*sizes: Sizes.args, **named: Sizes.kwargs) -> Cost:
        terms = terms_of(*sizes, **named)
        cost = Cost(sum(map(mul, COEFFICIENTS[name], terms)))
        cost.model, cost.terms = name, terms
        return cost

    return estimate


def _words(operator: Shape) -> float:
    """Return the machine words in one of its numbers."""
    return (1 + operator.height / 64) * operator.field.degree


def _quasi(n: float) -> float:
    """Return the work of a fast product of size ``n``."""
    return n * log2(n + 2)


def _in_extension(degree: int) -> int:
    """Return the weight of generic arithmetic over a field of this degree; the rationals need none."""
    return degree if degree > 1 else 0


# Exact arithmetic


@model
def singular_points(operator: Shape) -> Terms:
    """Factor the leading coefficient."""
    d = operator.degree
    return 1, d, d * d, d * d * _words(operator), d * _in_extension(operator.field.degree) ** 2


@model
def indicial_polynomial(operator: Shape, place_degree: int) -> Terms:
    """Apply Fuchs' criterion at one place, and find its indicial polynomial."""
    r, d, n = operator.order, operator.degree, place_degree
    return 1, r, r * n, r * d * _words(operator), n * n * _words(operator), r * d * _in_extension(operator.field.degree)


@model
def regular_exponents(operator: Shape) -> Terms:
    """Sort into classes the exponents of an indicial polynomial over the constants."""
    r = operator.order
    return 1, r, r * r, r * _in_extension(operator.field.degree) ** 2


@model
def other_exponents(operator: Shape, place_degree: int) -> Terms:
    """Find the classes at a place that is irregular, or whose exponents need the field of its points."""
    r, n = operator.order, place_degree * operator.field.degree
    return 1, r * r, r**3 * (operator.degree + r), _in_extension(n), (r * _in_extension(n)) ** 2 * _words(operator)


@model
def degree_bounds(order: int, places: int, points: int) -> Terms:
    """Bound the degrees of factors on both sides."""
    return 1, order * places, order * order * places, order * points


@model
def defects(operator: Shape) -> Terms:
    """Try the proof by defects."""
    r = operator.order
    return 1, r * r, r * r * operator.degree


@model
def recurrence(products: int, bits: int, field_degree: int) -> Terms:
    """Run a block of an exact recurrence whose terms have this many bits."""
    return products * field_degree**2, products * field_degree**2 * bits


@model
def adjoint(operator: Shape) -> Terms:
    """Form the adjoint."""
    r, d = operator.order, operator.degree
    return 1, r * r, r * r * d * _words(operator), r * r * d * _in_extension(operator.field.degree)


@model
def division(operator: Shape, order: int, degree: int) -> Terms:
    """Divide exactly by an operator of this order and degree."""
    steps = max(1, operator.order - order + 1)
    products, length = steps * (operator.order + 1), operator.degree + steps * degree + 1
    generic = products * length * _in_extension(operator.field.degree)
    return 1, products, products * _quasi(length * _words(operator)), generic


@model
def cofactor(operator: Shape, order: int, degree: int) -> Terms:
    """Turn a right factor of the adjoint, of this order and degree, into one of the operator."""
    rest = operator.order - order + 1
    products, length = rest * (operator.order + 1), operator.degree + rest * degree + 1
    size = _quasi(length * _words(operator))
    return 1, products, products * size, rest**3 * size, products * length * _in_extension(operator.field.degree)


@model
def twist(operator: Shape, poles: int) -> Terms:
    """Divide the solutions by a function whose logarithmic derivative has this many poles."""
    r, length = operator.order, operator.degree + operator.order * poles + 1
    size = _quasi(length * (_words(operator) + r * poles / 8))
    return 1, r * r, r * r * size, r * r * length * _in_extension(operator.field.degree)


@model
def local_factors(operator: Shape, classes: int, points: int) -> Terms:
    """List how a hyperexponential solution can behave at each place."""
    return 1, classes, points, points * points * _words(operator)


@model
def combinations(count: int, places: int) -> Terms:
    """Add up the exponents in this many combinations."""
    return 1, count, count * places


@model
def extension(operator: Shape, degree: int) -> Terms:
    """Build an extension of this degree, and move the operator there."""
    n = degree * operator.field.degree
    return 1, n**3, n * (operator.order + 1) * (operator.degree + 1)


@model
def eigenring_check(operator: Shape, dimension: int, degree: int) -> Terms:
    """Check exactly the elements of a basis of the eigenring, of this degree."""
    products, length = dimension * operator.order**2, operator.order * (operator.degree + degree) + 1
    generic = products * length * _in_extension(operator.field.degree)
    return 1, products, products * _quasi(length * _words(operator)), generic


@model
def eigenring_algebra(operator: Shape, dimension: int) -> Terms:
    """Write the eigenring as matrices, and look for a zero divisor."""
    r = operator.order
    return 1, r**3, r**4 * _words(operator), dimension * r * r, r**3 * _in_extension(operator.field.degree)


# Modulo a prime


def _expansion(operator: Shape) -> Terms:
    r, d = operator.order, operator.degree
    return 1, r * r, r * r * d, r * d * _words(operator)


def _approximants(operator: Shape, probes: int, order: int, terms: int) -> Terms:
    series, terms = probes * (order + 1), min(terms, _HUGE)
    recurrence = probes * terms * operator.order * min(terms, operator.degree + 1)
    fast = series * _quasi(terms)
    return recurrence, series * terms, fast * log2(terms + 2), series * fast


@model
def site(operator: Shape, exponents: int, multiplicity: int, gap: int, field_degree: int) -> Terms:
    """Find the probes of a class of exponents."""
    steps = exponents * min(gap, _HUGE)
    recurrence = steps * multiplicity * operator.order * (min(operator.degree, gap) + multiplicity)
    return *_expansion(operator), steps, recurrence, _in_extension(field_degree) ** 1.5


@model
def expansion(operator: Shape) -> Terms:
    """Reduce the operator, and move it to a point."""
    return _expansion(operator)


@model
def relations(operator: Shape, probes: int, order: int, terms: int) -> Terms:
    """Find the relations of this order among series."""
    return 1, *_approximants(operator, probes, order, terms)


@model
def rank(operator: Shape, probes: int, order: int, terms: int) -> Terms:
    """Tell only whether there is such a relation."""
    return 1, *_approximants(operator, probes, order, terms)


@model
def remainder(length: int, shorter: int, degree: int) -> Terms:
    """Take one step of Euclid's algorithm on operators with these numbers of coefficients."""
    products, size = (abs(length - shorter) + 1) * length, _quasi(degree + 1)
    return 1, products, products * size, size * log2(degree + 2)


@model
def common_factor(operator: Shape, order: int, degree: int) -> Terms:
    """Find the greatest common right divisor with an operator of this order and degree."""
    r = operator.order
    size = _quasi(order * operator.degree + r * degree + 1)
    return *_expansion(operator), r * size, r * order * size


@model
def factor_image(operator: Shape, probes: int, order: int, terms: int) -> Terms:
    """Find a known factor of this order at one more prime."""
    r = operator.order
    euclid = (r - order + 1) * r * _quasi(operator.degree + terms / (order + 1))
    return *_expansion(operator), *_approximants(operator, probes, order, terms), euclid


@model
def series_basis(operator: Shape, terms: int) -> Terms:
    """Find the power series solutions at an ordinary point, and the combinations of them that end."""
    r, terms = operator.order, min(terms, _HUGE)
    return *_expansion(operator), r * terms, r * _quasi(terms), r * r * terms * min(terms, operator.degree + 1)


@model
def sieve(operator: Shape, places: int, terms: int) -> Terms:
    """Test one combination of local factors on the power series solutions."""
    r = operator.order
    return 1, places, operator.degree, r * r, r * _quasi(min(terms, _HUGE))


@model
def eigenring_image(operator: Shape, degree: int, rows: int) -> Terms:
    """Find the eigenring, from this many terms past the degree of its elements."""
    r, terms = operator.order, degree + rows
    return 1, r**3, r * r * rows, r**4 * rows, 3 * r * r * _quasi(terms), r * r * terms * (operator.degree + 1)


@model
def p_curvature(operator: Shape, p: int, points: int) -> Terms:
    """Find the `p`-curvature at this many points of the prime field."""
    r, d = operator.order, operator.degree + 1
    return 1, r * d * _words(operator), points, points * r * r, points * r * r * p * min(p, d)


@model
def rebuilding(coefficients: int, images: int, field_degree: int) -> Terms:
    """Add an image to a lifting; on average, with the attempts to recognise the numbers."""
    return 1, coefficients, coefficients * log2(images + 1), images, coefficients * _in_extension(field_degree) ** 2


@model
def substitution(coefficients: int, images: int) -> Terms:
    """Check lifted solutions, with so many coefficients in all, by putting them into their equation."""
    return 1, coefficients, _quasi(coefficients * images)


# With balls


@model
def loops(operator: Shape, points: int) -> Terms:
    """Isolate the singular points, and lay out the loops."""
    return 1, points, points**2, points**3, points**2 * _words(operator)


@model
def generators(operator: Shape, places: int, points: int) -> Terms:
    """Cut the loops into steps, and drop those around apparent singularities."""
    return 1, points, points**2, places * operator.order**2 * (operator.degree + operator.order)


@model
def monodromy_matrix(operator: Shape, steps: int, bits: float) -> Terms:
    """Sum series along this many steps."""
    r, d, bits = operator.order, operator.degree, min(bits, _HUGE)
    products, limbs = steps * bits * r * (d + r), 1 + min(bits, operator.height + 8 * d) / 64
    return steps, steps * r * d, products, products * limbs * bits


@model
def invariant_subspaces(order: int, matrices: int, bits: int) -> Terms:
    """Test monodromy matrices for invariant subspaces."""
    return 1, matrices * order**3, order**4, order**4 * bits


@model
def ball_approximants(order: int, degree: int, bits: int) -> Terms:
    """Find relations among series of balls."""
    work = order * (order * degree) ** 2
    return 1, work, work * bits


@model
def commutant(order: int, matrices: int) -> Terms:
    """Find the matrices that commute with the monodromy."""
    return 1, matrices * order**5
