"""Work modulo a prime: series, approximants, the `p`-curvature, and the driver that lifts from primes."""

from ore_factor.runtime import load_sage  # noqa: F401
