"""
The three-loop banana integral with equal masses, in two dimensions.

At large momentum p, its maximal cut is the series in x = 1/p^2 whose coefficients are the sums of the squared
multinomial coefficients with four parts. Those are n!^2 times the coefficients of the fourth power of the sum of
x^n / n!^2. That gives an operator of order 5, and its right factor is the Picard-Fuchs operator of a family of K3
surfaces.
"""

from math import factorial

from operators import bessel_power, rescaled, x

operator = rescaled(bessel_power(4), lambda n: (n + 1) ** 2)
result = operator.factorization()
print("orders of the factors:", [f.order() for f in result.factors])
print("Picard-Fuchs operator:", result.factors[-1])
print("why it is irreducible:", result.certificates[-1]["kind"], "- verified:", result.verify())

power = sum(x**n / factorial(n) ** 2 for n in range(20)) ** 4
period = sum(factorial(n) ** 2 * power[n] * x**n for n in range(20))
assert result.factors[-1](period).valuation() >= 19
print(result.factors[-1].lie_algebra(), "so it is a symmetric square, up to a gauge")
