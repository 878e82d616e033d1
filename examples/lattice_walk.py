"""
Closed walks on the cubic lattice.

Those of length 2n number (2n)! times the coefficient of x^n in the cube of the sum of x^n / n!^2. That gives an
operator of order 4, and factoring finds the one of least order.
"""

from math import factorial

from operators import bessel_power, rescaled, x

operator = rescaled(bessel_power(3), lambda n: (2 * n + 1) * (2 * n + 2))
factors = operator.factor()
print("orders of the factors:", [f.order() for f in factors])
print("right factor:", factors[-1])

cube = sum(x**n / factorial(n) ** 2 for n in range(20)) ** 3
walks = sum(factorial(2 * n) * cube[n] * x**n for n in range(20))
print("closed walks:", walks.list()[:6])
assert factors[-1](walks).valuation() >= 19
print(factors[-1].riemann_scheme())
