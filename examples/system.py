"""A system in the canonical form of Feynman integrals, hidden by a gauge, then reduced and factored."""

import ore_factor

_, x, _ = ore_factor.DifferentialOperators()

# The matrix is epsilon (a/x + b/(1 + x)).
epsilon = x**0 / 7
canonical = ore_factor.DifferentialSystem(
    [
        [-epsilon / x, 0, 0],
        [0, 0, 0],
        [2 * epsilon * (1 / (1 + x) - 1 / x), 2 * epsilon / (1 + x), epsilon * (1 / (1 + x) - 1 / x)],
    ]
)
system = canonical.gauge([[1, 0, 1 / x**2], [x, 1, 0], [0, 0, 1 + x]])
print("denominator:", system.matrix().denominator().factor())

reduced, gauge = system.reduce_poles()
print("after reduce_poles:", reduced.matrix().denominator().factor())
print("exponents at 0:", system.exponents(at=0))

triangular, gauge = system.factor()
assert system.gauge(gauge) == triangular
print("sizes of the irreducible blocks:", [block.matrix().nrows() for block in triangular.blocks()])
