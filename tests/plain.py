"""Changes of an operator by the textbook formulas, for the tests that compare with an oracle."""

from families import Dops, Dx
from sage.arith.functions import lcm
from sage.arith.misc import gcd


def adjoint(operator):
    return sum((-Dx) ** k * Dops([c]) for k, c in enumerate(operator.list()))


def pullback(operator, f):
    """Return the operator of the functions y(f(x))."""
    step = Dops([0, 1 / f.derivative()])
    return sum(Dops([c(f)]) * step**k for k, c in enumerate(operator.list()))


def coprime_coefficients(operator):
    """Return the coprime polynomials that are proportional to the coefficients."""
    common = lcm([c.denominator() for c in operator.list()])
    numerators = [c.numerator() * (common // c.denominator()) for c in operator.list()]
    content = gcd(numerators)
    return [f // content for f in numerators]
