"""The genus and the components of a few plane curves."""

import ore_factor

Dops, _, _ = ore_factor.DifferentialOperators()
x, y = Dops.constants()["x, y"].gens()

for name, polynomial in [
    ("Klein's quartic", x**3 * y + y**3 + x),
    ("a lemniscate", (x**2 + y**2) ** 2 - x**2 + y**2),
    ("two conjugate cubics", (y**2 - x**3 - 1) ** 2 - 3 * x**2),
]:
    curve = ore_factor.AlgebraicCurve(polynomial)
    print(f"{name}: genera {curve.genera()}, components {curve.components()}")
