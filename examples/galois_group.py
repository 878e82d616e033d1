"""Lie algebras of differential Galois groups, and a reduced form."""

import ore_factor

for text in ("Dx^3 - x", "Dx^4 - x", "Dx^7 - x*Dx - 1/2"):
    print(f"{text}: {ore_factor.parse(text).lie_algebra()}")

# Example 6.1 of Barkatou, Cluzeau, Di Vizio and Weil (2016).
system = ore_factor.parse_system("{{(x-1)/x, x, -1}, {1-x^3, 0, -1}, {(x-1)/x+x^2, x+1, -1}}")
algebra = system.lie_algebra()
print(algebra, "with End(M) =", " + ".join(map(str, algebra.decomposition())))
print(algebra.reduced_form()[0])
print("where", ", ".join(f"{z}^{k} = {f}" for z, k, f, _ in algebra.radicals()) or "no radical is needed")
