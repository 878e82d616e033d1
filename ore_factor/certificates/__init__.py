"""The checker of certificates. It may not import ``factoring``; ``docs/architecture.rst`` says what they share."""

from ore_factor.runtime import load_sage  # noqa: F401
